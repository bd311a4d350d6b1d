//! Where each node's word and run lie in the block.
//!
//! On a shared medium with unequal links, three parts can waste much of the block: each must hold the
//! longest turn of its users. If they do not fit, each turn starts where the one before has ended, and
//! wraps round the end of the block. That needs no more than any three turns in a row to fit.

use alloc::vec::Vec;

use itertools::Itertools;

use crate::code::scheme::{answer, turns};
use crate::code::spec::Spec;
use crate::medium::Medium;

/// The first slots of a node's word and of its run. The word may wrap round the end of the block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) word: usize,
    pub(super) run: usize,
}

/// The length of each turn. Without parity `runs` is empty. The sink's answer is a last turn without a word.
fn lengths(spec: &Spec, words: &[usize], runs: &[usize]) -> Vec<usize> {
    let runs = runs.iter().chain(core::iter::repeat(&0));
    words
        .iter()
        .zip(runs)
        .map(|(word, run)| word + run)
        .chain(answer::slots(spec))
        .collect()
}

/// Whether all turns in a row that must not overlap fit the block together.
pub(super) fn may_fit(spec: &Spec, words: &[usize], runs: &[usize]) -> bool {
    rows_fit(spec, &lengths(spec, words, runs))
}

fn rows_fit(spec: &Spec, lengths: &[usize]) -> bool {
    let mut rows = lengths.windows(lengths.len().min(spec.medium.reach() + 1));
    rows.all(|row| row.iter().sum::<usize>() <= spec.block)
}

/// The place of each node's turn, if words and runs of these lengths fit.
pub(super) fn places(spec: &Spec, words: &[usize], runs: &[usize]) -> Option<Vec<Place>> {
    let lengths = lengths(spec, words, runs);
    let words = &words
        .iter()
        .copied()
        .pad_using(lengths.len(), |_| 0)
        .collect_vec();
    if turns::room(spec.medium, &lengths) <= spec.block {
        let starts = turns::starts(spec.medium, &lengths, spec.block);
        let place = |(word, slots)| Place {
            word,
            run: word + slots,
        };
        return Some(starts.into_iter().zip(words).map(place).collect());
    }
    (spec.medium == Medium::Shared && rows_fit(spec, &lengths))
        .then(|| wrapping(spec.block, words, &lengths))?
}

fn wrapping(block: usize, words: &[usize], lengths: &[usize]) -> Option<Vec<Place>> {
    // The ranges of the turns count on beyond the end of the block.
    let (mut places, mut ranges, mut start) = (Vec::new(), Vec::new(), 0usize);
    for (&word, &length) in words.iter().zip(lengths) {
        let run = length - word;
        let is_whole = |first: usize| first % block + run <= block;
        // A run must not wrap. It follows the word, or else leads it, or else the turn waits.
        if !is_whole(start + word) && !is_whole(start) {
            start = start.next_multiple_of(block);
        }
        let [word, run] = match is_whole(start + word) {
            true => [start, start + word],
            false => [start + run, start],
        }
        .map(|first| first % block);
        places.push(Place { word, run });
        ranges.push(start..start + length);
        start += length;
    }
    let mut triples = ranges.iter().tuple_windows();
    triples
        .all(|(first, _, last)| last.end - first.start <= block)
        .then_some(places)
}
