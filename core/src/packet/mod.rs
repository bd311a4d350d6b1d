//! Packets, laid end to end across the messages of a *frame*: the blocks between two idle ones.
//!
//! | bytes | content |
//! |---|---|
//! | 1 | 1 + the length, up to 254; 255 if the length follows; 0 is padding, and ends the frame |
//! | 0 or 2 | that length |
//! | 1 | a part of the sequence number of the frame's first packet |
//! | any | the payload |
//! | 4 | CRC-32 of the node, its bits per block, and all the frame's bytes so far but its checksums |

pub(crate) mod bits;
pub(crate) mod format;
pub(crate) mod queue;
pub(crate) mod reader;
mod sequence;
pub(crate) mod writer;
