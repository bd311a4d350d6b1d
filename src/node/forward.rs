//! The relay and the sink of symbol forwarding.

use alloc::vec;
use alloc::vec::Vec;

use super::coder::Station;
use super::lane::Lane;
use crate::code::book::{Heard, Load};
use crate::error::Result;
use crate::word::has_neighbours;
use crate::{Alphabet, Code, NodeId, Slot};

/// A relay of [`Scheme::Forward`](crate::Scheme::Forward), slot by slot: a delay of one slot. It
/// needs no code, no arithmetic and no allocation.
///
/// ```
/// use relay_timing::{Alphabet, Repeater, Word};
///
/// let mut repeater = Repeater::new();
/// let arriving = Word::parse("0N1NNN", Alphabet::BINARY)?;
/// let sent: Word = arriving.iter().map(|&slot| {
///     let sending = repeater.sending();
///     repeater.hear(slot);
///     sending
/// }).collect();
/// assert_eq!(sent.to_string(), "N0N1NN");
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Repeater {
    sending: Slot,
}

impl Repeater {
    /// A repeater that is silent in its first slot.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            sending: Slot::SILENT,
        }
    }

    /// What it sends in the current slot.
    #[must_use]
    pub const fn sending(&self) -> Slot {
        self.sending
    }

    /// Ends the current slot. What arrived in it counts only if the repeater was silent.
    pub const fn hear(&mut self, arrived: Slot) {
        self.sending = if self.sending.is_silent() {
            arrived
        } else {
            Slot::SILENT
        };
    }

    /// Repeats a block. One with a symbol outside the alphabet becomes silence.
    pub(super) fn repeat(
        &mut self,
        alphabet: Alphabet,
        arrived: &[Slot],
        sent: &mut [Slot],
    ) -> Result<()> {
        let bytes = Slot::as_bytes(arrived);
        let is_deaf_at_first = !self.sending.is_silent() && bytes[0] != 0;
        if is_deaf_at_first || has_neighbours(bytes) {
            for (&arrived, sent) in arrived.iter().zip(&mut *sent) {
                *sent = self.sending;
                self.hear(arrived);
            }
        } else {
            let last = arrived.len() - 1;
            sent[0] = core::mem::replace(&mut self.sending, arrived[last]);
            sent[1..].copy_from_slice(&arrived[..last]);
        }
        let checked = alphabet
            .check(Slot::as_bytes(sent))
            .and(alphabet.check(&[self.sending.to_byte()]));
        if checked.is_err() {
            *self = Self::new();
            sent.fill(Slot::SILENT);
        }
        checked
    }
}

/// A sink's part: it takes off the delay of the relays before it, one slot each.
#[derive(Clone, Debug)]
pub(super) struct Aligner {
    lane: Lane,
    delay: usize,
    /// Blocks still to come before the first word is complete.
    waiting: usize,
    /// The start of the next word, which arrived with the last block.
    word: Vec<u8>,
}

impl Aligner {
    pub(super) fn new(code: &Code, node: NodeId) -> Self {
        let mut aligner = Self {
            lane: Lane::new(&code.construction().first, 1),
            delay: node.0 - 1,
            waiting: 0,
            word: vec![0; code.block()],
        };
        aligner.restart();
        aligner
    }

    pub(super) fn restart(&mut self) {
        self.waiting = self.delay.div_ceil(self.word.len());
    }
}

impl Station for Aligner {
    fn hear(&mut self, heard: &[u8], load: &mut Load) -> Result<Heard> {
        let held = self.delay.next_multiple_of(heard.len()) - self.delay;
        let (end, start) = heard.split_at(heard.len() - held);
        self.word[held..].copy_from_slice(end);
        let block = match self.waiting {
            0 => self.lane.hear(&self.word, load),
            _ => Ok(Heard::Idle),
        };
        self.waiting = self.waiting.saturating_sub(1);
        self.word[..held].copy_from_slice(start);
        block
    }

    fn send(&mut self, _: &Load, _: Option<&mut [u8]>) -> Result<()> {
        Ok(())
    }

    fn rest(&mut self) {}
}
