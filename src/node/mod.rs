//! The nodes of a cascade: one block in, one block out, no I/O. Each knows only the code and what
//! it has heard itself. They check their arguments, and leave the work to their scheme's worker.

mod relay;
mod sink;
mod source;

pub use relay::Relay;
pub use sink::Sink;
pub use source::Source;

use alloc::boxed::Box;

use relay_timing_core::NodeId;

use crate::code::Code;
use crate::code::scheme::{Role, Worker, rules};
use crate::word::Message;

/// A worker, with the messages of its last block in the form that users get.
#[derive(Clone)]
struct NodeState {
    code: Code,
    node: NodeId,
    worker: Box<dyn Worker>,
    message: Message,
    spare: Message,
    has_spare: bool,
}

impl NodeState {
    fn new(code: &Code, node: NodeId, role: Role) -> Self {
        let (construction, bits) = (code.construction(), code.construction().most_bits());
        let has_spare = node.0 == 1 && construction.spec.spare;
        Self {
            code: code.clone(),
            node,
            worker: rules(code.scheme()).worker(construction, node, role),
            message: Message::with_room(bits),
            spare: Message::with_room(if has_spare { bits } else { 0 }),
            has_spare,
        }
    }

    /// Takes over what the worker's last step found.
    #[inline]
    fn note(&mut self) {
        let message = self.worker.content().message();
        self.message.set(message);
        if self.has_spare {
            self.spare.set(message.map(|_| self.worker.spare()));
        }
    }

    fn reset(&mut self) {
        self.worker.reset(self.code.construction());
        self.note();
    }
}
