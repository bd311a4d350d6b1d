//! What a protected code was asked for, and what it does on each link.

use alloc::format;
use alloc::vec::Vec;

use super::key::{At, Key, KeyedError};
use crate::capacity::Noise;
use crate::error::{Error, Result, refuse};
use crate::limits::{
    MAX_NOISE, MAX_PROTECTED_BLOCK, MAX_SOFT_LOSS, MAX_SOFT_SNR, MIN_SOFT_LOSS, MIN_SOFT_SNR,
};
use crate::math::arith::prime_power;
use crate::word::Alphabet;

/// The parity of a protected code. Each list has an entry for every link, the source's first.
#[derive(Clone, Debug, PartialEq)]
pub struct Protection {
    pub(crate) noise: Vec<f64>,
    soft: Option<Vec<f64>>,
    pub(crate) loss: f64,
    /// The wrong slots that each BCH code corrects, or the checks of each LDPC code. Empty until it is planned.
    pub(crate) strengths: Vec<usize>,
    /// The slots at the end of each block that hold the runs. The fixed schedule has none.
    pub(crate) slots: usize,
    /// Empty until it is built.
    pub(crate) runs: Vec<usize>,
}

impl Protection {
    /// The probability of a wrong slot that it was planned for. Under a soft code it is that of a wrong
    /// hard decision.
    #[must_use]
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The SNR in dB that it was planned for, if it is a [soft](crate::CodeBuilder::soft) code.
    #[must_use]
    pub fn soft(&self) -> Option<&[f64]> {
        self.soft.as_deref()
    }

    /// The most probability with which a link then loses a block.
    #[must_use]
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The wrong slots that are corrected in each block, wherever they fall. Two erased slots count
    /// as one wrong one. A soft code has no such number, and gives an empty list.
    #[must_use]
    pub fn corrects(&self) -> &[usize] {
        match self.soft {
            Some(_) => &[],
            None => &self.strengths,
        }
    }

    /// The slots of parity in each block.
    #[must_use]
    pub fn parity(&self) -> &[usize] {
        &self.runs
    }

    /// Checks a request. One noise stands for all links.
    pub(crate) fn new(
        noise: &[f64],
        loss: f64,
        links: &[Alphabet],
        block: usize,
    ) -> Result<Self, KeyedError> {
        check_block(block)?;
        let noise = spread(noise, "noise", links).at(Key::Noise)?;
        if let Some(&noise) = noise
            .iter()
            .find(|noise| !(0.0..=MAX_NOISE).contains(*noise))
        {
            return Err(Error::outside("the noise", noise, "from 0 to 0.1")).at(Key::Noise);
        }
        if !(loss > 0.0 && loss < 1.0) {
            return Err(Error::outside("the loss", loss, "above 0 and below 1")).at(Key::Loss);
        }
        let is_field = |q: &u32| prime_power(q + 1).is_some();
        if let Some(q) = links.iter().map(|link| link.q()).find(|q| !is_field(q)) {
            let [below, above] =
                [(1..q).rfind(is_field), (q..).find(is_field)].map(Option::unwrap_or_default);
            let reason = format!(
                "parity needs q + 1 to be a prime power, but q is {q}; the nearest that work are {below} and {above}"
            );
            return refuse(reason).at(Key::Q);
        }
        Ok(Self::unplanned(
            noise.into_iter().map(f64::abs).collect(),
            loss,
        ))
    }

    /// Checks a request for a soft code. One SNR stands for all links.
    pub(crate) fn new_soft(
        snrs: &[f64],
        loss: f64,
        links: &[Alphabet],
        block: usize,
    ) -> Result<Self, KeyedError> {
        check_block(block)?;
        let snrs = spread(snrs, "SNR", links).at(Key::Soft)?;
        for &snr in &snrs {
            let (name, allowed) = ("the SNR of a soft code", MIN_SOFT_SNR..=MAX_SOFT_SNR);
            Error::check_real(name, snr, allowed, "from 6 to 18 dB").at(Key::Soft)?;
        }
        let (name, allowed) = ("the loss of a soft code", MIN_SOFT_LOSS..=MAX_SOFT_LOSS);
        Error::check_real(name, loss, allowed, "from 1e-5 to 0.1").at(Key::Loss)?;
        match links.iter().find(|link| link.q() != 1) {
            None => Ok(Self::of_snrs(snrs, loss)),
            Some(link) => refuse(format!(
                "a soft code is for on-off keying, which needs q = 1, but q is {}",
                link.q()
            ))
            .at(Key::Q),
        }
    }

    /// The request for a soft code that is known to be within the limits.
    pub(crate) fn of_snrs(snrs: Vec<f64>, loss: f64) -> Self {
        let noise = snrs.iter().map(|&snr| Noise::of(snr).flip()).collect();
        Self {
            soft: Some(snrs),
            ..Self::unplanned(noise, loss)
        }
    }

    fn unplanned(noise: Vec<f64>, loss: f64) -> Self {
        Self {
            noise,
            soft: None,
            loss,
            strengths: Vec::new(),
            slots: 0,
            runs: Vec::new(),
        }
    }

    /// Takes what a code file says the planner chose.
    pub(crate) fn restore(
        &mut self,
        strengths: &[usize],
        slots: usize,
        links: &[Alphabet],
        block: usize,
    ) -> Result<(), KeyedError> {
        let (all, each, most) = match self.soft {
            Some(_) => ("number of checks", "a link's number of checks", block),
            None => (
                "number of corrected slots",
                "a link's number of corrected slots",
                block / 2,
            ),
        };
        check_count(strengths.len(), all, links).at(Key::Corrects)?;
        for &strength in strengths {
            Error::check(each, strength, 1, most).at(Key::Corrects)?;
        }
        Error::check("the number of parity slots", slots, 0, block - 1).at(Key::ParitySlots)?;
        (self.strengths, self.slots) = (strengths.to_vec(), slots);
        Ok(())
    }
}

fn check_block(block: usize) -> Result<(), KeyedError> {
    let name = "the block length of a protected code";
    Error::check(name, block, 1, MAX_PROTECTED_BLOCK).at(Key::Block)
}

/// A value for each link, from those or from one for all.
fn spread(values: &[f64], what: &str, links: &[Alphabet]) -> Result<Vec<f64>> {
    if values.len() != 1 {
        check_count(values.len(), what, links)?;
    }
    Ok(values.iter().copied().cycle().take(links.len()).collect())
}

fn check_count(len: usize, what: &str, links: &[Alphabet]) -> Result<()> {
    match links.len() {
        links if links == len => Ok(()),
        links => refuse(format!(
            "the {what} is given for {len} links, but the cascade has {links}"
        )),
    }
}
