//! The sum over any run of recent samples, in constant time.
//!
//! A *level* is a sum over one slot's samples, counted from the middle of their range and scaled to at
//! most ±2^27. The scale leaves fractional bits even if the samples are only 0 and 1.

/// The running totals that are kept. The longest look back is a slot and a half, and a few samples.
const RING: usize = 128;

/// The sample that counts as level 0.
const MIDDLE: i32 = 1 << 15;

/// The low bits of a level that make room for a factor of up to 64 samples.
const SPARE_BITS: u32 = 6;

#[derive(Clone, Debug)]
pub(super) struct Sums {
    /// The samples in a slot.
    pub(super) samples: usize,
    shift: u32,
    latest: usize,
    totals: [i32; RING],
    /// The last sample that was measured, and the least step between two that differ.
    measured: Option<u16>,
    step: u16,
}

impl Sums {
    pub(super) const fn new(samples: usize) -> Self {
        Self {
            samples,
            shift: 12 - samples.next_power_of_two().ilog2(),
            latest: 0,
            totals: [0; RING],
            measured: None,
            step: u16::MAX,
        }
    }

    /// Learns from a sample how coarse the converter is.
    pub(super) fn measure(&mut self, sample: u16) {
        match self.measured.replace(sample) {
            Some(last) if last != sample => self.step = self.step.min(last.abs_diff(sample)),
            _ => {}
        }
    }

    pub(super) fn forget_step(&mut self) {
        (self.measured, self.step) = (None, u16::MAX);
    }

    /// The least height of a pulse: half a step of the converter. The noise of a comparator is single wrong
    /// samples, which stand out from its mean deviation far more than Gaussian noise does.
    pub(super) fn least_height(&self) -> i32 {
        i32::from(self.step) * self.unit() / 2
    }

    pub(super) fn push(&mut self, sample: u16) {
        let total = self.total(0).wrapping_add(i32::from(sample) - MIDDLE);
        self.latest = (self.latest + 1) % RING;
        self.totals[self.latest] = total;
    }

    fn total(&self, age: usize) -> i32 {
        self.totals[self.latest.wrapping_sub(age) % RING]
    }

    /// The scaled sum of `len` samples, the last of which is `age` samples old.
    pub(super) fn over(&self, len: usize, age: usize) -> i32 {
        self.total(age).wrapping_sub(self.total(age + len)) << self.shift
    }

    /// The level of the latest slot's worth of samples.
    pub(super) fn level(&self) -> i32 {
        self.over(self.samples, 0)
    }

    /// The sum of the amounts by which those samples exceed a level, in units of 64 levels.
    pub(super) fn excess(&self, len: usize, age: usize, level: i32) -> i32 {
        (self.over(len, age) >> SPARE_BITS) * self.samples as i32
            - (level >> SPARE_BITS) * len as i32
    }

    /// The difference in level that a difference of one in all samples makes.
    const fn unit(&self) -> i32 {
        (self.samples as i32) << self.shift
    }

    /// The sample that is nearest to a level.
    pub(super) fn sample_at(&self, level: i32) -> u16 {
        let steps = (level + self.unit() / 2).div_euclid(self.unit());
        (MIDDLE + steps).clamp(0, u16::MAX.into()) as u16
    }

    /// Divides all samples by 2^`bits`.
    pub(super) fn attenuate(&mut self, bits: u32) {
        let latest = self.total(0);
        self.totals = self.totals.map(|total| total.wrapping_sub(latest) >> bits);
        self.measured = self
            .measured
            .map(|sample| (MIDDLE + ((i32::from(sample) - MIDDLE) >> bits)) as u16);
        if self.step != u16::MAX {
            self.step = (u32::from(self.step) >> bits).max(1) as u16;
        }
    }
}
