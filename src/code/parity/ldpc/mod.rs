//! Chooses each link's LDPC code and its beacon. The core encodes and decodes with them.

mod beacon;
mod checks;
mod graph;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use itertools::izip;
use relay_timing_core::internal::LANES;
use relay_timing_core::layout::SoftParity;

use super::Cover;
use crate::capacity::Noise;
use crate::medium::Medium;
use beacon::{Masks, Search};
use graph::Graph;

/// One link's code, without its mask.
#[derive(Clone, Debug)]
pub(crate) struct Ldpc {
    graph: Arc<Graph>,
    search: Search,
    snr: u8,
    prior: u8,
}

impl Ldpc {
    /// It as a link's parity over `covered` letters, with this mask in its run from slot `start`.
    pub(crate) fn parity<'a>(
        &'a self,
        mask: &'a [u8],
        covered: usize,
        start: usize,
    ) -> SoftParity<'a> {
        SoftParity {
            start,
            mask,
            covered,
            compared: self.search.compared,
            tolerance: self.search.tolerance,
            snr: self.snr,
            prior: self.prior,
            edges: &self.graph.edges,
            layers: &self.graph.layers,
        }
    }
}

/// The share of carriers that a link's decoder expects among the covered slots. A lighter word is no harder to
/// decode, and at one half the decoder expects nothing.
fn density(cover: Cover) -> f64 {
    (cover.pulses as f64 / cover.slots as f64).clamp(0.2, 0.5)
}

/// Makes codes, and keeps what several of them can share.
#[derive(Default)]
pub(crate) struct Designer {
    checks: BTreeMap<(Cover, [u64; 2]), Option<usize>>,
    shortest_runs: BTreeMap<u64, usize>,
    graphs: BTreeMap<[usize; 2], Arc<Graph>>,
    masks: Masks,
}

impl Designer {
    /// The fewest checks with which a link at this SNR loses at most `loss` of its blocks, and has a beacon that
    /// can be found. `None` if no block is long enough.
    pub(crate) fn checks(&mut self, cover: Cover, snr: f64, loss: f64) -> Option<usize> {
        let shortest = self.shortest_run(snr);
        let known = self.checks.entry((cover, [snr, loss].map(f64::to_bits)));
        *known.or_insert_with(|| checks::least(cover.slots, density(cover), snr, loss, shortest))
    }

    fn shortest_run(&mut self, snr: f64) -> usize {
        let known = self.shortest_runs.entry(snr.to_bits());
        *known.or_insert_with(|| Search::shortest_run(Noise::of(snr).flip()))
    }

    /// The code and the mask of each link, the source's first.
    pub(crate) fn codes(
        &mut self,
        medium: Medium,
        covers: &[Cover],
        snrs: &[f64],
        checks: &[usize],
    ) -> Vec<(Ldpc, Arc<[u8]>)> {
        let code = |(&cover, &snr, &checks): (&Cover, &f64, &usize)| {
            let search = Search::in_run(checks, self.shortest_run(snr), Noise::of(snr).flip());
            let size = [cover.slots, checks].map(|slots| slots.div_ceil(LANES));
            let graph = self.graphs.entry(size);
            Ldpc {
                graph: Arc::clone(graph.or_insert_with(|| Graph::new(size[0], size[1]).into())),
                search,
                snr: libm::round(libm::exp10(snr / 10.0)) as u8,
                prior: libm::round(2.0 * libm::log(density(cover).recip() - 1.0)) as u8,
            }
        };
        let codes: Vec<Ldpc> = izip!(covers, snrs, checks).map(code).collect();
        let runs = izip!(checks.iter().copied(), codes.iter().map(|code| code.search));
        let masks = self.masks.choose(medium, runs);
        codes.into_iter().zip(masks).collect()
    }

    /// The bytes of all its tables.
    pub(super) fn memory(&self) -> usize {
        let entries = |graph: &Arc<Graph>| graph.edges.len() + graph.layers.len();
        size_of::<u16>() * self.graphs.values().map(entries).sum::<usize>()
    }
}
