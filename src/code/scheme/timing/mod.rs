//! The timing scheme: the message chooses each relay's pattern, and the node before keeps out of it.
//! Its nodes are the core's stations as they are.

mod checks;
mod cut;
mod draft;
mod parity;
mod plan;
mod sharing;
mod span;

use num_bigint::BigUint;

use super::{BuildOptions, Rules};
use crate::code::construction::Construction;
use crate::code::planner::Aim;
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};

pub(super) struct Timing;

impl Rules for Timing {
    fn check(&self, spec: &Spec) -> Result<(), KeyedError> {
        checks::check_request(spec)
    }

    fn check_weights(&self, spec: &Spec) -> Result<(), KeyedError> {
        checks::check_weights(spec)
    }

    fn runs_on_core(&self) -> bool {
        true
    }

    fn approaches_capacity(&self) -> bool {
        true
    }

    fn most_messages(&self, spec: &Spec) -> BigUint {
        plan::search(spec, Aim::Most).map_or(BigUint::ZERO, |plan| plan.most)
    }

    fn construct(
        &self,
        mut spec: Spec,
        options: BuildOptions<'_>,
    ) -> Result<Construction, KeyedError> {
        if options.has_weights {
            checks::check_weights(&spec)?;
            spec = parity::beside_weights(spec).at(Key::Noise)?;
        } else if !spec.tables.is_empty() || !spec.codebooks.is_empty() {
            return refuse("a code with a table needs its weights given").at(Key::Weights);
        } else if spec.second.is_some() {
            return refuse("a code with a second segment needs its weights given").at(Key::Weights);
        } else {
            let plan = plan::search(&spec, options.messages.map_or(Aim::Most, Aim::Exactly));
            spec = plan
                .ok_or_else(|| plan::explain(&spec))
                .at(Key::Block)?
                .spec;
        }
        checks::check_weights(&spec)?;
        let draft = draft::draft(&spec, options)?;
        Ok(Construction::new(spec, draft))
    }
}
