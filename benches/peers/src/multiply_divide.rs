//! The usual method without a table: each slot's binomial follows from the last by one small
//! product and one exact small division, in place.

use std::ops::{AddAssign, SubAssign};

use relay_timing::BigUint;
use rug::Integer;
use rug::integer::Order;

use crate::method::{Method, Shape, sends};

pub fn to_gmp(number: &BigUint) -> Integer {
    Integer::from_digits(&number.to_u64_digits(), Order::Lsf)
}

pub trait Number:
    Clone + Default + Ord + for<'a> AddAssign<&'a Self> + for<'a> SubAssign<&'a Self>
{
    fn import(number: &BigUint) -> Self;
    fn set_zero(&mut self);
    fn scale(&mut self, numerator: u32, denominator: u32);
}

impl Number for Integer {
    fn import(number: &BigUint) -> Self {
        to_gmp(number)
    }

    fn set_zero(&mut self) {
        rug::Assign::assign(self, 0);
    }

    #[inline]
    fn scale(&mut self, numerator: u32, denominator: u32) {
        *self *= numerator;
        self.div_exact_u_mut(denominator);
    }
}

impl Number for BigUint {
    fn import(number: &BigUint) -> Self {
        number.clone()
    }

    fn set_zero(&mut self) {
        self.assign_from_slice(&[]);
    }

    #[inline]
    fn scale(&mut self, numerator: u32, denominator: u32) {
        *self *= numerator;
        *self /= denominator;
    }
}

pub struct MultiplyDivide<N> {
    shape: Shape,
    count: N,
    sending: N,
    rest: N,
}

impl<N: Number> MultiplyDivide<N> {
    pub fn new(shape: Shape, count: &BigUint) -> Self {
        Self {
            shape,
            count: N::import(count),
            sending: N::default(),
            rest: N::default(),
        }
    }
}

/// Shows `sends` each slot with the number of remaining patterns that send in it.
fn walk<N: Number>(shape: Shape, sending: &mut N, mut sends: impl FnMut(usize, &N) -> bool) {
    let mut weight = shape.weight as u32;
    let mut numerator = weight;
    for (slot, left) in (1..=shape.slots as u32).rev().enumerate() {
        sending.scale(numerator, left);
        if sends(slot, sending) {
            weight -= 1;
            numerator = weight;
        } else {
            numerator = left - weight;
        }
        if weight == 0 {
            break;
        }
    }
}

impl<N: Number> Method for MultiplyDivide<N> {
    type Index = N;

    fn import(&mut self, index: &BigUint) -> N {
        N::import(index)
    }

    fn unrank(&mut self, index: &N, pattern: &mut [u64]) {
        self.sending.clone_from(&self.count);
        self.rest.clone_from(index);
        pattern.fill(0);
        walk(self.shape, &mut self.sending, |slot, sending| {
            let sends = self.rest < *sending;
            match sends {
                true => pattern[slot / 64] |= 1 << (slot % 64),
                false => self.rest -= sending,
            }
            sends
        });
    }

    fn rank(&mut self, pattern: &[u64], index: &mut N) {
        self.sending.clone_from(&self.count);
        index.set_zero();
        walk(self.shape, &mut self.sending, |slot, sending| {
            if !sends(pattern, slot) {
                *index += sending;
            }
            sends(pattern, slot)
        });
    }
}
