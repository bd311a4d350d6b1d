//! On-off keying as a receiver samples it, made without the simulator. A benchmark includes this file too.

use relay_timing::packet::{Receiver, Sender};
use relay_timing::stream::{Listener, SlotFormat};
use relay_timing::{Code, NodeId};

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
        let (start, step) = (random.f64(), 1.0 / (self.samples as f64 * (1.0 + self.ppm / 1e6)));
        let sigma = (self.samples as f64 * 10f64.powf(-self.snr / 10.0)).sqrt();
        let times = (0..).map(|index| start + f64::from(index) * step);
        let sample = |time: f64| {
            let spilt = ((time.fract() + step - 1.0) / step).max(0.0);
            let mean = levels[time as usize] * (1.0 - spilt) + levels[time as usize + 1] * spilt;
            let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
            (mean + sigma * radius * (std::f64::consts::TAU * random.f64()).cos()) as f32
        };
        times.take_while(|&time| time + 1.0 < levels.len() as f64).map(sample).collect()
    }
}

/// Packets that differ, of 40 bytes.
pub fn packets(count: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| (0..40).map(|_| random.u8(..)).collect()).collect()
}

/// The levels of a source's slots, for packets that are all there at once, between so many silent slots.
pub fn transmission(code: &Code, packets: &[Vec<u8>], silence: usize) -> Vec<f64> {
    let (mut sender, mut levels) = (Sender::new(code), vec![0.0; silence]);
    packets.iter().for_each(|packet| sender.push(packet).unwrap());
    while let Some(word) = sender.next_block() {
        levels.extend(word.iter().map(|slot| f64::from(slot.to_byte())));
    }
    levels.resize(levels.len() + silence, 0.0);
    levels
}

pub fn to_bytes(wave: &[f32]) -> Vec<u8> {
    wave.iter().flat_map(|level| level.to_le_bytes()).collect()
}

/// The packets that a receiver in the place of node 1 finds in a waveform.
pub fn received(code: &Code, samples: usize, wave: &[f32]) -> Vec<Vec<u8>> {
    let bytes = to_bytes(wave);
    let listener = Listener::new(&bytes[..], code, NodeId(1), SlotFormat::F32);
    let mut listener = listener.unwrap().with_samples(samples).unwrap();
    let (mut receiver, mut packets) = (Receiver::at(code, NodeId(1)).unwrap(), Vec::new());
    while let Some(block) = listener.read_block().unwrap() {
        let arrived = receiver.step_in_place(block).unwrap();
        packets.extend(arrived.map(|packet| packet.bytes.to_vec()));
    }
    packets
}
