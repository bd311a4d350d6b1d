//! The tuned division by a BCH generator, for letters of GF(2^e) and of GF(3).
//!
//! The remainder lies in a few limbs, and so in registers. It takes a byte of letters at a time, as a table-driven CRC does.
//! Letters of GF(3) are *sliced* into two planes of bits, one for the ones and one for the twos, so that a sum of 64 takes six
//! logical operations.

use alloc::vec;
use alloc::vec::Vec;
use core::array::from_fn;

use super::letters::Letters;

/// The most limbs in a plane.
const LONGEST: usize = 8;

/// The planes of `N` limbs of a polynomial, with its highest coefficient in the highest bits of the first limb.
type Planes<const P: usize, const N: usize> = [[u64; N]; P];

#[derive(Clone, Debug)]
pub(super) struct Sliced {
    /// The number of planes, of limbs in each, and of bits that a letter has in one.
    planes: usize,
    limbs: usize,
    width: usize,
    /// For each of a step's bytes, and each value of it, the remainder that it leaves.
    rows: Vec<u64>,
}

/// The bytes of one step. With two planes a byte has four letters: their ones, and then their twos.
const STEP: usize = 4;

impl Sliced {
    /// The division by a generator with the highest coefficient first, if its tables take at most `budget` bytes.
    pub(super) fn new(generator: &[u8], letters: &Letters, budget: usize) -> Option<Self> {
        let (planes, width) = match letters.q() {
            2 => (2, 1),
            q @ (1 | 3 | 15 | 255) => (1, q.count_ones() as usize),
            _ => return None,
        };
        let (checks, group) = (generator.len() - 1, 8 / planes / width);
        let limbs = (checks * width).div_ceil(64).next_power_of_two();
        let len = STEP * 256 * planes * limbs;
        if limbs > LONGEST || 8 * len > budget {
            return None;
        }
        let mut sliced = Self {
            planes,
            limbs,
            width,
            rows: Vec::with_capacity(len),
        };
        // A step's letters stand for these powers of x, the last letter for the first of them.
        let powers = letters.powers_modulo(generator, STEP * group);
        for powers in powers.chunks(group).rev() {
            for byte in 0..256usize {
                let mut row = vec![0; checks];
                for (place, power) in powers.iter().enumerate() {
                    let letter = match planes {
                        1 => (byte >> (width * place)) % (1 << width),
                        _ => ((byte >> (4 + place)) % 2 + 2 * ((byte >> place) % 2)) % 3,
                    };
                    letters.add_multiple(&mut row, letter as u8, power);
                }
                sliced.push_row(&row);
            }
        }
        Some(sliced)
    }

    fn push_row(&mut self, letters: &[u8]) {
        for plane in 0..self.planes {
            let bits = |letter: u8| match self.planes {
                1 => u64::from(letter),
                _ => u64::from(letter) >> plane & 1,
            };
            let mut limbs = [0; LONGEST];
            for (end, &letter) in (self.width..).step_by(self.width).zip(letters) {
                limbs[(end - 1) / 64] |= bits(letter) << (end.wrapping_neg() % 64);
            }
            self.rows.extend(&limbs[..self.limbs]);
        }
    }

    pub(super) fn memory(&self) -> usize {
        8 * self.rows.len()
    }

    /// Writes the remainder of `letters(x) · x^checks` as packs.
    #[inline(always)]
    pub(super) fn divide(&self, letters: &[u8], packs: &mut [u32]) {
        match (self.planes, self.width) {
            (2, _) => self.divide_in::<2, 1>(letters, packs),
            (_, 1) => self.divide_in::<1, 1>(letters, packs),
            (_, 2) => self.divide_in::<1, 2>(letters, packs),
            (_, 4) => self.divide_in::<1, 4>(letters, packs),
            _ => self.divide_in::<1, 8>(letters, packs),
        }
    }

    fn divide_in<const P: usize, const WIDTH: usize>(&self, letters: &[u8], packs: &mut [u32]) {
        match self.limbs {
            1 => write(self.remainder::<P, 1, WIDTH>(letters), packs),
            2 => write(self.remainder::<P, 2, WIDTH>(letters), packs),
            4 => write(self.remainder::<P, 4, WIDTH>(letters), packs),
            _ => write(self.remainder::<P, LONGEST, WIDTH>(letters), packs),
        }
    }

