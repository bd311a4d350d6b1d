//! From the samples of on-off keying to slots.
//!
//! A slot is a whole number of samples, and their sum decides it. Each edge between two of the predecessor's
//! slots is timed by the sum over the slot's worth of samples around it. The work for a slot is spread over
//! three samples, to keep an interrupt short: the decision, the levels, and the timing.

mod drive;
mod levels;
mod rise;
mod slip;
mod squelch;
mod sums;
mod timing;

use crate::activity::Activity;
use crate::error::Misuse;
use crate::slot::Slot;
use levels::{Floor, Levels, Neighbour};
use slip::SlipSearch;
use squelch::{Patience, Squelch, State};
use sums::Sums;
use timing::{EDGE_BITS, Timing};

/// Turns the samples of on-off keying into slots. It recovers the sender's clock, and finds the levels of
/// silence and of a carrier at any offset and gain.
///
/// Give it each sample of an ADC or a comparator, with a carrier as the higher value. Alone, it gives the slots:
///
/// ```
/// use relay_timing_core::{Slot, SlotClock};
///
/// // The sender's slots take 8.03 samples, and it starts in the middle of one.
/// let sent = [&[false; 20][..], &[true, false, true, true, false].repeat(200)].concat();
/// let level = |sample: usize| if sent[(sample * 100 + 400) / 803] { 2_300 } else { 2_000 };
///
/// let mut clock = SlotClock::new(8)?;
/// let slots: Vec<Slot> = (0..8_100).filter_map(|sample| clock.push(level(sample))).collect();
/// let heard = slots.iter().skip_while(|slot| slot.is_silent());
/// assert!(heard.zip(&sent[20..]).all(|(&heard, &sent)| heard == sent.into()));
/// assert!((3_600..3_900).contains(&clock.drift()));
/// # Ok::<(), relay_timing_core::Misuse>(())
/// ```
///
/// In a node it drives the [`Port`](crate::Port) through [`tick`](Self::tick), and the node sends on the
/// recovered clock. The port tells it which slots are the predecessor's, and only those steer it.
///
/// It takes the phase and the level from the first pulse after silence. Where the line is never silent, it needs
/// 50 slots or more to settle, and gives silence until then. Each call takes a short, bounded time.
#[derive(Clone, Debug)]
pub struct SlotClock {
    /// The samples of the current slot that have passed, and all of them.
    elapsed: usize,
    length: usize,
    /// Those that have said nothing.
    unknown: usize,
    due: Due,
    /// The level above which a new signal starts.
    trigger: i32,
    rise: Option<Rise>,
    /// Whether a pulse has shown that all earlier ones were noise.
    is_fresh: bool,
    /// The slots for which the sums may still hold samples from while the radio was not listening.
    deaf: u8,

    /// What the radio does in the current slot, and which of its samples count.
    activity: Activity,
    window: Window,
    turnaround: usize,
    /// `None` while a port is in step, and so vouches for the signal.
    patience: Option<Patience>,
    /// The slots in a block of the port that it drives.
    block: usize,
    /// The slots for which that port has been in step, and the times in a row that it has soon fallen out again.
    in_step: usize,
    stumbles: u8,

    /// The last slot, if all its samples counted.
    ended: Option<Reading>,
    /// The last slot if it can start an edge, and the direction of the edge that it has ended.
    previous: Option<bool>,
    edge: Option<bool>,
    /// A bit for each of the predecessor's latest slots.
    history: u32,

    slip: SlipSearch,
    squelch: Squelch,
    levels: Levels,
    timing: Timing,
    sums: Sums,
}

/// What is left to do for the last slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Due {
    Levels,
    Timing,
    Nothing,
}

/// Whom a slot's samples show, apart from some at each end.
#[derive(Clone, Copy, Debug)]
struct Window {
    content: Content,
    head: usize,
    tail: usize,
    /// Whether it borders on one of the successor's slots.
    has_spill: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Sender(Neighbour),
    /// Silence, for certain.
    Silence,
    /// Nothing of use.
    Nothing,
}

