//! A block on its way between a port and a node's step.

use crate::content::Kind;
use crate::mask;
use crate::slot::Slot;

/// What the port knows of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cue {
    /// It follows the last one.
    InStep,
    /// It follows the last one, and a slot clock has found it to be an idle one that has slipped.
    Slipped,
    /// Blocks before it were dropped.
    AfterGap,
    /// The search has found it to be an idle one. Its slots mean nothing.
    Beacon,
}

impl Cue {
    /// Whether the block follows the last one.
    pub(crate) fn follows(self) -> bool {
        matches!(self, Self::InStep | Self::Slipped)
    }
}

/// What a step made of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Nothing to send, and the boundaries are in doubt.
    Off,
    /// Nothing to send.
    Silent,
    Word,
}

/// What a step tells the port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub(crate) verdict: Verdict,
    /// Whether the step has written the block's masks.
    pub(crate) has_masks: bool,
}

impl Outcome {
    pub(crate) const UNSTEPPED: Self = Self {
        verdict: Verdict::Off,
        has_masks: false,
    };
}

/// A block that a [`Port`](crate::Port) has heard, and that a node's step turns into the one to send.
#[derive(Clone, Debug)]
#[must_use = "give it back to its port after the step"]
pub struct Block<M> {
    /// A byte for each slot. Then come the masks of the slots in which the node hears its predecessor and
    /// its successor, as far as it needs them.
    pub(crate) memory: M,
    pub(crate) len: usize,
    pub(crate) cue: Cue,
    /// The blocks' worth of traffic that the search passed over before it.
    pub(crate) missed: u32,
    pub(crate) outcome: Outcome,
}

impl<M: AsRef<[u64]>> Block<M> {
    pub(crate) fn sends_in_first_slot(&self) -> bool {
        let slots: &[Slot] = bytemuck::cast_slice(self.memory.as_ref());
        self.outcome.verdict == Verdict::Word && !slots[0].is_silent()
    }
}

/// The slots that one step works on, in place. It comes from a [`Block`], or from any slots if your
/// nodes are in step by other means.
#[derive(Debug)]
pub struct Turn<'a> {
    pub(crate) slots: &'a mut [Slot],
    pub(crate) cue: Cue,
    pub(crate) missed: u32,
    /// A block's outcome and its masks. Plain slots have neither.
    port: Option<(&'a mut Outcome, &'a mut [u64])>,
}

impl Turn<'_> {
    /// The slots: those heard before the step, and those to send after it.
    pub fn slots(&mut self) -> &mut [Slot] {
        self.slots
    }

    /// The same turn after a search that has passed over this many blocks' worth of traffic.
    #[doc(hidden)]
    #[must_use]
    pub fn after_missing(self, missed: u32) -> Self {
        Self { missed, ..self }
    }

    /// Records that the slots now hold a block of this kind.
    #[doc(hidden)]
    pub fn conclude(&mut self, kind: Kind) {
        self.record(kind, Verdict::Word);
    }

    /// Records the kind of a block at a node that sends nothing.
    pub(crate) fn conclude_silent(&mut self, kind: Kind) {
        self.record(kind, Verdict::Silent);
    }

    /// The masks of the slots in which the node will hear its predecessor and its successor, which the
    /// caller must write. A mask that no port needs is empty.
    #[doc(hidden)]
    #[inline]
    pub fn masks(&mut self) -> (&mut [u64], &mut [u64]) {
        let Some((outcome, masks)) = &mut self.port else {
            return (&mut [], &mut []);
        };
        outcome.has_masks = true;
        masks.split_at_mut(masks.len().min(mask::limbs(self.slots.len())))
    }

    #[inline]
    fn record(&mut self, kind: Kind, otherwise: Verdict) {
        if let Some((outcome, _)) = &mut self.port {
            outcome.verdict = if kind == Kind::Off {
                Verdict::Off
            } else {
                otherwise
            };
        }
    }
}

impl<'a> From<&'a mut [Slot]> for Turn<'a> {
    fn from(slots: &'a mut [Slot]) -> Self {
        Self {
            slots,
            cue: Cue::InStep,
            missed: 0,
            port: None,
        }
    }
}

/// The same turn, lent to one call.
#[doc(hidden)]
impl<'a> From<&'a mut Turn<'_>> for Turn<'a> {
    fn from(turn: &'a mut Turn<'_>) -> Self {
        let port = turn.port.as_mut();
        Self {
            slots: turn.slots,
            port: port.map(|(outcome, masks)| (&mut **outcome, &mut **masks)),
            cue: turn.cue,
            missed: turn.missed,
        }
    }
}

impl<'a, const N: usize> From<&'a mut [Slot; N]> for Turn<'a> {
    fn from(slots: &'a mut [Slot; N]) -> Self {
        slots.as_mut_slice().into()
    }
}

impl<'a, M: AsMut<[u64]>> From<&'a mut Block<M>> for Turn<'a> {
    fn from(block: &'a mut Block<M>) -> Self {
        let (slots, masks) = block.memory.as_mut().split_at_mut(block.len.div_ceil(8));
        Self {
            slots: &mut bytemuck::cast_slice_mut(slots)[..block.len],
            cue: block.cue,
            missed: block.missed,
            port: Some((&mut block.outcome, masks)),
        }
    }
}
