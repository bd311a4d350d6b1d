//! The sum over any run of recent samples, in constant time.
//!
//! A *level* is a sum over one slot's samples, counted from the middle of their range and scaled to at
//! most ±2^27. The scale leaves fractional bits even if the samples are only 0 and 1.

/// The sample that counts as level 0.
const MIDDLE: i32 = 1 << 15;

/// No level reaches this.
pub(super) const HIGHEST: i32 = 1 << 28;

/// The most that a level moves if all its samples move by one.
const UNIT: i32 = 1 << 12;

/// The gap of a converter that has given only one number so far, and a sample that is further than that from all.
const NO_GAP: u32 = u16::MAX as u32;
const NO_SAMPLE: i32 = 1 << 20;

/// The low bits of a level that make room for a factor of up to 64 samples.
const SPARE_BITS: u32 = 6;

#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Sums<const MOST: usize> {
    /// The samples in a slot.
    pub(super) samples: usize,
    shift: u32,
    latest: usize,
    /// The last sample that was measured, and the least step between two that differ, less one.
    measured: i32,
    gap: u32,
    /// A ring of running totals. The longest look back is a slot and a half, and one sample.
    totals: [[i32; 2]; MOST],
}

impl<const MOST: usize> Sums<MOST> {
    const RING: usize = {
        assert!(
            MOST.is_power_of_two() && MOST >= 4 && MOST <= 64,
            "MOST must be 4, 8, 16, 32 or 64"
        );
        2 * MOST
    };

    pub(super) const fn new(samples: usize) -> Self {
        Self {
            samples,
            shift: UNIT.ilog2() - samples.next_power_of_two().ilog2(),
            latest: 0,
            totals: [[0; 2]; MOST],
            measured: NO_SAMPLE,
            gap: NO_GAP,
        }
    }

    /// Learns from a sample how coarse the converter is.
    #[inline]
    pub(super) fn measure(&mut self, sample: u16) {
        if self.gap == 0 {
            return;
        }
        let sample = i32::from(sample) - MIDDLE;
        let step = core::mem::replace(&mut self.measured, sample).abs_diff(sample);
        self.gap = self.gap.min(step.wrapping_sub(1));
    }

    pub(super) fn forget_step(&mut self) {
        (self.measured, self.gap) = (NO_SAMPLE, NO_GAP);
    }

    /// The least height of a pulse: half a step of the converter. The noise of a comparator is single wrong
    /// samples, which stand out from its mean deviation far more than Gaussian noise does.
    pub(super) fn least_height(&self) -> i32 {
        (self.gap + 1) as i32 * self.unit() / 2
    }

    #[inline]
    pub(super) fn push(&mut self, sample: u16) {
        let total = self.total(0).wrapping_add(i32::from(sample) - MIDDLE);
        self.latest = (self.latest + 1) % Self::RING;
        self.totals.as_flattened_mut()[self.latest] = total;
    }

    /// Measures and pushes samples for as long as the level stays within `most`, and counts them.
    #[inline]
    pub(super) fn push_within(&mut self, samples: &[u16], most: i32) -> usize {
        let (mut total, mut latest, mut taken) = (self.total(0), self.latest, 0);
        for &sample in samples {
            total = total.wrapping_add(i32::from(sample) - MIDDLE);
            let earlier =
                self.totals.as_flattened()[(latest + 1).wrapping_sub(self.samples) % Self::RING];
            if total.wrapping_sub(earlier) > most >> self.shift {
                break;
            }
            self.measure(sample);
            (latest, taken) = ((latest + 1) % Self::RING, taken + 1);
            self.totals.as_flattened_mut()[latest] = total;
        }
        self.latest = latest;
        taken
    }

    #[inline]
    fn total(&self, age: usize) -> i32 {
        self.totals.as_flattened()[self.latest.wrapping_sub(age) % Self::RING]
    }

    /// The scaled sum of `len` samples, the last of which is `age` samples old.
    #[inline]
    pub(super) fn over(&self, len: usize, age: usize) -> i32 {
        self.total(age).wrapping_sub(self.total(age + len)) << self.shift
    }

    /// The level of the latest slot's worth of samples.
    #[inline]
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
        let steps = match self.unit() {
            // A power of two needs no divider.
            UNIT => (level + UNIT / 2).div_euclid(UNIT),
            unit => (level + unit / 2).div_euclid(unit),
        };
        (MIDDLE + steps).clamp(0, u16::MAX.into()) as u16
    }

    /// Divides all samples by 2^`bits`.
    pub(super) fn attenuate(&mut self, bits: u32) {
        let latest = self.total(0);
        for total in self.totals.as_flattened_mut() {
            *total = total.wrapping_sub(latest) >> bits;
        }
        if self.measured != NO_SAMPLE {
            self.measured >>= bits;
        }
        if self.gap != NO_GAP {
            self.gap >>= bits;
        }
    }
}
