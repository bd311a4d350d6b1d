//! The schemes. Each folder has one scheme's rules, planning, codecs and workers.

pub(super) mod answer;
mod blind;
mod fixed;
mod forward;
mod protect;
mod timing;
mod turns;
mod worker;

use alloc::boxed::Box;

use num_bigint::BigUint;
use relay_timing_core::NodeId;
use relay_timing_core::internal::Sizes;

pub use forward::Repeater;
pub(crate) use worker::{Role, Worker};

use crate::code::construction::Construction;
use crate::code::spec::{KeyedError, Scheme, Spec};
use crate::error::Result;
use crate::limits::MAX_BLOCK;

/// The one place in the library that tells the schemes apart. All else asks the [`Rules`].
pub(crate) fn rules(scheme: Scheme) -> &'static dyn Rules {
    match scheme {
        Scheme::Timing => &timing::Timing,
        Scheme::Blind => &blind::Blind,
        Scheme::Forward => &forward::Forward,
        Scheme::Fixed => &fixed::Fixed,
    }
}

/// What a builder asks of a scheme, beyond the spec.
#[derive(Clone, Copy)]
pub(crate) struct BuildOptions<'a> {
    /// The size of the message set, if not the largest.
    pub(crate) messages: Option<&'a BigUint>,
    /// Whether the spec has its weights already.
    pub(crate) has_weights: bool,
    pub(crate) table_budget: usize,
}

/// All that differs between the schemes.
pub(crate) trait Rules {
    /// Refuses what the scheme does not have.
    fn check(&self, spec: &Spec) -> Result<(), KeyedError>;

    /// Checks the weights, and what depends on them.
    fn check_weights(&self, spec: &Spec) -> Result<(), KeyedError> {
        spec.refuse_weights()
    }

    fn max_block(&self) -> usize {
        MAX_BLOCK
    }

    /// The first format version that has the scheme.
    #[cfg(any(feature = "std", feature = "serde"))]
    fn first_format(&self) -> u64 {
        1
    }

    /// Whether its nodes are plain stations, which the core can run.
    fn runs_on_core(&self) -> bool {
        false
    }

    /// Whether its codes approach the capacity of any cascade.
    fn approaches_capacity(&self) -> bool {
        false
    }

    /// The size of the largest message set that the planner finds; below 2 if there is no code.
    fn most_messages(&self, spec: &Spec) -> BigUint;

    /// Plans what the spec leaves open, and builds the code.
    fn construct(&self, spec: Spec, options: BuildOptions<'_>) -> Result<Construction, KeyedError>;

    fn worker(&self, code: &Construction, node: NodeId, _: Role) -> Box<dyn Worker> {
        Box::new(worker::StationWorker::new(code, node))
    }

    /// The blocks between the one that a relay hears and the one that it then sends.
    fn lag(&self, spec: &Spec) -> usize {
        spec.lag
    }

    /// About the bytes of a node's buffers and history.
    fn node_memory(&self, code: &Construction, node: NodeId) -> usize {
        station_memory(code, node)
    }
}

fn station_memory(code: &Construction, node: NodeId) -> usize {
    let layout = code.layout();
    let station = 8 * Sizes::new(&layout, node.min(layout.sink())).total();
    station + 28 * (code.most_bits() / 8 + 64) + 4 * code.spec.block
}
