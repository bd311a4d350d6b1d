//! What a link does to the slots that cross it.
//!
//! A slot meets the flips first, then the channels that act on slots, then those that act on levels, and
//! last the Gaussian noise and the receiver's decision, which under a soft code is a soft slot.

mod impairment;
mod laws;
mod line;
mod stack;

use core::fmt;
use std::boxed::Box;

use relay_timing_core::Slot;

pub use impairment::Impairment;
pub(super) use line::{Distortion, Line, Reception};
pub use stack::Channels;

use super::Link;
use crate::capacity::Transitions;
use crate::error::Result;
use crate::word::Alphabet;

/// A model of what happens on a link. [`Impairment`] has the built-in ones.
///
/// Each link gets an [`Effect`] with its own state and its own seed. So links run on any thread, and a run
/// does not depend on the number of cores.
///
/// ```
/// use relay_timing::network::{Channel, Effect, Link, Network, Simulation};
/// use relay_timing::{Alphabet, Code, NodeId, Result, Slot};
///
/// /// A radar whose pulse blinds the receiver once in so many slots.
/// struct Radar(u64);
///
/// impl Channel for Radar {
///     fn open(&self, _: Link, _: Alphabet, seed: u64) -> Result<Effect> {
///         let (period, mut phase) = (self.0, seed % self.0);
///         Ok(Effect::on_slots(move |slots| {
///             for slot in slots {
///                 phase = (phase + 1) % period;
///                 if phase == 0 {
///                     *slot = Slot::ERASED;
///                 }
///             }
///         }))
///     }
/// }
///
/// let network = Network::cascade(&Code::builder().noise(1e-3).build()?);
/// let simulation = Simulation::new(&network).input(NodeId(0), &[7; 10_000][..]);
/// assert!(simulation.channel(Radar(100)).run()?.is_intact());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Channel: Send + Sync {
    /// Starts it on one link. All that is random in it should follow from `seed`.
    ///
    /// # Errors
    /// If it does not suit the link. The run is then refused with this error.
    fn open(&self, link: Link, alphabet: Alphabet, seed: u64) -> Result<Effect>;

    /// Its law, if it acts on each slot alone and alike on all links: a row and a column for each letter,
    /// silence first, and perhaps a last column for an erased slot. Without it a run reports no limits.
    fn transitions(&self, _alphabet: Alphabet) -> Option<Transitions> {
        None
    }
}

type Change<T> = Box<dyn FnMut(&mut [T]) + Send>;

/// A [`Channel`] at work on one link.
///
/// It is called with all that reaches the link's receiver, in order, in runs of any length. On a shared
/// medium that includes what the receiver's successors send.
pub struct Effect(Stage);

enum Stage {
    Slots(Change<Slot>),
    Levels(Change<Level>),
}

impl Effect {
    /// An effect that changes letters, or makes them [`Slot::ERASED`].
    pub fn on_slots(change: impl FnMut(&mut [Slot]) + Send + 'static) -> Self {
        Self(Stage::Slots(Box::new(change)))
    }

    /// An effect that changes the levels of on-off keying before the Gaussian noise is added. It needs an
    /// [SNR](super::Simulation::snr).
    pub fn on_levels(change: impl FnMut(&mut [Level]) + Send + 'static) -> Self {
        Self(Stage::Levels(Box::new(change)))
    }
}

impl fmt::Debug for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Effect").finish_non_exhaustive()
    }
}

/// One slot of on-off keying at a receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The amplitude that arrives. It starts as 0 for silence and 1 for a carrier.
    pub heard: f64,
    /// The amplitude that the receiver expects of a carrier; a hard decision falls at half of it. It starts
    /// as 1.
    pub carrier: f64,
    /// The amplitude that the nodes two hops away would have if they were neighbours. It starts as the number
    /// of them that send, and is not heard unless an effect adds some of it.
    pub distant: f64,
}
