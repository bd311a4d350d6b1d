//! The relay of symbol forwarding, slot by slot.

use relay_timing_core::{Activity, Fault, Slot};

use crate::medium::Medium;
use crate::word::{Alphabet, has_neighbours};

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
    medium: Medium,
    sending: Slot,
    /// Whether it hears its successor repeat what it has just sent.
    hears_echo: bool,
}

impl Repeater {
    /// A repeater for a directed medium. It is silent in its first slot.
    #[must_use]
    pub const fn new() -> Self {
        Self::on(Medium::Directed)
    }

    /// A repeater for either medium. On a shared one it ignores the slot after each of its own.
    #[must_use]
    pub const fn on(medium: Medium) -> Self {
        Self {
            medium,
            sending: Slot::SILENT,
            hears_echo: false,
        }
    }

    /// What the radio is needed for in the current slot.
    #[must_use]
    pub const fn activity(&self) -> Activity {
        if !self.sending.is_silent() {
            Activity::Send
        } else if self.hears_echo {
            Activity::HearSuccessor
        } else {
            Activity::HearPredecessor
        }
    }

    /// What it sends in the current slot.
    #[must_use]
    pub const fn sending(&self) -> Slot {
        self.sending
    }

    /// Ends the current slot. What arrived in it counts only if the repeater heard its predecessor.
    pub const fn hear(&mut self, arrived: Slot) {
        (self.sending, self.hears_echo) = match self.activity() {
            Activity::HearPredecessor => (arrived, false),
            Activity::Send => (Slot::SILENT, matches!(self.medium, Medium::Shared)),
            _ => (Slot::SILENT, false),
        };
    }

    /// Repeats some slots. If a symbol is outside the alphabet, they all become silence.
    pub(crate) fn repeat(
        &mut self,
        alphabet: Alphabet,
        arrived: &[Slot],
        sent: &mut [Slot],
    ) -> Result<(), Fault> {
        let is_deaf_at_first = !self.sending.is_silent() && !arrived[0].is_silent();
        if self.medium == Medium::Shared
            || is_deaf_at_first
            || has_neighbours(Slot::as_bytes(arrived), 1)
        {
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
            *self = Self::on(self.medium);
            sent.fill(Slot::SILENT);
        }
        checked
    }
}
