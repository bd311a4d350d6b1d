//! What the schemes with parity have in common: the runs of all links, and the advice when they
//! do not fit.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use itertools::{Itertools, izip};

use super::Rules;
use crate::code::construction::Run;
use crate::code::parity::{Cover, Designer};
use crate::code::planner::least;
use crate::code::spec::{Protection, Spec};
use crate::error::{Error, Result, refuse};
use crate::limits::MAX_PROTECTED_BLOCK;
use crate::medium::Medium;

/// What each link must correct, if `fits` takes the lengths of the runs that follow from that.
pub(super) fn plan(
    designer: &mut Designer,
    medium: Medium,
    protection: &Protection,
    covers: &[Cover],
    fits: impl Fn(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    let links = covers.iter().zip(&protection.noise);
    let links = links.map(|(&cover, &noise)| designer.corrects(cover, noise, protection.loss));
    let (corrects, checks): (Vec<usize>, Vec<usize>) = links.collect::<Option<_>>()?;
    // A run is no shorter than its checks, and those are much quicker to count.
    fits(&checks).then_some(())?;
    let runs = runs(designer, medium, covers, &corrects).ok()?;
    fits(&Run::lengths(&runs)).then_some(corrects)
}

/// The run of each link, which still has to be placed.
pub(super) fn runs(
    designer: &mut Designer,
    medium: Medium,
    covers: &[Cover],
    corrects: &[usize],
) -> Result<Vec<Run>> {
    let code = |(link, (&cover, &corrects)): (usize, (&Cover, &usize))| match designer
        .code(cover, corrects)
    {
        Some(code) => Ok(code),
        None => refuse(format!(
            "link {link} cannot correct {corrects} wrong slots: a codeword has at most {MAX_PROTECTED_BLOCK}"
        )),
    };
    let codes: Vec<_> = covers
        .iter()
        .zip(corrects)
        .enumerate()
        .map(code)
        .try_collect()?;
    let masks = designer.masks(medium, &codes);
    let runs = izip!(codes, masks, covers).map(|(code, mask, cover)| Run {
        code,
        mask,
        covered: cover.slots,
        start: 0,
    });
    Ok(runs.collect())
}

/// The refusal of a request that would work without parity, with the nearest that work.
pub(super) fn too_noisy(rules: &dyn Rules, spec: &Spec) -> Error {
    let works = |spec: Spec| rules.most_messages(&spec).bits() >= 2;
    let at_length = |block| {
        works(Spec {
            block,
            ..spec.clone()
        })
    };
    let longer = least(
        spec.block + 1..=MAX_PROTECTED_BLOCK,
        2 * spec.block,
        at_length,
    );

    let worst = spec
        .protection
        .iter()
        .flat_map(Protection::noise)
        .fold(0.0, |a: f64, &b| a.max(b));
    let round =
        (2..=9).flat_map(|power| [5.0, 2.0, 1.0].map(|digit| digit / f64::from(10u32.pow(power))));
    let at_noise = |&most: &f64| {
        let mut spec = spec.clone();
        let noises = spec
            .protection
            .iter_mut()
            .flat_map(|protection| &mut protection.noise);
        noises.for_each(|noise| *noise = noise.min(most));
        works(spec)
    };
    let quieter = round.filter(|&noise| noise < worst).find(at_noise);

    let advice: String = match (longer, quieter) {
        (Some(block), Some(noise)) => {
            format!("a block of {block} slots works, and so does a noise of {noise:e}")
        }
        (Some(block), None) => format!("a block of {block} slots works"),
        (None, Some(noise)) => format!("no block has, but a noise of {noise:e} works"),
        (None, None) => "use a longer block, and less noise or a higher loss".into(),
    };
    let block = spec.block;
    Error::TooNoisy { block, advice }
}
