//! Constant-composition matching with `constriction`'s range coder. Each slot sends with the
//! probability (weight left) / (slots left), rounded to 24 bits, so indices and patterns do not
//! correspond one to one. A pattern still comes back from its bits.

use std::borrow::Borrow;
use std::hint::select_unpredictable;
use std::num::NonZeroU32;

use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::queue::{DefaultRangeDecoder, DefaultRangeEncoder};
use constriction::stream::{Decode, Encode};
use relay_timing::{BigUint, Numbering, Order};

use crate::method::{Method, Shape, sends};

const PRECISION: usize = 24;

/// The probability of a transmission, in units of 2^−24 and neither 0 nor 1.
#[derive(Clone, Copy)]
struct Bernoulli(u32);

impl Bernoulli {
    #[inline(always)]
    fn interval(self, sends: bool) -> (u32, NonZeroU32) {
        let start = select_unpredictable(sends, 0, self.0);
        let width = select_unpredictable(sends, self.0, (1 << PRECISION) - self.0);
        (start, NonZeroU32::new(width).unwrap())
    }
}

impl EntropyModel<PRECISION> for Bernoulli {
    type Symbol = bool;
    type Probability = u32;
}

impl EncoderModel<PRECISION> for Bernoulli {
    #[inline(always)]
    fn left_cumulative_and_probability(
        &self,
        sends: impl Borrow<bool>,
    ) -> Option<(u32, NonZeroU32)> {
        Some(self.interval(*sends.borrow()))
    }
}

impl DecoderModel<PRECISION> for Bernoulli {
    #[inline(always)]
    fn quantile_function(&self, quantile: u32) -> (bool, u32, NonZeroU32) {
        let (start, width) = self.interval(quantile < self.0);
        (quantile < self.0, start, width)
    }
}

pub struct RangeCoder {
    shape: Shape,
    patterns: Numbering,
    /// `2^56 / slots`, which saves a division per slot.
    reciprocals: Vec<u64>,
}

impl RangeCoder {
    pub fn new(shape: Shape) -> Self {
        let reciprocal = |slots: usize| (1 << (PRECISION + 32)) / slots.max(1) as u64;
        Self {
            shape,
            patterns: Numbering::new(shape.slots, shape.weight, Order::Halving).unwrap(),
            reciprocals: (0..=shape.slots).map(reciprocal).collect(),
        }
    }

    /// Codes the slots until the rest is forced. Returns the next slot and the weight left.
    #[inline(always)]
    fn walk(&self, mut code: impl FnMut(usize, Bernoulli) -> bool) -> (usize, usize) {
        let (mut left, mut weight) = (self.shape.slots, self.shape.weight);
        while weight > 0 && weight < left {
            let model = Bernoulli(((weight as u64 * self.reciprocals[left]) >> 32) as u32);
            weight -= usize::from(code(self.shape.slots - left, model));
            left -= 1;
        }
        (self.shape.slots - left, weight)
    }
}

impl Method for RangeCoder {
    type Index = Vec<u32>;

    const IS_EXACT: bool = false;

    /// The decoder refuses some bit strings, so an index becomes the bits of its pattern.
    fn import(&mut self, index: &BigUint) -> Vec<u32> {
        let (pattern, mut bits) = (self.patterns.unrank(index).unwrap(), Vec::new());
        self.rank(pattern.as_limbs(), &mut bits);
        bits
    }

    fn unrank(&mut self, index: &Vec<u32>, pattern: &mut [u64]) {
        let mut decoder = DefaultRangeDecoder::from_compressed(&index[..]).unwrap();
        pattern.fill(0);
        let (next, weight) = self.walk(|slot, model| {
            let sends = decoder.decode_symbol(model).unwrap();
            pattern[slot / 64] |= u64::from(sends) << (slot % 64);
            sends
        });
        for slot in next..next + weight {
            pattern[slot / 64] |= 1 << (slot % 64);
        }
    }

    fn rank(&mut self, pattern: &[u64], index: &mut Vec<u32>) {
        index.clear();
        let mut encoder = DefaultRangeEncoder::with_write_backend(std::mem::take(index));
        self.walk(|slot, model| {
            encoder.encode_symbol(sends(pattern, slot), model).unwrap();
            sends(pattern, slot)
        });
        *index = encoder.into_compressed().unwrap();
    }
}
