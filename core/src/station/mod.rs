//! A node's work on one block, for any layout and either form of the numbering.
//!
//! A step has two halves. [`Station::hear`] corrects the block and reads each segment's load, and
//! [`Station::send`] writes the next word over it. With lag 2 the blocks belong to two cascades in
//! turn, each with its own lanes.
//!
//! On a bare chip the parts of a step are not inlined, so that they take turns on the stack.

mod cargo;
mod health;
mod lane;
mod sizes;
mod steps;

pub(crate) use cargo::{SHARING, Sharing};
pub use health::Health;
pub use sizes::Sizes;

use crate::books::Books;
use crate::error::Fault;
use crate::layout::{Layout, Leg, Parity, Segment};
use crate::node::NodeId;
use crate::parity::Division;
use crate::port::{Cue, Turn};
use crate::{Slot, limbs, mask};
use cargo::{Cargo, Hold};
use lane::Lane;

/// The three kinds of block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A word, with its parity.
    Message,
    /// Silence, but for the beacon if the link has parity.
    Idle,
    /// Silence.
    Off,
}

/// One node's state, in memory `M`. Every call must get the layout that it was made with.
#[derive(Clone, Debug)]
pub struct Station<M> {
    node: usize,
    sizes: Sizes,
    /// Which of the `lag` cascades has its turn.
    phase: usize,
    health: Health,
    memory: M,
}

/// A station's memory, divided.
struct Rooms<'a> {
    /// Those of the cascade whose turn it is.
    lanes: &'a mut [u64],
    cargo: Cargo<'a>,
    /// For each segment, the slots in which the successor listens.
    open: &'a mut [u64],
    pattern: &'a mut [u64],
    spare: &'a mut [u64],
    remainder: &'a mut [u32],
}

/// The spare message, the room for a step's work, the lanes of one cascade, and the own value.
#[inline(always)]
fn divide<'m>(sizes: &Sizes, phase: usize, memory: &'m mut [u64]) -> [&'m mut [u64]; 4] {
    let lanes = sizes.segments * sizes.lane();
    let (spare, memory) = memory.split_at_mut(sizes.spare);
    let (work, memory) = memory.split_at_mut(sizes.work);
    let (own, all_lanes) = memory.split_at_mut(2 * sizes.own);
    [spare, work, &mut all_lanes[phase * lanes..][..lanes], own]
}

impl<'a> Rooms<'a> {
    #[inline(always)]
    fn new(layout: &'a Layout<'a>, sizes: &'a Sizes, phase: usize, memory: &'a mut [u64]) -> Self {
        let [spare, work, lanes, own] = divide(sizes, phase, memory);
        let (cargo, work) = work.split_at_mut(sizes.segments * sizes.cargo());
        let (open, work) = work.split_at_mut(sizes.segments * sizes.mask);
        let (pattern, remainder) = work.split_at_mut(sizes.pattern);
        Self {
            lanes,
            cargo: Cargo {
                layout,
                sizes,
                memory: cargo,
                own,
            },
            open,
            pattern,
            spare,
            remainder: bytemuck::cast_slice_mut(remainder),
        }
    }
}

/// For each segment that a node hears: its predecessor's leg, with its place, and the slots in which
/// the node listens.
#[inline(always)]
fn heard_legs<'a>(
    layout: &'a Layout<'a>,
    node: usize,
    sizes: &'a Sizes,
    lanes: &'a [u64],
) -> impl Iterator<Item = (&'a Segment<'a>, usize, &'a Leg<'a>, &'a [u64])> + Clone {
    (0..sizes.heard).map(move |index| {
        let segment = &layout.segments[index];
        let place = segment.leg(node - 1);
        let leg = &layout.legs[place];
        (
            segment,
            place,
            leg,
            lane::listening(&lanes[index * sizes.lane()..], leg),
        )
    })
}

impl<M: AsRef<[u64]> + AsMut<[u64]>> Station<M> {
    /// A node that has heard nothing yet, in [`Sizes::total`] limbs.
    pub fn new(layout: &Layout<'_>, node: NodeId, memory: M) -> Self {
        let mut station = Self {
            node: node.0,
            sizes: Sizes::new(layout, node),
            phase: 0,
            health: Health::default(),
            memory,
        };
        station.reset(layout);
        station
    }

    /// Forgets all that it has heard and sent.
    pub fn reset(&mut self, layout: &Layout<'_>) {
        let (node, sizes) = (self.node, &self.sizes);
        let mut lanes = &mut self.memory.as_mut()[sizes.spare + sizes.work + 2 * sizes.own..];
        for _ in 0..sizes.lag {
            for segment in &layout.segments[..sizes.segments] {
                let memory = lanes.split_off_mut(..sizes.lane()).unwrap_or_default();
                let before = (segment.source.0 < node).then(|| &layout.legs[segment.leg(node - 1)]);
                Lane::new(layout, segment, node, sizes, memory).start(before);
            }
        }
    }

