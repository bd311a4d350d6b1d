//! Gaussian elimination over a prime field.

mod field;

use alloc::vec::Vec;

use crate::math::cpu;
use field::{Binary, Plane, Prime, PrimeField, Ternary};

/// Calls a method of [`Matrix`] with its field in the fastest form.
macro_rules! in_field {
    ($matrix:ident.$method:ident($($arg:expr),*)) => {
        match $matrix.prime {
            2 => $matrix.$method(Binary, $($arg),*),
            3 => $matrix.$method(Ternary, $($arg),*),
            prime => $matrix.$method(Prime(prime), $($arg),*),
        }
    };
}

/// Equations, each a row of coefficients followed by its right-hand side.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    prime: u32,
    unknowns: usize,
    planes: Vec<Plane>,
}

impl Matrix {
    /// Empties the matrix, and makes room for the `most` rows and unknowns that it will ever have.
    pub(crate) fn start(&mut self, prime: u32, unknowns: usize, most: [usize; 2]) {
        (self.prime, self.unknowns) = (prime, unknowns);
        self.planes.clear();
        in_field!(self.reserve(most));
    }

    pub(crate) fn push(&mut self, row: &[u8]) {
        in_field!(self.push_in(row));
    }

    /// Makes the matrix triangular, and says whether the equations determine every unknown.
    pub(crate) fn eliminate(&mut self) -> bool {
        in_field!(self.eliminate_in())
    }

    /// Writes the solution of the equations that became pivots. It may contradict the others.
    pub(crate) fn solve(&mut self, solution: &mut [u8]) {
        in_field!(self.solve_in(solution));
    }

    fn stride<F: PrimeField>(unknowns: usize) -> usize {
        (unknowns / F::WIDTH + 1) * F::PLANES
    }

    fn reserve<F: PrimeField>(&mut self, _: F, [rows, unknowns]: [usize; 2]) {
        self.planes
            .reserve_exact(rows * Self::stride::<F>(unknowns));
    }

    fn push_in<F: PrimeField>(&mut self, field: F, row: &[u8]) {
        let start = self.planes.len();
        self.planes
            .resize(start + Self::stride::<F>(self.unknowns), [0; 4]);
        for (elements, cell) in row
            .chunks(F::WIDTH)
            .zip(self.planes[start..].chunks_mut(F::PLANES))
        {
            field.pack(elements, cell);
        }
    }

    fn eliminate_in<F: PrimeField>(&mut self, field: F) -> bool {
        let stride = Self::stride::<F>(self.unknowns);
        let mut rows = &mut self.planes[..];
        for column in 0..self.unknowns {
            let leads = |row: &[Plane]| field.element(row, column);
            let Some(found) = rows.chunks_exact(stride).position(|row| leads(row) != 0) else {
                return false;
            };
            let (pivot, below) = rows.split_at_mut(stride);
            if found > 0 {
                pivot.swap_with_slice(&mut below[(found - 1) * stride..][..stride]);
            }
            field.divide(pivot, leads(pivot));
            cpu::tuned(
                #[inline(always)]
                || Self::clear(field, below, pivot, column),
            );
            rows = below;
        }
        true
    }

    /// Takes a multiple of the pivot from each row, so that its element in `column` becomes 0.
    #[inline(always)]
    fn clear<F: PrimeField>(field: F, rows: &mut [Plane], pivot: &[Plane], column: usize) {
        let lead = column / F::WIDTH * F::PLANES;
        // The inner loop has one cell, which stays in registers. The cell with the factors is last.
        for start in (lead..pivot.len()).step_by(F::PLANES).rev() {
            let cell = &pivot[start..][..F::PLANES];
            for row in rows.chunks_exact_mut(pivot.len()) {
                let factor = field.get(&row[lead..][..F::PLANES], column % F::WIDTH);
                field.subtract(&mut row[start..][..F::PLANES], cell, factor);
            }
        }
    }

    /// Goes from the last pivot up. A row that is done with takes the unknowns found so far.
    fn solve_in<F: PrimeField>(&mut self, field: F, solution: &mut [u8]) {
        let (unknowns, stride) = (self.unknowns, Self::stride::<F>(self.unknowns));
        let solution = &mut solution[..unknowns];
        solution.fill(0);
        let mut rows = self.planes[..unknowns * stride].chunks_exact_mut(stride);
        let Some(found) = rows.next_back() else {
            return;
        };
        solution[unknowns - 1] = field.element(found, unknowns);
        found.fill([0; 4]);
        for (i, row) in rows.enumerate().rev() {
            let cell = (i + 1) / F::WIDTH;
            let elements = &solution[cell * F::WIDTH..unknowns.min((cell + 1) * F::WIDTH)];
            field.pack(elements, &mut found[cell * F::PLANES..][..F::PLANES]);
            let cells = row.chunks(F::PLANES).zip(found.chunks(F::PLANES));
            let known = cells.map(|(a, b)| field.dot(a, b)).sum::<u32>() % self.prime;
            let side = u32::from(field.element(row, unknowns));
            solution[i] = ((side + self.prime - known) % self.prime) as u8;
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use proptest::prelude::*;

    use super::*;
    use crate::math::arith::SplitMix64;
    use crate::math::testing::seeded;

    fn run<F: PrimeField>(
        field: F,
        prime: u32,
        unknowns: usize,
        rows: &[Vec<u8>],
    ) -> Option<Vec<u8>> {
        let mut matrix = Matrix {
            prime,
            unknowns,
            planes: Vec::new(),
        };
        rows.iter().for_each(|row| matrix.push_in(field, row));
        let mut solution = vec![0; unknowns];
        matrix
            .eliminate_in(field)
            .then(|| matrix.solve_in(field, &mut solution))?;
        Some(solution)
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn every_form_finds_the_planted_solution_or_none(
            prime in prop::sample::select(&[2u32, 3, 5, 251][..]),
            unknowns in prop_oneof![0..70usize, 250..262usize],
            spare in prop::sample::select(&[0, 1, 40][..]),
            seed: u64,
        ) {
            let mut random = SplitMix64::new(seed);
            let mut elements = || (0..unknowns).map(|_| (random.next() % u64::from(prime)) as u8).collect::<Vec<u8>>();
            let planted = elements();
            let mut rows: Vec<Vec<u8>> = (0..unknowns + spare).map(|_| elements()).collect();
            for row in &mut rows {
                let sum: u32 = row.iter().zip(&planted).map(|(&a, &b)| u32::from(a) * u32::from(b)).sum();
                row.push((sum % prime) as u8);
            }

            let plain = run(Prime(prime), prime, unknowns, &rows);
            prop_assert!(plain == Some(planted) || plain.is_none() && spare < 40);
            match prime {
                2 => prop_assert_eq!(run(Binary, 2, unknowns, &rows), plain),
                3 => prop_assert_eq!(run(Ternary, 3, unknowns, &rows), plain),
                _ => {}
            }
        }
    }
}
