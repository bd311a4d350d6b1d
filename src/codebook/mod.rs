//! A node's words, one question at a time, and the check that any codebook is injective.

mod sample;
mod table;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;
use core::panic::AssertUnwindSafe;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use relay_timing_core::Slot;

pub use table::Table;

use crate::error::{Error, Result, Short};
use crate::limits::{MAX_BLOCK, MAX_LISTED_SLOTS};
use crate::math::arith::binomial;
use crate::word::{Pattern, Word};

/// The rule that a silent word breaks.
const SILENT: &str = "is silent, which means an idle block";

/// The words of one node: one for each message under each pattern of its successor.
///
/// Implement the first three methods for a codebook of your own, and the others list and check it.
/// [`CodeBuilder::codebook`](crate::CodeBuilder::codebook) lets it drive a node.
///
/// ```
/// use relay_timing::{Code, Codebook, NodeId, Pattern};
///
/// let code = Code::builder().block(4).weights([1, 2]).build()?;
/// let codebook = code.codebook(NodeId(1))?;
/// let successor = Pattern::from_slots(4, [1, 3])?;
/// let words: Vec<String> = codebook.list(&successor)?.iter().map(|w| w.to_string()).collect();
/// assert_eq!(words, ["0NNN", "1NNN", "NN0N", "NN1N"]);
///
/// // Relay 2 sends in 2 of the 4 slots.
/// codebook.check_all_patterns(4, 2)?;
/// codebook.fuzz(4, 2, b"what a fuzzer made up")?;
/// # Ok::<(), relay_timing::Error>(())
/// ```
pub trait Codebook {
    /// The number of words under any one pattern. Messages are the numbers below it.
    fn size(&self) -> BigUint;

    /// The word of a message while the successor sends in `successor`.
    ///
    /// # Errors
    /// [`Error::MessageOutOfRange`], or [`Error::WrongLength`] or [`Error::WrongWeight`] for a
    /// pattern that the successor cannot have.
    fn word(&self, message: &BigUint, successor: &Pattern) -> Result<Word>;

    /// The message of a word. The slots in which the successor sends do not count.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::WrongWeight`], [`Error::WrongSymbol`] or
    /// [`Error::NotInCodebook`] for a word that is not in the codebook.
    fn message(&self, word: &[Slot], successor: &Pattern) -> Result<BigUint>;

    /// All words, by message.
    ///
    /// # Errors
    /// [`Error::TooLarge`] above [`MAX_LISTED_SLOTS`], and those of [`word`](Self::word).
    fn list(&self, successor: &Pattern) -> Result<Vec<Word>> {
        let messages = 0..listable(&self.size(), successor.len())?;
        messages
            .map(|message| self.word(&message.into(), successor))
            .collect()
    }

    /// Runs [`check_message`](Self::check_message) on every message.
    ///
    /// # Errors
    /// [`Error::TooLarge`] above [`MAX_LISTED_SLOTS`], or the first fault that it finds.
    fn check(&self, successor: &Pattern) -> Result<()> {
        let mut messages = 0..listable(&self.size(), successor.len())?;
        messages.try_for_each(|message| self.check_message(&message.into(), successor))
    }

    /// Runs [`check`](Self::check) under every pattern of a successor that sends in `weight` of `slots`
    /// slots.
    ///
    /// # Errors
    /// [`Error::UnderPattern`] with the first fault that it finds, [`Error::Parameter`] for a weight
    /// above `slots`, and [`Error::TooLarge`] above [`MAX_LISTED_SLOTS`] under all patterns together.
    fn check_all_patterns(&self, slots: usize, weight: usize) -> Result<()> {
        check_shape(slots, weight)?;
        listable(
            &(self.size().max(1u8.into()) * binomial(slots, weight)),
            slots,
        )?;
        (0..slots).combinations(weight).try_for_each(|sending| {
            let successor = Pattern::from_slots(slots, sending)?;
            self.check(&successor)
                .map_err(|cause| cause.under(&successor))
        })
    }

