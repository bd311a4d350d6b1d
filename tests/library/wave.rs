//! On-off keying as a receiver samples it, made without the simulator. A benchmark includes this file too.

/// The way from a sender's slots to a receiver's samples.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub samples: usize,
    /// By how much the sender's slots are longer than that.
    pub ppm: f64,
    /// For a carrier of level 1.
    pub snr: f64,
    /// It picks the phase and the noise.
    pub seed: u64,
}

impl Wave {
    pub const USUAL: Self = Self {
        samples: 8,
        ppm: 200.0,
        snr: 18.0,
        seed: 0,
    };

    /// The samples for slots of these levels. Each is the mean over its time, plus noise.
    pub fn of(self, levels: &[f64]) -> Vec<f32> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let (start, step) = (
            random.f64(),
            1.0 / (self.samples as f64 * (1.0 + self.ppm / 1e6)),
        );
        let sigma = (self.samples as f64 * 10f64.powf(-self.snr / 10.0)).sqrt();
        let times = (0..).map(|index| start + f64::from(index) * step);
        let sample = |time: f64| {
            let spilt = ((time.fract() + step - 1.0) / step).max(0.0);
            let mean = levels[time as usize] * (1.0 - spilt) + levels[time as usize + 1] * spilt;
            let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
            (mean + sigma * radius * (std::f64::consts::TAU * random.f64()).cos()) as f32
        };
        times
            .take_while(|&time| time + 1.0 < levels.len() as f64)
            .map(sample)
            .collect()
    }
}

pub fn to_bytes(wave: &[f32]) -> Vec<u8> {
    wave.iter().flat_map(|level| level.to_le_bytes()).collect()
}