    /// Its number.
    pub fn node(&self) -> NodeId {
        NodeId(self.node)
    }

    /// What it has seen of its link.
    pub fn health(&self) -> Health {
        self.health
    }

    /// The source's message, after a [`send`](Self::send) of one.
    #[inline]
    pub fn message(&self) -> &[u64] {
        &self.memory.as_ref()[self.sizes.spare + 1..][..self.sizes.message]
    }

    /// The spare message that came with it, at relay 1.
    #[inline]
    pub fn spare(&self) -> &[u64] {
        &self.memory.as_ref()[..self.sizes.spare]
    }

    /// Corrects a block of the right length, and takes its loads.
    ///
    /// # Errors
    /// The fault on the link. Go on with a [`send`](Self::send) of [`Kind::Off`].
    #[inline]
    pub fn hear(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        turn: &mut Turn<'_>,
    ) -> Result<Kind, Fault> {
        self.health.blocks = self.health.blocks.wrapping_add(1);
        self.health.missed = self.health.missed.wrapping_add(turn.missed.into());
        if turn.cue != Cue::InStep {
            self.reset(layout);
        }
        let heard = match turn.cue {
            Cue::Beacon => Ok(Kind::Idle),
            _ => match self.correct(layout, Slot::as_bytes_mut(turn.slots)) {
                Ok(true) => self.decode(layout, books, Slot::as_bytes(turn.slots)),
                other => other.map(|_| Kind::Off),
            },
        };
        self.health.faults = self.health.faults.wrapping_add(heard.is_err().into());
        heard
    }

    /// Repairs a block if its link has parity, and says whether the sender was on.
    #[inline]
    fn correct(&mut self, layout: &Layout<'_>, block: &mut [u8]) -> Result<bool, Fault> {
        match layout.parity_into(NodeId(self.node)) {
            Some(parity) => self.repair(layout, parity, block),
            None => Ok(true),
        }
    }

    #[inline(never)]
    fn repair(
        &mut self,
        layout: &Layout<'_>,
        parity: &Parity<'_>,
        block: &mut [u8],
    ) -> Result<bool, Fault> {
        let [_, work, lanes, _] = divide(&self.sizes, self.phase, self.memory.as_mut());
        let heard = heard_legs(layout, self.node, &self.sizes, lanes);
        let covered = heard.map(|(.., leg, open)| (leg.start, open));
        let repair = parity.correct(block, covered, bytemuck::cast_slice_mut(work));
        // The loads lie there too, and a book leaves alone an extra that it does not have.
        work.fill(0);
        let Some(repair) = repair? else {
            return Ok(false);
        };
        self.health.corrected = self.health.corrected.wrapping_add(repair.corrected as u64);
        self.health.erased = self.health.erased.wrapping_add(repair.erased as u64);
        Ok(true)
    }

    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    fn decode(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        block: &[u8],
    ) -> Result<Kind, Fault> {
        let sizes = &self.sizes;
        let rooms = Rooms::new(layout, sizes, self.phase, self.memory.as_mut());
        let heard = heard_legs(layout, self.node, sizes, rooms.lanes);
        let (mut has_message, mut is_valid, mut has_rester) = (false, true, false);
        for (index, (segment, place, leg, open)) in heard.enumerate() {
            let Hold { is_busy, mut load } = Hold::of(rooms.cargo.memory, sizes, index);
            let sends = books.read(place, &block[leg.start..][..leg.slots], open, &mut load)?;
            *is_busy = sends.into();
            has_message |= sends && index == 0;
            has_rester |= segment.rests;
            is_valid &= match sends {
                false => !has_message || segment.rests,
                true => {
                    has_message
                        && limbs::compare(load.message, segment.messages).is_lt()
                        && (load.extra.is_empty() || limbs::compare(load.extra, leg.extras).is_lt())
                }
            };
            if index == 0 && !rooms.spare.is_empty() {
                rooms.spare.copy_from_slice(load.extra);
                load.extra.fill(0);
            }
        }
        match (is_valid, has_message, layout.sharing) {
            (false, ..) => Err(Fault::NotInCodebook),
            (true, false, _) => Ok(Kind::Idle),
            (true, true, Some(sharing)) if has_rester => {
                (sharing.check)(rooms.cargo, books).map(|()| Kind::Message)
            }
            (true, true, _) => Ok(Kind::Message),
        }
    }

