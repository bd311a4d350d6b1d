//! From syndromes to errors: Berlekamp-Massey with erasures, Chien's search and Forney's formula.
//!
//! A place in a codeword is the degree of its letter, which is also the logarithm of its locator X.
//! Polynomials have their constant first.

use super::field::Field;
use super::kernels::BchKernels;

/// The buffers for a code that corrects `t` errors, with `2t` syndromes and places, and `2t + 1`
/// coefficients in each polynomial.
pub(super) struct Locator<'a> {
    pub(super) field: Field<'a>,
    pub(super) syndromes: &'a mut [u32],
    /// `Λ(x) = Π (1 − X · x)`.
    pub(super) locator: &'a mut [u32],
    pub(super) spare: &'a mut [u32],
    /// The places of the erasures at first, and of all errors at last.
    pub(super) places: &'a mut [u32],
}

impl Locator<'_> {
    /// Coefficient `k` of `S(x) · Λ(x)`, where Λ has at most this degree.
    fn convolve(&self, k: usize, degree: usize) -> u32 {
        let (field, mut sum) = (self.field, self.field.zero());
        for (&a, &b) in self.locator[..degree + 1]
            .iter()
            .zip(self.syndromes[..k + 1].iter().rev())
        {
            if a != field.zero() && b != field.zero() {
                sum = field.add_power(sum, field.mul_nonzero(a, b));
            }
        }
        sum
    }

    /// Finds the shortest Λ that has the erasures among its roots and generates the syndromes.
    /// Gives its degree, if that is within the code's reach.
    pub(super) fn berlekamp_massey(&mut self, erased: usize) -> Option<usize> {
        let (field, count) = (self.field, self.syndromes.len());
        self.locator.fill(field.zero());
        self.locator[0] = Field::ONE;
        for (known, &place) in self.places[..erased].iter().enumerate() {
            let factor = field.negate(place);
            for i in (0..known + 1).rev() {
                self.locator[i + 1] =
                    field.add_product(self.locator[i + 1], self.locator[i], factor);
            }
        }
        // The correction is `x^shift · spare(x)`, and `spare` has at most `spare_degree`.
        self.spare.copy_from_slice(self.locator);
        let (mut degree, mut spare_degree, mut shift) = (erased, erased, 0);
        for k in erased..count {
            shift += 1;
            let discrepancy = self.convolve(k, degree);
            if discrepancy == field.zero() {
                continue;
            }
            let grows = 2 * degree <= k + erased;
            let (factor, inverse) = (field.negate(discrepancy), field.inverse(discrepancy));
            for i in (0..degree.max(spare_degree + shift).min(count) + 1).rev() {
                let old = self.locator[i];
                if i >= shift && i - shift <= spare_degree {
                    self.locator[i] = field.add_product(old, factor, self.spare[i - shift]);
                }
                if grows {
                    self.spare[i] = field.multiply(old, inverse);
                }
            }
            if grows {
                (degree, spare_degree, shift) = (k + 1 + erased - degree, degree, 0);
            }
        }
        (2 * degree <= count + erased && self.locator[degree] != field.zero()).then_some(degree)
    }

    /// Adds the places of the errors to those of the erasures, if Λ has all its roots below `len` and
    /// none twice.
    pub(super) fn chien_search(
        &mut self,
        kernels: &mut impl BchKernels,
        erased: usize,
        degree: usize,
        len: u32,
    ) -> Option<()> {
        let (field, errors) = (self.field, degree - erased);
        let (known, places) = self.places[..degree].split_at_mut(erased);
        let Some((last, places)) = places.split_last_mut() else {
            return Some(());
        };
        // Dividing by each erasure's factor leaves the errors' locator.
        let rest = &mut self.spare[..errors + 1];
        rest.copy_from_slice(&self.locator[..errors + 1]);
        for &place in &*known {
            for i in 1..rest.len() {
                rest[i] = field.add_product(rest[i], rest[i - 1], place);
            }
        }
        // Its highest coefficient is `Π (−X)`, so the last root needs no search.
        *last = field.negate(rest[errors]);
        match kernels.find_roots(rest, places, len) {
            Some(has_all) => has_all.then_some(())?,
            None => nested_search(field, &mut self.spare[..2 * errors + 1], places, len)?,
        }
        let mut place = 0;
        for &found in &*places {
            (*last, place) = (field.divide(*last, field.negate(found)), found + 1);
        }
        let is_new = |place: &u32| self.places[..erased].iter().all(|known| known != place);
        let places = &self.places[erased..degree];
        ((place..len).contains(&places[errors - 1]) && places.iter().all(is_new)).then_some(())
    }

    /// Replaces the syndromes by the error at each place: `−X^(1 − b) · Ω(1/X) / Λ'(1/X)`, where
    /// `Ω = S · Λ` and `α^b` is the first root. `logs` are those of the whole numbers below p.
    pub(super) fn forney(&mut self, degree: usize, first_root: u32, logs: &[u32]) {
        let field = self.field;
        for k in 0..degree {
            self.spare[k] = self.convolve(k, degree);
        }
        let mut times = 0;
        for coefficient in &mut self.locator[..degree + 1] {
            *coefficient = field.multiply(*coefficient, logs[times]);
            times = if times + 1 < logs.len() { times + 1 } else { 0 };
        }
        let (evaluator, slope) = (&self.spare[..degree], &self.locator[1..degree + 1]);
        for (value, &place) in self.syndromes.iter_mut().zip(&self.places[..degree]) {
            let (x, factor) = (
                field.inverse(place),
                if first_root == 0 { place } else { Field::ONE },
            );
            let factor = field.negate(field.divide(factor, field.evaluate(slope, x)));
            *value = field.multiply(field.evaluate(evaluator, x), factor);
        }
    }
}