    #[inline(always)]
    fn remainder<const P: usize, const N: usize, const WIDTH: usize>(
        &self,
        letters: &[u8],
    ) -> Planes<P, N> {
        let (bits, rows) = (
            8 * STEP / P,
            self.rows.as_chunks::<N>().0.as_chunks::<P>().0,
        );
        let tables = &rows.as_chunks::<256>().0[..STEP];
        let mut remainder = [[0; N]; P];
        // Zeros before the first letter change nothing.
        let (first, rest) = letters.split_at(letters.len() % (bits / WIDTH));
        let padded = &mut [0; 8 * STEP][..bits / WIDTH];
        padded[bits / WIDTH - first.len()..].copy_from_slice(first);
        for letters in [&*padded]
            .into_iter()
            .chain(rest.chunks_exact(bits / WIDTH))
        {
            let letters = &letters[..bits / WIDTH];
            let entering: Planes<P, 1> = from_fn(|plane| [slice::<WIDTH>(letters, plane)]);
            let top = add(entering, remainder.map(|plane| [plane[0] >> (64 - bits)]));
            let row = |byte: usize| {
                let part =
                    |plane: &[u64; 1]| (plane[0] >> (bits - 8 / P * (byte + 1))) % (1 << (8 / P));
                tables[byte][top
                    .iter()
                    .fold(0, |index, plane| index << (8 / P) | part(plane))
                    as usize
                    % 256]
            };
            let moved = remainder.map(|plane| {
                from_fn(|i| {
                    plane[i] << bits | plane.get(i + 1).map_or(0, |next| next >> (64 - bits))
                })
            });
            remainder = add(add(add(moved, row(0)), row(1)), add(row(2), row(3)));
        }
        remainder
    }
}

/// Writes a remainder as the core's packs: 32 bits of a binary plane, or ten letters of GF(3) in three bits each.
#[inline(always)]
fn write<const P: usize, const N: usize>(remainder: Planes<P, N>, packs: &mut [u32]) {
    static SPREAD: [u32; 1024] = {
        let (mut spread, mut bits) = ([0; 1024], 1);
        while bits < spread.len() {
            spread[bits] = spread[bits / 2] << 3 | bits as u32 & 1;
            bits += 1;
        }
        spread
    };
    let from = |plane: usize, place: usize| {
        let limb = |index: usize| u128::from(remainder[plane % P].get(index).copied().unwrap_or(0));
        (((limb(place / 64) << 64 | limb(place / 64 + 1)) << (place % 64)) >> 96) as u32
    };
    for (index, pack) in packs.iter_mut().enumerate() {
        let spread = |plane| SPREAD[from(plane, 10 * index) as usize >> 22];
        *pack = if P == 1 {
            from(0, 32 * index)
        } else {
            spread(0) | spread(1) << 1
        };
    }
}

/// One plane of some letters, with the first in the highest bits.
#[inline(always)]
fn slice<const WIDTH: usize>(letters: &[u8], plane: usize) -> u64 {
    if WIDTH > 1 {
        return letters
            .iter()
            .fold(0, |bits, &letter| bits << WIDTH | u64::from(letter));
    }
    // The product moves the lowest bit of each byte into the highest byte.
    letters.as_chunks().0.iter().fold(0, |bits, &eight| {
        let lowest = u64::from_le_bytes(eight) >> plane & 0x0101_0101_0101_0101;
        bits << 8 | lowest.wrapping_mul(0x8040_2010_0804_0201) >> 56
    })
}

#[inline(always)]
fn add<const P: usize, const N: usize>(a: Planes<P, N>, b: Planes<P, N>) -> Planes<P, N> {
    from_fn(|plane| {
        from_fn(|i| match P {
            1 => a[0][i] ^ b[0][i],
            _ => {
                let (own, other) = (plane % P, (plane + 1) % P);
                ((a[own][i] | b[other][i]) ^ (a[other][i] | b[own][i]))
                    ^ (a[other][i] | b[other][i])
            }
        })
    })
}
