//! Places a range of slots for each node, so that no receiver hears two at once: the runs of a timing
//! code, and the turns of a fixed schedule.
//!
//! On a directed medium even nodes send from the start of the room, and odd nodes up to its end. On a
//! shared medium the room has three parts, each as long as its longest user needs, and node i uses part
//! i mod 3.

use alloc::vec::Vec;

use itertools::Itertools;

use crate::medium::Medium;

/// The lengths of the three parts.
fn parts(lengths: &[usize]) -> [usize; 3] {
    [0, 1, 2].map(|part| {
        lengths
            .iter()
            .skip(part)
            .step_by(3)
            .copied()
            .max()
            .unwrap_or(0)
    })
}

/// The room that ranges of these lengths need, the source's first.
pub(super) fn room(medium: Medium, lengths: &[usize]) -> usize {
    match medium {
        Medium::Directed => {
            let pairs = [0].iter().chain(lengths).tuple_windows();
            pairs.map(|(before, own)| before + own).max().unwrap_or(0)
        }
        Medium::Shared => parts(lengths).iter().sum(),
    }
}

/// Where each range starts, in a room that is large enough.
pub(super) fn starts(medium: Medium, lengths: &[usize], room: usize) -> Vec<usize> {
    let parts = parts(lengths);
    let start = |(node, length): (usize, &usize)| match medium {
        Medium::Directed if node % 2 == 0 => 0,
        Medium::Directed => room - length,
        Medium::Shared => parts[..node % 3].iter().sum(),
    };
    lengths.iter().enumerate().map(start).collect()
}