    /// Takes a message of the code as if it had heard it, with no earlier relay's own data. Only the
    /// source has a `spare` one.
    #[inline]
    pub fn load(&mut self, layout: &Layout<'_>, message: &[u64], spare: &[u64]) {
        let rooms = Rooms::new(layout, &self.sizes, self.phase, self.memory.as_mut());
        for (index, segment) in layout.segments[..self.sizes.segments]
            .iter()
            .enumerate()
            .rev()
        {
            let mut hold = Hold::of(rooms.cargo.memory, &self.sizes, index);
            hold.fill(segment, if index == 0 { message } else { &[] });
            if index == 0 && !spare.is_empty() {
                limbs::assign(hold.load.extra, spare);
            }
        }
    }

    /// Adds its own message, or "nothing", to what it has heard. A relay with a share must, before
    /// it sends a message.
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn add_own(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        message: Option<&[u64]>,
    ) {
        if let Some(sharing) = layout.sharing {
            let rooms = Rooms::new(layout, &self.sizes, self.phase, self.memory.as_mut());
            (sharing.add)(rooms.cargo, books, NodeId(self.node), message);
        }
    }

    /// Ends the turn, and writes the block that is due `lag` blocks after the one heard. A node that
    /// only listens has no `turn` to write, but must know where a relay in its place would send.
    #[inline]
    pub fn send(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        kind: Kind,
        turn: Option<&mut Turn<'_>>,
    ) {
        let mut block = turn.map(|turn| {
            turn.conclude(kind);
            Slot::as_bytes_mut(turn.slots)
        });
        if let Some(block) = &mut block
            && (kind != Kind::Message || layout.legs[self.node].slots < block.len())
        {
            block.fill(0);
        }
        self.spell(layout, books, kind, block.as_deref_mut());
        match (layout.parities.get(self.node), block, kind) {
            (Some(parity), Some(block), Kind::Message) => self.protect(layout, parity, block),
            (Some(parity), Some(block), Kind::Idle) => parity.beacon().write(block),
            _ => {}
        }
        self.phase = if self.phase + 1 < self.sizes.lag {
            self.phase + 1
        } else {
            0
        };
    }

    /// Moves each lane on, and writes its word.
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    fn spell(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        kind: Kind,
        mut block: Option<&mut [u8]>,
    ) {
        let (node, sizes) = (self.node, &self.sizes);
        let rooms = Rooms::new(layout, sizes, self.phase, self.memory.as_mut());
        for (index, segment) in layout.segments[..sizes.segments].iter().enumerate() {
            let memory = &mut rooms.lanes[index * sizes.lane()..];
            let mut lane = Lane::new(layout, segment, node, sizes, memory);
            if kind != Kind::Message {
                lane.rest();
                continue;
            }
            let mut hold = Hold::of(rooms.cargo.memory, sizes, index);
            if sizes.depth > 0 {
                let leg = &layout.legs[segment.leg(node)];
                let open = &mut rooms.open[index * sizes.mask..][..mask::limbs(leg.slots)];
                let word = block
                    .as_deref_mut()
                    .map(|block| &mut block[leg.start..][..leg.slots]);
                if *hold.is_busy == 0 {
                    // All is silent, so any slots will do for the parity.
                    mask::set_first(open, leg.listening);
                    lane.rest();
                } else {
                    lane.send(books, &hold.load, [open, rooms.pattern], word);
                }
            }
            if index == 0 {
                hold.reveal(segment);
            }
        }
    }

    /// Adds the parity of the words that it has just spelled.
    #[inline(never)]
    fn protect(&mut self, layout: &Layout<'_>, parity: &Parity<'_>, block: &mut [u8]) {
        let sizes = &self.sizes;
        let rooms = Rooms::new(layout, sizes, self.phase, self.memory.as_mut());
        let mut division = Division::new(parity, rooms.remainder);
        for (index, segment) in layout.segments[..sizes.segments].iter().enumerate() {
            let leg = &layout.legs[segment.leg(self.node)];
            division.feed(
                &block[leg.start..],
                &rooms.open[index * sizes.mask..][..mask::limbs(leg.slots)],
            );
        }
        division.write(block);
    }

    /// Shows each earlier relay's own message, or its "nothing", with the place of its share. It
    /// follows the [`send`](Self::send) of a message by a node that only listens.
    ///
    /// # Errors
    /// [`Fault::NotInCodebook`] for a value that the relay cannot have sent.
    #[inline]
    pub fn unpack(
        &mut self,
        layout: &Layout<'_>,
        books: &mut impl Books,
        deliver: impl FnMut(usize, Option<&[u64]>),
    ) -> Result<(), Fault> {
        if layout.shares.is_empty() {
            return Ok(());
        }
        let mut rooms = Rooms::new(layout, &self.sizes, self.phase, self.memory.as_mut());
        rooms.cargo.unpack(books, NodeId(self.node), deliver)
    }
}
