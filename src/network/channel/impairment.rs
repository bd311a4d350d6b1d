//! The built-in channels, and their descriptions in text.

use core::fmt;
use core::str::FromStr;
use std::format;
use std::vec::Vec;

use relay_timing_core::Slot;

use super::laws::{fades, hits, is_letter};
use super::{Channel, Effect};
use crate::capacity::Transitions;
use crate::error::{Error, Result, refuse};
use crate::network::Link;
use crate::word::Alphabet;

const FORMS: &str =
    "erase:P, z:P, burst:P,SLOTS, fade:SLOTS and leak:A, with a burst's SLOTS in digits";

/// A built-in [`Channel`]. Its text is that of the command's `--channel`.
///
/// ```
/// use relay_timing::network::Impairment;
///
/// let burst = Impairment::Burst { probability: 1e-5, slots: 40 };
/// assert_eq!("burst:1e-5,40".parse(), Ok(burst));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Impairment {
    /// `erase:P`: a slot is erased with this probability. It needs q below 255.
    Erase(f64),
    /// `z:P`: a transmission is heard as silence with this probability.
    Z(f64),
    /// `burst:P,SLOTS`: runs of random letters.
    Burst {
        /// The probability that a slot starts a burst, even during another one.
        probability: f64,
        /// The length of a burst, at least 1.
        slots: u64,
    },
    /// `fade:SLOTS`: Rayleigh fading, whose gain has mean square 1 and is known to the receiver. It needs
    /// an SNR.
    Fade {
        /// The mean time for which a gain holds, at least 1. The times are geometric.
        slots: f64,
    },
    /// `leak:A`: each node that is two hops away adds this amplitude, from 0 to 1, while it sends. On a
    /// directed medium only earlier nodes do. It needs an SNR.
    Leak(f64),
}

impl Impairment {
    fn check(self) -> Result<Self> {
        let share = |name, value| (name, value, 0.0..=1.0, "from 0 to 1");
        let length = |name, value| (name, value, 1.0..=f64::MAX, "finite and at least 1");
        let (name, value, allowed, range) = match self {
            Self::Erase(value) => share("the probability of an erasure", value),
            Self::Z(value) => share("the probability of a missed transmission", value),
            Self::Burst { slots: 0, .. } => length("the length of a burst", 0.0),
            Self::Burst { probability, .. } => share("the probability of a burst", probability),
            Self::Fade { slots } => length("the length of a fade", slots),
            Self::Leak(value) => share("the amplitude of a leak", value),
        };
        Error::check_real(name, value, allowed, range).map(|()| self)
    }
}

impl Channel for Impairment {
    fn open(&self, _: Link, alphabet: Alphabet, seed: u64) -> Result<Effect> {
        Ok(match self.check()? {
            Self::Erase(_) if is_letter(Slot::ERASED, alphabet) => {
                return refuse("q is 255, but erased slots need q of at most 254");
            }
            Self::Erase(probability) => {
                Effect::on_slots(hits(probability, 1, seed, |_, _| Slot::ERASED))
            }
            Self::Z(probability) => Effect::on_slots(hits(probability, 1, seed, move |slot, _| {
                match is_letter(slot, alphabet) {
                    true => Slot::SILENT,
                    false => slot,
                }
            })),
            Self::Burst { probability, slots } => {
                Effect::on_slots(hits(probability, slots, seed, move |_, random| {
                    Slot::from_byte((random.next() % u64::from(alphabet.letters())) as u8)
                }))
            }
            Self::Fade { slots } => Effect::on_levels(fades(slots, seed)),
            Self::Leak(amplitude) => Effect::on_levels(move |levels| {
                for level in levels {
                    level.heard += amplitude * level.distant;
                }
            }),
        })
    }

    fn transitions(&self, alphabet: Alphabet) -> Option<Transitions> {
        let letters = alphabet.letters() as usize;
        let (probability, target) = match self.check().ok()? {
            Self::Erase(probability) => (probability, letters),
            Self::Z(probability) => (probability, 0),
            Self::Burst { .. } | Self::Fade { .. } | Self::Leak(_) => return None,
        };
        let entry = |sent, heard| {
            (1.0 - probability) * f64::from(heard == sent)
                + probability * f64::from(heard == target)
        };
        Some(Transitions::from_fn(
            letters,
            letters.max(target + 1),
            entry,
        ))
    }
}

impl fmt::Display for Impairment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Erase(probability) => write!(f, "erase:{probability:?}"),
            Self::Z(probability) => write!(f, "z:{probability:?}"),
            Self::Burst { probability, slots } => write!(f, "burst:{probability:?},{slots}"),
            Self::Fade { slots } => write!(f, "fade:{slots}"),
            Self::Leak(amplitude) => write!(f, "leak:{amplitude}"),
        }
    }
}

impl FromStr for Impairment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = || {
            let (name, values) = text.split_once(':')?;
            let values: Vec<&str> = values.split(',').map(str::trim).collect();
            let first = values[0].parse().ok()?;
            Some(match (&*name.trim().to_ascii_lowercase(), &values[1..]) {
                ("erase", []) => Self::Erase(first),
                ("z", []) => Self::Z(first),
                ("burst", [slots]) => Self::Burst {
                    probability: first,
                    slots: slots.parse().ok()?,
                },
                ("fade", []) => Self::Fade { slots: first },
                ("leak", []) => Self::Leak(first),
                _ => return None,
            })
        };
        let problem = match read().map(Self::check) {
            Some(Ok(channel)) => return Ok(channel),
            Some(Err(error)) => format!("{error}"),
            None => format!("{text:?} is not a channel"),
        };
        Err(Error::Syntax(format!("{problem}; the forms are {FORMS}")))
    }
}
