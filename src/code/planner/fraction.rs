//! Whether a code reaches a fraction of its cascade's capacity, decided alike on every machine.
//!
//! The capacity as a float settles all clear cases. A close call goes to the backward pass of
//! Theorem 1 in integers, so the last digits of that float never choose a code.

use num_traits::ToPrimitive;

use super::{Count, Goal, Planner, Problem};
use crate::capacity::Chain;
use crate::limits::MAX_BLOCK;
use crate::medium::Medium;
use crate::text::decimal::as_fraction;
use crate::word::Alphabet;

/// Ten times the error that the capacity may have, relative to it.
const DOUBT: f64 = 1.5e-8;

/// A real number times 2^[`POINT`].
type Fixed = i128;
const POINT: u32 = 60;
const ONE: Fixed = 1 << POINT;

fn capacity(medium: Medium, alphabet: Alphabet, relays: usize) -> f64 {
    Chain::of_links(medium, &alloc::vec![alphabet; relays + 1], &[]).capacity()
}

/// The shortest block whose whole bits reach `fraction` of the capacity.
pub(crate) fn shortest_block(
    medium: Medium,
    alphabet: Alphabet,
    relays: usize,
    fraction: f64,
) -> Option<usize> {
    if !(fraction > 0.0 && fraction < 1.0) {
        return None;
    }
    let rate = fraction * capacity(medium, alphabet, relays);
    let planner = Planner::new(MAX_BLOCK);
    let cascade = Problem::plain(medium, 0, &alloc::vec![alphabet; relays + 1]);
    // Rounding to whole bits makes the rate wobble, so every length is tried.
    (1..=MAX_BLOCK).find(|&block| {
        let [fewest, most] = [1.0 - DOUBT, 1.0 + DOUBT]
            .map(|error| (libm::ceil(rate * error * block as f64) as usize).max(1));
        let problem = Problem {
            slots: block,
            ..cascade.clone()
        };
        let carries = |bits| {
            planner
                .pass(&problem, Goal::AtLeast(Count::near(bits as f64)))
                .is_some()
        };
        carries(fewest)
            && (carries(most)
                || !is_achievable(medium, alphabet, relays, above(fewest, block, fraction)))
    })
}

/// The least rate above `bits / (fraction · block)`, for the shortest decimal that gives `fraction`.
fn above(bits: usize, block: usize, fraction: f64) -> Fixed {
    let (numerator, denominator) = as_fraction(fraction);
    let rate = ((denominator * bits) << POINT) / (numerator * block);
    (rate + 1u8).to_i128().unwrap_or(Fixed::MAX)
}

/// Whether the rate is at most the capacity. From the last relay back, each sends in the least
/// share d of all slots with `d · log q + L · H(d / L) ≥ rate`, where its successor listens in L.
fn is_achievable(medium: Medium, alphabet: Alphabet, relays: usize, rate: Fixed) -> bool {
    let q = Fixed::from(alphabet.q());
    let (log_q, mut listening, mut next) = (log2(q * ONE), ONE, 0);
    let x_log_x = |x: Fixed| if x == 0 { 0 } else { times(x, log2(x)) };
    for _ in 0..relays {
        let whole = x_log_x(listening);
        let carries =
            |duty| times(duty, log_q) + whole - x_log_x(duty) - x_log_x(listening - duty) >= rate;
        let (mut low, mut high) = (0, listening * q / (q + 1));
        if !carries(high) {
            return false;
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if carries(middle) { &mut high } else { &mut low }) = middle;
        }
        (listening, next) = (ONE - medium.avoided([high, next]), high);
    }
    times(listening, log2((q + 1) * ONE)) >= rate
}

fn times(a: Fixed, b: Fixed) -> Fixed {
    (a * b) >> POINT
}

/// Squaring the mantissa doubles its logarithm, which brings the next bit before the point.
fn log2(x: Fixed) -> Fixed {
    let mut log = Fixed::from(x.ilog2()) - Fixed::from(POINT);
    let mut mantissa = (x.unsigned_abs() << x.leading_zeros()) >> 64;
    for _ in 0..POINT {
        let square = mantissa * mantissa;
        let bit = (square >> 127) as u32;
        (log, mantissa) = (2 * log + Fixed::from(bit), square >> (63 + bit));
    }
    log
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn the_pass_in_integers_finds_the_capacity() {
        for (medium, q, relays) in iproduct!(
            [Medium::Directed, Medium::Shared],
            [1, 2, 3, 255],
            [0, 1, 2, 7, 100]
        ) {
            let alphabet = Alphabet::new(q).unwrap();
            let capacity = super::capacity(medium, alphabet, relays);
            let passes =
                |rate: f64| is_achievable(medium, alphabet, relays, (rate * ONE as f64) as Fixed);
            assert!(passes(capacity - 1e-12) && !passes(capacity + 1e-12));
        }
    }

    /// Without relays and with q = 1, n slots carry n − 1 bits, and the capacity is 1.
    #[test]
    fn a_fraction_that_is_met_exactly_is_reached() {
        let shortest =
            |fraction| shortest_block(Medium::Directed, Alphabet::new(1).unwrap(), 0, fraction);
        for (fraction, block) in [(0.5, 2), (0.9, 10), (0.95, 20), (0.999, 1000)] {
            assert_eq!(shortest(fraction), Some(block));
            assert_eq!(shortest(fraction.next_up()), Some(block + 1));
        }
        assert_eq!(shortest(f64::MIN_POSITIVE), Some(2));
    }
}
