//! The most messages for which the turns of all neighbours fit one block.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;

use super::schedule::{self, Place};
use crate::code::parity::{Cover, Designer};
use crate::code::scheme::protect;
use crate::code::spec::Spec;
use crate::math::arith::digits_for;

/// For each link, the slots of its word, the strength of its parity, and where its turn lies.
pub(super) struct Turns {
    pub(super) covers: Vec<Cover>,
    pub(super) strengths: Vec<usize>,
    pub(super) places: Vec<Place>,
}

/// The turns for a number of messages, if they fit.
pub(super) fn fit(spec: &Spec, messages: &BigUint, designer: &mut Designer) -> Option<Turns> {
    let (words, mut known) = (messages + 1u8, BTreeMap::new());
    let cover = |&alphabet: &crate::word::Alphabet| {
        let slots = (*known
            .entry(alphabet)
            .or_insert_with(|| digits_for(alphabet.letters(), &words)))?;
        Some(Cover {
            alphabet,
            slots,
            weight: 0,
            pulses: slots.div_ceil(2),
        })
    };
    let covers: Vec<Cover> = spec.links.iter().map(cover).collect::<Option<_>>()?;
    let words = covers.iter().map(|cover| cover.slots).collect_vec();
    let may_fit = |runs: &[usize]| schedule::may_fit(spec, &words, runs);
    may_fit(&[]).then_some(())?;
    let strengths = match &spec.protection {
        None => Vec::new(),
        Some(protection) if protection.strengths.is_empty() => {
            protect::plan(designer, spec, &covers, may_fit)?
        }
        Some(protection) => protection.strengths.clone(),
    };
    let runs = protect::lengths(designer, spec, &covers, &strengths)?;
    let places = schedule::places(spec, &words, &runs)?;
    Some(Turns {
        covers,
        strengths,
        places,
    })
}

/// Bisects on whole bits, and then takes what the words have to spare, for as long as that fits.
pub(super) fn most_messages(spec: &Spec, designer: &mut Designer) -> BigUint {
    let power = |bits: usize| BigUint::from(1u8) << bits;
    let (mut fitting, mut too_many) = (0, 8 * spec.block);
    while too_many - fitting > 1 {
        let middle = fitting.midpoint(too_many);
        match fit(spec, &power(middle), designer) {
            Some(_) => fitting = middle,
            None => too_many = middle,
        }
    }
    let mut most = power(fitting) - 1u8;
    while let Some(Turns { covers, .. }) = fit(spec, &(&most + 1u8), designer) {
        let words =
            |cover: &Cover| BigUint::from(cover.alphabet.letters()).pow(cover.slots as u32) - 1u8;
        most = covers
            .iter()
            .sorted()
            .dedup()
            .map(words)
            .min()
            .unwrap_or_default();
    }
    most
}
