//! A code's description with all that follows from it: its layout for the core, and the tuned codecs
//! and divisors that go with that.

mod draft;
mod records;
mod tuned;

use alloc::vec::Vec;

use num_bigint::BigUint;
use relay_timing_core::Layout;

pub(crate) use draft::{Draft, LegDraft, PartDraft, Run, RunCode, SegmentDraft};
pub(crate) use tuned::TunedCodecs;

use crate::code::codec::Scratch;
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::Error;
use crate::math::arith::Natural;
use records::Records;

#[derive(Debug)]
pub(crate) struct Construction {
    pub(crate) spec: Spec,
    pub(crate) messages: BigUint,
    /// The number of messages again, for the nodes' arithmetic.
    pub(crate) message_count: Natural,
    pub(crate) source_symbols: Vec<usize>,
    records: Records,
}

/// The size of the message set: the wanted one if it fits, or else the largest.
pub(crate) fn settle(
    spec: &Spec,
    most: BigUint,
    wanted: Option<&BigUint>,
) -> Result<BigUint, KeyedError> {
    match wanted {
        _ if most.bits() < 2 => {
            let (block, q) = (spec.block, spec.alphabet().q());
            let key = match spec.weights[..] {
                [] => Key::Block,
                _ => Key::Weights,
            };
            Err(Error::BlockTooShort { block, q }).at(key)
        }
        Some(wanted) if wanted.bits() < 2 || *wanted > most => {
            let wanted = wanted.clone();
            Err(Error::MessageCount { wanted, most }).at(Key::Messages)
        }
        _ => Ok(wanted.cloned().unwrap_or(most)),
    }
}

impl Construction {
    pub(crate) fn new(mut spec: Spec, mut draft: Draft) -> Self {
        if let Some(protection) = &mut spec.protection {
            protection.runs = Run::lengths(&draft.runs);
            draft.whiten();
        }
        let first = &draft.segments[0];
        let relays = first.legs.iter().filter(|leg| leg.weight > 0);
        Self {
            spec,
            messages: first.messages.to_biguint(),
            message_count: first.messages.clone(),
            source_symbols: relays.map(|leg| leg.message_symbols).collect(),
            records: Records::of(draft),
        }
    }

    #[inline]
    pub(crate) fn layout(&self) -> Layout<'_> {
        self.records.layout(&self.spec)
    }

    pub(crate) fn draft(&self) -> &Draft {
        self.records.draft()
    }

    /// The bits of any number that a node handles.
    pub(crate) fn most_bits(&self) -> usize {
        let segments = self.layout().segments().iter();
        segments.map(|segment| segment.most_bits + 1).sum()
    }

    pub(crate) fn scratch(&self) -> Scratch {
        Scratch::new(self.spec.block, self.most_bits())
    }

    /// Its codecs, at work in these buffers.
    #[inline]
    pub(crate) fn codecs<'a>(&'a self, scratch: &'a mut Scratch) -> TunedCodecs<'a> {
        TunedCodecs {
            codecs: self.records.codecs(),
            parts: &self.draft().parts,
            runs: &self.draft().runs,
            scratch,
        }
    }
}
