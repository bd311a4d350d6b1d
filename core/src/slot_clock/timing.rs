//! The phase and the frequency of the predecessor's slots, from the times of its edges.
//!
//! This is a Kalman filter in Bierman's UD form. Variances count in that of one edge's time. The phase has the
//! variance `jitter` at a point `age` slots ago, and the frequency an independent standard `deviation`. So the phase is the
//! less certain the longer no edge has come, and the first edges after a gap get a high gain.
//!
//! A relay passes its own errors on to the next. So the filter expects the phase to wander and the frequency to
//! stay, which damps it heavily: a loop that overshoots would multiply those errors from relay to relay.

use super::fixed::{self, ONE, ratio, reciprocal, scale};
use super::tuning::Tuning;

/// The fractional bits of a phase, which is in samples, and of a frequency, in samples a slot.
const PHASE_BITS: u32 = 24;
const HALF_SAMPLE: i32 = 1 << (PHASE_BITS - 1);

/// The bits that a sum of phases gives up, to hold several slots.
const MOVE_SHIFT: u32 = 4;

/// Those of an edge's time, in samples.
pub(super) const EDGE_BITS: u32 = 8;

/// Those of a variance of the phase, of the deviation of the frequency, and of the `age`.
const JITTER_BITS: u32 = 20;
const DEVIATION_BITS: u32 = 30;
const AGE_BITS: u32 = 4;

/// The variance of one edge's time, and the most that either part of the phase's variance reaches.
const EDGE: u32 = 1 << JITTER_BITS;

/// The deviation of a frequency that may be off by a percent.
const WIDEST: i32 = 1 << (DEVIATION_BITS - 4);

/// The edges for which a jump of the phase is remembered.
const JUMP_EDGES: i32 = 128;

/// The frequency stays within one part in this many of the nominal one.
const RANGE: i32 = 32;

#[derive(Clone, Debug)]
pub(super) struct Timing {
    samples: i32,
    /// How much later than the latest whole-sample boundary the true one lies.
    phase: i32,
    /// How much longer than nominal a slot is.
    frequency: i32,
    jitter: u32,
    age: i32,
    /// The slots that have passed since those two were brought up to date.
    passed: u32,
    deviation: i32,
    /// What each slot adds to the jitter, and the least deviation.
    wander: u32,
    least: i32,
    /// How much later than expected the last edge has come.
    error: i32,
    /// The recent mean of the edges' errors, and their mean distance from it.
    bias: i32,
    spread: i32,
    /// The edges for which the last jump is still remembered, with the sign of that jump.
    jump: i32,
    /// A leaky sum of how much narrower than their slots the latest pulses were.
    narrow: i32,
    /// The frequency at the last mark, and the phase there less the whole samples by which the boundaries have moved
    /// since. That is in the unit of a sum of phases.
    marked: i32,
    origin: i32,
    /// The sum of the roundings of all boundaries so far.
    carry: i32,
}

impl Timing {
    pub(super) fn new(samples: usize) -> Self {
        let mut timing = Self {
            samples: samples as i32,
            phase: 0,
            frequency: 0,
            jitter: EDGE,
            age: 0,
            passed: 0,
            deviation: 0,
            wander: 0,
            least: 0,
            error: 0,
            bias: 0,
            spread: (samples as i32) << (EDGE_BITS - 3),
            jump: 0,
            narrow: 0,
            marked: 0,
            origin: 0,
            carry: 0,
        };
        timing.expect_gaps(0);
        timing
    }

    /// Says for how many slots the edges may stay away. It expects a frequency that adds an eighth of an edge's
    /// variance to the phase in such a gap, and a phase that wanders by a fifth of it. Shorter gaps than the
    /// floors here would only make the loop noisier.
    pub(super) fn expect_gaps(&mut self, slots: usize) {
        let slots = slots.max(512) as i32;
        let eighth = (1 << DEVIATION_BITS) / 128 * 45; // √(1/8)
        self.deviation = ratio(eighth, slots, 0).max(1 << (DEVIATION_BITS - 15));
        self.least = self.deviation / 2;
        self.wander = ratio(EDGE as i32 / 5, slots.max(1024), 0) as u32;
    }

