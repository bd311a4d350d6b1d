//! Bounds the time that a lopsided pattern takes.
//!
//! An offset far from the centre is a part's count less two *tails*. The tail `V(w, j)` is the sum
//! of the terms `t(w, i)` with `i ≥ j`; a lower tail is such a one of the inverted patterns. Tails
//! are kept on a grid. Any other is a few steps from there, along `j` by its terms, and along `w` by
//!
//! `(w + 1) · V(w + 1, j) = (a + b − w) · V(w, j) + j · t(w + 1, j)`.
//!
//! That counts the patterns of weight `w + 1` with one transmission marked. In 2 + 2 slots,
//! `2 · V(2, 1) = 3 · V(1, 1) + t(2, 1)` reads `2 · 5 = 3 · 2 + 4`.

use alloc::vec::Vec;
use core::ops::Range;

use super::cut::{Cut, left_slots};
use super::row::Row;
use super::terms::{Sign, Terms, add_downward, sum_upward};
use crate::math::arith::{Natural, Step};
use crate::numbering::Scratch;

/// The kept tails of one weight, at multiples of the stride.
#[derive(Debug)]
struct Line {
    weight: usize,
    /// The multiple of the first tail. Each further one starts a stride lower.
    last: usize,
    tails: Vec<Natural>,
}

#[derive(Debug)]
pub(super) struct Tails {
    stride: usize,
    /// By rising weight.
    lines: Vec<Line>,
}

/// The sum of the tails of one weight that start at one or two left weights.
#[derive(Clone, Copy)]
struct Wanted {
    cut: Cut,
    starts: [usize; 2],
    count: u64,
}

/// Where a sum starts from.
#[derive(Clone, Copy)]
struct Start<'a> {
    left_weight: usize,
    /// The weight and the tail of a line. The last term needs none, since it is its own tail.
    kept: Option<(usize, &'a Natural)>,
    steps: usize,
}

/// The way to the sum of all terms outside a range.
pub(super) struct Route<'a>([Option<(Wanted, Start<'a>)>; 2]);

impl Tails {
    /// The largest distance between the weights of lines.
    pub(super) fn spacing(slots: usize) -> usize {
        slots.div_ceil(64)
    }

    /// The distance between the kept tails of a line. With few lines the memory allows half of it.
    fn stride(slots: usize, lines: usize) -> usize {
        let points = if lines > 8 { 64 } else { 128 };
        (left_slots(slots) / points).max(2)
    }

    /// The multiples of the stride that a line keeps.
    fn multiples(cut: Cut, stride: usize) -> Range<usize> {
        cut.centre / stride + 1..cut.heaviest() / stride + 1
    }

    /// About the bytes of the lines at these weights.
    pub(super) fn bytes(slots: usize, weights: &[usize]) -> usize {
        let stride = Self::stride(slots, weights.len());
        let line = |&weight: &usize| {
            let cut = Cut::of(slots, weight);
            let tail =
                move |j| Row::entry_bytes(cut.left, j) + Row::entry_bytes(cut.right, weight - j);
            Self::multiples(cut, stride).map(move |multiple| tail(multiple * stride) - 30)
        };
        weights.iter().flat_map(line).sum()
    }

    /// Keeps a line at each of `weights`, which rise.
    pub(super) fn new(
        slots: usize,
        weights: &[usize],
        terms: &Terms,
        scratch: &mut Scratch,
    ) -> Self {
        let stride = Self::stride(slots, weights.len());
        let line = |&weight: &usize| {
            let cut = Cut::of(slots, weight);
            let (multiples, mut from) = (Self::multiples(cut, stride), cut.heaviest());
            terms.load(cut, from, scratch);
            scratch.sum.set(&scratch.term);
            let tail = |multiple: usize| {
                terms.load(cut, from, scratch);
                add_downward(cut, multiple * stride..from, |_| 1, scratch);
                from = multiple * stride;
                Natural::from(&*scratch.sum)
            };
            Line {
                weight,
                last: multiples.end - 1,
                tails: multiples.rev().map(tail).collect(),
            }
        };
        let lines = weights.iter().map(line).collect();
        Self { stride, lines }
    }

    pub(super) fn memory(&self) -> usize {
        let tails = self.lines.iter().flat_map(|line| &line.tails);
        size_of_val(&*self.lines) + tails.map(|tail| 24 + tail.memory()).sum::<usize>()
    }

