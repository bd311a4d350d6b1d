//! Fixed-point arithmetic that needs no divider and no wide multiplier, since a Cortex-M0 has neither.

/// The fractional bits of a factor.
pub(super) const BITS: u32 = 15;
pub(super) const ONE: u32 = 1 << BITS;

/// The table has a point at every 2^−`STEP_BITS`, from 1 to nearly 5.
const STEP_BITS: u32 = 4;

static RECIPROCALS: [u16; 64] = {
    let (mut table, mut index) = ([0; 64], 0);
    while index < table.len() {
        let steps = (1 << STEP_BITS) + index as u32;
        table[index] = (((ONE << STEP_BITS) + steps / 2) / steps) as u16;
        index += 1;
    }
    table
};

/// 1 / (1 + x) for x up to 3, to one part in 1,000.
#[inline]
pub(super) fn reciprocal(x: u32) -> u32 {
    let (index, rest) = (x >> (BITS - STEP_BITS), x % (ONE >> STEP_BITS));
    let point = |index: u32| u32::from(RECIPROCALS[index as usize % RECIPROCALS.len()]);
    point(index) - (((point(index) - point(index + 1)) * rest) >> (BITS - STEP_BITS))
}

/// `value · factor`, rounded down, for a factor from −1 to 1.
#[inline]
pub(super) fn scale(value: i32, factor: i32) -> i32 {
    (value >> BITS) * factor + (((value & (ONE as i32 - 1)) * factor) >> BITS)
}

/// `value · 2^bits / divisor` to one part in 1,000, and rounded. The divisor is positive, and the result below 2^30.
pub(super) fn ratio(value: i32, divisor: i32, bits: u32) -> i32 {
    let zeros = divisor.leading_zeros();
    let inverse = reciprocal(((divisor as u32) << zeros << 1) >> (u32::BITS - BITS)) as i32;
    match (u32::BITS - 1 - zeros).checked_sub(bits) {
        Some(shift) => (scale(value, inverse) + (1 << shift >> 1)) >> shift,
        None => scale(value << (bits + zeros + 1 - u32::BITS), inverse),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_near_those_of_wide_arithmetic() {
        for x in 0..=3 * ONE {
            let exact = (ONE * ONE) / (ONE + x);
            assert!(reciprocal(x).abs_diff(exact) <= exact / 1_000 + 1, "{x}");
        }
        let numbers = || {
            (0..30).flat_map(|bits| [8, 9, 11, 15].map(|digits: i64| (digits << bits >> 3) as i32))
        };
        for (value, other) in numbers().flat_map(|a| numbers().flat_map(move |b| [(a, b), (-a, b)]))
        {
            let exact = value / other;
            assert!(ratio(value, other, 0).abs_diff(exact) <= exact.unsigned_abs() / 1_000 + 1);
            let exact = ((i64::from(value % other) << 14) / i64::from(other)) as i32;
            assert!(
                ratio(value % other, other, 14).abs_diff(exact) <= exact.unsigned_abs() / 1_000 + 1
            );
            let factor = other % (2 * ONE as i32 + 1) - ONE as i32;
            assert_eq!(
                i64::from(scale(value, factor)),
                (i64::from(value) * i64::from(factor)) >> BITS
            );
        }
    }
}