#[derive(Clone, Copy, Debug)]
struct Reading {
    content: Content,
    level: i32,
    is_on: bool,
}

/// The best place so far for the end of a signal's first slot.
#[derive(Clone, Copy, Debug)]
struct Rise {
    /// The level of the slot, less the half slot before it. That peaks where the slot begins with the pulse.
    score: i32,
    level: i32,
    age: usize,
}

const PREDECESSOR: Content = Content::Sender(Neighbour::Predecessor);

impl SlotClock {
    /// The fewest samples in a slot.
    pub const MIN_SAMPLES: usize = 4;
    /// The most samples in a slot.
    pub const MAX_SAMPLES: usize = 64;

    /// A clock for about so many samples in a slot.
    ///
    /// # Errors
    /// [`Misuse::Samples`] unless they are from 4 to 64.
    pub fn new(samples: usize) -> Result<Self, Misuse> {
        let (least, most) = (Self::MIN_SAMPLES, Self::MAX_SAMPLES);
        if !(least..=most).contains(&samples) {
            return Err(Misuse::Samples {
                samples,
                least,
                most,
            });
        }
        Ok(Self {
            elapsed: 0,
            length: samples,
            unknown: 0,
            due: Due::Levels,
            trigger: i32::MAX,
            rise: None,
            is_fresh: false,
            deaf: 0,
            activity: Activity::HearPredecessor,
            window: Window {
                content: PREDECESSOR,
                head: 0,
                tail: 0,
                has_spill: false,
            },
            turnaround: 0,
            patience: Some(Patience {
                tail: 0,
                carrier: 4096,
            }),
            block: 0,
            in_step: 0,
            stumbles: 0,
            ended: None,
            previous: None,
            edge: None,
            history: 0,
            slip: SlipSearch::default(),
            squelch: Squelch::new(),
            levels: Levels::default(),
            timing: Timing::new(samples),
            sums: Sums::new(samples),
        })
    }

    /// Leaves out so many samples after each transmission of the node or of its successor. They should cover
    /// the time that the radio needs to listen again, and a round trip to the successor.
    ///
    /// # Errors
    /// [`Misuse::Turnaround`] if that leaves fewer than two samples of a slot.
    pub fn with_turnaround(mut self, samples: usize) -> Result<Self, Misuse> {
        let most = self.sums.samples - 2;
        if samples > most {
            return Err(Misuse::Turnaround { samples, most });
        }
        self.turnaround = samples;
        Ok(self)
    }

    /// Takes the next sample, and gives the slot that has ended with it, if one has.
    ///
    /// `None` is a sample that says nothing. A slot in which more than half are such is [`Slot::ERASED`].
    #[inline]
    pub fn push(&mut self, sample: impl Into<Option<u16>>) -> Option<Slot> {
        let sample = sample.into().inspect(|&sample| self.sums.measure(sample));
        let sample = sample.unwrap_or_else(|| self.stand_in());
        self.sums.push(sample);
        self.elapsed += 1;
        match self.due {
            Due::Nothing => {}
            Due::Levels => self.learn_levels(),
            Due::Timing => self.keep_time(),
        }
        if self.rise.is_some() || self.is_rising() {
            return self.follow_rise();
        }
        (self.elapsed >= self.length).then(|| self.end_slot())
    }

