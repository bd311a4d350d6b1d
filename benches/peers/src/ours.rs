//! This crate's halving order, through its public API and with all its checks.

use relay_timing::{BigUint, Numbering, Order};

use crate::method::{Method, Shape};

pub struct Halving {
    numbering: Numbering,
    limbs: usize,
}

impl Halving {
    pub fn new(shape: Shape) -> Self {
        let numbering = Numbering::new(shape.slots, shape.weight, Order::Halving).unwrap();
        let limbs = numbering.count().iter_u64_digits().len();
        Self { numbering, limbs }
    }
}

impl Method for Halving {
    type Index = Vec<u64>;

    fn import(&mut self, index: &BigUint) -> Vec<u64> {
        let mut limbs = index.to_u64_digits();
        limbs.resize(self.limbs, 0);
        limbs
    }

    #[inline]
    fn unrank(&mut self, index: &Vec<u64>, pattern: &mut [u64]) {
        self.numbering.unrank_limbs(index, pattern).unwrap();
    }

    #[inline]
    fn rank(&mut self, pattern: &[u64], index: &mut Vec<u64>) {
        self.numbering.rank_limbs(pattern, index).unwrap();
    }
}
