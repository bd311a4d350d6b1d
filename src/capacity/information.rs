//! The most mutual information across a channel whose sender fills a given share of the slots.
//!
//! For q = 1 that share fixes the input. For more symbols their best distribution is found by the steps of
//! Blahut and Arimoto. Those crawl where symbols sound alike, so each is followed by a direct move of
//! probability from the worst symbol in use to the best one.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::LN_2;
use core::iter::zip;

use libm::{exp2, log2};

use super::{Error, Transitions};

/// The bits by which a result may fall short.
const TOLERANCE: f64 = 1e-7;
const MAX_STEPS: usize = 100_000;

/// Stands in for the probability of an output that is never heard, and keeps logarithms finite.
const RARE: f64 = 1e-30;

/// Each solution starts from the one before, so near fills take few steps.
pub(super) struct Solver<'a> {
    channel: &'a Transitions,
    /// The entropy of each letter's row.
    entropies: Vec<f64>,
    /// The distribution of the letters.
    sent: Vec<f64>,
}

/// The cost of an output with this probability, in bits.
fn surprise(probability: f64) -> f64 {
    -log2(probability.max(RARE))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    zip(a, b).map(|(a, b)| a * b).sum()
}

impl<'a> Solver<'a> {
    pub(super) fn new(channel: &'a Transitions) -> Self {
        let entropy = |row: &[f64]| row.iter().map(|&entry| entry * surprise(entry)).sum();
        Self {
            channel,
            entropies: channel.rows().map(entropy).collect(),
            sent: vec![1.0; channel.rows().len()],
        }
    }

    /// The most bits in a slot if the share `fill`, which is above 0, of the slots has a symbol.
    pub(super) fn most_bits(&mut self, fill: f64) -> Result<f64, Error> {
        self.rescale(fill);
        for step in 0..MAX_STEPS {
            let heard = self.heard();
            let gains = self.gains(&heard);
            let by_gain = |a: &usize, b: &usize| gains[*a].total_cmp(&gains[*b]);
            let best = (1..gains.len()).max_by(by_gain).unwrap_or(1);
            // The information is concave, so no distribution gains more than its tangent does.
            if fill * gains[best] - dot(&self.sent[1..], &gains[1..]) <= TOLERANCE {
                return Ok(dot(&self.sent, &gains));
            }
            if step % 2 == 0 {
                for (share, gain) in zip(&mut self.sent, &gains).skip(1) {
                    *share *= exp2(gain - gains[best]);
                }
                self.rescale(fill);
            } else {
                let used = (1..gains.len()).filter(|&letter| self.sent[letter] > 0.0);
                self.exchange(used.min_by(by_gain).unwrap_or(best), best, &heard);
            }
        }
        Err(Error::NoBestInput)
    }

    fn rescale(&mut self, fill: f64) {
        let scale = fill / self.sent[1..].iter().sum::<f64>();
        self.sent.iter_mut().for_each(|share| *share *= scale);
        self.sent[0] = 1.0 - fill;
    }

    /// The distribution of the outputs.
    fn heard(&self) -> Vec<f64> {
        let mut heard = vec![0.0; self.channel.row(0).len()];
        for (row, share) in zip(self.channel.rows(), &self.sent) {
            zip(&mut heard, row).for_each(|(sum, entry)| *sum += share * entry);
        }
        heard
    }

    /// The divergence of each letter's row from `heard`. Their mean is the mutual information.
    fn gains(&self, heard: &[f64]) -> Vec<f64> {
        let costs: Vec<f64> = heard.iter().copied().map(surprise).collect();
        let gain = |(row, entropy)| dot(row, &costs) - entropy;
        zip(self.channel.rows(), &self.entropies)
            .map(gain)
            .collect()
    }

    /// Moves probability between two symbols by Newton's step, halved until it does not overshoot.
    fn exchange(&mut self, from: usize, to: usize, heard: &[f64]) {
        let rows = zip(self.channel.row(to), self.channel.row(from));
        let changes = rows.map(|(to, from)| to - from).zip(heard);
        let slope = |moved: f64| {
            let cost = |(change, heard): (f64, &f64)| change * surprise(heard + moved * change);
            changes.clone().map(cost).sum::<f64>() - self.entropies[to] + self.entropies[from]
        };
        let bend = |(change, heard): (f64, &f64)| change * change / heard.max(RARE) / LN_2;
        let newton = slope(0.0) / changes.clone().map(bend).sum::<f64>();
        let first = newton.max(0.0).min(self.sent[from]);
        let mut halves = (0..8).map(|halvings| first / f64::from(1 << halvings));
        let moved = halves.find(|&moved| slope(moved) >= 0.0).unwrap_or(0.0);
        self.sent[from] -= moved;
        self.sent[to] += moved;
    }
}
