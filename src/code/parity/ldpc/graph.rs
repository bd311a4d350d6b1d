//! The parity-check matrix of a link, grown edge by edge so that it has few short cycles.
//!
//! The matrix is made of circulants of [`LANES`] slots. It is a repeat-accumulate code: the checks' own columns form a
//! staircase, and the covered slots' columns have irregular degrees. Errors get stuck in short cycles through columns
//! of low degree, so those columns choose their edges first, and their cycles cost the most.

use alloc::vec;
use alloc::vec::Vec;

use itertools::{Itertools, iproduct};
use relay_timing_core::internal::{Edge, LANES, accumulate, staircase};

use crate::math::arith::SplitMix64;

/// The highest degree of a light column, and the other columns through which the walks from such a column are followed.
const LIGHT: usize = 4;
const STEPS: usize = 2;

/// The most columns of a small graph, and the tries that it gets.
const SMALL: usize = 96;
const TRIES: u64 = 12;

/// The weight with which a walk starts.
const UNIT: u64 = 1 << 24;

/// The most edges by which a layer may be ahead of the emptiest one when it gets another.
const SLACK: usize = 2;

/// A column's edges, each as its layer and its shift.
type Column = Vec<(usize, usize)>;

/// A number for each check.
type Weights = Vec<[u64; LANES]>;

/// The edges of all layers end to end, and the number of edges in each layer.
#[derive(Debug)]
pub(super) struct Graph {
    pub(super) edges: Vec<u16>,
    pub(super) layers: Vec<u16>,
}

impl Graph {
    /// The graph with so many columns of covered slots, and at least three layers.
    ///
    /// A small graph leaves its last edges little choice, and now and then gets a very light codeword. So it is the best of
    /// several.
    pub(super) fn new(covered: usize, layers: usize) -> Self {
        let tries = if covered + layers <= SMALL { TRIES } else { 1 };
        // Many columns in a few layers may need all shifts to keep apart from each other.
        let grow = |seed| Self::grow(covered, layers, seed, layers >= 12 || seed % 2 == 1);
        let graphs = (0..tries).map(grow);
        let best = graphs.min_by_key(|graph| (tries > 1).then(|| graph.floor(covered)));
        best.expect("there is a first try")
    }

    /// The sum of 4^−weight over the lightest codewords, which have one or two covered carriers. The last column does not
    /// count, since it may not be sent.
    fn floor(&self, covered: usize) -> u64 {
        let checks = |column| {
            let mut columns = vec![0; covered + 2 * self.layers.len()];
            columns[column] = 1;
            accumulate(&self.edges, &self.layers, covered, &mut columns);
            columns[covered..][..self.layers.len() - 1].to_vec()
        };
        let checks = (0..covered).map(checks).collect_vec();
        let term = |weight: u32| (1u64 << 48).checked_shr(2 * weight).unwrap_or(0);
        let mut sum = 0;
        for (index, first) in checks.iter().enumerate() {
            sum += term(1 + first.iter().map(|bits| bits.count_ones()).sum::<u32>());
            for (second, lane) in iproduct!(&checks[index..], 0..LANES as u32).skip(1) {
                let both = first
                    .iter()
                    .zip(second)
                    .map(|(a, b)| a ^ b.rotate_left(lane));
                sum += term(2 + both.map(u16::count_ones).sum::<u32>());
            }
        }
        sum
    }

    /// One try. It may `avoid_repeats` in its light columns.
    fn grow(covered: usize, layers: usize, seed: u64, avoid_repeats: bool) -> Self {
        let mut columns: Vec<Column> = vec![Vec::new(); covered + layers];
        for (column, layer, shift) in staircase(layers) {
            columns[covered + column].push((layer, shift));
        }
        let mut loads = vec![0; layers];
        for &(layer, _) in columns.iter().flatten() {
            loads[layer] += 1;
        }
        let mut random = SplitMix64::new(seed);
        for index in 0..covered {
            let (degree, mut column) = (degree(index, covered, layers), Column::new());
            while column.len() < degree {
                let costs = costs(&columns, &column, layers, degree <= LIGHT);
                let is_wary = degree <= LIGHT && avoid_repeats;
                let repeats: [usize; LANES] =
                    core::array::from_fn(|shift| if is_wary { repeats(&column, shift) } else { 0 });
                let cost = |layer: usize, shift| (repeats[shift], costs[layer][first_check(shift)]);
                let edge = cheapest(cost, &loads, &column, &mut random);
                loads[edge.0] += 1;
                column.push(edge);
            }
            columns[index] = column;
        }

        let edges = columns.iter().enumerate().flat_map(|(index, column)| {
            let edge = move |&(layer, shift)| (layer, Edge::new(index, shift).0);
            column.iter().map(edge)
        });
        Self {
            edges: edges.sorted().map(|(_, edge)| edge).collect(),
            layers: loads.into_iter().map(|load| load as u16).collect(),
        }
    }
}

