//! The work on one block, in its two halves. [`Step::hear`] corrects the block and decodes each
//! segment's payload, and [`Step::send`] writes the next word over the block.
//!
//! With lag 2 the even and the odd blocks are two cascades, each with its own lanes.

use super::hearing::Hearing;
use super::lane::Lane;
use super::payloads::Payloads;
use super::sizes::Sizes;
use crate::codec::Codecs;
use crate::content::Kind;
use crate::error::Fault;
use crate::health::Health;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::slot::Slot;
use crate::turn::{Cue, Turn};
use crate::{limbs, mask};

/// What a station keeps outside its buffers.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) node: NodeId,
    /// Which of the `lag` cascades the next block belongs to.
    pub(super) phase: usize,
    /// The kind of the last block.
    pub(super) kind: Kind,
    /// The kind of its last block in each cascade, which its successor sends next.
    pub(super) sent: [Kind; 2],
    /// The kind of the block before that, which its successor sends in the next block that it hears.
    pub(super) echo: [Kind; 2],
    /// Whether each cascade has had a fault since its last block without a message.
    pub(super) is_out_of_step: [bool; 2],
    pub(super) health: Health,
}

impl State {
    /// Makes every lane that of a node which has heard nothing.
    #[inline(never)]
    fn forget(&mut self, layout: &Layout<'_>, sizes: &Sizes, lanes: &mut [u64]) {
        let node = self.node.0;
        (self.sent, self.echo) = ([Kind::Off; 2], [Kind::Off; 2]);
        self.is_out_of_step = [false; 2];
        for phase in 0..layout.lag {
            for (index, segment) in layout.segments[..sizes.segments].iter().enumerate() {
                let before = (index < sizes.heard).then(|| &layout.legs[segment.leg(node - 1)]);
                let memory = &mut lanes[sizes.lane_start(phase, index)..];
                Lane::new(layout, segment, node, sizes, memory).start(before);
            }
        }
    }

    /// What the node hears in its next block.
    #[inline]
    fn hearing<'a>(
        &self,
        layout: &'a Layout<'a>,
        sizes: &'a Sizes,
        lanes: &'a [u64],
    ) -> Hearing<'a> {
        Hearing {
            layout,
            sizes,
            node: self.node.0,
            lanes: &lanes[sizes.lane_start(self.phase, 0)..],
        }
    }
}

/// A station with its memory divided into [`Buffers`](super::sizes::Buffers).
#[derive(Debug)]
pub struct Step<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) sizes: &'a Sizes,
    pub(super) state: &'a mut State,
    /// What the block carries.
    pub payloads: Payloads<'a>,
    spare: &'a mut [u64],
    pub(super) lanes: &'a mut [u64],
    pub(super) open: &'a mut [u64],
    pub(super) pattern: &'a mut [u64],
    covered: &'a mut [u64],
    link: &'a mut [u64],
}

impl<'a> Step<'a> {
    #[inline(always)]
    pub(super) fn new(
        layout: &'a Layout<'a>,
        sizes: &'a Sizes,
        state: &'a mut State,
        memory: &'a mut [u64],
    ) -> Self {
        let buffers = sizes.buffers.split(memory);
        Self {
            layout,
            sizes,
            state,
            payloads: Payloads::new(
                layout,
                sizes,
                buffers.payloads,
                buffers.is_busy,
                buffers.own,
            ),
            spare: buffers.spare,
            lanes: buffers.lanes,
            open: buffers.open,
            pattern: buffers.pattern,
            covered: buffers.covered,
            link: buffers.link,
        }
    }

    /// Forgets all that the node has heard and sent.
    #[inline]
    pub(super) fn forget(&mut self) {
        self.state.forget(self.layout, self.sizes, self.lanes);
    }

