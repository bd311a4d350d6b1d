//! The binomial coefficients that are worth their place in flash: all up to 16 slots, the rows of
//! 32 and 64, and every eighth of 128.

/// The slots of the smallest part of the halving order.
pub(super) const LEAF: usize = 16;

/// `PASCAL[k][n]` is C(n, k).
pub(super) static PASCAL: [[u16; LEAF + 1]; LEAF + 1] = {
    let mut table = [[0; LEAF + 1]; LEAF + 1];
    table[0] = [1; LEAF + 1];
    let mut k = 1;
    while k <= LEAF {
        let mut n = 1;
        while n <= LEAF {
            table[k][n] = table[k][n - 1] + table[k - 1][n - 1];
            n += 1;
        }
        k += 1;
    }
    table
};

/// C(n, k) for n up to 128.
const fn exact(n: usize, k: usize) -> u128 {
    let (mut value, mut i) = (1u128, 1);
    while i <= k as u128 {
        let factor = n as u128 + 1 - i;
        (value, i) = (value / i * factor + value % i * factor / i, i + 1);
    }
    value
}

/// An array of `entry` for each `k`.
macro_rules! row {
    ($len:literal, |$k:ident| $entry:expr) => {{
        let mut $k = 0;
        let mut row = [$entry; $len];
        while $k < $len {
            row[$k] = $entry;
            $k += 1;
        }
        row
    }};
}

pub(super) static ROW_16: [u32; 17] = row!(17, |k| exact(16, k) as u32);
pub(super) static ROW_32: [u32; 33] = row!(33, |k| exact(32, k) as u32);
/// The long rows have only their first half.
static ROW_64: [u64; 33] = row!(33, |k| exact(64, k) as u64);
static EIGHTHS_128: [[u32; 4]; 9] = row!(9, |k| digits(exact(128, 8 * k)));

pub(super) const fn digits(number: u128) -> [u32; 4] {
    [
        number as u32,
        (number >> 32) as u32,
        (number >> 64) as u32,
        (number >> 96) as u32,
    ]
}

/// C(n, k) for n up to 16.
pub(super) fn small(n: usize, k: usize) -> u32 {
    PASCAL[k][n].into()
}

/// C(64, k), or 0 for k above 64.
pub(super) fn of_64(k: usize) -> u64 {
    match ROW_64.get(k.min(64usize.wrapping_sub(k))) {
        Some(&value) => value,
        None => 0,
    }
}

/// C(n, i) and i, for the largest i up to `k` that a table has. `k` is at most n / 2.
pub(super) fn listed(n: usize, k: usize) -> ([u32; 4], usize) {
    match n {
        ..=LEAF => (digits(small(n, k).into()), k),
        32 => (digits(ROW_32[k].into()), k),
        64 => (digits(ROW_64[k].into()), k),
        128 => (EIGHTHS_128[k / 8], k / 8 * 8),
        _ => (digits(1), 0),
    }
}