    /// Puts a boundary at the latest whole-sample one, on the word of one edge. The frequency stays.
    pub(super) fn restart(&mut self) {
        (self.phase, self.jitter, self.age, self.bias) = (0, 2 * EDGE, 0, 0);
        (self.narrow, self.carry, self.passed) = (0, 0, 0);
    }

    /// Takes how far an edge lies inside its pulse, and says whether that has ended a hang-up.
    ///
    /// A first pulse that was timed half a slot wrong also looks half as high. Then every slot with half a pulse
    /// counts as a whole one, and the errors of rising and falling edges cancel, so the loop would stay there.
    pub(super) fn ends_hang_up(&mut self, inside: i32) -> bool {
        self.narrow += inside - self.narrow / 4;
        let is_hung =
            self.jitter > EDGE / 32 && self.narrow > (9 * self.samples) << (EDGE_BITS - 3);
        if is_hung {
            self.restart();
            self.phase = self.samples << (PHASE_BITS - 1);
        }
        is_hung
    }

    /// Keeps the phase from settling. Faint edges cannot show a hang-up, but this lets them pull the loop out of one.
    pub(super) fn stay_loose(&mut self) {
        self.jitter = self.jitter.max(EDGE / 12);
    }

    /// Goes on backwards in time, where what was later than the whole-sample boundary is earlier.
    pub(super) fn turn_round(&mut self) {
        (self.phase, self.carry) = (-self.phase, 0);
    }

    /// Moves on by a slot, and gives its length in whole samples.
    ///
    /// Each boundary makes up for the rounding of the earlier ones, as in a sigma-delta modulator. So the edges that a
    /// relay sends are right on average, and its successor does not follow steps of a whole sample.
    #[inline]
    pub(super) fn advance(&mut self) -> usize {
        self.passed += u32::from(self.passed < ONE);
        self.phase += self.frequency;
        self.carry += self.phase;
        let extra = (self.carry + HALF_SAMPLE) >> PHASE_BITS;
        if extra == 0 {
            return self.samples as usize;
        }
        let most = self.samples >> 2;
        let taken = extra.max(-most).min(most);
        self.carry -= extra << PHASE_BITS;
        self.phase -= taken << PHASE_BITS;
        self.origin = self.origin.wrapping_sub(taken << (PHASE_BITS - MOVE_SHIFT));
        (self.samples + taken) as usize
    }

    /// Lets the slots that have passed make the phase less certain.
    fn catch_up(&mut self) {
        let slots = core::mem::take(&mut self.passed);
        self.age = (self.age + (slots << AGE_BITS) as i32).min((ONE << AGE_BITS) as i32);
        self.jitter = (self.jitter + slots * self.wander)
            .min(EDGE)
            .max(self.jitter);
    }

    /// Takes an edge, by its `delay` after the whole-sample boundary one slot before the latest. Its error counts for at
    /// most three eighths of a slot.
    #[inline]
    pub(super) fn observe(&mut self, delay: i32) {
        let expected = (self.phase - self.frequency) >> (PHASE_BITS - EDGE_BITS);
        let most = (3 * self.samples) << (EDGE_BITS - 3);
        self.error = (delay - expected).max(-most).min(most);
        self.catch_up();
    }

    /// Follows that edge with the phase alone, since it may be noise.
    pub(super) fn nudge(&mut self) {
        self.phase += self.error << (PHASE_BITS - EDGE_BITS - 2);
        (self.jitter, self.age) = (EDGE / 4, 0);
    }

