//! When a sender's idle blocks are due.

/// The idle blocks around a sender's frames. Some follow each frame, to put the later nodes back in
/// step. If they carry a beacon, as many come before a frame that follows silence, since the later
/// nodes are searching by then.
#[derive(Clone, Copy, Debug)]
pub struct IdleSchedule {
    /// The idle blocks in a row.
    pub length: usize,
    has_beacon: bool,
    /// Whether the next frame must be announced.
    is_cold: bool,
    due: usize,
}

impl IdleSchedule {
    /// The schedule of a sender that has been silent so far.
    #[must_use]
    pub const fn new(length: usize, has_beacon: bool) -> Self {
        Self {
            length,
            has_beacon,
            is_cold: has_beacon,
            due: 0,
        }
    }

    /// Notes that the line has fallen silent.
    pub fn pause(&mut self) {
        (self.is_cold, self.due) = (self.is_cold || self.has_beacon, 0);
    }

    /// Starts anew, and announces the first frame even without a beacon.
    pub(crate) fn restart(&mut self) {
        (self.is_cold, self.due) = (true, 0);
    }

    /// Notes that a frame is about to start.
    pub fn before_frame(&mut self) {
        if core::mem::take(&mut self.is_cold) {
            self.due = self.length;
        }
    }

    /// Notes that a frame has ended.
    pub fn after_frame(&mut self) {
        self.due = self.length;
    }

    /// Whether the next block must be idle.
    #[must_use]
    pub fn is_due(&self) -> bool {
        self.due > 0
    }

    /// Says whether the next block must be idle, and if so counts that block as sent.
    pub fn take(&mut self) -> bool {
        let is_due = self.is_due();
        self.due -= usize::from(is_due);
        is_due
    }
}
