//! Chooses each link's BCH or LDPC code and builds its tables. The core encodes and decodes with them.

mod bch;
mod beacons;
mod chien;
mod field;
mod ldpc;
mod letters;
mod loss;
mod mask;
mod roots;
mod sliced;
#[cfg(test)]
mod tests;
pub(crate) mod tuned;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;

pub(crate) use bch::Bch;
pub(crate) use ldpc::Ldpc;
pub(crate) use loss::is_at_most as loses_at_most;
pub(crate) use roots::ample_letters;

use crate::code::planner::least;
use crate::math::arith::binomial;
use crate::medium::Medium;
use crate::word::Alphabet;
use bch::CodeId;
use beacons::Beacons;
use field::Extension;
use roots::Roots;

/// What one link's parity must cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cover {
    /// Its q + 1 is a prime power.
    pub(crate) alphabet: Alphabet,
    /// The slots in which the receiver listens.
    pub(crate) slots: usize,
    /// The fewest transmissions that a word is sure to have.
    pub(crate) weight: usize,
    /// Under on-off keying, the mean number of them.
    pub(crate) pulses: usize,
}

impl Cover {
    /// Whether more than one block in 2^64 could have at most 2t transmissions. Of n letters, at most
    /// `C(n, 2t) · (q + 1)^2t` have so few.
    fn may_be_light(self, roots: Roots) -> bool {
        let (len, few) = (self.slots + roots.checks, 2 * roots.corrects);
        let others = || BigUint::from(self.alphabet.letters()).pow((len - few) as u32);
        self.weight <= few && binomial(len, few) << 64 > others()
    }
}

/// Makes codes, and keeps what several of them can share.
#[derive(Default)]
pub(crate) struct Designer {
    /// The bytes that a code's division may spend beyond the least; its tuned forms may take three times as
    /// many more. `None` builds no rows at all.
    budget: Option<usize>,
    corrects: BTreeMap<(Cover, [u64; 2]), Option<usize>>,
    fields: BTreeMap<(Alphabet, u32), Arc<Extension>>,
    codes: BTreeMap<CodeId, Arc<Bch>>,
    /// The masks for a directed medium, and those for a shared one.
    masks: BTreeMap<CodeId, Arc<[u8]>>,
    beacons: Beacons,
    pub(crate) soft: ldpc::Designer,
}

impl Designer {
    /// A designer whose codes can run, with about `budget` bytes of tables for the whole cascade.
    pub(crate) fn with_budget(budget: usize) -> Self {
        Self {
            budget: Some((budget / 64).min(1 << 15)),
            ..Self::default()
        }
    }

    /// The fewest wrong slots that a link must correct to lose at most `loss` of its blocks, with
    /// the checks that this takes. `None` if no codeword is long enough.
    pub(crate) fn corrects(
        &mut self,
        cover: Cover,
        noise: f64,
        loss: f64,
    ) -> Option<(usize, usize)> {
        let search = || {
            let mut corrects = 1;
            loop {
                let roots = Roots::new(cover, corrects)?;
                let len = cover.slots + roots.checks;
                let suffices = |corrects| loss::is_at_most(len, corrects, noise, loss);
                // More checks make the word longer, so no number below this one can do.
                match least(corrects..=len, corrects, suffices)? {
                    more if more > corrects => corrects = more,
                    _ if !roots.is_ample() => corrects += 1,
                    _ => return Some(corrects),
                }
            }
        };
        let key = (cover, [noise, loss].map(f64::to_bits));
        let corrects = (*self.corrects.entry(key).or_insert_with(search))?;
        Some((corrects, Roots::new(cover, corrects)?.checks))
    }

    /// The code that corrects so many wrong slots, if a codeword can be that long.
    pub(crate) fn code(&mut self, cover: Cover, corrects: usize) -> Option<Arc<Bch>> {
        let roots = Roots::new(cover, corrects)?;
        let is_light = cover.may_be_light(roots);
        let code = self.codes.entry((roots, is_light)).or_insert_with(|| {
            let field = self.fields.entry((roots.alphabet, roots.degree));
            let field =
                field.or_insert_with(|| Arc::new(Extension::new(roots.alphabet, roots.degree)));
            Arc::new(Bch::new(roots, Arc::clone(field), is_light, self.budget))
        });
        Some(Arc::clone(code))
    }

    /// The mask of each link's code, the source's first.
    pub(crate) fn masks(&mut self, medium: Medium, codes: &[Arc<Bch>]) -> Vec<Arc<[u8]>> {
        if medium == Medium::Shared {
            return self.beacons.choose(codes);
        }
        let mask = |code: &Arc<Bch>| {
            let known = self.masks.entry(code.id());
            Arc::clone(known.or_insert_with(|| code.masks.choose(&code.letters()).into()))
        };
        codes.iter().map(mask).collect()
    }

    /// The bytes of all its tables.
    pub(crate) fn memory(&self) -> usize {
        let fields = self.fields.values().map(|field| field.memory());
        fields
            .chain(self.codes.values().map(|code| code.memory()))
            .sum::<usize>()
            + self.soft.memory()
    }
}
