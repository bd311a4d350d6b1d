//! The masks of a cascade on a shared medium.
//!
//! A searching node hears its successor's beacon too. If it took that for its predecessor's, two relays
//! would pass one idle block back and forth for ever. So each link's beacon keeps away from every shift
//! of its own, and of those of the two links on either side.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::bch::{Bch, CodeId};
use super::mask::Masks;
use super::roots::ample_letters;

/// Links draw from different states of the generator unless their numbers differ by a multiple of this.
pub(super) const CLASSES: usize = 5;

/// A link's beacon, with what its receiver tolerates.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Beacon {
    pub(super) letters: Arc<[u8]>,
    /// The last letters, which a search compares.
    pub(super) compared: usize,
    pub(super) q: u8,
    /// Other letters must differ from those in more slots than this.
    pub(super) apart: usize,
}

impl Beacon {
    /// Whether noise cannot make a search for this beacon accept `heard`, which lies in silence and starts
    /// `shift` slots later than the compared letters would.
    fn rejects(&self, heard: &[u8], shift: isize) -> bool {
        let silence = |slots: isize| core::iter::repeat_n(&0, slots.max(0) as usize);
        let heard = silence(shift).chain(&heard[(-shift).max(0) as usize..]);
        let compared = self.letters[self.letters.len() - self.compared..].iter();
        let pairs = compared.zip(heard.chain(core::iter::repeat(&0)));
        // The search's distance, in which a letter outside the alphabet is an erasure.
        let mut distances = pairs.scan(0, |distance, (own, &heard)| {
            *distance += if heard > self.q {
                1
            } else {
                2 * usize::from(*own != heard)
            };
            Some(*distance)
        });
        distances.any(|distance| distance > 2 * self.apart)
    }

    /// The shifts at which other letters overlap this beacon, and one at which they do not.
    fn shifts(&self, other: &[u8]) -> impl Iterator<Item = isize> {
        1 - other.len() as isize..=self.compared as isize
    }

    fn rejects_own_shifts(&self) -> bool {
        let mut shifts = self.shifts(&self.letters);
        let in_place = self.compared as isize - self.letters.len() as isize;
        shifts.all(|shift| shift == in_place || self.rejects(&self.letters, shift))
    }

    fn rejects_all_shifts(&self, other: &Self) -> bool {
        let mut shifts = self.shifts(&other.letters);
        shifts.all(|shift| self.rejects(&other.letters, shift))
    }

    /// Whether it can follow the beacons of the links just before it.
    pub(super) fn suits(&self, earlier: &[Self]) -> bool {
        let is_apart = |other| self.rejects_all_shifts(other) && other.rejects_all_shifts(self);
        self.rejects_own_shifts() && earlier.iter().all(is_apart)
    }

    /// The first beacon for a link with a BCH code that suits those of the links just before it.
    fn choose(code: &Bch, class: usize, slack: usize, earlier: &[Self]) -> Option<Self> {
        let (letters, corrects) = (code.letters(), code.masks.corrects);
        let q = letters.q();
        // Only a light link needs the structure of its masks, which leaves fewer to choose from.
        let any = Masks {
            base: alloc::vec![1],
            free: code.checks(),
            ..code.masks
        };
        let masks = code.masks.missing.map_or(&any, |_| &code.masks);
        // Two random words of this length differ in more than 2t slots on average.
        let distant = ((2 * corrects + 1) * (usize::from(q) + 1)).div_ceil(q.into());
        let ample = ample_letters(q.into());
        let len = masks.shortest().max(distant.max(ample) + slack);
        let drawn = masks.draw(&letters, len, (CLASSES * len + class) as u64);
        let mut beacons = drawn.map(|letters| Self {
            letters: letters.into(),
            compared: len,
            q,
            apart: 2 * corrects,
        });
        beacons.find(|beacon| beacon.suits(earlier))
    }
}

/// Chooses beacons, and remembers each choice: a long cascade asks the same questions again and again.
#[derive(Default)]
pub(super) struct Beacons(BTreeMap<Question, Option<Beacon>>);

/// A link's code, its class and the slack, and the beacons before it.
type Question = (CodeId, [usize; 2], Vec<Beacon>);

impl Beacons {
    /// A mask for each link's code, the source's first.
    pub(super) fn choose(&mut self, codes: &[Arc<Bch>]) -> Vec<Arc<[u8]>> {
        let mut slacks = core::iter::successors(Some(0), |slack| Some(slack + 1 + slack / 8));
        let beacons = slacks.find_map(|slack| self.with_slack(codes, slack));
        let beacons = beacons.expect("the lengths have no end");
        beacons.into_iter().map(|beacon| beacon.letters).collect()
    }

    /// A short beacon may be too close to some shift of every later one, so all must grow together.
    fn with_slack(&mut self, codes: &[Arc<Bch>], slack: usize) -> Option<Vec<Beacon>> {
        let mut beacons: Vec<Beacon> = Vec::new();
        for (link, code) in codes.iter().enumerate() {
            let (class, earlier) = (link % CLASSES, &beacons[link.saturating_sub(2)..]);
            let known = self.0.entry((code.id(), [class, slack], earlier.to_vec()));
            let beacon = known.or_insert_with(|| Beacon::choose(code, class, slack, earlier));
            beacons.push(beacon.clone()?);
        }
        Some(beacons)
    }
}
