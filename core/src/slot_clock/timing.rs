//! The phase and the frequency of the predecessor's slots, from the times of its edges.
//!
//! This is a Kalman filter in Bierman's UD form, which here is a straight-line fit to the edges. In units of
//! one edge's variance, the phase has the variance 1 / `edges` at a point `age` slots ago, and the frequency
//! an independent `variance`. So the phase is the less certain the longer no edge has come, and the first
//! edges after a gap get a high gain and correct the frequency too.

/// The fractional bits of a phase, which is in samples, and of a frequency, in samples a slot.
const PHASE_BITS: u32 = 24;

/// Those of an edge's time, in samples.
pub(super) const EDGE_BITS: u32 = 8;

/// Those of gains and of variances of the phase, of the `age`, and of the frequency's `variance`.
const GAIN_BITS: u32 = 12;
const AGE_BITS: u32 = 4;
const VARIANCE_BITS: u32 = 32;
const ONE: u32 = 1 << GAIN_BITS;

/// The edges that the phase rests on at most, and while the filter catches up.
const MOST_EDGES: u32 = 32;
const FEW_EDGES: u32 = 6;

/// The variance of a frequency that may be off by a percent.
const WIDEST: u32 = 1 << 23;

/// The frequency stays within one part in this many of the nominal one.
const RANGE: i32 = 32;

#[derive(Clone, Debug)]
pub(super) struct Timing {
    samples: i32,
    /// How much later than the latest whole-sample boundary the true one lies.
    phase: i32,
    /// How much longer than nominal a slot is.
    frequency: i32,
    edges: u32,
    age: u32,
    variance: u32,
    /// The variance of a frequency that shifts the phase by one edge's error over the longest gap.
    usual: u32,
    /// The recent mean of the edges' errors, and their mean distance from it.
    bias: i32,
    spread: i32,
}

impl Timing {
    pub(super) const fn new(samples: usize) -> Self {
        let mut timing = Self {
            samples: samples as i32,
            phase: 0,
            frequency: 0,
            edges: 1,
            age: 0,
            variance: 0,
            usual: 0,
            bias: 0,
            spread: (samples as i32) << (EDGE_BITS - 3),
        };
        timing.expect_gaps(1024);
        timing
    }

    /// Says for how many slots the edges may stay away.
    pub(super) const fn expect_gaps(&mut self, slots: usize) {
        let slots = if slots < 256 { 256 } else { slots as u32 };
        self.usual = u32::MAX / slots / slots;
    }

    /// Puts a boundary at the latest whole-sample one, on the word of one edge. The frequency stays.
    pub(super) fn restart(&mut self) {
        (self.phase, self.edges, self.age, self.bias) = (0, 1, 0, 0);
        self.variance = self.variance.max(self.usual);
    }

    /// Moves on by a slot, and gives its length in whole samples.
    pub(super) fn advance(&mut self) -> usize {
        self.age = (self.age + (1 << AGE_BITS)).min(1 << (15 + AGE_BITS));
        self.phase += self.frequency;
        let most = self.samples / 4;
        let extra = ((self.phase + (1 << (PHASE_BITS - 1))) >> PHASE_BITS).clamp(-most, most);
        self.phase -= extra << PHASE_BITS;
        (self.samples + extra) as usize
    }

    /// How much later than expected an edge has come, from its `delay` after the whole-sample boundary
    /// one slot before the latest.
    fn error(&self, delay: i32) -> i32 {
        let expected = (self.phase - self.frequency) >> (PHASE_BITS - EDGE_BITS);
        let most = (3 * self.samples) << (EDGE_BITS - 3);
        (delay - expected).clamp(-most, most)
    }

    /// Follows an edge that may be noise, with the phase alone.
    pub(super) fn nudge(&mut self, delay: i32) {
        self.phase += self.error(delay) << (PHASE_BITS - EDGE_BITS - 2);
        (self.edges, self.age) = (FEW_EDGES, 0);
    }

    /// Takes an edge of the predecessor.
    pub(super) fn correct(&mut self, delay: i32) {
        let error = self.error(delay);
        self.watch(error);
        let age = u64::from(self.age);
        let drifted = (age * age * u64::from(self.variance))
            >> (2 * AGE_BITS + VARIANCE_BITS - GAIN_BITS - 8);
        let drifted = drifted.min(u64::from(ONE) << 8) as u32;
        let settled = ONE / self.edges;
        // The share of the error that is put down to the edge itself.
        let trust = ONE * ONE / (ONE + settled + (drifted >> 8));

        self.phase += (error * (ONE - trust) as i32) << (PHASE_BITS - EDGE_BITS - GAIN_BITS);
        let gain = (drifted * (trust >> 2) / self.age.max(1)) as i32;
        let change = (i64::from(error) * i64::from(gain)) >> 10;
        let most = (self.samples << PHASE_BITS) / RANGE;
        self.frequency = (self.frequency + change as i32).clamp(-most, most);

        let kept = (u64::from(self.variance) * u64::from((ONE + settled) * trust)) >> (2 * GAIN_BITS);
        self.variance = (kept as u32).max(self.usual / 16);
        self.age -= self.age / (self.edges + 1);
        self.edges = (self.edges + 1).min(MOST_EDGES);
    }

    /// Edges that keep coming early, or late, show that the frequency is further off than its variance says.
    fn watch(&mut self, error: i32) {
        self.bias += (error - self.bias) / 8;
        self.spread += ((error - self.bias).abs() - self.spread) / 16;
        // A sender's own grid of samples moves its edges by a whole sample now and then.
        let harmless = (3 << (EDGE_BITS - 2)).max(self.samples << (EDGE_BITS - 4));
        if self.bias.abs() > harmless.max(self.spread + self.spread / 4) {
            self.variance = (4 * self.variance).min(WIDEST);
            self.edges = self.edges.min(FEW_EDGES);
            self.age = self.age.min(16 << AGE_BITS);
        }
    }

    /// By how many parts per million the slots are longer than nominal.
    pub(super) fn drift(&self) -> i32 {
        ((i64::from(self.frequency / self.samples) * 1_000_000) >> PHASE_BITS) as i32
    }
}