    /// The body of a fuzz target, for a codebook of any size. It turns any bytes into a message and a
    /// pattern of a successor that sends in `weight` of `slots` slots, and runs
    /// [`check_message`](Self::check_message) on those.
    ///
    /// ```ignore
    /// libfuzzer_sys::fuzz_target!(|bytes: &[u8]| MyCodebook.fuzz(64, 18, bytes).unwrap());
    /// ```
    ///
    /// # Errors
    /// [`Error::UnderPattern`] with the fault that it finds, and [`Error::Parameter`] for a weight above
    /// `slots`.
    fn fuzz(&self, slots: usize, weight: usize, bytes: &[u8]) -> Result<()> {
        check_shape(slots, weight)?;
        let (for_message, for_pattern) = bytes.split_at(bytes.len().div_ceil(2));
        let message = sample::message(for_message, &self.size().max(1u8.into()));
        let successor = sample::pattern(for_pattern, slots, weight)?;
        self.check_message(&message, &successor)
            .map_err(|cause| cause.under(&successor))
    }

    /// Checks that a message's word fills the block, is not silent, avoids the successor's slots
    /// and decodes to that message. If that holds for all messages, no two share a word. The
    /// alphabet and the weight are yours to check.
    ///
    /// # Errors
    /// [`Error::SharedWord`] with two messages that collide, [`Error::BrokenRule`] with the word and
    /// its fault, and those of [`word`](Self::word).
    fn check_message(&self, message: &BigUint, successor: &Pattern) -> Result<()> {
        check_message(message, &self.size())?;
        let word = self.word(message, successor)?;
        let rule = if let Some(rule) = broken_rule(&word, successor) {
            rule
        } else {
            match self.message(&word, successor) {
                Ok(other) if other == *message => return Ok(()),
                Ok(other)
                    if other < self.size()
                        && self.word(&other, successor).is_ok_and(|same| same == word) =>
                {
                    let [first, second] =
                        [message.min(&other), message.max(&other)].map(BigUint::clone);
                    let word = word.to_string();
                    return Err(Error::SharedWord {
                        first,
                        second,
                        word,
                    });
                }
                Ok(other) => format!("decodes to message {}", Short(&other)),
                Err(error) => format!("does not decode: {error}"),
            }
        };
        Err(Error::broken_rule(message, &word, rule))
    }
}

/// The rule of the construction that a word breaks under a pattern of its successor, if any.
pub(crate) fn broken_rule(word: &Word, successor: &Pattern) -> Option<String> {
    let (len, slots) = (word.len(), successor.len());
    if len != slots {
        return Some(format!("has {len} slots, but the block has {slots}"));
    }
    let slot = successor.slots().find(|&slot| !word[slot].is_silent());
    let rule = slot.map(|slot| format!("sends in slot {slot}, in which its successor sends"));
    rule.or_else(|| word.is_silent().then(|| SILENT.into()))
}

fn check_shape(slots: usize, weight: usize) -> Result<()> {
    Error::check("the number of slots", slots, 1, MAX_BLOCK)?;
    Error::check("the successor's weight", weight, 0, slots)
}

fn listable(size: &BigUint, slots: usize) -> Result<usize> {
    let fits = |size: &usize| *size <= MAX_LISTED_SLOTS / slots.max(1);
    size.to_usize().filter(fits).ok_or(Error::TooLarge {
        what: "the codebook",
        limit: MAX_LISTED_SLOTS,
        unit: "slots in all its words",
    })
}

pub(crate) fn check_message(message: &BigUint, count: &BigUint) -> Result<()> {
    if message < count {
        return Ok(());
    }
    let (message, count) = (message.clone(), count.clone());
    Err(Error::MessageOutOfRange { message, count })
}

impl Error {
    fn under(self, successor: &Pattern) -> Self {
        let (successor, cause) = (successor.to_string(), Box::new(self));
        Self::UnderPattern { successor, cause }
    }

    pub(crate) fn broken_rule(message: &BigUint, word: &Word, rule: impl Into<String>) -> Self {
        Self::BrokenRule {
            message: message.clone(),
            word: word.to_string(),
            rule: rule.into(),
        }
    }
}

/// A user's codebook as a part of a code. Two are equal only if they are the same object.
#[derive(Clone)]
pub(crate) struct SharedCodebook(Arc<AssertUnwindSafe<Box<dyn Codebook + Send + Sync>>>);

impl SharedCodebook {
    pub(crate) fn new(codebook: impl Codebook + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(codebook))))
    }
}

impl Deref for SharedCodebook {
    type Target = dyn Codebook + Send + Sync;

    fn deref(&self) -> &Self::Target {
        &*self.0.0
    }
}

impl PartialEq for SharedCodebook {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for SharedCodebook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Codebook")
    }
}
