//! This crate's halving order, through its public API and with all its checks.

use std::marker::PhantomData;

use relay_timing::{BigUint, Numbering, Order};

use crate::method::{Method, Shape};

/// Holds an index as `Limbs`: one plain limb where that is enough, as the `u64` peer does.
pub struct Halving<Limbs> {
    numbering: Numbering,
    limbs: usize,
    index: PhantomData<Limbs>,
}

impl<Limbs> Halving<Limbs> {
    pub fn new(shape: Shape) -> Self {
        let numbering = Numbering::new(shape.slots, shape.weight, Order::Halving).unwrap();
        Self {
            limbs: numbering.count().iter_u64_digits().len(),
            numbering,
            index: PhantomData,
        }
    }
}

impl<Limbs> Method for Halving<Limbs>
where
    Limbs: AsRef<[u64]> + AsMut<[u64]> + TryFrom<Vec<u64>> + Clone + PartialEq,
{
    type Index = Limbs;

    fn import(&mut self, index: &BigUint) -> Limbs {
        let mut limbs = index.to_u64_digits();
        limbs.resize(self.limbs, 0);
        limbs.try_into().ok().unwrap()
    }

    #[inline]
    fn unrank(&mut self, index: &Limbs, pattern: &mut [u64]) {
        self.numbering
            .unrank_limbs(index.as_ref(), pattern)
            .unwrap();
    }

    #[inline]
    fn rank(&mut self, pattern: &[u64], index: &mut Limbs) {
        self.numbering.rank_limbs(pattern, index.as_mut()).unwrap();
    }
}
