//! The one place that the interrupt and the main loop share.
//!
//! The port's spare block goes back and forth through it. A flag says whose turn it is, so that neither side ever
//! finds the lock taken, and a side with nothing to do pays for one load.

use portable_atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};
use spin::mutex::SpinMutex;

use super::maybe::Maybe;
use crate::turn::Block;

/// What lies in the handover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Nothing,
    /// A block that has been heard, for the main loop.
    Heard,
    /// A block that has been stepped, for the interrupt.
    Stepped,
    /// The same, if the step has lost the boundaries of blocks in the middle of a transmission.
    Failed,
}

/// A number that only the interrupt writes, so it needs no atomic addition.
#[derive(Debug)]
pub(super) struct Counter(AtomicU32);

impl Counter {
    const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    pub(super) fn get(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn set(&self, count: u32) {
        self.0.store(count, Ordering::Relaxed);
    }

    pub(super) fn increment(&self) {
        self.set(self.get().wrapping_add(1));
    }
}

#[derive(Debug)]
pub(super) struct Handover<'a> {
    stage: AtomicU8,
    is_locked: AtomicBool,
    block: SpinMutex<Maybe<Block<&'a mut [u64]>>>,
    pub(super) late: Counter,
    pub(super) lost_locks: Counter,
    pub(super) missed: Counter,
}

impl<'a> Handover<'a> {
    pub(super) const fn new() -> Self {
        Self {
            stage: AtomicU8::new(Stage::Nothing as u8),
            is_locked: AtomicBool::new(false),
            block: SpinMutex::new(Maybe::Empty),
            late: Counter::new(),
            lost_locks: Counter::new(),
            missed: Counter::new(),
        }
    }

    /// Only while neither side runs.
    pub(super) fn clear(&self) {
        self.take();
        self.set_locked(false);
        for counter in [&self.late, &self.lost_locks, &self.missed] {
            counter.set(0);
        }
    }

    /// Whether the port is in step.
    pub(super) fn is_locked(&self) -> bool {
        self.is_locked.load(Ordering::Relaxed)
    }

    pub(super) fn set_locked(&self, is_locked: bool) {
        self.is_locked.store(is_locked, Ordering::Relaxed);
    }

    /// A look at the stage that does not wait for the other side's writes.
    #[inline]
    pub(super) fn seems(&self, stage: Stage) -> bool {
        self.stage.load(Ordering::Relaxed) == stage as u8
    }

    #[inline]
    pub(super) fn stage(&self) -> Stage {
        match self.stage.load(Ordering::Acquire) {
            0 => Stage::Nothing,
            1 => Stage::Heard,
            2 => Stage::Stepped,
            _ => Stage::Failed,
        }
    }

    /// For the side that has the block.
    pub(super) fn put(&self, block: Block<&'a mut [u64]>, stage: Stage) {
        *self.block.lock() = Maybe::Full(block);
        self.stage.store(stage as u8, Ordering::Release);
    }

    /// For the side that the stage names.
    pub(super) fn take(&self) -> Option<Block<&'a mut [u64]>> {
        self.stage.store(Stage::Nothing as u8, Ordering::Relaxed);
        self.block.lock().take()
    }
}