/// Fills `places` with the first roots of the polynomial that [`nest`] takes.
fn nested_search(field: Field<'_>, memory: &mut [u32], places: &mut [u32], len: u32) -> Option<()> {
    let (terms, mut start) = (nest(field, memory), 0);
    for found in places {
        *found = next_root(field, terms, start, len)?;
        start = *found + 1;
    }
    Some(())
}

/// Rewrites a polynomial with the constant 1, which fills `memory` up to its middle, as
/// `1 + r · x^g · (1 + r' · x^g' · (…))`. Gives each `1 / r` with `α^−g`, the innermost last.
fn nest<'m>(field: Field<'_>, memory: &'m mut [u32]) -> &'m mut [[u32; 2]] {
    let (mut upper, mut end) = (memory.len() / 2, memory.len());
    let mut higher = memory[upper];
    for lower in (0..upper).rev() {
        let coefficient = memory[lower];
        if coefficient != field.zero() {
            end -= 2;
            memory[end] = field.divide(coefficient, higher);
            memory[end + 1] = field.inverse((upper - lower) as u32);
            (upper, higher) = (lower, coefficient);
        }
    }
    memory[end..].as_chunks_mut().0
}

/// `1 + r · x^g · value`. It moves the term on to the next place.
fn enclose(field: Field<'_>, value: u32, [term, step]: &mut [u32; 2]) -> u32 {
    let now = *term;
    *term = field.divide(now, *step);
    if value == field.zero() {
        return Field::ONE;
    }
    field.plus_one(field.divide(value, now))
}

/// Chien's search, from place `start`, where the nested `terms` stand. It leaves them at the place
/// after the root.
fn next_root(field: Field<'_>, terms: &mut [[u32; 2]], start: u32, len: u32) -> Option<u32> {
    // The outermost term is kept apart, as the value that the others have at a root.
    let ([outermost, step], inner) = terms.split_first_mut()?;
    let (mut wanted, step) = (field.negate(*outermost), *step);
    let mut left = len.checked_sub(start)? + 1;
    let mut is_last = |value: u32| {
        let is_root = value == wanted;
        (wanted, left) = (field.divide(wanted, step), left - 1);
        left == 0 || is_root
    };
    if let [middle @ .., [innermost, step]] = inner {
        // The innermost term encloses 1, so its inverse is all that the table needs.
        let (mut inverse, step) = (field.inverse(*innermost), field.inverse(*step));
        loop {
            let mut value = field.plus_one(inverse);
            inverse = field.divide(inverse, step);
            for term in middle.iter_mut().rev() {
                value = enclose(field, value, term);
            }
            if is_last(value) {
                break;
            }
        }
        *innermost = field.inverse(inverse);
    } else {
        while !is_last(Field::ONE) {}
    }
    *outermost = field.negate(wanted);
    (left > 0).then(|| len - left)
}
