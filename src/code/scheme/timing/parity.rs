//! Parity beside a timing code: the last slots of each block hold one run for each link.

use alloc::format;
use alloc::vec::Vec;

use super::checks::check_weights;
use super::span::spans;
use crate::code::construction::{Draft, Run};
use crate::code::parity::{Cover, Designer};
use crate::code::scheme::{answer, protect, turns};
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};

/// What each link's parity covers: its receiver's listening slots, in all segments that reach it.
fn covers(spec: &Spec) -> Vec<Cover> {
    let spans = spans(spec);
    let cover = |(node, &alphabet): (usize, _)| {
        let reaching = spans.iter().filter(|span| span.source.0 <= node);
        Cover {
            alphabet,
            slots: reaching.clone().map(|span| span.open(node)).sum(),
            weight: node.checked_sub(1).map_or(0, |relay| spec.weights[relay]),
            pulses: reaching.map(|span| span.pulses(node)).sum(),
        }
    };
    spec.links.iter().enumerate().map(cover).collect()
}

/// The lengths of the runs, and after them that of the sink's answer, if there is one.
fn with_answer(spec: &Spec, runs: &[usize]) -> Vec<usize> {
    runs.iter().copied().chain(answer::slots(spec)).collect()
}

/// Finds the slots to set aside, by bisection. `fill` plans the others, and `spec_of` shows the spec
/// in its result. Slots are enough if the runs fit them, or if nothing fits beside them.
pub(super) fn search<T>(
    spec: &Spec,
    fill: impl Fn(Spec) -> Option<T>,
    spec_of: fn(&mut T) -> &mut Spec,
) -> Option<T> {
    if spec
        .protection
        .as_ref()
        .is_none_or(|protection| !protection.strengths.is_empty())
    {
        return fill(spec.clone());
    }
    let (mut too_few, mut enough, mut best, mut designer) =
        (0, spec.block, None, Designer::default());
    while enough - too_few > 1 {
        let (slots, mut trial) = (too_few.midpoint(enough), spec.clone());
        trial.protection.as_mut()?.slots = slots;
        let Some(mut filled) = fill(trial) else {
            enough = slots;
            continue;
        };
        let trial = spec_of(&mut filled);
        match protect::plan(&mut designer, spec, &covers(trial), |runs| {
            turns::room(spec.medium, &with_answer(spec, runs)) <= slots
        }) {
            Some(strengths) => {
                trial.protection.as_mut()?.strengths = strengths;
                (enough, best) = (slots, Some(filled));
            }
            None => too_few = slots,
        }
    }
    best
}

/// Plans the parity beside weights that are given.
pub(super) fn beside_weights(spec: Spec) -> Result<Spec> {
    match search(
        &spec,
        |trial| check_weights(&trial).is_ok().then_some(trial),
        |spec| spec,
    ) {
        Some(spec) => Ok(spec),
        None => {
            refuse("the weights leave no room for the parity that this noise needs; lower them")
        }
    }
}

/// A draft with the runs of a planned code, the answer, and the bytes of their tables.
pub(super) fn runs(spec: &Spec, budget: usize) -> Result<Draft, KeyedError> {
    let Some(protection) = &spec.protection else {
        return Ok(Draft::default());
    };
    let (covers, mut designer) = (covers(spec), Designer::with_budget(budget));
    let (strengths, slots) = (&protection.strengths, protection.slots);
    let check_room = |runs: &[usize]| match turns::room(spec.medium, &with_answer(spec, runs)) {
        needed if needed > slots => {
            refuse(format!("the parity needs {needed} slots, but has {slots}")).at(Key::ParitySlots)
        }
        _ => Ok(()),
    };
    // A file may ask for graphs that take long to grow, and could never fit.
    if spec.soft().is_some() {
        check_room(strengths)?;
    }
    let mut runs = protect::runs(&mut designer, spec, &covers, strengths).at(Key::Corrects)?;
    let lengths = Run::lengths(&runs);
    check_room(&lengths)?;
    let lengths = with_answer(spec, &lengths);
    let starts = turns::starts(spec.medium, &lengths, slots).into_iter();
    let mut starts = starts.map(|start| spec.block - slots + start);
    for (run, start) in runs.iter_mut().zip(&mut starts) {
        run.start = start;
    }
    Ok(Draft {
        answer: starts
            .next()
            .zip(lengths.last())
            .map(|(start, len)| start..start + len),
        runs,
        shared_memory: designer.memory(),
        ..Draft::default()
    })
}
