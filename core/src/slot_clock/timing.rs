//! The phase and the frequency of the predecessor's slots, from the times of its edges.
//!
//! This is a Kalman filter in Bierman's UD form. Variances count in that of one edge's time. The phase has the
//! variance `jitter` at a point `age` slots ago, and the frequency an independent `variance`. So the phase is the
//! less certain the longer no edge has come, and the first edges after a gap get a high gain.
//!
//! A relay passes its own errors on to the next. So the filter expects the phase to wander and the frequency to
//! stay, which damps it heavily: a loop that overshoots would multiply those errors from relay to relay.

/// The fractional bits of a phase, which is in samples, and of a frequency, in samples a slot.
const PHASE_BITS: u32 = 24;
const HALF_SAMPLE: i32 = 1 << (PHASE_BITS - 1);

/// The bits that a sum of phases gives up, to hold several slots.
const MOVE_SHIFT: u32 = 4;

/// Those of an edge's time, in samples.
pub(super) const EDGE_BITS: u32 = 8;

/// Those of a gain, of a variance of the phase, of one of the frequency, and of the `age`.
const GAIN_BITS: u32 = 15;
const JITTER_BITS: u32 = 20;
const VARIANCE_BITS: u32 = 32;
const AGE_BITS: u32 = 4;

/// The variance of one edge's time, and the most that either part of the phase's variance reaches.
const EDGE: u32 = 1 << JITTER_BITS;

