//! The tuned form of Chien's search, for fields of characteristic 2.
//!
//! There a sum is an XOR, so a term's values at 16 places in a row are a sum of stored rows: one for each four bits of its
//! coefficient.

use alloc::vec::Vec;
use core::array::from_fn;

use itertools::iproduct;

/// The places that are searched at once.
const PLACES: usize = 16;

/// The highest degree that gets rows.
const HIGHEST: usize = 64;

type Row = [u16; PLACES];

#[derive(Clone, Debug)]
pub(super) struct Chien {
    /// The bits of each power of α.
    powers: Vec<u16>,
    nibbles: usize,
    /// For each degree from 1, each nibble and each of its values.
    rows: Vec<[Row; 16]>,
}

impl Chien {
    /// The search for up to `corrects` roots, if its tables take at most `budget` bytes.
    pub(super) fn new(powers: &[u16], corrects: usize, budget: usize) -> Option<Self> {
        let (order, bits) = (powers.len(), (powers.len() + 1).checked_ilog2()? as usize);
        let nibbles = bits.div_ceil(4);
        if order == 0 || corrects > HIGHEST || corrects * nibbles * size_of::<[Row; 16]>() > budget
        {
            return None;
        }
        // Bit i of an element stands for α^i.
        let value = |degree: usize, element: usize, place: usize| {
            let terms = (0..bits).filter(|bit| element >> bit & 1 == 1);
            terms.fold(0, |sum, bit| {
                sum ^ powers[(bit + (order - degree % order) * place) % order]
            })
        };
        let rows = iproduct!(1..=corrects, 0..nibbles).map(|(degree, nibble)| {
            from_fn(|digit| from_fn(|place| value(degree, digit << (4 * nibble), place)))
        });
        Some(Self {
            powers: powers.into(),
            nibbles,
            rows: rows.collect(),
        })
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.powers[..]) + size_of_val(&self.rows[..])
    }

    /// See [`BchKernels::find_roots`](relay_timing_core::internal::BchKernels::find_roots).
    pub(super) fn find_roots(&self, coefficients: &[u32], places: &mut [u32], len: u32) -> bool {
        let (order, mut places) = (self.powers.len() as u32, places.iter_mut().peekable());
        let (mut logs, mut steps) = ([0; HIGHEST], [0; HIGHEST]);
        let logs = &mut logs[..coefficients.len() - 1];
        logs.copy_from_slice(&coefficients[1..]);
        for (degree, step) in (1..).zip(&mut steps[..logs.len()]) {
            *step = order - degree * PLACES as u32 % order;
        }
        for first in (0..len).step_by(PLACES) {
            let mut sums: Row = [1; PLACES];
            for ((log, step), rows) in logs
                .iter_mut()
                .zip(&steps)
                .zip(self.rows.chunks(self.nibbles))
            {
                // A coefficient of 0 has no logarithm.
                let Some(&element) = self.powers.get(*log as usize) else {
                    continue;
                };
                for (nibble, rows) in rows.iter().enumerate() {
                    let row = &rows[usize::from(element >> (4 * nibble)) % 16];
                    sums = from_fn(|place| sums[place] ^ row[place]);
                }
                *log = (*log + step).min((*log + step).wrapping_sub(order));
            }
            let roots = (first..len).zip(sums).filter(|value| value.1 == 0);
            roots
                .zip(&mut places)
                .for_each(|((root, _), place)| *place = root);
            if places.peek().is_none() {
                return true;
            }
        }
        false
    }
}
