//! What a relay and a sink have in common: hearing a block under any scheme, and getting ready
//! for the next. This is the one place in which the nodes tell the schemes apart.

use super::Message;
use super::blind::Blind;
use super::forward::Aligner;
use super::timing::Timing;
use crate::arith::{Divisor, Natural, Workspace};
use crate::code::book::{Heard, Load};
use crate::error::{Error, Result};
use crate::{Code, NodeId, Scheme, Share, Slot};

/// One node's part in a scheme.
pub(super) trait Station {
    /// Reads the current block. The extra is the own data of all earlier relays as one number.
    fn hear(&mut self, heard: &[u8], load: &mut Load) -> Result<Heard>;

    /// Makes the next block carry `load`. A node that only listens has no `word` to write, but
    /// must still know the slots in which a relay in its place would send.
    fn send(&mut self, load: &Load, word: Option<&mut [u8]>) -> Result<()>;

    /// Makes the next block an idle one.
    fn rest(&mut self);
}

#[derive(Clone, Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "a node has one, and it stays in place"
)]
enum AnyStation {
    Timing(Timing),
    Blind(Blind),
    Forward(Aligner),
}

impl AnyStation {
    #[inline]
    fn get(&mut self) -> &mut dyn Station {
        match self {
            Self::Timing(station) => station,
            Self::Blind(station) => station,
            Self::Forward(station) => station,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Coder {
    pub(super) code: Code,
    pub(super) node: NodeId,
    station: AnyStation,
    /// The number of values that the own data of all earlier relays takes together.
    own_values: Natural,
    pub(super) load: Load,
    pub(super) message: Message,
    pub(super) spare: Message,
    pub(super) workspace: Workspace,
}

impl Coder {
    pub(super) fn new(code: &Code, node: NodeId) -> Self {
        let bits = code.construction().most_bits();
        let values = earlier_shares(code, node).map(|(_, values)| values.value().to_biguint());
        Self {
            code: code.clone(),
            node,
            station: match code.scheme() {
                Scheme::Timing => AnyStation::Timing(Timing::new(code, node)),
                Scheme::Blind => AnyStation::Blind(Blind::new(code, node)),
                Scheme::Forward => AnyStation::Forward(Aligner::new(code, node)),
            },
            own_values: Natural::from(&values.product::<num_bigint::BigUint>()),
            load: Load::with_room(bits),
            message: Message::with_room(bits),
            spare: Message::with_room(if node.0 == 1 { bits } else { 0 }),
            workspace: Workspace::with_room(bits),
        }
    }

    /// Decodes a block of the right length into `message`, `spare` and `load`. After an error
    /// the messages are idle.
    pub(super) fn hear(&mut self, heard: &[Slot]) -> Result<()> {
        self.message.set_idle();
        self.spare.set_idle();
        if self
            .station
            .get()
            .hear(Slot::as_bytes(heard), &mut self.load)?
            == Heard::Idle
        {
            return Ok(());
        }
        let construction = self.code.construction();
        let has_spare = self.node.0 == 1 && construction.spec.spare;
        if self.load.message >= construction.message_count
            || !has_spare && self.load.extra >= self.own_values
        {
            return Err(Error::NotInCodebook);
        }
        if has_spare {
            self.spare.number_mut().set(&self.load.extra);
            self.load.extra.clear();
        }
        self.message.number_mut().set(&self.load.message);
        Ok(())
    }

    /// Moves on to the next block, which carries `load` unless `message` is idle. After an error
    /// it is idle too.
    pub(super) fn advance(&mut self, mut word: Option<&mut [Slot]>) -> Result<()> {
        let station = self.station.get();
        let mut outcome = Ok(());
        if !self.message.is_idle() {
            outcome = station.send(&self.load, word.as_deref_mut().map(Slot::as_bytes_mut));
            if outcome.is_ok() {
                return outcome;
            }
        }
        station.rest();
        word.unwrap_or_default().fill(Slot::SILENT);
        outcome
    }

    pub(super) fn reset(&mut self) {
        self.message.set_idle();
        self.spare.set_idle();
        match &mut self.station {
            AnyStation::Forward(aligner) => aligner.restart(),
            station => station.get().rest(),
        }
    }
}

/// The shares of the relays before a node, each with its number of values.
pub(super) fn earlier_shares(
    code: &Code,
    node: NodeId,
) -> impl DoubleEndedIterator<Item = (&Share, &Divisor)> + ExactSizeIterator {
    let earlier = code.shares().partition_point(|share| share.relay() < node);
    code.shares()[..earlier]
        .iter()
        .zip(&code.construction().share_values)
}
