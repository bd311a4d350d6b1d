//! Arithmetic on two digits of 32 bits.

pub(super) fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

pub(super) fn product(a: u32, b: u32) -> u64 {
    u64::from(a) * u64::from(b)
}

/// `a · b + c + d` as its low and high digit.
pub(super) fn multiply_add(a: u32, b: u32, c: u32, d: u32) -> (u32, u32) {
    let wide = product(a, b) + u64::from(c) + u64::from(d);
    (wide as u32, (wide >> 32) as u32)
}

/// The high digit of `(high, low) · 2^shift`, for a shift below 32.
pub(super) fn raise(high: u32, low: u32, shift: u32) -> u32 {
    high << shift | low >> 1 >> (31 - shift)
}

/// `⌊(high, low) / divisor⌋`, where `high < divisor`. It finds 16 bits at a time, by divisions of one
/// digit.
pub(super) fn quotient(high: u32, low: u32, divisor: u32) -> u32 {
    let shift = divisor.leading_zeros();
    let (mut rest, mut low, divisor) = (raise(high, low, shift), low << shift, divisor << shift);
    for _ in 0..2 {
        let mut half = rest / (divisor >> 16);
        let (mut top, next) = (rest - half * (divisor >> 16), low >> 16);
        while top < 1 << 16 && half * (divisor & 0xffff) > top << 16 | next {
            (half, top) = (half - 1, top + (divisor >> 16));
        }
        rest = (rest << 16 | next).wrapping_sub(half.wrapping_mul(divisor));
        low = low << 16 | half;
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Digits whose halves are at the edges of their range, or anywhere.
    fn digits() -> impl Iterator<Item = u32> + Clone {
        let halves = [
            0, 1, 2, 0x3a57, 0x7fff, 0x8000, 0x8001, 0xc9e3, 0xfffe, 0xffff,
        ];
        halves
            .into_iter()
            .flat_map(move |high| halves.map(|low| high << 16 | low))
    }

    #[test]
    fn quotients_equal_the_compilers() {
        for (a, b) in digits().flat_map(|a| digits().map(move |b| (a, b))) {
            for low in digits().filter(|_| a < b) {
                assert_eq!(u64::from(quotient(a, low, b)), pair(a, low) / u64::from(b));
            }
        }
    }
}