/// The variance of a frequency that may be off by a percent.
const WIDEST: u32 = 1 << 24;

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
    age: u32,
    variance: u32,
    /// What each slot adds to the jitter, and the least variance.
    wander: u32,
    least: u32,
    /// The recent mean of the edges' errors, and their mean distance from it.
    bias: i32,
    spread: i32,
    /// The edges for which the last jump is still remembered, with the sign of that jump.
    jump: i32,
    /// A leaky sum of how much narrower than their slots the latest pulses were.
    narrow: i32,
    /// The frequency at the last mark, and by how much more than that the phase has moved since.
    marked: i32,
    moved: i32,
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
            variance: 0,
            wander: 0,
            least: 0,
            bias: 0,
            spread: (samples as i32) << (EDGE_BITS - 3),
            jump: 0,
            narrow: 0,
            marked: 0,
            moved: 0,
            carry: 0,
        };
        timing.expect_gaps(0);
        timing
    }

    /// Says for how many slots the edges may stay away. It expects a frequency that adds an eighth of an edge's
    /// variance to the phase in such a gap, and a phase that wanders by a fifth of it. Shorter gaps than the
    /// floors here would only make the loop noisier.
    pub(super) fn expect_gaps(&mut self, slots: usize) {
        let slots = slots.max(512) as u32;
        self.variance = (u32::MAX / slots / slots / 8).max(4);
        (self.wander, self.least) = (EDGE / 5 / slots.max(1024), self.variance / 4);
    }

    /// Puts a boundary at the latest whole-sample one, on the word of one edge. The frequency stays.
    pub(super) fn restart(&mut self) {
        (self.phase, self.jitter, self.age, self.bias) = (0, 2 * EDGE, 0, 0);
        self.narrow = 0;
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

    /// Goes on backwards in time, where what was later than the whole-sample boundary is earlier.
    pub(super) fn turn_round(&mut self) {
        (self.phase, self.carry) = (-self.phase, 0);
    }

    /// Moves on by a slot, and gives its length in whole samples.
    ///
    /// Each boundary makes up for the rounding of the earlier ones, as in a sigma-delta modulator. So the edges that a
    /// relay sends are right on average, and its successor does not follow steps of a whole sample.
    pub(super) fn advance(&mut self) -> usize {
        self.age = (self.age + (1 << AGE_BITS)).min(1 << (15 + AGE_BITS));
        if self.jitter < EDGE {
            self.jitter += self.wander;
        }
        self.phase += self.frequency;
        self.moved = self
            .moved
            .wrapping_add((self.frequency - self.marked) >> MOVE_SHIFT);
        let most = self.samples / 4;
        let extra = ((self.phase + self.carry + HALF_SAMPLE) >> PHASE_BITS).clamp(-most, most);
        self.phase -= extra << PHASE_BITS;
        self.carry = (self.carry + self.phase).clamp(-HALF_SAMPLE, HALF_SAMPLE);
        (self.samples + extra) as usize
    }

    /// How much later than expected an edge has come, from its `delay` after the whole-sample boundary
    /// one slot before the latest. It counts for at most three eighths of a slot.
    fn error(&self, delay: i32) -> i32 {
        let expected = (self.phase - self.frequency) >> (PHASE_BITS - EDGE_BITS);
        let most = (3 * self.samples) << (EDGE_BITS - 3);
        (delay - expected).clamp(-most, most)
    }

    /// Follows an edge that may be noise, with the phase alone.
    pub(super) fn nudge(&mut self, delay: i32) {
        self.phase += self.error(delay) << (PHASE_BITS - EDGE_BITS - 2);
        (self.jitter, self.age) = (EDGE / 4, 0);
    }

    /// Takes an edge of the predecessor.
    pub(super) fn correct(&mut self, delay: i32) {
        let error = self.error(delay);
        self.watch(error);
        let age = u64::from(self.age);
        let drifted =
            (age * age * u64::from(self.variance)) >> (2 * AGE_BITS + VARIANCE_BITS - JITTER_BITS);
        let drifted = drifted.min(EDGE.into()) as u32;
        // The share of the error that is the edge's own, and that share if the frequency were certain.
        let [own, own_if_certain] = [self.jitter + drifted, self.jitter].map(|variance| {
            (1 << (2 * GAIN_BITS)) / ((EDGE + variance) >> (JITTER_BITS - GAIN_BITS))
        });

        let gain = (1 << GAIN_BITS) - own as i32;
        let step = (error * gain) << (PHASE_BITS - EDGE_BITS - GAIN_BITS);
        self.phase += step;
        self.moved = self.moved.wrapping_add(step >> MOVE_SHIFT);
        // With 26 fractional bits.
        let gain = drifted * (own >> 5) / self.age.max(1);
        let change = (i64::from(error) * i64::from(gain)) >> (26 + EDGE_BITS - PHASE_BITS);
        self.set_frequency(self.frequency + change as i32);

        let learnt = ((drifted >> 4) * own) >> GAIN_BITS;
        let learnt = (u64::from(self.variance) * u64::from(learnt)) >> (JITTER_BITS - 4);
        self.variance = (self.variance - learnt as u32).max(self.least);
        self.jitter = ((1 << GAIN_BITS) - own_if_certain) << (JITTER_BITS - GAIN_BITS);
        self.age = ((u64::from(self.age) * u64::from(own_if_certain)) >> GAIN_BITS) as u32;
    }

    fn set_frequency(&mut self, frequency: i32) {
        let most = (self.samples << PHASE_BITS) / RANGE;
        self.frequency = frequency.clamp(-most, most);
    }

    /// Starts to count how far the phase moves.
    pub(super) fn mark(&mut self) {
        (self.marked, self.moved) = (self.frequency, 0);
    }

    /// Learns that the sender has come `late` whole slots later than the edges have shown, in the `slots` since the
    /// mark. A move of more than half a slot is no jitter, so it sets the frequency.
    pub(super) fn settle_gap(&mut self, late: i32, slots: usize) {
        let slot = self.samples << (PHASE_BITS - MOVE_SHIFT);
        let moved = self.moved.clamp(-4 * slot, 4 * slot) + late * slot;
        if late != 0 || moved.abs() > slot / 2 {
            // Of a move within a slot, a part is still the error of the phase at either end.
            let jitter = if moved.abs() < slot { moved / 8 * 3 } else { 0 };
            self.set_frequency(self.marked + (((moved - jitter) / slots as i32) << MOVE_SHIFT));
        }
    }

    /// Edges that keep coming early, or late, show that the phase has jumped. Two jumps in one direction show
    /// that the frequency is further off than its variance says.
    fn watch(&mut self, error: i32) {
        self.bias += (error - self.bias) / 8;
        self.spread += ((error - self.bias).abs() - self.spread) / 16;
        self.jump -= self.jump.signum();
        // A sender's own grid of samples moves its edges by a whole sample now and then.
        let harmless = (3 << (EDGE_BITS - 2)).max(self.samples << (EDGE_BITS - 4));
        if self.bias.abs() <= harmless.max(self.spread * 5 / 4) {
            return;
        }
        if self.jump.signum() == self.bias.signum() {
            self.doubt_frequency();
        }
        self.jump = JUMP_EDGES * self.bias.signum();
        (self.jitter, self.bias) = (self.jitter.max(EDGE / 2), 0);
    }

    /// Lets the next edges move the frequency more.
    pub(super) fn doubt_frequency(&mut self) {
        self.variance = self.variance.saturating_mul(16).min(WIDEST);
        self.age = self.age.min(32 << AGE_BITS);
    }

    /// By how many parts per million the slots are longer than nominal.
    pub(super) fn drift(&self) -> i32 {
        ((i64::from(self.frequency / self.samples) * 1_000_000) >> PHASE_BITS) as i32
    }
}
