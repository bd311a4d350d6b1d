//! The checks of a block. A column is a `u16` with its first slot in the lowest bit, so a circulant is a rotation.

use super::record::{FIRST_SHIFTS, LANES, SoftParity, rows, staircase};
use crate::mask;

/// The first column of checks that adds `total` to the sum of all layers. A sum of three circulants has the 16th power
/// 1, so its 15th power undoes it.
fn first_checks(total: u16) -> u16 {
    let times = |column: u16| {
        let terms = FIRST_SHIFTS.map(|shift| column.rotate_right(shift as u32));
        terms[0] ^ terms[1] ^ terms[2]
    };
    (1..LANES).fold(total, |column, _| times(column))
}

/// Writes the checks after the `covered` columns. They start as 0, and one more number for each layer follows them.
pub fn accumulate(edges: &[u16], layers: &[u16], covered: usize, columns: &mut [u16]) {
    let (columns, sums) = columns.split_at_mut(covered + layers.len());
    let sums = &mut sums[..layers.len()];
    for (sum, row) in sums.iter_mut().zip(rows(edges, layers)) {
        *sum = row.iter().fold(0, |sum, edge| {
            sum ^ columns[edge.column()].rotate_right(edge.shift() as u32)
        });
    }
    // In the sum of all layers, each step of the staircase cancels itself.
    let first = first_checks(sums.iter().fold(0, |total, sum| total ^ sum));
    for (_, layer, shift) in staircase(layers.len()).take(FIRST_SHIFTS.len()) {
        sums[layer] ^= first.rotate_right(shift as u32);
    }
    columns[covered] = first;
    let mut accumulated = 0;
    for (checks, sum) in columns[covered + 1..].iter_mut().zip(sums) {
        accumulated ^= *sum;
        *checks = accumulated;
    }
}

impl SoftParity<'_> {
    /// Writes the checks of the `covered` slots, plus the mask, into the run.
    pub(super) fn write_run(&self, block: &mut [u8], covered: &[u64], columns: &mut [u16]) {
        columns[..self.columns()].fill(0);
        let mut place = 0;
        mask::for_letters(covered, block, |letter| {
            columns[place / LANES] |= u16::from(letter) << (place % LANES);
            place += 1;
        });
        accumulate(self.edges, self.layers, self.covered_columns(), columns);

        let run = block[self.start..][..self.mask.len()].chunks_mut(LANES);
        let checks = &columns[self.covered_columns()..];
        for ((letters, mask), checks) in run.zip(self.mask.chunks(LANES)).zip(checks) {
            for (lane, (letter, mask)) in letters.iter_mut().zip(mask).enumerate() {
                *letter = (checks >> lane & 1) as u8 ^ mask;
            }
        }
    }
}
