//! The source, the relay and the sink: a station with the plain codecs, in the caller's memory.

mod common;
pub(crate) mod relay;
pub(crate) mod sink;
pub(crate) mod source;
