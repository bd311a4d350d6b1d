//! The masks of a soft code, and how far a search may stray from one.
//!
//! A search takes hard decisions, of which one in ten is wrong at 8 dB. So it compares only the end of a long beacon,
//! and a run is never shorter than a beacon that stands out from that much noise. The slots that it has to spare
//! at its start alternate, which trains a slot clock far sooner than random letters do.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::code::parity::beacons::{Beacon, CLASSES};
use crate::code::parity::loss;
use crate::code::parity::mask::TRIES;
use crate::code::planner::least;
use crate::math::arith::SplitMix64;
use crate::medium::Medium;

/// The fewest checks: three layers.
const FEWEST: usize = 48;

/// The most slots of a preamble.
const PREAMBLE: usize = 64;

/// The most probability with which noise hides a beacon from a search.
const MISSED: f64 = 1e-5;

/// What a search on one link compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Search {
    /// The first slots of the beacon, which alternate.
    preamble: usize,
    /// The last slots of the beacon, and the most wrong ones among them.
    pub(super) compared: usize,
    pub(super) tolerance: usize,
    /// Noise seldom brings letters within the tolerance if they differ from the beacon in more slots than this.
    apart: usize,
}

impl Search {
    /// The search for a beacon of so many slots, which are at least the [`shortest`](Self::shortest_run).
    pub(super) fn in_run(slots: usize, shortest: usize, noise: f64) -> Self {
        // A longer preamble would let a beacon that has slipped by two slots pass for one in place.
        let preamble = PREAMBLE.min(slots - shortest).min(slots / 4);
        Self {
            preamble,
            ..Self::new((slots - preamble).min(2 * shortest), noise)
        }
    }

    /// The search through so many slots, each of which is wrong with the probability `noise`.
    fn new(compared: usize, noise: f64) -> Self {
        let suffices = |wrong| loss::is_at_most(compared, wrong, noise, MISSED);
        let tolerance = least(compared / 16..=compared, compared / 8, suffices).unwrap_or(compared);
        // The tolerance then lies half way between the mean distances of the beacon and of those letters.
        let apart = 2.0 * (tolerance as f64 - compared as f64 * noise) / (1.0 - 2.0 * noise);
        Self {
            preamble: 0,
            compared,
            tolerance,
            apart: apart as usize,
        }
    }

    /// The fewest slots for which two random words are far enough apart, with 2.5 standard deviations to spare.
    pub(super) fn shortest_run(noise: f64) -> usize {
        let is_enough = |&slots: &usize| {
            let spare = slots.saturating_sub(2 * (Self::new(slots, noise).apart + 1));
            4 * spare * spare >= 25 * slots
        };
        (FEWEST..).find(is_enough).expect("the lengths have no end")
    }

    /// The first of the tries that keeps the distance from its own shifts, and from the beacons just before it. If none
    /// does, the distance shrinks.
    fn choose(self, checks: usize, class: usize, earlier: &[Beacon]) -> Beacon {
        let keeping = |apart: usize| {
            let mut random = SplitMix64::new((CLASSES * checks + class) as u64);
            let mut letter = |slot: usize| match slot < self.preamble {
                true => u8::from(slot.is_multiple_of(2)),
                false => (random.next() % 2) as u8,
            };
            let mut tries = (0..TRIES).map(|_| Beacon {
                letters: (0..checks).map(&mut letter).collect(),
                compared: self.compared,
                q: 1,
                apart,
            });
            // The earlier beacons give way by as much.
            let relaxed = earlier.iter().map(|other| Beacon {
                apart: other.apart.saturating_sub(self.apart - apart),
                ..other.clone()
            });
            let relaxed: Vec<Beacon> = relaxed.collect();
            tries.find(|beacon| beacon.suits(&relaxed))
        };
        let beacon = (0..=self.apart).rev().find_map(keeping);
        Beacon {
            apart: self.apart,
            ..beacon.expect("some random word differs from a few others")
        }
    }
}

/// Chooses masks, and remembers each choice: a long cascade asks the same questions again and again.
#[derive(Default)]
pub(super) struct Masks(BTreeMap<(Search, [usize; 2], Vec<Beacon>), Beacon>);

impl Masks {
    /// A mask for each link with so many checks, the source's first.
    pub(super) fn choose(
        &mut self,
        medium: Medium,
        runs: impl Iterator<Item = (usize, Search)>,
    ) -> Vec<Arc<[u8]>> {
        let mut beacons: Vec<Beacon> = Vec::new();
        for (link, (checks, search)) in runs.enumerate() {
            let (class, earlier) = match medium {
                Medium::Directed => (0, &[][..]),
                Medium::Shared => (link % CLASSES, &beacons[link.saturating_sub(2)..]),
            };
            let known = self.0.entry((search, [checks, class], earlier.to_vec()));
            let beacon = known.or_insert_with(|| search.choose(checks, class, earlier));
            beacons.push(beacon.clone());
        }
        beacons.into_iter().map(|beacon| beacon.letters).collect()
    }
}