    /// The nearest point of the grid, or the last term if that is nearer.
    fn start(&self, cut: Cut, wanted: usize) -> Start<'_> {
        let mut best = Start {
            left_weight: cut.heaviest(),
            kept: None,
            steps: cut.heaviest() - wanted,
        };
        let after = self.lines.partition_point(|line| line.weight < cut.weight);
        for line in self.lines.iter().skip(after.saturating_sub(1)).take(2) {
            let (across, kept) = (line.weight.abs_diff(cut.weight), line.tails.len());
            if kept == 0 || across > Self::spacing(cut.slots()) {
                continue;
            }
            let nearest = (wanted + self.stride / 2) / self.stride;
            let multiple = nearest.clamp(line.last + 1 - kept, line.last);
            let left_weight = multiple * self.stride;
            // A step along the weight takes twice the products.
            let steps = left_weight.abs_diff(wanted) + 2 * across;
            let possible = cut.weight.saturating_sub(cut.right)..=cut.heaviest();
            if steps < best.steps && possible.contains(&left_weight) {
                let kept = Some((line.weight, &line.tails[line.last - multiple]));
                best = Start {
                    left_weight,
                    kept,
                    steps,
                };
            }
        }
        best
    }

    /// The way to the sum of the terms of all left weights but `inside`.
    pub(super) fn route(&self, cut: Cut, inside: &Range<usize>) -> Route<'_> {
        let inverted = Cut::new(cut.left, cut.right, cut.slots() - cut.weight);
        let mut sides = [(cut, inside.end), (inverted, cut.left + 1 - inside.start)];
        let one = |(cut, start)| Wanted {
            cut,
            starts: [start; 2],
            count: 1,
        };
        let wanted = if cut.left == cut.right {
            // Inverted and mirrored, the heavier side's tail is one of the lighter weight.
            if cut.weight > cut.left {
                sides.swap(0, 1);
            }
            let [(cut, own), (_, other)] = sides;
            let other = other + cut.weight - cut.left;
            let starts = [own.min(other), own.max(other)];
            [
                Some(Wanted {
                    cut,
                    starts,
                    count: 2,
                }),
                None,
            ]
        } else {
            sides.map(one).map(Some)
        };
        Route(wanted.map(|wanted| {
            let wanted = wanted.filter(|wanted| wanted.starts[0] <= wanted.cut.heaviest())?;
            Some((wanted, self.start(wanted.cut, wanted.starts[0])))
        }))
    }
}

impl Route<'_> {
    /// The cost of this way, counted in steps from one left weight to the next.
    pub(super) fn steps(&self) -> usize {
        let steps =
            |(wanted, start): &(Wanted, Start<'_>)| start.steps + 12 + wanted.cut.slots() / 256;
        self.0.iter().flatten().map(steps).sum()
    }

    /// Puts the sum into `scratch.sum`.
    pub(super) fn sum(&self, terms: &Terms, scratch: &mut Scratch) {
        scratch.sum.clear();
        for &(Wanted { cut, starts, count }, start) in self.0.iter().flatten() {
            let from = start.left_weight;
            terms.load(cut, from, scratch);
            add_tail(cut, start, count, scratch);
            let times = |j: usize| {
                if j >= starts[1] {
                    count
                } else {
                    u64::from(j >= starts[0])
                }
            };
            add_downward(cut, starts[0]..from, times, scratch);
            let surplus = from..starts[1].min(cut.heaviest() + 1);
            sum_upward(cut, surplus, |j| count - times(j), Sign::Minus, scratch);
        }
    }
}

/// Adds `count` times the tail that starts at `start`, whose term is in `scratch.term`.
fn add_tail(cut: Cut, start: Start<'_>, count: u64, scratch: &mut Scratch) {
    let Scratch {
        sum,
        term,
        factors,
        series,
        workspace,
        ..
    } = scratch;
    let tail: &[u64] = match start.kept {
        None => term,
        Some((weight, tail)) if weight == cut.weight => tail,
        Some((weight, tail)) => {
            let [n, b, j, from] =
                [cut.slots(), cut.right, start.left_weight, cut.weight].map(|x| x as u64);
            let is_heavier = weight > cut.weight;
            let step = |done: usize| {
                if is_heavier {
                    let w = from + done as u64;
                    let (p, q) = (b + j - w, w + 1 - j);
                    Step {
                        p,
                        q: [q, 1],
                        m: j * p,
                        r: n - w,
                        s: w + 1,
                    }
                } else {
                    let w = from - done as u64;
                    let (p, q) = (w - j, b + j + 1 - w);
                    Step {
                        p,
                        q: [q, 1],
                        m: j * q,
                        r: w,
                        s: n + 1 - w,
                    }
                }
            };
            let steps = (0..weight.abs_diff(cut.weight)).map(step);
            series.undo(term, steps, (is_heavier, tail), &mut factors[0], workspace)
        }
    };
    (0..count).for_each(|_| sum.add(tail));
}
