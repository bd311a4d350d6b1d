//! The random numbers of a simulation, the same for one seed on every machine.

use std::io::{self, Read};

use crate::math::arith::SplitMix64;

/// A generator that follows from a seed, but not along the sequence which that seed starts.
pub(super) fn apart_from(seed: u64) -> SplitMix64 {
    SplitMix64::new(SplitMix64::new(!seed).next())
}

/// The logarithm of a number that is uniform above 0 and up to 1.
pub(super) fn log_uniform(random: &mut SplitMix64) -> f64 {
    libm::log(((random.next() >> 11) + 1) as f64 / (1u64 << 53) as f64)
}

/// Standard normal numbers, by Marsaglia's polar method. The crates for distributions take their logarithm
/// from the platform whenever `num-traits` has `std`, and so may differ between machines.
#[derive(Clone, Debug)]
pub(super) struct Gaussian {
    random: SplitMix64,
    /// The method makes two at a time.
    spare: Option<f64>,
}

impl Gaussian {
    pub(super) fn new(seed: u64) -> Self {
        let random = SplitMix64::new(seed);
        Self {
            random,
            spare: None,
        }
    }

    pub(super) fn draw(&mut self) -> f64 {
        if let Some(spare) = self.spare.take() {
            return spare;
        }
        loop {
            let [x, y] = [(); 2].map(|()| self.random.next() as i64 as f64 / (1u64 << 63) as f64);
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                let scale = libm::sqrt(-2.0 * libm::log(square) / square);
                self.spare = Some(y * scale);
                return x * scale;
            }
        }
    }
}

/// The slots between events that hit each slot with one probability. Drawing these makes the cost go
/// with the events and not with the slots.
#[derive(Clone, Debug)]
pub(super) struct Runs {
    pub(super) random: SplitMix64,
    /// `ln(1 − probability)`
    log_clean: f64,
}

impl Runs {
    /// `None` if the events never happen.
    pub(super) fn new(probability: f64, seed: u64) -> Option<Self> {
        (probability > 0.0).then(|| Self {
            random: SplitMix64::new(seed),
            log_clean: libm::log1p(-probability),
        })
    }

    pub(super) fn draw(&mut self) -> u64 {
        (log_uniform(&mut self.random) / self.log_clean) as u64
    }
}

/// An input of pseudo-random bytes, which are the same for one seed on every machine.
///
/// ```
/// let bytes = std::io::Read::bytes(relay_timing::network::RandomBytes::new(1_000, 7));
/// assert_eq!(bytes.count(), 1_000);
/// ```
#[derive(Clone, Debug)]
pub struct RandomBytes {
    random: SplitMix64,
    left: u64,
    /// The last number drawn, and how many of its bytes have been read.
    last: [u8; 8],
    used: usize,
    /// If it is cut into lines, their lengths and the bytes left in this one.
    lines: Option<(SplitMix64, u64)>,
}

impl RandomBytes {
    /// An input of `len` bytes.
    #[must_use]
    pub fn new(len: u64, seed: u64) -> Self {
        Self {
            // The flips of a run with the same seed must not follow its data.
            random: apart_from(seed),
            left: len,
            last: [0; 8],
            used: 8,
            lines: None,
        }
    }

    /// Cuts it into lines of 20 to 200 bytes, each of which fits an acknowledged packet.
    pub(super) fn in_lines(mut self) -> Self {
        let mut lengths = SplitMix64::new(self.random.next());
        let first = line_length(&mut lengths);
        self.lines = Some((lengths, first));
        self
    }
}

fn line_length(random: &mut SplitMix64) -> u64 {
    20 + random.next() % 181
}

impl Read for RandomBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.left.min(buffer.len() as u64) as usize;
        let (start, rest) = buffer[..len].split_at_mut(len.min(8 - self.used));
        start.copy_from_slice(&self.last[self.used..][..start.len()]);
        self.used += start.len();
        let (whole, end) = rest.as_chunks_mut();
        whole.fill_with(|| self.random.next().to_le_bytes());
        if !end.is_empty() {
            (self.last, self.used) = (self.random.next().to_le_bytes(), end.len());
            end.copy_from_slice(&self.last[..end.len()]);
        }
        if let Some((lengths, left)) = &mut self.lines {
            for byte in &mut buffer[..len] {
                (*byte, *left) = match (*byte, *left) {
                    (_, 0) => (b'\n', line_length(lengths)),
                    (b'\n', left) => (b' ', left - 1),
                    (byte, left) => (byte, left - 1),
                };
            }
        }
        self.left -= len as u64;
        Ok(len)
    }
}
