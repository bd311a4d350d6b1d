//! Whether a link loses few enough blocks, decided alike on every machine.
//!
//! Floats settle all clear cases. A close call is worked out in integers, with each probability as
//! the shortest decimal that gives its float.

use num_bigint::BigUint;

use crate::text::decimal::as_fraction;

/// Natural logarithms that differ by more than this differ truly. They are sums of a few terms below
/// 2^24, each right to a few units in the last place.
const DOUBT: f64 = 1e-6;

/// Whether more than `corrects` of `len` slots are wrong with a probability of at most `loss`. For 1
/// of 3 slots and a noise of 0.1 that probability is 0.028.
pub(crate) fn is_at_most(len: usize, corrects: usize, noise: f64, loss: f64) -> bool {
    if noise == 0.0 || corrects >= len {
        return true;
    }
    let margin = libm::log(loss) - log_tail(len, corrects, noise);
    if margin.abs() > DOUBT {
        return margin > 0.0;
    }
    is_at_most_exactly(len, corrects, noise, loss)
}

/// Sums outward from the largest term of the tail.
fn log_tail(len: usize, corrects: usize, noise: f64) -> f64 {
    let (n, odds) = (len as f64, noise / (1.0 - noise));
    let peak = (((n + 1.0) * noise) as usize).max(corrects + 1);
    let rising = |k: usize| (n - k as f64) / (k as f64 + 1.0) * odds;
    let beside = |ratios: &mut dyn Iterator<Item = f64>| {
        let terms = ratios.scan(1.0, |term, ratio| {
            *term *= ratio;
            Some(*term)
        });
        terms.take_while(|&term| term > 1e-18).sum::<f64>()
    };
    let above = beside(&mut (peak..len).map(rising));
    let below = beside(&mut (corrects + 1..peak).rev().map(|k| 1.0 / rising(k)));
    let (k, log_factorial) = (peak as f64, |x: f64| libm::lgamma(x + 1.0));
    let ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
    ways + k * libm::log(noise) + (n - k) * libm::log1p(-noise) + libm::log1p(above + below)
}

fn is_at_most_exactly(len: usize, corrects: usize, noise: f64, loss: f64) -> bool {
    let ((wrong, all), (lost, blocks)) = (as_fraction(noise), as_fraction(loss));
    let right = &all - &wrong;
    // `Σ C(len, k) · wrong^k · right^(corrects − k)`, by Horner's rule.
    let (mut good, mut term) = (BigUint::ZERO, BigUint::from(1u8));
    for k in 0..=corrects {
        good = good * &right + &term;
        term = term * &wrong * (len - k) / (k + 1);
    }
    let (good, total) = (
        good * right.pow((len - corrects) as u32),
        all.pow(len as u32),
    );
    (&total - good) * blocks <= lost * total
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn a_loss_that_is_met_exactly_is_enough() {
        assert!(is_at_most(3, 1, 0.1, 0.028));
        assert!(!is_at_most(3, 1, 0.1, 0.028f64.next_down()));
    }

    #[test]
    fn floats_and_integers_find_the_same_tail() {
        for (len, corrects, noise) in iproduct!([40, 700], [1, 5, 30], [1e-5, 3e-3, 0.1]) {
            let tail = libm::exp(log_tail(len, corrects, noise));
            assert!(!is_at_most_exactly(
                len,
                corrects,
                noise,
                tail * (1.0 - 1e-9)
            ));
            assert!(tail > 0.99 || is_at_most_exactly(len, corrects, noise, tail * (1.0 + 1e-9)));
        }
    }
}
