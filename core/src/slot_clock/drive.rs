//! A slot clock at a port: it ends the port's slots, and learns from the port whom it hears in each.

use super::levels::{Levels, Neighbour};
use super::slip::{self, SlipSearch};
use super::squelch::Patience;
use super::{Content, Due, PREDECESSOR, SlotClock, Window};
use crate::activity::Activity;
use crate::port::Port;

impl SlotClock {
    /// Takes the next sample for a port, and says what the radio must do until the one after. Call it in the
    /// sampling timer's interrupt, in place of [`Port::next_slot`]. Like that call, it needs a code with lag 2.
    ///
    /// The code must be a protected one with q = 1. While the radio sends or sleeps, any sample will do.
    pub fn tick<M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        sample: impl Into<Option<u16>>,
    ) -> Activity {
        if self.hear(port, sample) {
            port.begin_slot();
            return self.activity(port);
        }
        self.activity
    }

    /// Takes the next sample for a port, and says whether one of its slots has ended.
    ///
    /// With lag 1, call this, run the step if the port has a block, and then ask for the
    /// [`activity`](Self::activity). All of that must happen before the next sample.
    #[inline]
    pub fn hear<M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        sample: impl Into<Option<u16>>,
    ) -> bool {
        if self.due == Due::Levels {
            self.ask(port);
        }
        let slot = self.push(sample);
        if self.is_fresh {
            self.is_fresh = false;
            port.restart_search();
        }
        slot.map(|slot| port.hear(slot)).is_some()
    }

    /// What the radio is needed for in the current slot. This is [`Port::activity`], except that the source of
    /// an acknowledged code listens to some silent slots whenever it starts to send. They show it the noise
    /// from which its echoes must stand out.
    #[must_use]
    pub fn activity<M: AsRef<[u64]> + AsMut<[u64]>>(&self, port: &Port<M>) -> Activity {
        match port.activity() {
            Activity::Sleep if self.needs_silence(port) => Activity::HearSuccessor,
            activity => activity,
        }
    }

    fn needs_silence<M: AsRef<[u64]> + AsMut<[u64]>>(&self, port: &Port<M>) -> bool {
        port.is_source()
            && port.needs_echoes()
            && port.has_word()
            && !self.levels.silence.noise.is_settled()
    }

    /// Near the end of the predecessor's run, puts a port back in step that has slipped since the last beacon.
    fn mend_slip<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &mut Port<M>) {
        let Some(beacon) = port.beacon_ending_in(slip::LEAD) else {
            return;
        };
        // After going back, the port passes this slot again.
        if core::mem::take(&mut self.slip.is_behind) {
            return;
        }
        if let Some(late) = self.slip.compare(beacon, self.history) {
            self.timing.settle_gap(late, self.block);
            if late != 0 {
                port.slip(late as isize);
                self.slip.is_behind = late > 0;
            }
        }
        self.timing.mark();
    }

    /// A port that finds beacon after beacon, and loses the next block each time, shows that the frequency is wrong.
    /// The edges do not show it if the error is about a whole slot in each gap.
    fn count_stumbles(&mut self) {
        if self.patience.is_none() {
            self.in_step = self.in_step.saturating_add(1);
        } else if self.in_step > 0 {
            let is_short = core::mem::take(&mut self.in_step) < self.block * 5 / 2;
            self.stumbles = if is_short {
                (self.stumbles + 1).min(3)
            } else {
                0
            };
            // One stumble may be a burst.
            for _ in 1..self.stumbles {
                self.timing.doubt_frequency();
            }
        }
    }

    /// Learns from the port what the slot that has just begun is for.
    fn ask<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &mut Port<M>) {
        if self.block != port.block() {
            self.block = port.block();
            self.timing.expect_gaps(self.block);
        }
        let patience = port.search_tail().map(|tail| Patience {
            tail: tail as u32,
            carrier: 64,
        });
        if core::mem::replace(&mut self.patience, patience).is_some() && patience.is_none() {
            self.rise = None;
            self.squelch.hold_open();
            self.levels.expect_successor();
            self.slip = SlipSearch::AFTER_BEACON;
            self.timing.mark();
        }
        self.count_stumbles();
        self.mend_slip(port);
        if port.is_source() && !port.has_word() {
            self.levels = Levels::default();
        }

        let (before, activity) = (self.activity, port.activity());
        let content = match activity {
            Activity::HearPredecessor => PREDECESSOR,
            Activity::HearSuccessor if port.needs_echoes() => Content::Sender(Neighbour::Successor),
            Activity::Sleep if self.needs_silence(port) => Content::Silence,
            _ => Content::Nothing,
        };
        // The successor sends on its own grid of samples, so its pulses spill into the slots beside them.
        let spill = match activity {
            Activity::HearPredecessor if self.levels.has_loud_successor() => self.sums.samples / 4,
            Activity::HearPredecessor => (self.sums.samples / 8).max(1),
            _ => 0,
        };
        let head = match before {
            Activity::Send => self.turnaround,
            Activity::HearSuccessor if spill > 0 => self.turnaround.max(spill),
            _ => 0,
        };
        let tail = if port.hears_successor_next() {
            spill
        } else {
            0
        };
        if !matches!(content, Content::Sender(_)) {
            self.deaf = 3;
        }
        self.window = Window {
            content,
            head,
            tail,
            has_spill: before == Activity::HearSuccessor || tail > 0,
        };
        self.activity = match content {
            Content::Silence => Activity::HearSuccessor,
            _ => activity,
        };
    }
}
