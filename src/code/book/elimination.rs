//! Gaussian elimination over a prime field. GF(2) and GF(3) are bit-sliced, 64 elements to an
//! operation; other fields take a byte per element, which is also their plain twin.

use alloc::vec::Vec;

use crate::cpu;

/// The form of a row's elements, in cells of `LIMBS` limbs that hold `WIDTH` elements each.
trait Field: Copy {
    const LIMBS: usize;
    const WIDTH: usize;

    fn pack(self, elements: &[u8], cell: &mut [u64]);
    fn get(self, cell: &[u64], lane: usize) -> u8;
    /// Divides a row by one of its elements, which is not 0.
    fn divide(self, row: &mut [u64], by: u8);
    /// `row -= factor · pivot`
    fn subtract(self, row: &mut [u64], pivot: &[u64], factor: u8);
}

fn all_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

/// A bit for each element that has `bit` set.
fn plane(elements: &[u8], bit: u32) -> u64 {
    let mut bytes = [0; 64];
    bytes[..elements.len()].copy_from_slice(elements);
    // The product gathers the low bit of each byte in its top byte.
    let eight = |eight: [u8; 8]| {
        let flags = u64::from_le_bytes(eight) >> bit & (u64::MAX / 255);
        (flags.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    u64::from_le_bytes(bytemuck::cast::<_, [[u8; 8]; 8]>(bytes).map(eight))
}

#[derive(Clone, Copy)]
struct Binary;

impl Field for Binary {
    const LIMBS: usize = 1;
    const WIDTH: usize = 64;

    fn pack(self, elements: &[u8], cell: &mut [u64]) {
        cell[0] = plane(elements, 0);
    }

    #[inline]
    fn get(self, cell: &[u64], lane: usize) -> u8 {
        (cell[0] >> lane & 1) as u8
    }

    fn divide(self, _: &mut [u64], _: u8) {}

    #[inline]
    fn subtract(self, row: &mut [u64], pivot: &[u64], factor: u8) {
        let chosen = all_if(factor == 1);
        row.iter_mut()
            .zip(pivot)
            .for_each(|(limb, pivot)| *limb ^= pivot & chosen);
    }
}

/// One plane marks the ones, the other the twos.
#[derive(Clone, Copy)]
struct Ternary;

impl Field for Ternary {
    const LIMBS: usize = 2;
    const WIDTH: usize = 64;

    fn pack(self, elements: &[u8], cell: &mut [u64]) {
        cell.copy_from_slice(&[plane(elements, 0), plane(elements, 1)]);
    }

    #[inline]
    fn get(self, cell: &[u64], lane: usize) -> u8 {
        (cell[0] >> lane & 1 | (cell[1] >> lane & 1) << 1) as u8
    }

    fn divide(self, row: &mut [u64], by: u8) {
        if by == 2 {
            row.chunks_exact_mut(2).for_each(<[u64]>::reverse);
        }
    }

    #[inline]
    fn subtract(self, row: &mut [u64], pivot: &[u64], factor: u8) {
        let (negate, keep) = (all_if(factor == 1), all_if(factor == 2));
        for ([ones, twos], [a, b]) in row.as_chunks_mut().0.iter_mut().zip(pivot.as_chunks().0) {
            let (add_ones, add_twos) = (a & keep | b & negate, b & keep | a & negate);
            let differ = (*ones | add_twos) ^ (*twos | add_ones);
            (*ones, *twos) = ((*twos | add_twos) ^ differ, (*ones | add_ones) ^ differ);
        }
    }
}

#[derive(Clone, Copy)]
struct Prime(u32);

impl Prime {
    /// `x mod p` for `x` below 2^16, by a reciprocal, so that rows run on vectors.
    fn reducer(self) -> impl Fn(u16) -> u8 {
        let (prime, reciprocal) = (self.0 as u16, u32::from((0x1_0000 / self.0) as u16));
        move |x| {
            let rest =
                x.wrapping_sub((((u32::from(x) * reciprocal) >> 16) as u16).wrapping_mul(prime));
            rest.min(rest.wrapping_sub(prime)) as u8
        }
    }
}

impl Field for Prime {
    const LIMBS: usize = 4;
    const WIDTH: usize = 32;

    fn pack(self, elements: &[u8], cell: &mut [u64]) {
        bytemuck::cast_slice_mut(cell)[..elements.len()].copy_from_slice(elements);
    }

    #[inline]
    fn get(self, cell: &[u64], lane: usize) -> u8 {
        bytemuck::cast_slice(cell)[lane]
    }

    fn divide(self, row: &mut [u64], by: u8) {
        let reduce = self.reducer();
        let inverse = (1..self.0 as u16)
            .find(|x| reduce(x * u16::from(by)) == 1)
            .unwrap_or(1);
        for element in bytemuck::cast_slice_mut::<_, u8>(row) {
            *element = reduce(u16::from(*element) * inverse);
        }
    }

    #[inline]
    fn subtract(self, row: &mut [u64], pivot: &[u64], factor: u8) {
        let (reduce, factor) = (self.reducer(), self.0 as u16 - u16::from(factor));
        let pivot: &[u8] = bytemuck::cast_slice(pivot);
        for (element, &pivot) in bytemuck::cast_slice_mut::<_, u8>(row).iter_mut().zip(pivot) {
            *element = reduce(u16::from(*element).wrapping_add(factor.wrapping_mul(pivot.into())));
        }
    }
}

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
pub(super) struct Matrix {
    prime: u32,
    unknowns: usize,
    limbs: Vec<u64>,
}

impl Matrix {
    /// Empties the matrix, and makes room for the `most` rows and unknowns that it will ever have.
    pub(super) fn start(&mut self, prime: u32, unknowns: usize, most: [usize; 2]) {
        (self.prime, self.unknowns) = (prime, unknowns);
        self.limbs.clear();
        in_field!(self.reserve(most));
    }

    pub(super) fn push(&mut self, row: &[u8]) {
        in_field!(self.push_in(row));
    }

    /// Makes the matrix triangular, and says whether the equations have exactly one solution.
    pub(super) fn eliminate(&mut self) -> bool {
        in_field!(self.eliminate_in())
    }

    /// Writes that solution.
    pub(super) fn solve(&self, solution: &mut [u8]) {
        in_field!(self.solve_in(solution));
    }

    fn stride<F: Field>(unknowns: usize) -> usize {
        (unknowns / F::WIDTH + 1) * F::LIMBS
    }

    #[inline]
    fn element<F: Field>(field: F, row: &[u64], column: usize) -> u8 {
        field.get(&row[column / F::WIDTH * F::LIMBS..], column % F::WIDTH)
    }

    fn reserve<F: Field>(&mut self, _: F, [rows, unknowns]: [usize; 2]) {
        self.limbs.reserve_exact(rows * Self::stride::<F>(unknowns));
    }

    fn push_in<F: Field>(&mut self, field: F, row: &[u8]) {
        let start = self.limbs.len();
        self.limbs
            .resize(start + Self::stride::<F>(self.unknowns), 0);
        for (elements, cell) in row
            .chunks(F::WIDTH)
            .zip(self.limbs[start..].chunks_mut(F::LIMBS))
        {
            field.pack(elements, cell);
        }
    }

    fn eliminate_in<F: Field>(&mut self, field: F) -> bool {
        let stride = Self::stride::<F>(self.unknowns);
        let mut rows = &mut self.limbs[..];
        for column in 0..self.unknowns {
            let leads = |row: &[u64]| Self::element(field, row, column);
            let Some(found) = rows.chunks_exact(stride).position(|row| leads(row) != 0) else {
                return false;
            };
            let (pivot, below) = rows.split_at_mut(stride);
            if found > 0 {
                pivot.swap_with_slice(&mut below[(found - 1) * stride..][..stride]);
            }
            field.divide(pivot, leads(pivot));
            let start = column / F::WIDTH * F::LIMBS;
            cpu::tuned(
                #[inline(always)]
                || {
                    for row in below.chunks_exact_mut(stride) {
                        let factor = leads(row);
                        field.subtract(&mut row[start..], &pivot[start..], factor);
                    }
                },
            );
            rows = below;
        }
        // The equations that are left over say 0 = 0, unless a slot was damaged.
        rows.iter().all(|&limb| limb == 0)
    }

    fn solve_in<F: Field>(&self, field: F, solution: &mut [u8]) {
        let rows = self.limbs.chunks_exact(Self::stride::<F>(self.unknowns));
        for (i, row) in rows.take(self.unknowns).enumerate().rev() {
            let element = |column| u32::from(Self::element(field, row, column));
            let later =
                (i + 1..self.unknowns).map(|column| element(column) * u32::from(solution[column]));
            let known = later.sum::<u32>() % self.prime;
            solution[i] = ((element(self.unknowns) + self.prime - known) % self.prime) as u8;
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use proptest::prelude::*;

    use super::*;
    use crate::random::SplitMix64;
    use crate::testing::seeded;

    fn run<F: Field>(field: F, prime: u32, unknowns: usize, rows: &[Vec<u8>]) -> Option<Vec<u8>> {
        let mut matrix = Matrix {
            prime,
            unknowns,
            limbs: Vec::new(),
        };
        rows.iter().for_each(|row| matrix.push_in(field, row));
        let mut solution = vec![0; unknowns];
        matrix
            .eliminate_in(field)
            .then(|| matrix.solve_in(field, &mut solution))?;
        Some(solution)
    }

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn every_form_finds_the_planted_solution_or_none(
            prime in prop::sample::select(&[2u32, 3, 5, 251][..]),
            unknowns in 0..140usize,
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
            if spare == 40 {
                rows[0][unknowns] = (rows[0][unknowns] + 1) % prime as u8;
                prop_assert_eq!(run(Prime(prime), prime, unknowns, &rows), None);
            }
        }
    }
}
