//! The regions of any number of sources, with time-sharing: all of Theorem 3.

mod envelope;
mod program;
mod segments;

use alloc::vec::Vec;

use relay_timing_core::NodeId;

use super::cascade::{SHRINK, capacity};
use super::search::largest;
use super::{Cascade, Conditions, Error, RegionKind};
use segments::{Demand, Split};

impl Cascade {
    /// Whether `rates` lie in the region of the given kind, time-sharing included.
    ///
    /// `rates[i]` is the rate of node i's own data, in bits per slot, and nodes past the end of the
    /// slice have none. Each source may have a segment of the block, in which the nodes before it
    /// are silent. Rates on the boundary are in the region, with a relative tolerance of
    /// about 1e-7. That grows in proportion once sources × relays exceeds 1,000.
    ///
    /// ```
    /// use relay_timing::capacity::{Cascade, Conditions, RegionKind};
    ///
    /// let (cascade, rates) = (Cascade::new(2, 3)?, [0.5, 0.24, 0.24, 0.24]);
    /// assert!(cascade.reaches(RegionKind::Timing, &rates)?);
    /// assert!(!cascade.admits(Conditions::Timing, &rates)?);
    /// # Ok::<(), relay_timing::capacity::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a rate is negative, infinite or NaN, there are more rates than nodes that send, or the
    /// kind is [`RegionKind::Blind`] and that scheme does not serve these sources. Where a split
    /// into segments has to be found, also if there are [too many sources](Error::TooManySources).
    pub fn reaches(&self, kind: RegionKind, rates: &[f64]) -> Result<bool, Error> {
        self.check_rates(rates)?;
        let demands = self.demands(kind, rates, None)?;
        let Some(conditions) = segment_conditions(kind) else {
            return self.in_one_segment(kind, rates);
        };
        if self.admits(conditions, rates)? {
            Ok(true)
        } else if !self.admits(Conditions::CutSet, rates)? {
            Ok(false)
        } else if self.time_apart(&demands) * SHRINK <= 1.0 {
            Ok(true)
        } else if self.q() == 1 {
            Ok(false)
        } else {
            Split::new(self.alphabet(), self.relays(), conditions, &demands)?.fits()
        }
    }

    /// The most that `node` can send of its own beside the other nodes' `rates`, in bits per
    /// slot, or `None` if those are outside the region already.
    ///
    /// The region, `rates` and the tolerance are those of [`reaches`](Self::reaches). The entry of
    /// `node` itself has no effect. Ten sources in a row take some milliseconds.
    ///
    /// ```
    /// use relay_timing::NodeId;
    /// use relay_timing::capacity::{Cascade, RegionKind};
    ///
    /// // Each of three relays adds 250 bits to every 1,024 slots.
    /// let own = 250.0 / 1024.0;
    /// let cascade = Cascade::new(2, 3)?;
    /// let most = cascade.largest_rate(RegionKind::Timing, NodeId::SOURCE, &[0.0, own, own, own])?;
    /// assert_eq!(format!("{most:.4?}"), "Some(0.5452)");
    /// # Ok::<(), relay_timing::capacity::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `node` is neither the source nor a relay, and as for [`reaches`](Self::reaches).
    pub fn largest_rate(
        &self,
        kind: RegionKind,
        node: NodeId,
        rates: &[f64],
    ) -> Result<Option<f64>, Error> {
        self.check_rates(rates)?;
        if node != NodeId::SOURCE {
            self.check_relay(node)?;
        }
        let mut rates = rates.to_vec();
        rates.resize(rates.len().max(node.0 + 1), 0.0);
        rates[node.0] = 0.0;
        let demands = self.demands(kind, &rates, Some(node))?;
        if !self.in_one_segment(kind, &rates)? {
            return Ok(None);
        }

        let Some(conditions) = segment_conditions(kind) else {
            return Ok(Some(largest(0.0, self.alphabet().letter_bits, |rate| {
                // Undoes the tolerance, which would count twice when the result is tested.
                let mut rates = rates.clone();
                rates[node.0] = rate;
                rates.iter_mut().for_each(|rate| *rate /= SHRINK);
                self.in_one_segment(kind, &rates) == Ok(true)
            })));
        };
        if self.q() == 1 || demands.len() == 1 {
            let time = self.time_apart(&demands);
            let rest = (1.0 - time).max(0.0) * self.capacity_from(node);
            return Ok((time * SHRINK <= 1.0).then_some(rest));
        }
        let index = demands.partition_point(|demand| demand.node.0 < node.0);
        Split::new(self.alphabet(), self.relays(), conditions, &demands)?.largest(index)
    }

    /// The nodes that have data, and `also`.
    fn demands(
        &self,
        kind: RegionKind,
        rates: &[f64],
        also: Option<NodeId>,
    ) -> Result<Vec<Demand>, Error> {
        let demands: Vec<_> = (0..)
            .map(NodeId)
            .zip(rates)
            .filter(|&(node, &rate)| rate > 0.0 || Some(node) == also)
            .map(|(node, &rate)| Demand { node, rate })
            .collect();
        if kind == RegionKind::Blind {
            let last = demands.last().map_or(0, |demand| demand.node.0);
            self.check_blind(NodeId(last.max(1)))?;
        }
        Ok(demands)
    }

    /// Whether `rates` fit a fixed schedule if that is the kind, and else the cut-set bound.
    fn in_one_segment(&self, kind: RegionKind, rates: &[f64]) -> Result<bool, Error> {
        if kind != RegionKind::FixedSchedule {
            return self.admits(Conditions::CutSet, rates);
        }
        // The last relay is the busiest: it hears the data of all nodes before it, and sends all.
        let heard: f64 = rates.iter().take(self.relays()).sum();
        let sent: f64 = rates.iter().sum();
        Ok((heard + sent) * SHRINK <= self.alphabet().letter_bits)
    }

    /// The time that the demands take if each segment carries its source's data alone. With q = 1
    /// symbols carry nothing, so there is no better split.
    fn time_apart(&self, demands: &[Demand]) -> f64 {
        let times = demands.iter().map(|d| d.rate / self.capacity_from(d.node));
        times.sum()
    }

    fn capacity_from(&self, source: NodeId) -> f64 {
        capacity(self.alphabet(), self.relays() - source.0)
    }
}

/// What holds in each segment, for the regions that gain from having more than one.
fn segment_conditions(kind: RegionKind) -> Option<Conditions> {
    match kind {
        RegionKind::Theorem => Some(Conditions::Theorem),
        RegionKind::Timing => Some(Conditions::Timing),
        RegionKind::CutSet | RegionKind::Blind | RegionKind::FixedSchedule => None,
    }
}
