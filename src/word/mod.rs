//! Alphabets, patterns, words and messages, and the half-duplex channel rule.

mod alphabet;
mod message;
mod pattern;
pub(crate) mod text;

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::{Deref, DerefMut};

pub(crate) use relay_timing_core::internal::mask;
use relay_timing_core::{Slot, Turn};

pub use alphabet::Alphabet;
pub use message::Message;
pub use pattern::Pattern;

use crate::error::{Error, Result};

/// The slots that one node sends, or hears, in one block.
///
/// A word is an owned `[Slot]`; everything that takes a word takes a slice, so your own buffers
/// serve as well.
///
/// ```
/// use relay_timing::{Alphabet, Word};
///
/// let word = Word::parse("N01N", Alphabet::BINARY)?;
/// assert_eq!(word.pattern().slots().collect::<Vec<_>>(), [1, 2]);
/// assert_eq!(word.to_string(), "N01N");
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(Vec<Slot>);

impl Word {
    /// The word of an idle node.
    #[must_use]
    pub fn silent(len: usize) -> Self {
        Self(vec![Slot::SILENT; len])
    }

    /// Reads one line of slot text: `N` for silence, a character per slot up to q = 10, and
    /// separated numbers above that.
    ///
    /// # Errors
    /// [`Error::WrongSymbol`] for a symbol outside the alphabet, [`Error::Syntax`] for a
    /// character that is no slot.
    pub fn parse(text: &str, alphabet: Alphabet) -> Result<Self> {
        let mut slots = Vec::new();
        text::parse(text.trim().as_bytes(), alphabet, None, &mut slots)?;
        Ok(Self(slots))
    }

    /// The slot text that [`parse`](Self::parse) reads back with the same alphabet. `Display`
    /// knows no alphabet, and separates the slots only if a symbol has two digits.
    #[must_use]
    pub fn to_text(&self, alphabet: Alphabet) -> String {
        let mut bytes = Vec::new();
        text::write(self, alphabet, &mut bytes);
        bytes.into_iter().map(char::from).collect()
    }

    /// The slots in which the word sends.
    #[must_use]
    pub fn pattern(&self) -> Pattern {
        Pattern::of(self)
    }

    /// The number of slots in which the word sends.
    #[must_use]
    pub fn weight(&self) -> usize {
        weight(self)
    }

    /// Whether the word sends in no slot.
    #[must_use]
    pub fn is_silent(&self) -> bool {
        all_silent(self)
    }
}

/// The half-duplex channel rule: a silent node hears its predecessor, and a node that sends
/// hears only itself.
///
/// Writes what the node hears into `heard`, and returns the number of collisions: transmissions
/// of the predecessor that are lost because the node sends too.
///
/// ```
/// use relay_timing::{Alphabet, Word, channel};
///
/// let word = |text| Word::parse(text, Alphabet::BINARY);
/// let mut heard = Word::silent(4);
/// let collisions = channel(&word("00N0")?, &word("1NNN")?, &mut heard)?;
/// assert_eq!((heard, collisions), (word("10N0")?, 1));
/// # Ok::<(), relay_timing::Error>(())
/// ```
///
/// # Errors
/// [`Error::WrongLength`] unless all three have one length.
pub fn channel(predecessor: &[Slot], own: &[Slot], heard: &mut [Slot]) -> Result<usize> {
    Error::check_length(own.len(), predecessor.len())?;
    Error::check_length(heard.len(), predecessor.len())?;
    crate::math::cpu::tuned(
        #[inline(always)]
        || {
            let mut collisions = 0;
            // A byte counts the collisions of a short run, so that the loop works on whole vectors.
            let runs = predecessor.chunks(128).zip(own.chunks(128));
            for ((predecessor, own), heard) in runs.zip(heard.chunks_mut(128)) {
                let mut lost = 0u8;
                for ((&arriving, &own), heard) in predecessor.iter().zip(own).zip(heard) {
                    *heard = own.hears(arriving);
                    lost += u8::from(!own.is_silent() & !arriving.is_silent());
                }
                collisions += usize::from(lost);
            }
            Ok(collisions)
        },
    )
}

impl Deref for Word {
    type Target = [Slot];

    fn deref(&self) -> &[Slot] {
        &self.0
    }
}

impl DerefMut for Word {
    fn deref_mut(&mut self) -> &mut [Slot] {
        &mut self.0
    }
}

impl AsRef<[Slot]> for Word {
    fn as_ref(&self) -> &[Slot] {
        self
    }
}

impl From<Vec<Slot>> for Word {
    fn from(slots: Vec<Slot>) -> Self {
        Self(slots)
    }
}

impl From<&[Slot]> for Word {
    fn from(slots: &[Slot]) -> Self {
        Self(slots.to_vec())
    }
}

impl<'a> From<&'a mut Word> for Turn<'a> {
    fn from(word: &'a mut Word) -> Self {
        Self::from(&mut word[..])
    }
}

impl From<Word> for Vec<Slot> {
    fn from(word: Word) -> Self {
        word.0
    }
}

impl FromIterator<Slot> for Word {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        Self(slots.into_iter().collect())
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text(Alphabet::least_for(self)))
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Word({self})")
    }
}

/// Whether no slot has a transmission.
pub(crate) fn all_silent(slots: &[Slot]) -> bool {
    alphabet::largest(Slot::as_bytes(slots)) == 0
}

/// The number of transmissions. A byte counts those of a short run, so that the loop works on whole vectors.
pub(crate) fn weight(slots: &[Slot]) -> usize {
    let count = |run: &[Slot]| {
        run.iter()
            .fold(0u8, |count, slot| count + u8::from(!slot.is_silent()))
    };
    crate::math::cpu::tuned(
        #[inline(always)]
        || slots.chunks(128).map(|run| usize::from(count(run))).sum(),
    )
}

/// Whether some transmission, among slots in their byte form, has another within the next `gap` slots.
pub(crate) fn has_neighbours(bytes: &[u8], gap: usize) -> bool {
    (1..=gap).any(|distance| {
        let pairs = bytes.iter().zip(bytes.get(distance..).unwrap_or_default());
        pairs.fold(0, |both, (&a, &b)| both | a.min(b)) != 0
    })
}