    /// Corrects a block of the right length, and decodes its payloads.
    ///
    /// # Errors
    /// The fault on the link. Go on as with [`Kind::Off`].
    pub fn hear(&mut self, codecs: &mut impl Codecs, turn: &mut Turn<'_>) -> Result<Kind, Fault> {
        let block = Slot::as_bytes_mut(turn.slots);
        let mut heard = match turn.cue {
            Cue::Beacon | Cue::Slipped => Ok(Kind::Idle),
            _ => self.correct(codecs, block).and_then(|is_on| match is_on {
                true => self.decode(codecs, block),
                false => Ok(Kind::Off),
            }),
        };
        let is_out_of_step = &mut self.state.is_out_of_step[self.state.phase];
        if *is_out_of_step && heard == Ok(Kind::Message) {
            heard = Err(Fault::OutOfStep);
        }
        let has_pattern = || self.sizes.depth > 0 && self.layout.legs[self.state.node.0].weight > 0;
        *is_out_of_step = heard.is_err() && self.layout.is_shared && has_pattern();
        let health = &mut self.state.health;
        health.blocks = health.blocks.wrapping_add(1);
        health.faults = health.faults.wrapping_add(heard.is_err().into());
        health.missed = health.missed.wrapping_add(turn.missed.into());
        heard
    }

    /// Repairs a block if its link is protected, and says whether the sender was on.
    #[inline]
    fn correct(&mut self, codecs: &mut impl Codecs, block: &mut [u8]) -> Result<bool, Fault> {
        let (codes, link) = (&self.layout.link_codes, self.state.node.0 - 1);
        let (Some(code), Some(beacon)) = (codes.code(link), codes.beacon(link)) else {
            return Ok(true);
        };
        self.state
            .hearing(self.layout, self.sizes, self.lanes)
            .covered(self.covered);
        let has_slipped = beacon.has_slipped(block, self.covered);
        let Some(repair) = codecs.correct((link, code), block, self.covered, self.link)? else {
            return Ok(false);
        };
        // A cyclic code may turn every block after a slip into a message, so that no other would fail.
        if has_slipped && repair.corrected > 0 {
            let corrects = beacon.tolerance as u32 / 2;
            return Err(Fault::BeyondRepair { corrects });
        }
        let health = &mut self.state.health;
        health.corrected = health.corrected.wrapping_add(repair.corrected as u64);
        health.erased = health.erased.wrapping_add(repair.erased as u64);
        Ok(true)
    }

    /// Decodes the predecessor's word in each segment, and checks that it can have sent them together.
    fn decode(&mut self, codecs: &mut impl Codecs, block: &[u8]) -> Result<Kind, Fault> {
        let (layout, sizes) = (self.layout, self.sizes);
        let (mut has_message, mut is_valid, mut can_rest) = (false, true, false);
        for (index, segment) in layout.segments[..sizes.heard].iter().enumerate() {
            let place = segment.leg(self.state.node.0 - 1);
            let (leg, mut payload) = (&layout.legs[place], self.payloads.get(index));
            let lane = &self.lanes[sizes.lane_start(self.state.phase, index)..];
            let (word, open) = (
                &block[leg.start..][..leg.slots],
                Lane::listening(sizes, lane, leg),
            );
            let sends = codecs.decode(place, word, open, &mut payload)?;
            has_message |= sends && index == 0;
            can_rest |= segment.rests;
            is_valid &= match sends {
                false => !has_message || segment.rests,
                true => {
                    has_message
                        && limbs::compare(payload.message, segment.messages).is_lt()
                        && (payload.extra.is_empty()
                            || limbs::compare(payload.extra, leg.extras).is_lt())
                }
            };
            if index == 0 && !self.spare.is_empty() {
                self.spare.copy_from_slice(payload.extra);
                payload.extra.fill(0);
            }
            self.payloads.set_busy(index, sends);
        }
        match (is_valid, has_message) {
            (false, _) => Err(Fault::NotInCodebook),
            (true, false) => Ok(Kind::Idle),
            (true, true) if can_rest => self
                .payloads
                .check_only_value(codecs)
                .map(|()| Kind::Message),
            (true, true) => Ok(Kind::Message),
        }
    }

    /// Adds the node's own message, or "nothing", if it has a share.
    #[inline]
    pub(super) fn add_own(&mut self, codecs: &mut impl Codecs, message: Option<&[u64]>) {
        if let Some(share) = self.layout.share(self.state.node) {
            self.payloads.add(codecs, share, message);
        }
    }

    /// Takes the earlier relays' own messages out of the payloads. A block with a value that its relay
    /// cannot have sent counts as off.
    pub(super) fn unpack(
        &mut self,
        codecs: &mut impl Codecs,
        deliver: impl FnMut(usize, Option<&[u64]>),
    ) -> Result<(), Fault> {
        if self.layout.shares.is_empty() {
            return Ok(());
        }
        let unpacked = self.payloads.unpack(codecs, self.state.node, deliver);
        unpacked.inspect_err(|_| self.state.kind = Kind::Off)
    }