/// The degree of a column of covered slots. The heavy last quarter starts the decoder off. Higher degrees among the others lower
/// the error floor, so codes of low rate and short ones have more of those.
fn degree(index: usize, columns: usize, layers: usize) -> usize {
    let lightest_eighths = match layers {
        _ if 2 * layers > 3 * columns => 0,
        _ if 2 * layers > columns => 2,
        ..32 => 4,
        _ => 5,
    };
    let degree = match (8 * index + 4) / columns {
        6.. => (3 + layers / 4).min(12),
        eighth if eighth < lightest_eighths => 3,
        _ if layers >= 4 * columns => 5,
        _ => 4,
    };
    degree.min(layers)
}

/// For each check, the weighted walks to it from the checks that a new column's first slot has so far. An edge to that
/// check would close each walk to a cycle.
fn costs(columns: &[Column], new: &Column, layers: usize, is_light: bool) -> Weights {
    let mut ends = vec![[0; LANES]; layers];
    for &(layer, shift) in new {
        ends[layer][first_check(shift)] = UNIT;
    }
    // Two slots that share several checks are nearly a codeword, so each further one costs eight times as much.
    let mut costs = step(columns, &ends, |shared| {
        (1 << (3 * shared / UNIT)) / 8 * UNIT
    });
    let before_staircase = &columns[..=columns.len() - layers];
    for steps in (0..=STEPS).filter(|_| is_light && !new.is_empty()) {
        if steps > 0 {
            ends = step(before_staircase, &ends, |weight| weight);
        }
        ends = climb(&ends);
        for (cost, end) in costs.as_flattened_mut().iter_mut().zip(ends.as_flattened()) {
            *cost += end;
        }
    }
    costs
}

/// Lets walks go any distance up or down the staircase. Each layer on the way leaves a quarter of their weight.
fn climb(ends: &Weights) -> Weights {
    let mut next = ends.clone();
    let mut pass = |layers: &mut dyn Iterator<Item = usize>| {
        let mut carried = [0; LANES];
        for layer in layers {
            for (lane, carried) in carried.iter_mut().enumerate() {
                next[layer][lane] += *carried;
                *carried = (*carried + ends[layer][lane]) / 4;
            }
        }
    };
    pass(&mut (0..ends.len()));
    pass(&mut (0..ends.len()).rev());
    next
}

/// Moves walks from each check through its slots to their other checks.
fn step(columns: &[Column], ends: &Weights, worth: impl Fn(u64) -> u64) -> Weights {
    let mut next = vec![[0; LANES]; ends.len()];
    let is_reached = ends.iter().map(|layer| *layer != [0; LANES]).collect_vec();
    for column in columns {
        if !column.iter().any(|&(layer, _)| is_reached[layer]) {
            continue;
        }
        let (mut slots, damping) = ([0; LANES], 2 * column.len().min(LIGHT));
        for &(layer, shift) in column.iter().filter(|edge| is_reached[edge.0]) {
            for (lane, weight) in ends[layer].iter().enumerate() {
                slots[(lane + shift) % LANES] += weight;
            }
        }
        for &(layer, shift) in column {
            for (lane, (next, own)) in next[layer].iter_mut().zip(&ends[layer]).enumerate() {
                *next += worth(slots[(lane + shift) % LANES] - own) >> damping;
            }
        }
    }
    next
}

/// How often a difference between two of a column's shifts repeats, with one more shift. Walks cannot show those cycles,
/// which pass through the column itself twice. With the staircase they make very light codewords.
fn repeats(column: &Column, shift: usize) -> usize {
    let shifts = column.iter().map(|edge| edge.1).chain([shift]);
    let differences = shifts
        .permutations(2)
        .map(|pair| (LANES + pair[0] - pair[1]) % LANES);
    differences
        .sorted()
        .dedup_with_count()
        .map(|(count, _)| count - 1)
        .sum()
}

/// The lane of the check that has a column's first slot.
fn first_check(shift: usize) -> usize {
    (LANES - shift) % LANES
}

/// Draws one of the cheapest edges, into the emptiest layers among equals.
fn cheapest(
    cost: impl Fn(usize, usize) -> (usize, u64),
    loads: &[usize],
    column: &Column,
    random: &mut SplitMix64,
) -> (usize, usize) {
    let free = (0..loads.len()).filter(|&layer| column.iter().all(|edge| edge.0 != layer));
    let least = free.clone().map(|layer| loads[layer]).min().unwrap_or(0);
    let open = free.filter(|&layer| loads[layer] <= least + SLACK);
    let best = iproduct!(open, 0..LANES)
        .min_set_by_key(|&(layer, shift)| (cost(layer, shift), loads[layer]));
    best[(random.next() % best.len() as u64) as usize]
}
