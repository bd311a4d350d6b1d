//! The nodes that work sample by sample, each with a slot clock at its port.

use relay_timing_core::{Slot, SlotClock};

use super::Acknowledgements;
use super::batch::StepContext;
use super::clocked::PortNode;
use super::driver::{Driver, Keying};
use super::nodes::LinkCounts;
use crate::error::Result;

pub(super) struct Sampled<N> {
    pub(super) node: N,
    pub(super) clock: SlotClock,
}

impl<N: PortNode> Driver for Sampled<N> {
    fn begin(
        &mut self,
        has_input: bool,
        _: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        self.node.begin(has_input, context)
    }

    fn sample(
        &mut self,
        heard: Option<u16>,
        context: &mut StepContext<'_>,
    ) -> Result<Option<Keying>> {
        let keyed = self.node.with_port(|port, step| {
            // A source's first step is due before its first sample.
            let first = port.take();
            if first.is_none() && !self.clock.hear(port, heard) {
                return Ok(None);
            }
            if let Some(mut block) = first.or_else(|| port.take()) {
                step((&mut block).into(), context)?;
                port.give(block)?;
            }
            let mut slots = [Slot::SILENT; 2];
            port.foresee(&mut slots);
            let [now, next] = slots.map(|slot| !slot.is_silent());
            Ok(Some(Keying { now, next }))
        });
        keyed.unwrap_or_else(|| Ok(self.clock.push(None).map(|_| Keying::default())))
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.node.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        self.node.counts()
    }

    fn acknowledgements(&self) -> Option<Acknowledgements> {
        self.node.acknowledgements()
    }
}
