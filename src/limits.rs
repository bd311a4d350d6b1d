//! The largest inputs that the crate accepts. Anything larger is refused before it is stored.

/// Most symbols in an alphabet: a slot, silence included, fits a byte.
pub const MAX_Q: u32 = 255;

/// Most slots in a block.
pub const MAX_BLOCK: usize = 65_536;

/// Most slots in a block of the blind scheme, whose work grows with the cube of the block.
pub const MAX_BLIND_BLOCK: usize = 4_096;

/// Most slots in a block of a protected code.
pub const MAX_PROTECTED_BLOCK: usize = 16_384;

/// The largest probability of a wrong slot that a code can be planned for.
pub const MAX_NOISE: f64 = 0.1;

/// The lowest SNR, in dB, that a soft code can be planned for. These four limits are those within which losses have
/// been counted.
pub const MIN_SOFT_SNR: f64 = 6.0;

/// The highest SNR, in dB, that a soft code can be planned for.
pub const MAX_SOFT_SNR: f64 = 18.0;

/// The lowest loss that a soft code can be planned for.
pub const MIN_SOFT_LOSS: f64 = 1e-5;

/// The highest loss that a soft code can be planned for.
pub const MAX_SOFT_LOSS: f64 = 0.1;

/// Most bytes in a packet.
pub const MAX_PACKET: usize = relay_timing_core::MAX_PACKET;

/// Most relays in a cascade.
pub const MAX_RELAYS: usize = 1_000;

/// Most nodes in a tree.
pub const MAX_TREE_NODES: usize = 4_096;

/// Most payload bytes in a frame.
pub const MAX_FRAME: usize = 16 << 20;

/// Most bytes in a line of slot text.
pub const MAX_LINE: usize = 1 << 20;

/// Most bytes in a code file.
pub const MAX_CODE_FILE: usize = 1 << 20;

/// Most opening brackets, opening braces and dots in a code file. Each can start a TOML table, which
/// takes a kilobyte to hold; no code needs more than about 8,000.
pub const MAX_CODE_FILE_NESTING: usize = 1 << 15;

/// Most decimal digits in an index or a number of messages: 256^65,536 has 157,827.
pub const MAX_INDEX_DIGITS: usize = 160_000;

/// Most slots in all the tables and idle patterns of a code together.
pub const MAX_TABLE_SLOTS: usize = 1 << 16;

/// Most slots in all the words of a codebook that is listed or checked whole.
pub const MAX_LISTED_SLOTS: usize = 1 << 24;

/// Bytes that a code spends on numbering tables unless it is told otherwise.
pub const DEFAULT_TABLE_BUDGET: usize = 16 << 20;

/// Most bytes that the nodes of a simulation may need together.
pub const MAX_SIMULATION_MEMORY: usize = 1 << 30;

/// Most decibels in an SNR, of either sign.
pub const MAX_SNR: f64 = 100.0;
