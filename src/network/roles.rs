//! The stream nodes, in the one form in which the engine drives them.

use std::io;
use std::vec::Vec;

use super::ledger::Ledger;
use crate::stream::{Decoder, Encoder, Event, Forwarder};
use crate::{NodeId, Slot, Word};

/// A node's work in some slots. In each block it first speaks, and then hears.
pub(super) trait Role {
    /// Writes its word, or returns `false` if it has sent its last. `arriving` is what reaches the
    /// node in this same block while its senders are still active, for roles that work slot by slot.
    fn speak(
        &mut self,
        _arriving: Option<&[Slot]>,
        _word: &mut [Slot],
        _: &mut Ledger<'_>,
    ) -> io::Result<bool> {
        Ok(false)
    }

    /// Takes what the node heard while it sent `word`; `None` once its senders have stopped.
    fn hear(
        &mut self,
        _heard: Option<&[Slot]>,
        _word: &[Slot],
        _: &mut Ledger<'_>,
    ) -> io::Result<()> {
        Ok(())
    }

    /// Reports what is still missing at the end.
    fn finish(&mut self, _: &mut Ledger<'_>) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Sending {
    pub(super) node: NodeId,
    pub(super) encoder: Encoder,
}

impl Role for Sending {
    fn speak(
        &mut self,
        _: Option<&[Slot]>,
        word: &mut [Slot],
        ledger: &mut Ledger<'_>,
    ) -> io::Result<bool> {
        if self.encoder.needs_input() {
            self.encoder.fill(ledger.next_frame(self.node)?)?;
        }
        Ok(self
            .encoder
            .next_block()
            .map(|next| word.copy_from_slice(next))
            .is_some())
    }
}

pub(super) struct Relaying {
    pub(super) node: NodeId,
    pub(super) forwarder: Forwarder,
    pub(super) is_active: bool,
}

impl Relaying {
    fn advance(&mut self, heard: Option<&[Slot]>, ledger: &mut Ledger<'_>) -> io::Result<()> {
        if self.forwarder.needs_own() {
            self.forwarder.fill_own(ledger.next_frame(self.node)?)?;
        }
        let stepped = match heard {
            Some(heard) => self.forwarder.step(heard).map(|()| true),
            None => self.forwarder.drain(),
        };
        // After an error the word is silent, and the receivers report what that costs.
        self.is_active = stepped.unwrap_or(true);
        Ok(())
    }
}

impl Role for Relaying {
    fn speak(
        &mut self,
        arriving: Option<&[Slot]>,
        word: &mut [Slot],
        ledger: &mut Ledger<'_>,
    ) -> io::Result<bool> {
        if self.forwarder.lag() == 0 {
            self.advance(arriving, ledger)?;
        }
        if self.is_active {
            word.copy_from_slice(self.forwarder.word());
        }
        Ok(self.is_active)
    }

    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        _: &[Slot],
        ledger: &mut Ledger<'_>,
    ) -> io::Result<()> {
        match self.forwarder.lag() {
            0 => Ok(()),
            _ => self.advance(heard, ledger),
        }
    }
}

pub(super) struct Receiving {
    decoder: Decoder,
    /// Each of the decoder's sources, with its number in the ledger.
    receptions: Vec<(NodeId, usize)>,
    others: Word,
}

impl Receiving {
    /// A receiver at `node`, whose decoder's node 0 is the network's node `source`.
    pub(super) fn new(
        node: NodeId,
        decoder: Decoder,
        source: NodeId,
        ledger: &mut Ledger<'_>,
    ) -> Self {
        let reception = |place| {
            let name = if place == NodeId::SOURCE {
                source
            } else {
                place
            };
            (place, ledger.add_receiver(node, name))
        };
        Self {
            receptions: decoder.sources().map(reception).collect(),
            others: Word::silent(decoder.code().block()),
            decoder,
        }
    }
}

fn record(
    receptions: &[(NodeId, usize)],
    event: Event<'_>,
    ledger: &mut Ledger<'_>,
) -> io::Result<()> {
    let source = match event {
        Event::Data { source, .. } | Event::OutOfPlace { source } => source,
        Event::Lost(gap) => gap.source(),
    };
    let mut concerned = receptions.iter().filter(|reception| reception.0 == source);
    concerned.try_for_each(|reception| ledger.record(reception.1, event))
}

impl Role for Receiving {
    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        word: &[Slot],
        ledger: &mut Ledger<'_>,
    ) -> io::Result<()> {
        let Some(heard) = heard else {
            return Ok(());
        };
        // An inner node of a tree knows its own transmissions, and takes them out.
        for ((other, &heard), own) in self.others.iter_mut().zip(heard).zip(word) {
            *other = if own.is_silent() { heard } else { Slot::SILENT };
        }
        let mut events = self.decoder.push(&self.others)?;
        events.try_for_each(|event| record(&self.receptions, event, ledger))
    }

    fn finish(&mut self, ledger: &mut Ledger<'_>) -> io::Result<()> {
        let mut gaps = self.decoder.unfinished();
        gaps.try_for_each(|gap| record(&self.receptions, Event::Lost(gap), ledger))
    }
}
