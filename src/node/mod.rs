//! The nodes of a cascade: one block in, one block out, no I/O. Each knows only the code and what
//! it has heard itself.

mod blind;
mod coder;
mod forward;
mod lane;
mod message;
mod relay;
mod sink;
mod source;
mod timing;

pub use forward::Repeater;
pub use message::Message;
pub use relay::Relay;
pub use sink::Sink;
pub use source::Source;
