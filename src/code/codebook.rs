//! A node's words, one question at a time, and the check that any codebook is injective.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::book::{Book, Heard, Load, RelayBook, Scratch};
use super::table::SILENT;
use crate::arith::Natural;
use crate::cpu;
use crate::error::{Error, Result, Short};
use crate::limits::MAX_LISTED_SLOTS;
use crate::numbering::{Digits, Ranker, Shape};
use crate::{Alphabet, Order, Pattern, Slot, Word};

/// The words of one node: one for each message under each pattern of its successor.
///
/// Implement the first three methods for a codebook of your own, and the others list and check it.
///
/// ```
/// use relay_timing::{Code, Codebook, NodeId, Pattern};
///
/// let code = Code::builder().block(4).weights([1, 2]).build()?;
/// let codebook = code.codebook(NodeId(1))?;
/// let successor = Pattern::from_slots(4, [1, 3])?;
/// let words: Vec<String> = codebook.list(&successor)?.iter().map(|w| w.to_string()).collect();
/// assert_eq!(words, ["0NNN", "1NNN", "NN0N", "NN1N"]);
/// codebook.check(&successor)?;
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
        let messages = 0..listable(&self.size(), successor)?;
        messages
            .map(|message| self.word(&message.into(), successor))
            .collect()
    }

    /// Runs [`check_message`](Self::check_message) on every message.
    ///
    /// # Errors
    /// [`Error::TooLarge`] above [`MAX_LISTED_SLOTS`], or the first fault that it finds.
    fn check(&self, successor: &Pattern) -> Result<()> {
        let mut messages = 0..listable(&self.size(), successor)?;
        messages.try_for_each(|message| self.check_message(&message.into(), successor))
    }

    /// Checks that a message's word fills the block, is not silent, avoids the successor's slots
    /// and decodes to that message. If that holds for all messages, no two share a word; a fuzzer
    /// can try it on a codebook of any size. The alphabet and the weight are yours to check.
    ///
    /// # Errors
    /// [`Error::SharedWord`] with two messages that collide, [`Error::BrokenRule`] with the word and
    /// its fault, and those of [`word`](Self::word).
    fn check_message(&self, message: &BigUint, successor: &Pattern) -> Result<()> {
        check_message(message, &self.size())?;
        let word = self.word(message, successor)?;
        let rule = if word.len() != successor.len() {
            format!(
                "has {} slots, but the block has {}",
                word.len(),
                successor.len()
            )
        } else if word.is_silent() {
            SILENT.into()
        } else if let Some(slot) = successor.slots().find(|&slot| !word[slot].is_silent()) {
            format!("sends in slot {slot}, in which its successor sends")
        } else {
            match self.message(&word, successor) {
                Ok(other) if other == *message => return Ok(()),
                Ok(other) if self.word(&other, successor).is_ok_and(|same| same == word) => {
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

fn listable(size: &BigUint, successor: &Pattern) -> Result<usize> {
    let fits = |size: &usize| *size <= MAX_LISTED_SLOTS / successor.len().max(1);
    size.to_usize().filter(fits).ok_or(Error::TooLarge {
        what: "the codebook",
        limit: MAX_LISTED_SLOTS,
        unit: "slots in all its words",
    })
}

pub(super) fn check_message(message: &BigUint, count: &BigUint) -> Result<()> {
    if message < count {
        return Ok(());
    }
    let (message, count) = (message.clone(), count.clone());
    Err(Error::MessageOutOfRange { message, count })
}

impl Error {
    pub(super) fn broken_rule(message: &BigUint, word: &Word, rule: impl Into<String>) -> Self {
        Self::BrokenRule {
            message: message.clone(),
            word: word.to_string(),
            rule: rule.into(),
        }
    }
}

/// The codebook that a [`Code`](crate::Code) gives one of its nodes.
///
/// It has all the node's words, which may be more than the code uses. Where a word also carries
/// own data or a spare message, that is the lower part of the number. The sources of the blind and
/// the forward scheme do not heed their successor, so their successor's pattern is the silent one.
#[derive(Clone)]
pub struct NodeCodebook {
    book: Arc<dyn Book>,
    slots: usize,
    size: BigUint,
    extras: BigUint,
}

impl NodeCodebook {
    pub(super) fn new(book: Arc<dyn Book>, slots: usize) -> Self {
        let (size, extras) = (book.words(), book.extras());
        Self {
            book,
            slots,
            size,
            extras,
        }
    }

    /// All words of one length and weight, as a last relay numbers them:
    /// `pattern index · q^weight + symbols`, with the first symbol most significant.
    ///
    /// # Errors
    /// [`Error::Parameter`] for more than 65,536 slots, or a weight above `slots`.
    pub fn of_weight(
        alphabet: Alphabet,
        slots: usize,
        weight: usize,
        order: Order,
    ) -> Result<Self> {
        /// Few questions follow, so large tables would cost more than they save.
        const TABLE_BUDGET: usize = 1 << 18;
        let ranker = Arc::new(Ranker::checked(
            Shape { slots, weight },
            order,
            TABLE_BUDGET,
        )?);
        let symbols = Arc::new(Digits::new(alphabet.q(), 1, weight));
        Ok(Self::new(
            Arc::new(RelayBook::new(alphabet, ranker, symbols, weight)),
            slots,
        ))
    }

    /// The length of its words, and of its successor's patterns.
    #[must_use]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The weight of its successor's patterns.
    #[must_use]
    pub fn successor_weight(&self) -> usize {
        self.slots - self.book.slots()
    }

    fn prepare(&self, successor: &Pattern) -> Result<(Pattern, Scratch)> {
        Error::check_length(successor.len(), self.slots)?;
        Error::check_weight(successor.weight(), self.successor_weight())?;
        Ok((successor.complement(), Scratch::new(self.slots, 0)))
    }
}

impl Codebook for NodeCodebook {
    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn word(&self, message: &BigUint, successor: &Pattern) -> Result<Word> {
        check_message(message, &self.size)?;
        let (listening, mut scratch) = self.prepare(successor)?;
        let [message, extra] = [message / &self.extras, message % &self.extras]
            .each_ref()
            .map(Natural::from);
        let (mut pattern, mut sending) =
            (Scratch::pattern(self.slots), listening.as_limbs().to_vec());
        self.book
            .spell(&message, &extra, &mut pattern, &mut scratch);
        cpu::deposit(&pattern, &mut sending);
        let mut word = Word::silent(self.slots);
        cpu::scatter(&scratch.letters, &sending, Slot::as_bytes_mut(&mut word));
        Ok(word)
    }

    fn message(&self, word: &[Slot], successor: &Pattern) -> Result<BigUint> {
        Error::check_length(word.len(), self.slots)?;
        let (listening, mut scratch) = self.prepare(successor)?;
        let mut load = Load::with_room(0);
        match self.book.read(
            Slot::as_bytes(word),
            listening.as_limbs(),
            &mut load,
            &mut scratch,
        )? {
            Heard::Message => {
                Ok(load.message.to_biguint() * &self.extras + load.extra.to_biguint())
            }
            Heard::Idle => Err(Error::NotInCodebook),
        }
    }
}

impl fmt::Debug for NodeCodebook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeCodebook")
            .field("slots", &self.slots)
            .field("successor_weight", &self.successor_weight())
            .field("size", &format_args!("{}", Short(&self.size)))
            .finish()
    }
}
