//! How readily the clock takes noise for a signal. A soft code works where one pulse proves nothing, so it has its own values.
//!
//! They are types, so that firmware for hard slots spends no time or flash on soft ones. Heights count in *margins*, which are
//! halves of the noise's mean deviation, or 0.4 σ.

pub(crate) trait Tuning {
    /// Whether the predecessor's slots are given as soft ones.
    const IS_SOFT: bool;
    /// The height of a first pulse, and of one that follows what may have been a beacon.
    const ONSET: i32;
    const LATE_ONSET: i32;
    /// The height above which a slot is evidence of a signal, and the most by which such evidence lowers the onset.
    const EVIDENT: i32;
    const MOST_EVIDENCE: i32;
    /// The least threshold while a signal may still be a false start.
    const THRESHOLD: i32;
    /// The pulses that tell a transmission from a spike, and the slots without one after which a spike is over.
    const PULSES: u8;
    const SHORT_LULL: u32;
    /// The height of a carrier that opens the squelch where the line is never quiet, and that keeps it open. Gaussian
    /// noise that is split in two reaches 6.6.
    const OPENING: i32;
    const CLOSING: i32;
    /// The slots for which the carrier must stay that high, or too low, before the squelch opens or closes.
    const DOUBT: u8;
    /// The latest slots, as they count after a signal's first pulse. They must let the next pulses count at once.
    const FIRST_HISTORY: u32;
    /// The phase has jumped if the mean error of the edges exceeds their spread by 2^−this of it.
    const JUMP_SHIFT: u32;

    /// Whether these slots, with the latest in the lowest bit, have more pulses than noise makes.
    fn is_traffic(history: u32) -> bool;
}

/// A pulse of 4.4 σ starts a signal.
pub(crate) struct Hard;

impl Tuning for Hard {
    const IS_SOFT: bool = false;
    const ONSET: i32 = 11;
    const LATE_ONSET: i32 = 17;
    const EVIDENT: i32 = 4;
    const MOST_EVIDENCE: i32 = 4;
    const THRESHOLD: i32 = 6;
    const PULSES: u8 = 6;
    const SHORT_LULL: u32 = 8;
    const OPENING: i32 = 11;
    const CLOSING: i32 = 8;
    const DOUBT: u8 = 0;
    const FIRST_HISTORY: u32 = 0b11;
    const JUMP_SHIFT: u32 = 2;

    #[inline(always)]
    fn is_traffic(history: u32) -> bool {
        history as u16 != 0
    }
}

/// At 10.5 dB a pulse has only 3.3 σ, and noise makes one in 20 slots. So a signal starts with the evidence of several.
pub(crate) struct Soft;

impl Tuning for Soft {
    const IS_SOFT: bool = true;
    const ONSET: i32 = 18;
    const LATE_ONSET: i32 = 24;
    const EVIDENT: i32 = 2;
    const MOST_EVIDENCE: i32 = 12;
    const THRESHOLD: i32 = 4;
    const PULSES: u8 = 16;
    const SHORT_LULL: u32 = 16;
    const OPENING: i32 = 8;
    const CLOSING: i32 = 7;
    const DOUBT: u8 = 128;
    const FIRST_HISTORY: u32 = 0x3FF;
    const JUMP_SHIFT: u32 = 0;

    // With fewer, noise in a long silence would pass for traffic, lower the threshold, and so keep itself going.
    fn is_traffic(history: u32) -> bool {
        history.count_ones() >= 8
    }
}
