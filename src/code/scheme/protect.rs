//! What the schemes with parity have in common: the runs of all links, and the advice when they
//! do not fit.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use itertools::{Itertools, izip};

use super::Rules;
use crate::code::construction::{Run, RunCode};
use crate::code::parity::{Cover, Designer};
use crate::code::planner::least;
use crate::code::spec::{Protection, Spec};
use crate::error::{Error, Result, refuse};
use crate::limits::{MAX_PROTECTED_BLOCK, MAX_SOFT_SNR};

/// The [strength](Protection::strengths) of each link, if `fits` takes the lengths of the runs that follow from that.
pub(super) fn plan(
    designer: &mut Designer,
    spec: &Spec,
    covers: &[Cover],
    fits: impl Fn(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    let protection = spec.protection.as_ref()?;
    let link = |(link, &cover): (usize, &Cover)| match protection.soft() {
        Some(snrs) => {
            let checks = designer.soft.checks(cover, snrs[link], protection.loss)?;
            Some((checks, checks))
        }
        None => designer.corrects(cover, protection.noise[link], protection.loss),
    };
    let links = covers.iter().enumerate().map(link);
    let (strengths, checks): (Vec<usize>, Vec<usize>) = links.collect::<Option<_>>()?;
    // A run is no shorter than its checks, and those are much quicker to count.
    fits(&checks).then_some(())?;
    fits(&lengths(designer, spec, covers, &strengths)?).then_some(strengths)
}

/// The lengths of the [`runs`].
pub(super) fn lengths(
    designer: &mut Designer,
    spec: &Spec,
    covers: &[Cover],
    strengths: &[usize],
) -> Option<Vec<usize>> {
    match spec.soft() {
        Some(_) => Some(strengths.to_vec()),
        None => Some(Run::lengths(&runs(designer, spec, covers, strengths).ok()?)),
    }
}

/// The run of each link, which still has to be placed.
pub(super) fn runs(
    designer: &mut Designer,
    spec: &Spec,
    covers: &[Cover],
    strengths: &[usize],
) -> Result<Vec<Run>> {
    let run = |(code, mask, cover): (_, _, &Cover)| Run {
        code,
        mask,
        covered: cover.slots,
        start: 0,
    };
    if let (Some(snrs), Some(protection)) = (spec.soft(), &spec.protection) {
        check_checks(designer, protection, covers, strengths)?;
        let codes = designer.soft.codes(spec.medium, covers, snrs, strengths);
        let links = codes.into_iter().zip(covers);
        let runs = links.map(|((code, mask), cover)| run((RunCode::Ldpc(code), mask, cover)));
        return Ok(runs.collect());
    }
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
        .zip(strengths)
        .enumerate()
        .map(code)
        .try_collect()?;
    let masks = designer.masks(spec.medium, &codes);
    let codes = codes.into_iter().map(RunCode::Bch);
    Ok(izip!(codes, masks, covers).map(run).collect())
}

/// Refuses checks from a code file that do not keep the loss which the soft code would report.
fn check_checks(
    designer: &mut Designer,
    protection: &Protection,
    covers: &[Cover],
    checks: &[usize],
) -> Result<()> {
    let (snrs, loss) = (protection.soft().unwrap_or_default(), protection.loss);
    for (link, (&cover, &snr, &checks)) in izip!(covers, snrs, checks).enumerate() {
        if (designer.soft.checks(cover, snr, loss)).is_none_or(|least| checks < least) {
            return refuse(format!(
                "link {link} has {checks} checks, too few for a loss of {loss:e} at {snr} dB; leave \
                 out `checks` and `parity_slots`, or plan a new code"
            ));
        }
    }
    Ok(())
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

    let works_with = |protection: Protection| {
        let protection = Some(protection);
        works(Spec {
            protection,
            ..spec.clone()
        })
    };
    let mut requests = spec.protection.iter().flat_map(quieter_requests);
    let quieter = requests.find_map(|(name, request)| works_with(request).then_some(name));

    let advice: String = match (longer, quieter) {
        (Some(block), Some(links)) => {
            format!("a block of {block} slots works, and so does {links}")
        }
        (Some(block), None) => format!("a block of {block} slots works"),
        (None, Some(links)) => format!("no block has, but {links} works"),
        (None, None) => "use a longer block, and less noise or a higher loss".into(),
    };
    let block = spec.block;
    Error::TooNoisy { block, advice }
}

/// The same request for ever quieter links, each with its description.
fn quieter_requests(protection: &Protection) -> Vec<(String, Protection)> {
    if let Some(snrs) = protection.soft() {
        let worst = snrs.iter().fold(MAX_SOFT_SNR, |a, &b| a.min(b));
        let at = |least: u32| {
            let snrs = snrs.iter().map(|snr| snr.max(least.into())).collect();
            let request = Protection::of_snrs(snrs, protection.loss);
            (format!("an SNR of {least} dB"), request)
        };
        return (worst as u32 + 1..=MAX_SOFT_SNR as u32).map(at).collect();
    }
    let worst = protection.noise.iter().fold(0.0, |a: f64, &b| a.max(b));
    let round =
        (2..=9).flat_map(|power| [5.0, 2.0, 1.0].map(|digit| digit / f64::from(10u32.pow(power))));
    let at = |most: f64| {
        let mut request = protection.clone();
        (request.noise.iter_mut()).for_each(|noise| *noise = noise.min(most));
        (format!("a noise of {most:e}"), request)
    };
    round.filter(|&noise| noise < worst).map(at).collect()
}