    /// The slots that end within a buffer of samples, such as one that DMA has filled. They are those that
    /// [`push`](Self::push) gives, but come faster. It takes the samples as the iterator advances.
    #[inline]
    pub fn slots(&mut self, mut samples: &[u16]) -> impl Iterator<Item = Slot> {
        core::iter::from_fn(move || {
            loop {
                // Within a slot, a sample below the trigger changes nothing but the sums.
                if self.due == Due::Nothing && self.rise.is_none() {
                    let within = self
                        .length
                        .saturating_sub(self.elapsed + 1)
                        .min(samples.len());
                    let taken = self.sums.push_within(&samples[..within], self.trigger);
                    (self.elapsed, samples) = (self.elapsed + taken, &samples[taken..]);
                }
                if let Some(slot) = self.push(*samples.split_off_first()?) {
                    return Some(slot);
                }
            }
        })
    }

    /// By how many parts per million the sender's slots are longer than the nominal number of samples. It is
    /// positive if this node's oscillator is the faster one.
    #[must_use]
    pub fn drift(&self) -> i32 {
        self.timing.drift()
    }

    /// Whether it follows a signal, or its port is in step or about to be.
    #[doc(hidden)]
    #[must_use]
    pub fn is_locked(&self) -> bool {
        self.patience.is_none_or(|patience| {
            self.squelch.has_signal() || self.squelch.may_follow_beacon(patience)
        })
    }

    /// The sample that it expects of a silent line.
    #[doc(hidden)]
    #[must_use]
    pub fn silence(&self) -> u16 {
        self.sums.sample_at(self.floor().level.value)
    }

    /// Forgets the levels, as after a change of the receiver's gain. The frequency stays.
    #[doc(hidden)]
    pub fn forget_levels(&mut self) {
        (self.squelch, self.levels) = (Squelch::new(), Levels::default());
        (self.trigger, self.rise, self.ended) = (i32::MAX, None, None);
        self.unknown = self.sums.samples;
        self.sums.forget_step();
    }

    /// At the end of a slot, expects the same samples again in the opposite order.
    #[doc(hidden)]
    pub fn turn_round(&mut self) {
        self.timing.turn_round();
        self.edge = None;
    }

    /// Goes on as if all samples so far had been 2^`bits` times nearer to the middle of their range.
    #[doc(hidden)]
    pub fn attenuate(&mut self, bits: u32) {
        let bits = bits.min(i32::BITS - 1);
        self.sums.attenuate(bits);
        self.levels.attenuate(bits);
        self.squelch.floor.attenuate(bits);
        if let Some(rise) = &mut self.rise {
            (rise.score, rise.level) = (rise.score >> bits, rise.level >> bits);
        }
        if let Some(ended) = &mut self.ended {
            ended.level >>= bits;
        }
        self.arm();
    }

    /// What it knows of a silent line.
    fn floor(&self) -> &Floor {
        match self.squelch.state {
            State::Open => &self.levels.silence,
            State::Hunting | State::Quiet => &self.squelch.floor,
        }
    }

    /// The level between a silent slot and one with a neighbour's carrier.
    fn threshold(&self, neighbour: Neighbour) -> i32 {
        match self.squelch.state {
            State::Hunting => self.squelch.floor.level.value,
            State::Open | State::Quiet => {
                let least = self.squelch.least_pulse(&self.levels).min(1 << 28);
                self.levels.threshold(neighbour).max(least)
            }
        }
    }

    /// What replaces a sample that says nothing.
    fn stand_in(&mut self) -> u16 {
        self.unknown += 1;
        match (self.squelch.state, self.window.content) {
            (State::Open, Content::Sender(neighbour)) => {
                self.sums.sample_at(self.levels.threshold(neighbour))
            }
            _ => self.silence(),
        }
    }

    fn begin_slot(&mut self, elapsed: usize) {
        (self.elapsed, self.length) = (elapsed, usize::MAX);
        (self.unknown, self.due) = (0, Due::Levels);
    }

