//! Arithmetic on letters, which form the field GF(q + 1), and on polynomials over them.

use alloc::vec;
use alloc::vec::Vec;

use super::field::Extension;

/// The tables of sums and products. A row has 256 entries, so any byte can index it.
pub(super) struct Letters {
    /// The letter of each logarithm that has one.
    of_log: Vec<u8>,
    sums: Vec<[u8; 256]>,
    products: Vec<[u8; 256]>,
}

impl Letters {
    pub(super) fn new(extension: &Extension) -> Self {
        let (field, logs) = (extension.field(), &extension.logs);
        let mut of_log = vec![0; field.zero() as usize + 1];
        for (letter, &log) in logs.iter().enumerate() {
            of_log[log as usize] = letter as u8;
        }
        let table = |operation: &dyn Fn(u32, u32) -> u32| {
            let row = |&a: &u32| {
                let entry = |&b: &u32| of_log[operation(a, b) as usize];
                core::array::from_fn(|b| logs.get(b).map_or(0, entry))
            };
            logs.iter().map(row).collect()
        };
        Self {
            sums: table(&|a, b| field.add(a, b)),
            products: table(&|a, b| field.multiply(a, b)),
            of_log,
        }
    }

    /// The largest letter.
    pub(super) fn q(&self) -> u8 {
        (self.sums.len() - 1) as u8
    }

    /// The letter that has this logarithm.
    pub(super) fn of_log(&self, log: u32) -> u8 {
        self.of_log[log as usize]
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

    /// The product of two polynomials. It is quickest if `long` is the longer one.
    pub(super) fn product(&self, long: &[u8], short: &[u8]) -> Vec<u8> {
        let mut product = vec![0; long.len() + short.len() - 1];
        for (shift, &factor) in short.iter().enumerate().filter(|(_, factor)| **factor != 0) {
            self.add_multiple(&mut product[shift..], factor, long);
        }
        product
    }
}
