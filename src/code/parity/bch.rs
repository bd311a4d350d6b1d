//! One BCH code, and the rows by which the core divides.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::internal::Packing;
use relay_timing_core::layout::Parity;

use super::chien::Chien;
use super::field::Extension;
use super::letters::Letters;
use super::mask::Masks;
use super::roots::Roots;
use super::sliced::Sliced;

/// The bytes of rows that are worth their place on any chip.
const LEAST_BUDGET: usize = 1024;

/// What tells codes apart: their roots, and whether they are for a light link.
pub(super) type CodeId = (Roots, bool);

#[derive(Clone, Debug)]
pub(crate) struct Bch {
    roots: Roots,
    pub(super) field: Arc<Extension>,
    generator: Vec<u8>,
    pub(super) masks: Masks,
    row_digits: u32,
    rows: Vec<u32>,
    /// The tuned division and search, if the alphabet has them and the budget has room.
    pub(super) sliced: Option<Sliced>,
    pub(super) chien: Option<Chien>,
}

impl Bch {
    /// `is_light` says whether blocks of only `2t` transmissions must be ruled out. Without a
    /// `budget` for the rows it serves only to plan.
    pub(super) fn new(
        roots: Roots,
        field: Arc<Extension>,
        is_light: bool,
        budget: Option<usize>,
    ) -> Self {
        let letters = Letters::new(&field);
        // A product over all conjugates of a root has letters as its coefficients.
        let minimal = |leader: u32| -> Vec<u8> {
            let logs = field.polynomial(roots.conjugates(leader));
            logs.into_iter()
                .map(|log| field.letters[log as usize])
                .collect()
        };
        let mut leaders = roots.leaders();
        let last = leaders.next_back().unwrap_or(roots.first);
        let base = leaders.fold(vec![1], |product, leader| {
            letters.product(&product, &minimal(leader))
        });
        let missing = 2 * roots.corrects - (last - roots.first) as usize;
        let last = minimal(last);
        let mut code = Self {
            generator: letters.product(&base, &last),
            masks: Masks {
                base,
                free: last.len() - 1,
                missing: is_light.then_some(missing),
                corrects: roots.corrects,
            },
            roots,
            field,
            row_digits: 1,
            rows: Vec::new(),
            sliced: None,
            chien: None,
        };
        if let Some(budget) = budget {
            code.build_rows(&letters, budget.max(LEAST_BUDGET));
            code.sliced = Sliced::new(&code.generator, &letters, 2 * budget);
            code.chien = Chien::new(&code.field.binary_powers, roots.corrects, budget);
        }
        code
    }

    /// The same code with the rows that suit a chip's flash.
    pub(crate) fn compact(&self) -> Self {
        let mut code = self.clone();
        code.build_rows(&self.letters(), LEAST_BUDGET);
        code
    }

    fn build_rows(&mut self, letters: &Letters, budget: usize) {
        self.rows.clear();
        let (prime, packing) = (
            self.field.prime,
            Packing::new(self.field.prime, self.field.digits),
        );
        let packs = self.roots.checks.div_ceil(packing.letters());
        let groups = |digits: u32| packing.pack_digits().div_ceil(digits) as usize;
        let fits = |&digits: &u32| {
            let (full, rest) = (
                packing.pack_digits() / digits,
                packing.pack_digits() % digits,
            );
            let rows = full * prime.pow(digits) + if rest > 0 { prime.pow(rest) } else { 0 };
            4 * packs * rows as usize <= budget
        };
        let fewest_groups = (1..=256u32.ilog(prime))
            .filter(fits)
            .min_by_key(|&digits| groups(digits));
        self.row_digits = fewest_groups.unwrap_or(1);

        for group in self
            .digit_rows(letters, packing)
            .chunks(self.row_digits as usize)
        {
            let start = self.rows.len();
            self.rows.resize(start + packs, 0);
            // Each digit multiplies the rows so far by its number of values.
            for digit_row in group {
                let known = self.rows.len() - start;
                for earlier in (start..start + known * (prime as usize - 1)).step_by(packs) {
                    self.rows.extend_from_within(earlier..earlier + packs);
                    packing.add(&mut self.rows[earlier + known..], digit_row);
                }
            }
        }
    }

    /// For each digit of a pack, the lowest first, the remainder of its term times `x^checks`.
    fn digit_rows(&self, letters: &Letters, packing: Packing) -> Vec<Vec<u32>> {
        let Extension { prime, digits, .. } = *self.field;
        let mut rows = Vec::new();
        for remainder in letters.powers_modulo(&self.generator, packing.letters()) {
            for digit in 0..digits {
                let unit = prime.pow(digit) as u8;
                let pack = |some: &[u8]| {
                    let packed = some
                        .iter()
                        .map(|&letter| packing.pack(letters.multiply(letter, unit)));
                    let padded = packed.chain(core::iter::repeat(0)).take(packing.letters());
                    padded.fold(0, |pack, letter| pack << packing.width() | letter)
                };
                rows.push(remainder.chunks(packing.letters()).map(pack).collect());
            }
        }
        rows
    }

    pub(super) fn id(&self) -> CodeId {
        (self.roots, self.masks.missing.is_some())
    }

    pub(crate) fn checks(&self) -> usize {
        self.roots.checks
    }

    pub(super) fn q(&self) -> u8 {
        self.roots.alphabet.q() as u8
    }

    pub(super) fn letters(&self) -> Letters {
        Letters::new(&self.field)
    }

    pub(super) fn memory(&self) -> usize {
        let sliced = self.sliced.as_ref().map_or(0, Sliced::memory);
        let chien = self.chien.as_ref().map_or(0, Chien::memory);
        sliced + chien + 4 * self.rows.len() + self.generator.len() + self.masks.base.len()
    }

    /// It as a link's parity over `covered` letters, with this mask in its run from slot `start`.
    pub(crate) fn parity<'a>(&'a self, mask: &'a [u8], covered: usize, start: usize) -> Parity<'a> {
        Parity {
            start,
            mask,
            covered,
            checks: self.roots.checks,
            corrects: self.roots.corrects,
            first_root: self.roots.first,
            prime: self.field.prime,
            digits: self.field.digits,
            logs: &self.field.logs,
            zech: &self.field.zech,
            row_digits: self.row_digits,
            rows: &self.rows,
        }
    }
}