    /// Follows that edge as one of the predecessor's.
    #[inline]
    pub(super) fn correct<T: Tuning>(&mut self) {
        self.watch::<T>();
        let error = self.error;
        // What the frequency adds to the phase's deviation and variance, and the covariance of the two.
        let age = (self.age + (1 << AGE_BITS >> 1)) >> AGE_BITS;
        let (drifted, covariance) = match scale(self.deviation, age) {
            spread if spread < ONE as i32 => (
                (spread * spread) as u32 >> fixed::BITS,
                scale(self.deviation, spread),
            ),
            _ => (ONE, ratio(1, age, DEVIATION_BITS)),
        };
        // The share of the error that is the edge's own, and that share if the frequency were certain.
        let jitter = self.jitter >> (JITTER_BITS - fixed::BITS);
        let (own, own_if_certain) = (reciprocal(jitter + drifted), reciprocal(jitter));

        let gain = ((jitter + drifted) * own) >> fixed::BITS;
        self.phase += (error * gain as i32) << (PHASE_BITS - EDGE_BITS - fixed::BITS);
        let gain = scale(covariance, own as i32)
            << (fixed::BITS + PHASE_BITS - EDGE_BITS - DEVIATION_BITS);
        self.set_frequency(self.frequency + scale(gain, error));

        // 1 − √(1 − x) is nearly x / 2 + x² / 8.
        let learnt = (drifted * own) >> fixed::BITS;
        let learnt = learnt / 2 + ((learnt * learnt) >> (fixed::BITS + 3));
        self.deviation = (self.deviation - scale(self.deviation, learnt as i32)).max(self.least);
        self.jitter = scale(self.jitter as i32, own_if_certain as i32) as u32;
        self.age = scale(self.age, own_if_certain as i32);
    }

    fn set_frequency(&mut self, frequency: i32) {
        let most = self.samples * ((1 << PHASE_BITS) / RANGE);
        self.frequency = frequency.max(-most).min(most);
    }

    /// Starts to count how far the phase moves, as if from so many slots ago.
    pub(super) fn mark(&mut self, slots: usize) {
        let since = (self.frequency >> MOVE_SHIFT).wrapping_mul(slots as i32);
        (self.marked, self.origin) = (
            self.frequency,
            (self.phase >> MOVE_SHIFT).wrapping_sub(since),
        );
    }

    /// Learns that the sender has come `late` whole slots later than the edges have shown, in the `slots` since the
    /// mark. A move of more than half a slot is no jitter, so it sets the frequency.
    pub(super) fn settle_gap(&mut self, late: i32, slots: usize) {
        let foreseen = (self.marked >> MOVE_SHIFT).wrapping_mul(slots as i32);
        let moved = (self.phase >> MOVE_SHIFT)
            .wrapping_sub(self.origin)
            .wrapping_sub(foreseen);
        let slot = self.samples << (PHASE_BITS - MOVE_SHIFT);
        let moved = moved.clamp(-4 * slot, 4 * slot) + late * slot;
        if late != 0 || moved.abs() > slot / 2 {
            // Of a move within a slot, a part is still the error of the phase at either end.
            let jitter = if moved.abs() < slot { moved / 8 * 3 } else { 0 };
            self.set_frequency(self.marked + ratio(moved - jitter, slots as i32, MOVE_SHIFT));
        }
    }

    /// Edges that keep coming early, or late, show that the phase has jumped. Two jumps in one direction show
    /// that the frequency is further off than its deviation says.
    #[inline(always)]
    fn watch<T: Tuning>(&mut self) {
        self.bias += (self.error - self.bias + 4) >> 3;
        self.spread += ((self.error - self.bias).abs() - self.spread + 8) >> 4;
        if self.jump != 0 {
            self.jump -= self.jump.signum();
        }
        // A sender's own grid of samples moves its edges by a whole sample now and then.
        let harmless = [
            3 << (EDGE_BITS - 2),
            self.samples << (EDGE_BITS - 4),
            self.spread + (self.spread >> T::JUMP_SHIFT),
        ];
        if harmless.iter().all(|&most| self.bias.abs() > most) {
            self.note_jump();
        }
    }

    fn note_jump(&mut self) {
        if self.jump * self.bias > 0 {
            self.doubt_frequency();
        }
        self.jump = if self.bias > 0 {
            JUMP_EDGES
        } else {
            -JUMP_EDGES
        };
        (self.jitter, self.bias) = (self.jitter.max(EDGE / 2), 0);
    }

    /// Lets the next edges move the frequency more.
    pub(super) fn doubt_frequency(&mut self) {
        self.deviation = (4 * self.deviation).min(WIDEST);
        (self.age, self.passed) = (self.age.min(32 << AGE_BITS), self.passed.min(32));
    }

    /// By how many parts per million the slots are longer than nominal.
    pub(super) fn drift(&self) -> i32 {
        ((i64::from(self.frequency / self.samples) * 1_000_000) >> PHASE_BITS) as i32
    }
}
