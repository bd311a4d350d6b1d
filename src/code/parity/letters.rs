//! Arithmetic on letters, which form the field GF(q + 1), and on polynomials over them.

use alloc::vec;
use alloc::vec::Vec;

use super::field::Extension;

/// The tables of sums and products. A row has 256 entries, so any byte can index it.
pub(super) struct Letters {
    sums: Vec<[u8; 256]>,
    products: Vec<[u8; 256]>,
}

impl Letters {
    pub(super) fn new(extension: &Extension) -> Self {
        let (field, logs) = (extension.field(), &extension.logs);
        let table = |operation: &dyn Fn(u32, u32) -> u32| {
            let row = |&a: &u32| {
                let entry = |&b: &u32| extension.letters[operation(a, b) as usize];
                core::array::from_fn(|b| logs.get(b).map_or(0, entry))
            };
            logs.iter().map(row).collect()
        };
        Self {
            sums: table(&|a, b| field.add(a, b)),
            products: table(&|a, b| field.multiply(a, b)),
        }
    }

    /// The largest letter.
    pub(super) fn q(&self) -> u8 {
        (self.sums.len() - 1) as u8
    }

    pub(super) fn multiply(&self, a: u8, b: u8) -> u8 {
        self.products[usize::from(a)][usize::from(b)]
    }

    /// `sum += factor · term`, coefficient by coefficient.
    pub(super) fn add_multiple(&self, sum: &mut [u8], factor: u8, term: &[u8]) {
        let multiples = &self.products[usize::from(factor)];
        for (sum, &term) in sum.iter_mut().zip(term) {
            *sum = self.sums[usize::from(multiples[usize::from(term)])][usize::from(*sum)];
        }
    }

    /// The remainders of so many powers of x, from the degree of a monic polynomial on, modulo that polynomial.
    pub(super) fn powers_modulo(&self, modulus: &[u8], count: usize) -> Vec<Vec<u8>> {
        let negate = |&letter: &u8| {
            self.sums[usize::from(letter)]
                .iter()
                .position(|&sum| sum == 0)
        };
        let first: Vec<u8> = modulus[1..]
            .iter()
            .flat_map(negate)
            .map(|letter| letter as u8)
            .collect();
        let next = |last: &Vec<u8>| {
            let mut next = [&last[1..], &[0]].concat();
            self.add_multiple(&mut next, last[0], &first);
            Some(next)
        };
        core::iter::successors(Some(first.clone()), next)
            .take(count)
            .collect()
    }

    /// The product of two polynomials. It is quickest if `long` is the longer one.
    pub(super) fn product(&self, long: &[u8], short: &[u8]) -> Vec<u8> {
        let mut product = vec![0; long.len() + short.len() - 1];
        for (shift, &factor) in short.iter().enumerate().filter(|(_, factor)| **factor != 0) {
            self.add_multiple(&mut product[shift..], factor, long);
        }
        product
    }
}
