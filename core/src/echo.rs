//! What a node hears when its successor passes a block on, and the test for it.
//!
//! An echo only shows that the successor is on and in step. Whether the message is right is for the sink's
//! checksums to say.

use core::ops::Range;

use crate::beacon::Beacon;
use crate::content::Kind;
use crate::mask;
use crate::slot::Slot;

pub(crate) enum Echo<'a> {
    /// The sink's answer to a block of this kind.
    Answer(Kind, Range<usize>),
    /// A relay's idle block.
    Beacon(Beacon<'a>),
    /// A relay's message, in these slots from `start` on. Without `letters` each has any of `q` symbols.
    Word {
        start: usize,
        slots: &'a [u64],
        letters: &'a [Slot],
        q: u8,
    },
}

/// The type of [`is_heard`].
pub(crate) type Test = fn(Echo<'_>, Range<usize>, &[Slot]) -> bool;

/// Whether a block has an echo, and nothing in the `quiet` slots. `SOFT` slots count by their hard decisions.
pub(crate) fn is_heard<const SOFT: bool>(
    echo: Echo<'_>,
    quiet: Range<usize>,
    block: &[Slot],
) -> bool {
    let (mut sound, mut silence) = (Comparison::default(), Comparison::default());
    let decide = |heard: Slot| if SOFT { heard.decided() } else { heard };
    match echo {
        Echo::Answer(kind, slots) => {
            for (index, &heard) in block[slots].iter().enumerate() {
                sound.add(decide(heard), answer_letter(kind, index));
            }
        }
        Echo::Beacon(beacon) => {
            for (&heard, &letter) in block[beacon.slots()].iter().zip(beacon.letters) {
                sound.add(decide(heard), Slot::from_byte(letter));
            }
        }
        Echo::Word {
            start,
            slots,
            letters,
            q,
        } => {
            mask::any(slots, |slot| {
                let heard = decide(block[start + slot]);
                let is_symbol = heard.symbol().is_some_and(|symbol| symbol < q);
                let symbol = if is_symbol { heard } else { Slot::from(true) };
                sound.add(heard, letters.get(slot).copied().unwrap_or(symbol));
                false
            });
        }
    }
    for &heard in &block[quiet] {
        silence.add(decide(heard), Slot::SILENT);
    }
    sound.is_close() && silence.is_close()
}

/// A slot of the sink's answer: the Thue-Morse sequence for an idle block, and its opposite for a message.
/// Half of the slots are silent at every length, so neither silence nor a stuck carrier comes close.
pub(crate) fn answer_letter(kind: Kind, index: usize) -> Slot {
    Slot::from((index.count_ones() % 2 == 1) == (kind == Kind::Idle))
}

/// How far some slots are from what was expected: 2 for a wrong one, and 1 for an erased one.
#[derive(Default)]
struct Comparison {
    slots: usize,
    distance: usize,
    /// The same for those slots that should have a transmission.
    transmissions: usize,
    missing: usize,
}

impl Comparison {
    #[cfg_attr(target_os = "none", inline(never))]
    fn add(&mut self, heard: Slot, expected: Slot) {
        let distance = usize::from(heard != expected) << usize::from(heard != Slot::ERASED);
        (self.slots, self.distance) = (self.slots + 1, self.distance + distance);
        if !expected.is_silent() {
            (self.transmissions, self.missing) = (self.transmissions + 1, self.missing + distance);
        }
    }

    /// At most a quarter of the slots are wrong, and fewer than half of the transmissions. So silence never
    /// passes for a light word.
    fn is_close(&self) -> bool {
        2 * self.distance <= self.slots && self.missing < self.transmissions.max(1)
    }
}
