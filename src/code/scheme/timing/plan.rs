//! Plans a timing code: its parity, its segments and their weights.

use alloc::vec::Vec;

use num_bigint::BigUint;

use super::{Timing, cut, parity, sharing};
use crate::code::planner::{self, Aim, Duty, Planner, Problem};
use crate::code::scheme::protect;
use crate::code::spec::{Spec, share_values};
use crate::error::Error;
use crate::math::arith::digits_for;

/// A spec with nothing left open, and the most messages that its segments could carry.
pub(super) struct Plan {
    pub(super) spec: Spec,
    pub(super) most: BigUint,
}

/// The best code, or `None` if the source gets no bit.
pub(super) fn search(spec: &Spec, aim: Aim<'_>) -> Option<Plan> {
    if spec
        .shares
        .iter()
        .any(|share| share.bits() > 8 * spec.block)
    {
        return None;
    }
    // The parity follows from the weights, so not just any will do.
    let aim = match aim {
        Aim::Any if spec.protection.is_some() => Aim::Most,
        aim => aim,
    };
    let planner = Planner::new(spec.block);
    let search = |fill: fn(&Planner, Spec, Aim<'_>) -> Option<Plan>| {
        parity::search(
            spec,
            |spec| fill(&planner, spec, aim),
            |plan| &mut plan.spec,
        )
    };
    let plain = search(fill);
    if !spec.time_sharing || spec.shares.is_empty() {
        return plain;
    }
    match (plain, search(fill_with_segments)) {
        (Some(plain), Some(shared)) if shared.most <= plain.most => Some(plain),
        (plain, shared) => shared.or(plain),
    }
}

/// Plans the slots that the parity leaves.
fn fill(planner: &Planner, mut spec: Spec, aim: Aim<'_>) -> Option<Plan> {
    let problem;
    (problem, spec.second) = match spec.shares[..] {
        [share] => cut::best(planner, &spec, share, matches!(aim, Aim::Any))?,
        _ => (
            first_segment(&spec, spec.shares.iter().map(share_values))?,
            None,
        ),
    };
    solve(planner, spec, &problem, aim)
}

/// Fills in the weights of a code with time-sharing.
fn fill_with_segments(planner: &Planner, mut spec: Spec, aim: Aim<'_>) -> Option<Plan> {
    let rests;
    (spec.segments, rests) = sharing::best(planner, &spec, matches!(aim, Aim::Any))?;
    let problem = first_segment(&spec, rests)?;
    solve(planner, spec, &problem, aim)
}

fn solve(planner: &Planner, mut spec: Spec, first: &Problem<'_>, aim: Aim<'_>) -> Option<Plan> {
    let most;
    (spec.weights, most) = planner.solve(first, aim)?;
    Some(Plan { spec, most })
}

/// The source's segment, in whose symbols this many values of each share ride.
fn first_segment(
    spec: &Spec,
    riding: impl IntoIterator<Item = BigUint>,
) -> Option<Problem<'static>> {
    let (mut values, mut shares) = (
        BigUint::from(1u8),
        spec.shares.iter().zip(riding).peekable(),
    );
    let mut duties: Vec<Duty<'_>> = Vec::new();
    for (relay, links) in (1..).zip(spec.links.windows(2)) {
        let share = shares.next_if(|(share, _)| share.relay().0 == relay);
        share.iter().for_each(|(_, riding)| values *= riding);
        duties.push(match duties.last() {
            Some(&last) if share.is_none() && links[0] == links[1] => last,
            _ => Duty::Symbols(
                digits_for(links[1].q(), &values).filter(|&symbols| symbols <= spec.block)?,
            ),
        });
    }
    Some(Problem::new(
        spec.medium,
        spec.first_slots(),
        &spec.links,
        duties,
    ))
}

/// Why the source gets no bit: the block, the noise, or else the largest share.
pub(super) fn explain(spec: &Spec) -> Error {
    let fits = |spec: &Spec| search(spec, Aim::Any).is_some();
    let shares = Vec::new();
    if spec.protection.is_some()
        && !fits(&Spec {
            shares,
            ..spec.clone()
        })
    {
        return protect::too_noisy(&Timing, spec);
    }
    let mut error = planner::explain(spec, fits);
    if let Error::ShareTooLarge {
        fits_with_time_sharing,
        ..
    } = &mut error
    {
        *fits_with_time_sharing = !spec.time_sharing
            && fits(&Spec {
                time_sharing: true,
                ..spec.clone()
            });
    }
    error
}