    /// Ends the step, and writes the block that is due `lag` blocks after the one heard.
    ///
    /// # Errors
    /// If a codebook has no word to give. The node is then silent, and has forgotten its past.
    #[inline]
    pub fn send<C: Codecs>(
        &mut self,
        codecs: &mut C,
        kind: Kind,
        turn: &mut Turn<'_>,
    ) -> Result<(), C::Error> {
        turn.conclude(kind);
        let (block, link) = (Slot::as_bytes_mut(turn.slots), self.state.node.0);
        if kind != Kind::Message || self.layout.legs[link].slots < block.len() {
            block.fill(0);
        }
        let sent = self
            .encode(codecs, kind, Some(block))
            .and_then(|()| self.expect_word(codecs, kind));
        match (kind, self.layout.link_codes.code(link)) {
            _ if sent.is_err() => {
                block.fill(0);
                turn.conclude(Kind::Off);
            }
            (Kind::Message, Some(code)) => {
                codecs.protect((link, code), block, self.covered, self.link)
            }
            (Kind::Idle, Some(_)) => self
                .layout
                .link_codes
                .beacon(link)
                .iter()
                .for_each(|beacon| beacon.write(block)),
            _ => {}
        }
        let echo = self.state.sent[self.state.phase];
        self.advance(kind, sent.is_ok(), turn);
        self.listen_for(echo, turn);
        sent
    }

    /// Ends the step of a node that only listens. It writes no word, but must know in which slots a
    /// relay in its place would listen next.
    ///
    /// # Errors
    /// Those of [`send`](Self::send).
    #[inline]
    pub fn follow<C: Codecs>(
        &mut self,
        codecs: &mut C,
        kind: Kind,
        turn: &mut Turn<'_>,
    ) -> Result<(), C::Error> {
        let followed = self.encode(codecs, kind, None);
        self.advance(kind, followed.is_ok(), turn);
        turn.conclude_silent(if followed.is_ok() { kind } else { Kind::Off });
        followed
    }

    /// Tells the port whom the node hears, and moves on to the next block. It leaves the source's message
    /// unwhitened in the first payload.
    #[inline]
    fn advance(&mut self, kind: Kind, is_encoded: bool, turn: &mut Turn<'_>) {
        let echo = core::mem::replace(&mut self.state.sent[self.state.phase], kind);
        self.state.echo[self.state.phase] = echo;
        if !is_encoded {
            self.forget();
        }
        let hearing = self.state.hearing(self.layout, self.sizes, self.lanes);
        hearing.tell_port(turn, echo, self.open);
        if kind == Kind::Message {
            self.payloads.reveal(0);
        }
        let next = self.state.phase + 1;
        (self.state.kind, self.state.phase) = (kind, if next < self.layout.lag { next } else { 0 });
    }

    /// Moves each lane on and writes its word. The slots in which the successor listens end up in
    /// `covered`, if the station has that buffer.
    fn encode<C: Codecs>(
        &mut self,
        codecs: &mut C,
        kind: Kind,
        mut block: Option<&mut [u8]>,
    ) -> Result<(), C::Error> {
        let (layout, sizes, node) = (self.layout, self.sizes, self.state.node.0);
        if sizes.depth == 0 {
            return Ok(());
        }
        let is_covered = !self.covered.is_empty();
        if is_covered {
            self.covered.fill(0);
        }
        for (index, segment) in layout.segments[..sizes.segments].iter().enumerate() {
            let leg = &layout.legs[segment.leg(node)];
            let memory = &mut self.lanes[sizes.lane_start(self.state.phase, index)..];
            let mut lane = Lane::new(layout, segment, node, sizes, memory);
            let open = &mut self.open[..mask::limbs(leg.slots)];
            let is_busy = kind == Kind::Message && self.payloads.is_busy(index);
            let payload = is_busy.then(|| self.payloads.get(index));
            let word = block
                .as_deref_mut()
                .map(|block| &mut block[leg.start..][..leg.slots]);
            lane.advance(codecs, payload.as_ref(), [open, self.pattern], word)?;
            if !is_busy {
                // The segment is silent, so any slots will do for the parity.
                mask::set_first(open, leg.listening);
            }
            if is_covered {
                mask::insert_all(self.covered, open, leg.start);
            }
        }
        Ok(())
    }
}
