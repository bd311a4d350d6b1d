//! The field of a code's roots, and the letters within it.

use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::internal::Field;

use crate::math::arith::prime_power;
use crate::word::Alphabet;

/// GF((q + 1)^degree), as polynomials over GF(p) modulo the first primitive one, with α = x.
#[derive(Debug)]
pub(super) struct Extension {
    /// There are `prime^digits` letters.
    pub(super) prime: u32,
    pub(super) digits: u32,
    pub(super) zech: Vec<u32>,
    /// In characteristic 2, the bits of each power of α. Otherwise it is empty.
    pub(super) binary_powers: Vec<u16>,
    /// The logarithm of each letter. That with digits `d_i` is `Σ d_i · β^i`, where β is the first
    /// power of α in the letters' own field.
    pub(super) logs: Vec<u32>,
    /// The letter of each logarithm that has one.
    pub(super) letters: Vec<u8>,
}

/// The powers of x modulo `x^degree + lower`, if they are all elements but 0. A polynomial is the
/// number whose digits in base `prime` are its coefficients.
fn powers(prime: u32, degree: u32, lower: u32) -> Option<Vec<u32>> {
    let order = prime.pow(degree) as usize - 1;
    let negated: Vec<u32> = (0..degree)
        .map(|i| prime - lower / prime.pow(i) % prime)
        .collect();
    let (mut power, mut powers) = (vec![0; degree as usize], vec![1]);
    power[0] = 1;
    loop {
        power.rotate_right(1);
        let top = core::mem::take(&mut power[0]);
        for (digit, negated) in power.iter_mut().zip(&negated) {
            *digit = (*digit + top * negated) % prime;
        }
        match power.iter().rfold(0, |value, digit| value * prime + digit) {
            1 => return (powers.len() == order).then_some(powers),
            value => powers.push(value),
        }
    }
}

impl Extension {
    pub(super) fn new(alphabet: Alphabet, degree: u32) -> Self {
        let (prime, digits) =
            prime_power(alphabet.letters()).expect("a protected code has checked its alphabets");
        // With a constant term x has an inverse, so its powers come back to 1.
        let mut candidates = (1..).filter(|lower| lower % prime != 0);
        let powers = candidates.find_map(|lower| powers(prime, digits * degree, lower));
        let powers = powers.expect("there is a primitive polynomial of every degree");
        let order = powers.len() as u32;
        let mut log_of = vec![order; powers.len() + 1];
        for (log, &power) in (0..).zip(&powers) {
            log_of[power as usize] = log;
        }
        let plus_one =
            |&power: &u32| log_of[(power - power % prime + (power + 1) % prime) as usize];
        let zech: Vec<u32> = powers.iter().map(plus_one).collect();

        let (field, beta) = (Field::new(&zech), order / alphabet.q() % order);
        let log = |letter: u32| {
            let digit = |i: u32| log_of[(letter / prime.pow(i) % prime) as usize];
            (0..digits).rfold(order, |sum, i| {
                field.add(field.multiply(sum, beta), digit(i))
            })
        };
        let logs: Vec<u32> = (0..alphabet.letters()).map(log).collect();
        let mut letters = vec![0; order as usize + 1];
        for (letter, &log) in logs.iter().enumerate() {
            letters[log as usize] = letter as u8;
        }
        Self {
            prime,
            digits,
            logs,
            letters,
            zech,
            binary_powers: match prime {
                2 => powers.iter().map(|&power| power as u16).collect(),
                _ => Vec::new(),
            },
        }
    }

    /// The bytes of its tables.
    pub(super) fn memory(&self) -> usize {
        4 * self.zech.len() + 2 * self.binary_powers.len() + self.letters.len()
    }

    pub(super) fn field(&self) -> Field<'_> {
        Field::new(&self.zech)
    }

    /// The monic polynomial with these roots, as logarithms and with the highest coefficient first.
    pub(super) fn polynomial(&self, roots: impl Iterator<Item = u32>) -> Vec<u32> {
        let (field, mut coefficients) = (self.field(), vec![Field::ONE]);
        for root in roots {
            coefficients.push(field.zero());
            for i in (1..coefficients.len()).rev() {
                let term = field.multiply(coefficients[i - 1], field.negate(root));
                coefficients[i] = field.add(coefficients[i], term);
            }
        }
        coefficients
    }
}
