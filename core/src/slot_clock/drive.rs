//! A slot clock at a port: it ends the port's slots, and learns from the port whom it hears in each.

use super::levels::Neighbour;
use super::slip::{self, SlipSearch};
use super::squelch::Patience;
use super::tuning::{Hard, Soft, Tuning};
use super::{Content, Due, PREDECESSOR, SlotClock};
use crate::activity::Activity;
use crate::port::Port;

impl<const MOST: usize> SlotClock<MOST> {
    /// Takes the next sample for a port, and says what the radio must do until the one after. Call it in the
    /// sampling timer's interrupt, in place of [`Port::next_slot`]. Like that call, it needs a code with lag 2.
    ///
    /// The code must be a protected one with q = 1. Under a soft code the port gets soft slots. While the radio sends or sleeps, any sample will do.
    pub fn tick<M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        sample: impl Into<Option<u16>>,
    ) -> Activity {
        match port.snr() {
            0 => self.advance::<Hard, M>(port, sample.into(), |_, _| ()),
            _ => self.advance::<Soft, M>(port, sample.into(), |_, _| ()),
        };
        self.activity
    }

    /// A [`tick`](Self::tick) that `shows` each new activity, and says whether it has left time for other work. That is so once in
    /// every slot that follows no edge, at any number of samples.
    #[inline(always)]
    pub(crate) fn advance<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        sample: Option<u16>,
        shows: impl FnOnce(Activity, &Port<M>),
    ) -> bool {
        self.drive::<T, M>(port, sample, |clock, port| {
            port.begin_slot();
            // A node listens throughout its search, and in the block after it.
            if clock.is_in_step {
                clock.tell(port);
                shows(clock.activity, port);
            }
        })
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
        if !core::mem::replace(&mut self.is_told, true) {
            self.tell(port);
        }
        let ended = |clock: &mut Self, _: &mut Port<M>| clock.is_told = false;
        match port.snr() {
            0 => self.drive::<Hard, M>(port, sample.into(), ended),
            _ => self.drive::<Soft, M>(port, sample.into(), ended),
        };
        !self.is_told
    }

    /// This is [`push`](Self::push), with the port's part of each job. It calls `ended` after each slot, and says
    /// whether it has left time for other work.
    #[inline(always)]
    fn drive<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        sample: Option<u16>,
        ended: impl FnOnce(&mut Self, &mut Port<M>),
    ) -> bool {
        if self.take(sample) {
            self.drive_rise::<T, M>(port, ended);
        } else if self.elapsed >= self.length {
            self.drive_end::<T, M>(port, ended);
        } else {
            match self.due {
                Due::Edge => return self.ask::<T, M>(port),
                Due::Slip => self.mend_slip(port),
                _ => self.work::<T>(),
            }
        }
        false
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn drive_end<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        ended: impl FnOnce(&mut Self, &mut Port<M>),
    ) {
        port.end_slot(self.end_slot::<T>());
        ended(self, port);
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn drive_rise<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(
        &mut self,
        port: &mut Port<M>,
        ended: impl FnOnce(&mut Self, &mut Port<M>),
    ) {
        // A port that has just found its beacon needs no new signal.
        if !port.is_searching() {
            return self.follow::<T, M>(port);
        }
        let slot = self.follow_rise();
        if self.is_fresh() {
            port.restart_search();
        }
        if let Some(slot) = slot {
            port.end_slot(slot);
            ended(self, port);
        }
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

    /// Near the end of the predecessor's run, finds out whether the port has slipped since the last beacon.
    #[cfg_attr(target_os = "none", inline(never))]
    fn find_slip<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) {
        self.due = Due::Slip;
        // After going back, the port passes this slot again.
        if !self.slip.is_behind {
            self.slip.late = port
                .landmark()
                .and_then(|beacon| self.slip.compare(beacon, self.history));
        }
    }

    /// Puts it back in step.
    #[cfg_attr(target_os = "none", inline(never))]
    fn mend_slip<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &mut Port<M>) {
        if let Some(late) = self.slip.late.take() {
            self.timing.settle_gap(late.into(), self.block);
            if late != 0 {
                port.slip(late.into());
            }
            self.slip.is_behind = late > 0;
        } else {
            self.slip.is_behind = false;
        }
        // A block's worth of slots passes from one mark to the next.
        if !self.slip.is_behind {
            self.timing.mark(0);
        }
        self.set_length();
    }

    /// Notes a port that is new, has found a beacon, or has begun to search. That takes the place of this slot's edge.
    #[cfg_attr(target_os = "none", inline(never))]
    fn follow<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) {
        if self.block == 0 {
            self.expect(port);
            if T::IS_SOFT {
                self.snr = port.snr();
            }
        }
        let was_in_step = core::mem::replace(&mut self.is_in_step, !port.is_searching());
        if self.is_in_step {
            (self.rise, self.blocks) = (None, 0);
            self.squelch.hold_open();
            self.levels.expect_successor();
            self.fit_spill();
            self.slip = SlipSearch::AFTER_BEACON;
            self.timing.mark(port.tail() + slip::LEAD);
        } else if was_in_step {
            // The radio may have been sending.
            (self.deaf, self.trigger) = (2, i32::MAX);
            self.squelch.release(self.history == 0);
            self.threshold = self.squelch.threshold::<T>(&self.levels);
            self.count_stumble();
        }
        self.due = Due::Length;
    }

    /// Learns the length of a port's blocks, and the place of its beacon.
    fn expect<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) {
        self.block = port.block();
        self.timing.expect_gaps(self.block);
        self.patience = Patience {
            tail: port.tail() as u32,
            carrier: 64,
        };
    }

    /// A port that finds beacon after beacon, and loses the next block each time, shows that the frequency is wrong.
    /// The edges do not show it if the error is about a whole slot in each gap.
    fn count_stumble(&mut self) {
        self.stumbles = if self.blocks < 2 {
            (self.stumbles + 1).min(3)
        } else {
            0
        };
        // One stumble may be a burst.
        for _ in 1..self.stumbles {
            self.timing.doubt_frequency();
        }
    }

    /// Learns from the port what the radio does in the slot that has just begun.
    #[inline]
    fn tell<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) {
        self.before = self.activity;
        (self.activity, self.window.content) = match port.activity() {
            Activity::HearPredecessor => (Activity::HearPredecessor, PREDECESSOR),
            Activity::HearSuccessor if port.needs_echoes() => (
                Activity::HearSuccessor,
                Content::Sender(Neighbour::Successor),
            ),
            Activity::Sleep if self.needs_silence(port) => {
                (Activity::HearSuccessor, Content::Silence)
            }
            activity => (activity, Content::Nothing),
        };
    }

    /// Learns all else about that slot, and goes on to the last one's edge. Says whether there was little to do.
    #[inline(never)]
    fn ask<T: Tuning, M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) -> bool {
        if self.is_in_step == port.is_searching() || self.block == 0 {
            self.follow::<T, M>(port);
        } else if self.is_in_step && self.place_window(port) {
            self.find_slip(port);
        } else {
            self.look_back::<T>();
            return self.edge.is_none();
        }
        false
    }

    /// Leaves out the samples of the turnaround, and those beside the successor's slots. Says whether this is the slot
    /// in which to look for a slip.
    #[inline(always)]
    fn place_window<M: AsRef<[u64]> + AsMut<[u64]>>(&mut self, port: &Port<M>) -> bool {
        let window = &mut self.window;
        (window.head, window.tail, window.has_spill) = (0, 0, false);
        if self.before == Activity::Send {
            window.head = self.turnaround;
        }
        if window.content == PREDECESSOR {
            if self.before == Activity::HearSuccessor {
                (window.head, window.has_spill) = (self.turnaround.max(self.spill), true);
            }
            if port.hears_successor_next() {
                (window.tail, window.has_spill) = (self.spill, true);
            }
        }
        if port.position() == 0 {
            self.blocks = self.blocks.saturating_add(1);
            if port.is_source() && !port.has_word() {
                self.levels.clear();
            }
        }
        port.position() + slip::LEAD == port.beacon_end()
    }
}
