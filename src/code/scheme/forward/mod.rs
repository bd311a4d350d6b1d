//! Symbol forwarding: the source leaves a gap after each transmission, and each relay repeats a
//! slot one slot later. Its layout has the source's leg alone.

mod codec;
mod repeater;
mod worker;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;

use num_bigint::BigUint;
use relay_timing_core::NodeId;

pub use repeater::Repeater;

use super::{BuildOptions, Role, Rules, Worker, station_memory};
use crate::code::codec::WordCodec;
use crate::code::construction::{Construction, Draft, LegDraft, settle};
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};
use codec::SparseCodec;

pub(super) struct Forward;

impl Rules for Forward {
    fn check(&self, spec: &Spec) -> Result<(), KeyedError> {
        spec.refuse_custom()?;
        spec.refuse_real_links("its relays repeat slots and cannot correct them")?;
        match spec.shares.first() {
            Some(share) => {
                refuse("the forward scheme takes no share: its relays only repeat slots")
                    .at(Key::Share(share.relay()))
            }
            None => Ok(()),
        }
    }

    fn most_messages(&self, spec: &Spec) -> BigUint {
        SparseCodec::new(spec).words()
    }

    fn construct(&self, spec: Spec, options: BuildOptions<'_>) -> Result<Construction, KeyedError> {
        self.check_weights(&spec)?;
        let codec = SparseCodec::new(&spec);
        let messages = settle(&spec, codec.words(), options.messages)?;
        let leg = LegDraft::of_letters(spec.alphabet(), 0, spec.block, Arc::new(codec));
        Ok(Construction::new(
            spec,
            Draft::of_legs(&messages, vec![leg]),
        ))
    }

    fn worker(&self, code: &Construction, node: NodeId, role: Role) -> Box<dyn Worker> {
        match role {
            Role::Source => Box::new(worker::SourceWorker(super::worker::StationWorker::new(
                code, node,
            ))),
            Role::Relay => Box::new(worker::RepeaterWorker::new(code)),
            Role::Listener => Box::new(worker::AligningWorker::new(code, node)),
        }
    }

    fn lag(&self, _: &Spec) -> usize {
        0
    }

    fn node_memory(&self, code: &Construction, node: NodeId) -> usize {
        match (1..=code.spec.relays()).contains(&node.0) {
            true => 64,
            false => station_memory(code, node),
        }
    }
}
