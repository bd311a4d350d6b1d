//! Slots in a file or a pipe.

mod format;
mod reader;
mod writer;

pub use format::SlotFormat;
pub use reader::SlotReader;
pub use writer::SlotWriter;
