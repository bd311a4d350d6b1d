//! The levels of silence and of each neighbour's carrier, and the noise on them.

/// The values below which an average is a rough guess.
const FEW: u8 = 8;

/// The mean of all values so far, and from 32 values on an exponential one with that memory.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Average {
    pub(super) value: i32,
    count: u8,
    /// A new value has the weight 2^−`shift`, which stands in for 1 / `count`.
    shift: u8,
}

impl Average {
    const SHIFT: u8 = 5;

    const NONE: Self = Self {
        value: 0,
        count: 0,
        shift: 0,
    };

    /// An average that has seen one value.
    pub(super) const fn of(value: i32) -> Self {
        let (count, shift) = (1, 0);
        Self {
            value,
            count,
            shift,
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        (self.value, self.count, self.shift) = (0, 0, 0);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, value: i32) {
        match self.is_settled() {
            true => self.value += (value - self.value + (1 << Self::SHIFT >> 1)) >> Self::SHIFT,
            false => self.add_early(value),
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn add_early(&mut self, value: i32) {
        self.count += 1;
        self.shift += u8::from(self.count >> self.shift > 1);
        self.value += (value - self.value + (1 << self.shift >> 1)) >> self.shift;
    }

    /// The same with a memory of 128 values.
    fn add_slowly(&mut self, value: i32) {
        self.count = self.count.min(128);
        self.add_early(value);
    }

    pub(super) const fn is_settled(&self) -> bool {
        self.shift >= Self::SHIFT
    }
}

/// A level with the noise on it, as a mean absolute deviation. For Gaussian noise that is 0.8 σ.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Floor {
    pub(super) level: Average,
    pub(super) noise: Average,
}

impl Floor {
    pub(super) fn add(&mut self, level: i32) {
        if self.level.count > 0 {
            self.noise.add((level - self.level.value).abs());
        }
        self.level.add(level);
    }

    /// The same with a memory of 128 values.
    pub(super) fn add_slowly(&mut self, level: i32) {
        if self.level.count > 0 {
            self.noise.add_slowly((level - self.level.value).abs());
        }
        self.level.add_slowly(level);
    }

    /// Half of the noise, and more while few values stand behind it. It is small enough to be taken 31 times.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn margin(&self) -> i32 {
        const WIDEST: i32 = 1 << 26;
        match self.noise.count {
            // Only a signal without any noise shows its floor at once.
            count if count == 0 || count < FEW && self.noise.value > 0 => WIDEST,
            _ => {
                let doubt = 6 + (2 << Average::SHIFT.saturating_sub(self.noise.shift));
                ((self.noise.value >> 4) * doubt).min(WIDEST)
            }
        }
    }

    pub(super) fn attenuate(&mut self, bits: u32) {
        self.level.value >>= bits;
        self.noise.value >>= bits;
    }
}

/// The neighbour that may send in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Neighbour {
    Predecessor,
    Successor,
}

/// Carriers count from the level of silence, so a drifting offset moves both thresholds along.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Levels {
    pub(super) silence: Floor,
    carriers: [Average; 2],
}

impl Levels {
    /// Sets the levels after a first pulse.
    pub(super) fn start(&mut self, silence: Floor, level: i32) {
        self.silence = silence;
        self.carriers = [Average::of(level - silence.level.value), Average::NONE];
    }

    /// Forgets all. A Cortex-M0 would take four times as long to clear it as one piece of memory.
    pub(super) fn clear(&mut self) {
        self.silence.level.clear();
        self.silence.noise.clear();
        self.carriers[0].clear();
        self.carriers[1].clear();
    }

    /// The height of a neighbour's carrier above silence.
    pub(super) fn amplitude(&self, neighbour: Neighbour) -> i32 {
        self.carriers[neighbour as usize].value.max(1)
    }

    pub(super) fn threshold(&self, neighbour: Neighbour) -> i32 {
        self.silence.level.value + self.amplitude(neighbour) / 2
    }

    /// Guesses that the successor is as faint as it may be. Its first pulses then raise the threshold.
    pub(super) fn expect_successor(&mut self) {
        let faintest = self.amplitude(Neighbour::Predecessor) / 2;
        let above_noise = 7 * self.silence.noise.value.min((1 << 28) / 7);
        self.carriers[Neighbour::Successor as usize] = Average::of(faintest.max(above_noise));
    }

    /// Whether the successor is known to be much louder than the predecessor.
    pub(super) fn has_loud_successor(&self) -> bool {
        self.amplitude(Neighbour::Successor) / 4 * 3 > self.amplitude(Neighbour::Predecessor)
    }

    /// Learns from a slot with a carrier.
    pub(super) fn add_carrier(&mut self, neighbour: Neighbour, level: i32) {
        let height = level - self.silence.level.value;
        let carrier = &mut self.carriers[neighbour as usize];
        if neighbour == Neighbour::Predecessor && carrier.count >= FEW {
            self.silence.noise.add((height - carrier.value).abs());
        }
        carrier.add(height);
    }

    /// A slot's level, brought so near to the expected one that a spike does no harm.
    pub(super) fn limited(&self, neighbour: Neighbour, level: i32) -> i32 {
        let (silence, amplitude) = (self.silence.level.value, self.amplitude(neighbour));
        match self.carriers[neighbour as usize].count {
            ..FEW => level.max(silence - amplitude),
            _ => level.max(silence - amplitude).min(silence + 2 * amplitude),
        }
    }

    /// Whether the predecessor's carrier stands so many halves of the noise above silence. Gaussian noise that
    /// is split in two at its mean reaches 6.6.
    pub(super) fn is_clear(&self, halves: i32) -> bool {
        self.amplitude(Neighbour::Predecessor) / 2 > (self.silence.noise.value / 4) * halves
    }

    /// Whether more than a few pulses stand behind the predecessor's level.
    pub(super) fn knows_carrier(&self) -> bool {
        self.carriers[Neighbour::Predecessor as usize].count >= 2 * FEW
    }

    pub(super) fn attenuate(&mut self, bits: u32) {
        self.silence.attenuate(bits);
        for carrier in &mut self.carriers {
            carrier.value >>= bits;
        }
    }
}
