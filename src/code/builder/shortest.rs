//! The searches for the shortest block that does what is asked.

use alloc::format;

use num_bigint::BigUint;

use super::CodeBuilder;
use crate::code::scheme::rules;
use crate::code::spec::Spec;
use crate::code::{Code, planner};
use crate::error::{Error, Result, Short, refuse};
use crate::limits::{MAX_BLOCK, MAX_PROTECTED_BLOCK};

impl CodeBuilder {
    /// Builds the code with the shortest block that has this many messages. The block length
    /// that was set does not count.
    ///
    /// # Errors
    /// [`Error::Unreachable`] if the longest block is too short, [`Error::Unsupported`] if weights
    /// are set, and those of [`build`](Self::build).
    pub fn shortest_for_messages(&self, messages: impl Into<BigUint>) -> Result<Code> {
        let messages = messages.into();
        let spec = self.spec_for_search()?;
        let rules = rules(spec.scheme);
        let max_block = if self.has_parity() {
            MAX_PROTECTED_BLOCK
        } else {
            rules.max_block()
        };
        let wanted = (&messages).max(&BigUint::from(2u8)).clone();
        let fits = |block| {
            rules.most_messages(&Spec {
                block,
                ..spec.clone()
            }) >= wanted
        };
        let Some(block) = planner::least(1..=max_block, 1, fits) else {
            let wanted = format!("{} messages", Short(&messages));
            return Err(Error::Unreachable { wanted, max_block });
        };
        self.clone().block(block).messages(messages).build()
    }

    /// Builds the timing code with the shortest block whose whole bits reach `fraction` of the
    /// cascade's capacity. The block length that was set does not count.
    ///
    /// The fraction counts as the decimal that it prints as, and a close call is settled in
    /// integers, not by the last digits of [`Code::capacity`].
    ///
    /// # Errors
    /// [`Error::Unreachable`] unless the fraction is above 0 and the longest block reaches it,
    /// [`Error::Unsupported`] for another scheme, shares, weights, a number of messages, noise or
    /// unequal links, and those of [`build`](Self::build).
    pub fn shortest_for_capacity(&self, fraction: f64) -> Result<Code> {
        let spec = self.spec_for_search()?;
        if !rules(spec.scheme).approaches_capacity()
            || !spec.shares.is_empty()
            || self.messages.is_some()
        {
            return refuse(
                "a fraction of capacity is planned for the timing scheme, without shares or a number of messages",
            );
        }
        if spec.protection.is_some() || !spec.has_equal_links() {
            return refuse("a fraction of capacity is planned for equal links without noise");
        }
        let Some(block) = planner::fraction::shortest_block(
            spec.medium,
            spec.alphabet(),
            spec.relays(),
            fraction,
        ) else {
            let wanted = format!("{fraction} of capacity (a fraction lies above 0 and below 1)");
            let max_block = MAX_BLOCK;
            return Err(Error::Unreachable { wanted, max_block });
        };
        self.clone().block(block).build()
    }

    fn spec_for_search(&self) -> Result<Spec> {
        if self.weights.is_some() {
            return refuse(
                "the search for the shortest block chooses the weights, but they are given",
            );
        }
        Ok(self.clone().block(1).spec()?)
    }
}
