//! The most messages for which the turns of all neighbours fit one block.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;

use crate::code::parity::{Cover, Designer};
use crate::code::scheme::protect::{self, shared_slots};
use crate::code::spec::Spec;
use crate::math::arith::digits_for;

/// The slots of each link's word, and what its parity corrects, if the turns fit.
pub(super) fn fit(
    spec: &Spec,
    messages: &BigUint,
    designer: &mut Designer,
) -> Option<(Vec<Cover>, Vec<usize>)> {
    let (words, mut known) = (messages + 1u8, BTreeMap::new());
    let cover = |&alphabet: &crate::word::Alphabet| {
        let slots = (*known
            .entry(alphabet)
            .or_insert_with(|| digits_for(alphabet.letters(), &words)))?;
        let weight = 0;
        Some(Cover {
            alphabet,
            slots,
            weight,
        })
    };
    let covers: Vec<Cover> = spec.links.iter().map(cover).collect::<Option<_>>()?;
    let fits = |runs: &[usize]| {
        let runs = runs.iter().chain(core::iter::repeat(&0));
        shared_slots(
            covers
                .iter()
                .zip(runs)
                .map(|(cover, run)| cover.slots + run),
        ) <= spec.block
    };
    fits(&[]).then_some(())?;
    let corrects = match &spec.protection {
        None => Vec::new(),
        Some(protection) if protection.corrects.is_empty() => {
            protect::plan(designer, protection, &covers, fits)?
        }
        Some(protection) => {
            let codes = protect::codes(designer, &covers, &protection.corrects).ok()?;
            let runs = codes.iter().map(|code| code.slots()).collect_vec();
            fits(&runs).then(|| protection.corrects.clone())?
        }
    };
    Some((covers, corrects))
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
    while let Some((covers, _)) = fit(spec, &(&most + 1u8), designer) {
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
