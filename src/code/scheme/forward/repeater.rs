//! The relay of symbol forwarding, slot by slot.

use relay_timing_core::{Fault, Slot};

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
    ) -> Result<(), Fault> {
        let is_deaf_at_first = !self.sending.is_silent() && !arrived[0].is_silent();
        if is_deaf_at_first || has_neighbours(Slot::as_bytes(arrived)) {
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
