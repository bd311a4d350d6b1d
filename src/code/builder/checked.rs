//! From a builder's requests to a checked spec, and from that to the code.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::Share;

use super::CodeBuilder;
use crate::code::Code;
use crate::code::parity::loses_at_most;
use crate::code::scheme::{BuildOptions, answer, rules};
use crate::code::spec::{At, Key, KeyedError, Protection, Spec};
use crate::error::{Error, Result, refuse};
use crate::limits::MAX_RELAYS;
use crate::word::Alphabet;

/// The loss that a protected code is planned for unless it is told otherwise.
const DEFAULT_LOSS: f64 = 1e-9;
const DEFAULT_SOFT_LOSS: f64 = 1e-4;

impl CodeBuilder {
    pub(in crate::code) fn construct(&self) -> Result<Code, KeyedError> {
        let options = BuildOptions {
            messages: self.messages.as_ref(),
            has_weights: self.weights.is_some(),
            table_budget: self.table_budget,
        };
        let code = Code(Arc::new(
            rules(self.scheme).construct(self.spec()?, options)?,
        ));
        if self.parity.is_some() {
            check_loss(&code).at(Key::Corrects)?;
        }
        answer::check_echoes(&code).at(Key::Acknowledged)?;
        Ok(code)
    }

    pub(in crate::code) fn spec(&self) -> Result<Spec, KeyedError> {
        let mut shares = self.shares.clone();
        shares.sort_by_key(Share::relay);
        let mut spec = Spec {
            links: self.alphabets()?,
            medium: self.medium,
            is_acknowledged: self.is_acknowledged,
            block: self.block,
            scheme: self.scheme,
            order: self.order,
            lag: self.lag,
            weights: self.weights.clone().unwrap_or_default(),
            shares,
            second: self.second.clone(),
            time_sharing: self.time_sharing,
            segments: self.segments.clone(),
            protection: None,
            spare: self.spare,
            tables: self.tables.clone(),
            codebooks: self.codebooks.clone(),
            idle: self.idle.clone(),
        };
        spec.check_request()?;
        spec.protection = self.protection(&spec.links)?;
        answer::check(&spec).at(Key::Acknowledged)?;
        rules(spec.scheme).check(&spec)?;
        Ok(spec)
    }

    /// Whether it asks for a protected code.
    pub(crate) fn has_parity(&self) -> bool {
        self.noise.is_some() || self.is_soft()
    }

    /// Whether it asks for a soft code.
    pub(crate) fn is_soft(&self) -> bool {
        self.soft.is_some()
    }

    /// The medium, the scheme and the block that it has been given.
    #[cfg(feature = "std")]
    pub(crate) fn choices(&self) -> (crate::medium::Medium, crate::code::spec::Scheme, usize) {
        (self.medium, self.scheme, self.block)
    }

    pub(crate) fn alphabets(&self) -> Result<Vec<Alphabet>, KeyedError> {
        let Some(links) = &self.links else {
            let q = self.q.unwrap_or(if self.is_soft() { 1 } else { 2 });
            let alphabet = Alphabet::new(q).at(Key::Q)?;
            let relays = self
                .relays
                .or(self.weights.as_ref().map(Vec::len))
                .unwrap_or(3);
            Error::check("the number of relays", relays, 0, MAX_RELAYS).at(Key::Relays)?;
            return Ok(vec![alphabet; relays + 1]);
        };
        Error::check("the number of links", links.len(), 1, MAX_RELAYS + 1).at(Key::Links)?;
        if let Some(relays) = self.relays.filter(|&relays| relays != links.len() - 1) {
            let reason = format!(
                "{} links are given for {relays} relays, which have one more",
                links.len()
            );
            return refuse(reason).at(Key::Links);
        }
        links
            .iter()
            .map(|&q| Alphabet::new(q).at(Key::Links))
            .collect()
    }

    fn protection(&self, links: &[Alphabet]) -> Result<Option<Protection>, KeyedError> {
        let loss = |default| self.loss.unwrap_or(default);
        let mut protection = match (&self.noise, &self.soft) {
            (Some(noise), None) => Protection::new(noise, loss(DEFAULT_LOSS), links, self.block)?,
            (None, Some(snrs)) => {
                Protection::new_soft(snrs, loss(DEFAULT_SOFT_LOSS), links, self.block)?
            }
            (Some(_), Some(_)) => {
                return refuse("a code is planned for a noise or is soft, but not both")
                    .at(Key::Soft);
            }
            (None, None) if self.loss.is_some() => {
                return refuse("a loss needs the noise that it is planned for").at(Key::Loss);
            }
            (None, None) if self.parity.is_some() => {
                return refuse("parity needs the noise that it is planned for").at(Key::Corrects);
            }
            (None, None) => return Ok(None),
        };
        if let Some((strengths, slots)) = &self.parity {
            protection.restore(strengths, *slots, links, self.block)?;
        }
        Ok(Some(protection))
    }
}

/// Refuses BCH parity from a code file that does not keep the loss which the code would report.
fn check_loss(code: &Code) -> Result<()> {
    let Some(Protection { noise, loss, .. }) = code.protection() else {
        return Ok(());
    };
    for (link, (parity, &noise)) in code.layout().parities().iter().zip(noise).enumerate() {
        let corrects = parity.corrects;
        if !loses_at_most(parity.covered + parity.checks, corrects, noise, *loss) {
            return refuse(format!(
                "link {link} corrects {corrects} wrong slots, too few for a loss of {loss:e} at a noise \
                 of {noise:e}; leave out `corrects` and `parity_slots`, or plan a new code"
            ));
        }
    }
    Ok(())
}