    /// Decides the slot that ends with the latest sample.
    fn end_slot(&mut self) -> Slot {
        let (samples, window) = (self.sums.samples, self.window);
        let len = (self.elapsed.saturating_sub(window.head).min(samples))
            .saturating_sub(window.tail)
            .max(1);
        let is_on = match window.content {
            Content::Sender(neighbour) if self.squelch.state != State::Quiet => {
                self.sums
                    .excess(len, window.tail, self.threshold(neighbour))
                    > 0
            }
            _ => false,
        };
        let unknown = self.unknown;
        self.ended = (len == samples && unknown == 0).then(|| Reading {
            content: window.content,
            level: self.sums.level(),
            is_on,
        });
        // Spill that passes for a pulse would pull the clock away from the successor, which makes more spill.
        let is_timed =
            window.content == PREDECESSOR && unknown == 0 && !(is_on && window.has_spill);
        self.edge = (is_timed && self.previous == Some(!is_on)).then_some(is_on);
        self.previous = (is_timed && window.head <= samples / 2).then_some(is_on);
        if window.content == PREDECESSOR {
            self.history = self.history << 1 | u32::from(is_on);
            self.slip.pulses = self.slip.pulses.saturating_add(is_on.into());
            self.squelch.count(is_on, self.is_in_traffic());
        }
        self.begin_slot(0);
        match 2 * unknown > samples {
            true => Slot::ERASED,
            false => Slot::from(is_on && self.squelch.state == State::Open),
        }
    }

    /// Whether a pulse came shortly before the last two slots. A lone one may be noise, and teaches nothing.
    fn is_in_traffic(&self) -> bool {
        (self.history >> 2) as u16 != 0
    }

    fn keep_time(&mut self) {
        self.time_edge();
        (self.length, self.due) = (self.timing.advance(), Due::Nothing);
    }

    fn learn_levels(&mut self) {
        if let Some(reading) = self.ended.take() {
            self.learn(reading);
        }
        if let Some(patience) = self.patience {
            self.squelch
                .judge(&mut self.levels, patience, self.sums.least_height());
        }
        self.arm();
        (self.deaf, self.due) = (self.deaf.saturating_sub(1), Due::Timing);
    }

    fn learn(&mut self, reading: Reading) {
        let (Reading { level, is_on, .. }, state) = (reading, self.squelch.state);
        if state != State::Open {
            self.squelch.listen(level);
        }
        match (reading.content, state) {
            (Content::Nothing, _) | (_, State::Quiet) => {}
            (Content::Silence, _) => {
                self.levels.silence.add(level);
                self.levels.expect_successor();
            }
            (Content::Sender(neighbour), _) => {
                let level = match state {
                    State::Open => self.levels.limited(neighbour, level),
                    _ => level,
                };
                if !is_on {
                    self.levels.silence.add(level);
                } else if neighbour == Neighbour::Successor || self.is_in_traffic() {
                    self.levels.add_carrier(neighbour, level);
                }
            }
        }
    }

    /// Times the edge at the start of the last slot, if there was one.
    fn time_edge(&mut self) {
        let Some(is_rising) = self.edge.take().filter(|_| self.is_in_traffic()) else {
            return;
        };
        let (samples, half) = (self.sums.samples, self.sums.samples / 2);
        let threshold = self.levels.threshold(Neighbour::Predecessor);
        let excess = self
            .sums
            .excess(2 * half, self.elapsed + samples - half, threshold);
        // Each sample by which the edge is late moves the excess by a 64th of the amplitude.
        let amplitude = self.levels.amplitude(Neighbour::Predecessor);
        let scale = amplitude.leading_zeros().saturating_sub(2);
        let excess = excess.clamp(-amplitude / 2, amplitude / 2) << scale;
        let delay = excess / (amplitude << scale >> (6 + EDGE_BITS));
        let is_starting = self.squelch.state == State::Open && self.patience.is_some();
        if is_starting && self.timing.ends_hang_up(-delay) {
            return;
        }
        let delay = if is_rising { -delay } else { delay };
        match self.squelch.state {
            State::Open => self.timing.correct(delay),
            State::Hunting => self.timing.nudge(delay),
            State::Quiet => {}
        }
    }
}
