//! Numbers of messages that are kept as a formula and a logarithm, and are only worked out when
//! two logarithms are too close to call.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::f64::consts::LOG2_E;
use core::ops::RangeInclusive;

use num_bigint::BigUint;

use crate::math::arith::binomial;
use crate::word::Alphabet;

/// Logarithms that differ by more than this differ truly. They are sums of a few terms below
/// 2^20, each right to a few units in the last place, so their error is below 1e-8.
pub(crate) const DOUBT: f64 = 1e-6;

/// What a relay carries beside the source's message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Duty<'a> {
    /// Own data in this many of its symbols.
    Symbols(usize),
    /// This many words per message (with its logarithm), in pattern and symbols alike.
    Factor(f64, &'a BigUint),
}

impl<'a> Duty<'a> {
    pub(crate) fn factor(factor: &'a BigUint) -> Self {
        Self::Factor(Count::log_of(factor), factor)
    }
}

/// A link's number of symbols, with the logarithms that its counts need.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Base {
    q: u32,
    log_q: f64,
    log_letters: f64,
}

impl Base {
    pub(crate) fn of(alphabet: Alphabet) -> Self {
        Self {
            q: alphabet.q(),
            log_q: libm::log2(alphabet.q().into()),
            log_letters: libm::log2(alphabet.letters().into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Formula<'a> {
    Given(&'a BigUint),
    /// `⌊mantissa · 2^(exponent − 20)⌋`
    Near {
        mantissa: u32,
        exponent: usize,
    },
    /// `(q + 1)^slots − 1`
    Source {
        q: u32,
        slots: usize,
    },
    /// `q^weight · C(slots, weight)`, less the duty.
    Relay {
        q: u32,
        slots: usize,
        weight: usize,
        duty: Duty<'a>,
    },
}

/// A whole number that is `2^log`, or up to 1 less.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count<'a> {
    log: f64,
    formula: Formula<'a>,
}

impl<'a> Count<'a> {
    pub(crate) fn of(number: &'a BigUint) -> Self {
        let (log, formula) = (Self::log_of(number), Formula::Given(number));
        Self { log, formula }
    }

    /// A number near `2^log`; that very number if `log` is whole.
    pub(crate) fn near(log: f64) -> Self {
        let exponent = log as usize;
        let mantissa = libm::exp2(log - exponent as f64 + 20.0) as u32;
        Self {
            log: exponent as f64 + libm::log2(mantissa.into()) - 20.0,
            formula: Formula::Near { mantissa, exponent },
        }
    }

    pub(crate) fn log(self) -> f64 {
        self.log
    }

    pub(crate) fn log_of(number: &BigUint) -> f64 {
        let dropped = number.bits().saturating_sub(64);
        let top = (number >> dropped).iter_u64_digits().next().unwrap_or(0);
        dropped as f64 + libm::log2(top as f64)
    }
}

/// Makes and compares counts.
pub(crate) struct Counter {
    log_factorials: Vec<f64>,
}

impl Counter {
    pub(crate) fn new(most_slots: usize) -> Self {
        let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0) * LOG2_E;
        Self {
            log_factorials: (0..=most_slots).map(log_factorial).collect(),
        }
    }

    /// The source's messages in `slots` listening slots: `(q + 1)^slots − 1`, so 26 for q = 2 and
    /// 3 slots.
    pub(crate) fn source(&self, base: Base, slots: usize) -> Count<'static> {
        let (log, formula) = (
            slots as f64 * base.log_letters,
            Formula::Source { q: base.q, slots },
        );
        Count { log, formula }
    }

    /// A relay's messages: `q^weight · C(slots, weight)` without a duty, so 8 for q = 2 and 1 of 4.
    pub(crate) fn relay<'a>(
        &self,
        base: Base,
        slots: usize,
        weight: usize,
        duty: Duty<'a>,
    ) -> Count<'a> {
        let factorial = &self.log_factorials;
        let patterns = factorial[slots] - factorial[weight] - factorial[slots - weight];
        let symbols = match duty {
            Duty::Symbols(taken) => (weight - taken) as f64 * base.log_q,
            Duty::Factor(log, _) => weight as f64 * base.log_q - log,
        };
        let (log, formula) = (
            patterns + symbols,
            Formula::Relay {
                q: base.q,
                slots,
                weight,
                duty,
            },
        );
        Count { log, formula }
    }

    /// The weights over which a relay's count rises: from the least that holds its duty to the
    /// peak at `q (slots + 1) / (q + 1)`, or that least weight alone if it lies beyond.
    pub(crate) fn useful_weights(
        &self,
        base: Base,
        slots: usize,
        duty: Duty<'_>,
    ) -> RangeInclusive<usize> {
        let least = match duty {
            Duty::Symbols(taken) => taken.max(1),
            Duty::Factor(..) => 1,
        };
        let q = base.q as usize;
        least..=(q * (slots + 1) / (q + 1)).max(least).min(slots)
    }

    pub(crate) fn exact(&self, count: Count<'_>) -> BigUint {
        let power = |base: u32, exponent: usize| BigUint::from(base).pow(exponent as u32);
        match count.formula {
            Formula::Given(number) => number.clone(),
            Formula::Near { mantissa, exponent } => BigUint::from(mantissa) << exponent >> 20,
            Formula::Source { q, slots } => power(q + 1, slots) - 1u8,
            Formula::Relay {
                q,
                slots,
                weight,
                duty,
            } => match duty {
                Duty::Symbols(taken) => power(q, weight - taken) * binomial(slots, weight),
                Duty::Factor(_, factor) => power(q, weight) * binomial(slots, weight) / factor,
            },
        }
    }

    #[inline]
    pub(crate) fn compare(&self, a: Count<'_>, b: Count<'_>) -> Ordering {
        // Taking 1 from 2^x lowers its logarithm by less than 4 / 2^x, from x = 1 on.
        let larger = a.log.max(b.log);
        let rounding = if larger < 40.0 {
            libm::exp2(2.0 - larger)
        } else {
            0.0
        };
        if larger >= 1.0 && (a.log - b.log).abs() > DOUBT + rounding {
            a.log.total_cmp(&b.log)
        } else if a.formula == b.formula {
            Ordering::Equal
        } else {
            self.exact(a).cmp(&self.exact(b))
        }
    }
}
