//! What a listening slot of any memoryless link carries, against the share of them that the sender fills.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::FRAC_PI_2;

use super::chain::Carrier;
use super::information::Solver;
use super::search::{largest, summit};
use super::{Error, Transitions};

/// The steps between the points at which the information is computed.
const STEPS: usize = 512;

/// The information at the fills sin²t, for evenly spaced t. It is steep at both ends as a function of the
/// fill, but smooth as one of t, so cubics join the points well.
pub(super) struct Curve {
    bits: Vec<f64>,
    /// Where it is highest, in steps.
    peak: f64,
}

fn fill_at(place: f64) -> f64 {
    let sine = libm::sin(FRAC_PI_2 * place / STEPS as f64);
    sine * sine
}

fn place_of(fill: f64) -> f64 {
    libm::asin(libm::sqrt(fill.clamp(0.0, 1.0))) / FRAC_PI_2 * STEPS as f64
}

impl Curve {
    pub(super) fn new(channel: &Transitions) -> Result<Self, Error> {
        let (mut solver, mut bits) = (Solver::new(channel), vec![0.0; STEPS + 1]);
        for place in (1..=STEPS).rev() {
            bits[place] = solver.most_bits(fill_at(place as f64))?;
        }
        let mut curve = Self { bits, peak: 0.0 };
        curve.peak = summit(0.0, STEPS as f64, |place| curve.at(place));
        Ok(curve)
    }

    /// The cubic through the four nearest points.
    fn at(&self, place: f64) -> f64 {
        /// Below this a value is the rounding error of a link that carries nothing.
        const NOTHING: f64 = 1e-13;

        let first = (place as usize).clamp(1, STEPS - 2) - 1;
        let [a, b, c, d] = core::array::from_fn(|point| self.bits[first + point]);
        let x = place - first as f64;
        let third = (x - 2.0) / 3.0 * (d - 3.0 * c + 3.0 * b - a);
        let bits = a + x * (b - a + (x - 1.0) / 2.0 * (c - 2.0 * b + a + third));
        if bits < NOTHING { 0.0 } else { bits }
    }
}

impl Carrier for &Curve {
    fn slot_bits(self) -> f64 {
        self.at(self.peak)
    }

    fn rate(self, duty: f64, listening: f64) -> f64 {
        listening * self.at(place_of(duty / listening))
    }

    fn least_duty(self, rate: f64, listening: f64, _: f64) -> Option<f64> {
        if rate <= 0.0 {
            return Some(0.0);
        }
        let place = || largest(0.0, self.peak, |place| listening * self.at(place) < rate);
        (rate <= listening * self.slot_bits()).then(|| listening * fill_at(place()))
    }
}
