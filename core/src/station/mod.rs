//! A node's state, and its whole step as a source, a relay or a sink. It serves any layout, and both
//! forms of the [`Codecs`].

mod echo;
mod hearing;
mod lane;
mod payloads;
pub(crate) mod sizes;
pub(crate) mod step;

use crate::codec::Codecs;
use crate::content::{Content, Kind};
use crate::error::Fault;
use crate::health::Health;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::turn::Turn;
use sizes::Sizes;
use step::{State, Step};

/// One node, in memory `M`. Every call must get the layout that it was made with.
#[derive(Clone, Debug)]
pub struct Station<M> {
    sizes: Sizes,
    state: State,
    /// Whether its next step must first forget all earlier ones. Doing that at once would deepen a chip's stack
    /// while the node is made.
    is_reset: bool,
    memory: M,
}

impl<M: AsRef<[u64]> + AsMut<[u64]>> Station<M> {
    /// A node that has heard nothing yet, in [`Sizes::total`] limbs.
    pub fn new(layout: &Layout<'_>, node: NodeId, mut memory: M) -> Self {
        memory.as_mut().fill(0);
        let state = State {
            node,
            phase: 0,
            kind: Kind::Off,
            sent: [Kind::Off; 2],
            echo: [Kind::Off; 2],
            is_out_of_step: [false; 2],
            health: Health::default(),
        };
        Self {
            sizes: Sizes::new(layout, node),
            state,
            is_reset: true,
            memory,
        }
    }

    /// Forgets all that it has heard and sent.
    pub fn reset(&mut self) {
        (self.state.kind, self.state.echo, self.is_reset) = (Kind::Off, [Kind::Off; 2], true);
    }

    /// Its number.
    pub fn node(&self) -> NodeId {
        self.state.node
    }

    /// What it has seen of its link.
    pub fn health(&self) -> Health {
        self.state.health
    }

    /// What the source had put into the block of the last step.
    pub fn content(&self) -> Content<'_> {
        let payloads = self.sizes.buffers.split(self.memory.as_ref()).payloads;
        self.state.kind.with(&payloads[..self.sizes.message])
    }

    /// The spare message that came with it, at relay 1.
    pub fn spare(&self) -> &[u64] {
        self.sizes.buffers.split(self.memory.as_ref()).spare
    }

    #[inline(always)]
    fn step<'a>(&'a mut self, layout: &'a Layout<'a>) -> Step<'a> {
        Step::new(layout, &self.sizes, &mut self.state, self.memory.as_mut())
    }

    /// Starts the work on a block, for a scheme whose steps are none of the three below.
    #[inline(always)]
    pub fn begin<'a>(&'a mut self, layout: &'a Layout<'a>, turn: &Turn<'_>) -> Step<'a> {
        let forgets = core::mem::take(&mut self.is_reset) || !turn.cue.follows();
        let mut step = self.step(layout);
        if forgets {
            step.forget();
        }
        step
    }

    /// Whether the source has heard its successor pass on the block that was due. After a gap in its own
    /// steps it has not.
    pub fn hears_echo(&mut self, layout: &Layout<'_>, turn: &Turn<'_>) -> bool {
        turn.cue.follows() && self.step(layout).hears_echo(turn)
    }

    /// Writes the block for some content, whose message is in range. This is the step of the source,
    /// with its `spare` message, or of a relay that takes the source's place, with its `own`.
    ///
    /// # Errors
    /// Those of [`Step::send`].
    pub fn lead<C: Codecs>(
        &mut self,
        layout: &Layout<'_>,
        codecs: &mut C,
        content: Content<'_>,
        [spare, own]: [Option<&[u64]>; 2],
        turn: &mut Turn<'_>,
    ) -> Result<(), C::Error> {
        let mut step = self.begin(layout, turn);
        if let Content::Message(message) = content {
            step.payloads.start(message, spare.unwrap_or_default());
            step.add_own(codecs, own);
        }
        step.send(codecs, content.kind(), turn)
    }

    /// Turns a block that a relay has heard into the one to send. It asks for its `own` message only
    /// if the block has a message. A relay without a share may pass `None`, which keeps all that out of firmware.
    ///
    /// # Errors
    /// Those of [`Step::send`], and within `Ok` the fault on the link. The block to send is then silent.
    pub fn forward<'o, C: Codecs>(
        &mut self,
        layout: &Layout<'_>,
        codecs: &mut C,
        turn: &mut Turn<'_>,
        own: Option<impl FnOnce() -> Option<&'o [u64]>>,
    ) -> Result<Result<(), Fault>, C::Error> {
        let mut step = self.begin(layout, turn);
        let mut heard = step.hear(codecs, turn);
        if heard.is_ok_and(|kind| kind != Kind::Off) && !step.hears_echo(turn) {
            heard = Err(Fault::NoEcho);
        }
        if let (Ok(Kind::Message), Some(own)) = (heard, own) {
            step.add_own(codecs, own());
        }
        step.send(codecs, heard.unwrap_or(Kind::Off), turn)?;
        Ok(heard.map(drop))
    }

    /// Decodes a block at a node that only listens. If it has a message, `deliver` gets the index of each
    /// earlier relay's share, with that relay's own message or `None` for "nothing". Under a code without shares
    /// it may be `None`, which keeps all that out of firmware.
    ///
    /// # Errors
    /// Those of [`Step::follow`], and within `Ok` the fault on the link.
    pub fn listen<C: Codecs>(
        &mut self,
        layout: &Layout<'_>,
        codecs: &mut C,
        turn: &mut Turn<'_>,
        deliver: Option<impl FnMut(usize, Option<&[u64]>)>,
    ) -> Result<Result<(), Fault>, C::Error> {
        let mut step = self.begin(layout, turn);
        let heard = step.hear(codecs, turn);
        let followed = step.follow(codecs, heard.unwrap_or(Kind::Off), turn);
        let heard = match (heard, deliver) {
            (Ok(Kind::Message), Some(deliver)) => step.unpack(codecs, deliver),
            _ => heard.map(drop),
        };
        followed.map(|()| heard)
    }
}
