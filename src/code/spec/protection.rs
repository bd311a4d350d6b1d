//! What a protected code was asked for, and what it does on each link.

use alloc::format;
use alloc::vec::Vec;

use super::key::{At, Key, KeyedError};
use crate::error::{Error, Result, refuse};
use crate::limits::{MAX_NOISE, MAX_PROTECTED_BLOCK};
use crate::math::arith::prime_power;
use crate::word::Alphabet;

/// The parity of a protected code. Each list has an entry for every link, the source's first.
#[derive(Clone, Debug, PartialEq)]
pub struct Protection {
    pub(crate) noise: Vec<f64>,
    pub(crate) loss: f64,
    /// Empty until it is planned.
    pub(crate) corrects: Vec<usize>,
    /// The slots at the end of each block that hold the runs. The fixed schedule has none.
    pub(crate) slots: usize,
    /// Empty until it is built.
    pub(crate) runs: Vec<usize>,
}

impl Protection {
    /// The probability of a wrong slot that it was planned for.
    #[must_use]
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The most probability with which a link then loses a block.
    #[must_use]
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The wrong slots that are corrected in each block, wherever they fall. Two erased slots count
    /// as one wrong one.
    #[must_use]
    pub fn corrects(&self) -> &[usize] {
        &self.corrects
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
        let name = "the block length of a protected code";
        Error::check(name, block, 1, MAX_PROTECTED_BLOCK).at(Key::Block)?;
        if noise.len() != 1 {
            check_count(noise.len(), "noise", links).at(Key::Noise)?;
        }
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
        Ok(Self {
            noise: noise
                .iter()
                .cycle()
                .take(links.len())
                .map(|noise| noise.abs())
                .collect(),
            loss,
            corrects: Vec::new(),
            slots: 0,
            runs: Vec::new(),
        })
    }

    /// Takes what a code file says the planner chose.
    pub(crate) fn restore(
        &mut self,
        corrects: &[usize],
        slots: usize,
        links: &[Alphabet],
        block: usize,
    ) -> Result<(), KeyedError> {
        check_count(corrects.len(), "number of corrected slots", links).at(Key::Corrects)?;
        for &corrects in corrects {
            Error::check("a link's number of corrected slots", corrects, 1, block / 2)
                .at(Key::Corrects)?;
        }
        Error::check("the number of parity slots", slots, 0, block - 1).at(Key::ParitySlots)?;
        (self.corrects, self.slots) = (corrects.to_vec(), slots);
        Ok(())
    }
}

fn check_count(len: usize, what: &str, links: &[Alphabet]) -> Result<()> {
    match links.len() {
        links if links == len => Ok(()),
        links => refuse(format!(
            "the {what} is given for {len} links, but the cascade has {links}"
        )),
    }
}
