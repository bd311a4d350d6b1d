//! Capacities and rate regions.

use pyo3::prelude::*;
use relay_timing::capacity::{
    self, Chain, Decisions, Hop, Link, RegionKind, Transitions, Unbounded, WithoutSilenceDetection,
};
use relay_timing::network::Channels;
use relay_timing::{Medium, NodeId};

use crate::convert::to_channels;
use crate::failure::{Failure, Result};
use crate::patience::{aside, stepwise};

/// The capacity, the relays' listening shares, and the rate of a fixed schedule.
type Limits = (f64, Vec<f64>, f64);

/// The links of a cascade, or the one link that an infinite cascade repeats.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Links {
    /// The symbols and the flip rate of each.
    hops: Vec<(u32, f64)>,
    snr: Option<Vec<f64>>,
    hard: bool,
    channels: Vec<String>,
    /// One for each link or one for all, in place of all else.
    matrices: Vec<Vec<Vec<f64>>>,
}

impl Links {
    fn hops(&self) -> Result<Vec<Hop>> {
        let hops = self.hops.iter().map(|&(q, noise)| Ok(Hop::new(q, noise)?));
        hops.collect()
    }

    /// Their laws, if they do more than flip slots.
    fn laws(&self) -> Result<Option<Vec<Transitions>>> {
        if !self.matrices.is_empty() {
            let laws = self.matrices.iter().map(|rows| Ok(Transitions::new(rows)?));
            let laws = laws.collect::<Result<Vec<_>>>()?.into_iter();
            return Ok(Some(laws.cycle().take(self.hops.len()).collect()));
        }
        if self.snr.is_none() && self.channels.is_empty() {
            return Ok(None);
        }
        let channels = to_channels(&self.channels)?.fold(Channels::new(), Channels::channel);
        let channels = self
            .snr
            .as_deref()
            .into_iter()
            .fold(channels, Channels::link_snrs);
        let decisions = match self.hard {
            true => Decisions::Hard,
            false => Decisions::Soft,
        };
        let laws = channels.transitions(&self.hops()?, decisions)?;
        let unknown = || Failure::value("no limit is known for bursts, fades and leaks");
        laws.map(Some).ok_or_else(unknown)
    }
}

#[pyfunction]
pub fn chain(py: Python<'_>, medium: &str, links: Links) -> Result<Limits> {
    let medium = medium.parse()?;
    aside(py, move || {
        let it = match links.laws()? {
            Some(laws) => Chain::over(medium, &laws)?,
            None => Chain::on(medium, &links.hops()?)?,
        };
        Ok((
            it.capacity(),
            it.listening_shares().into(),
            it.fixed_schedule(),
        ))
    })
}

#[pyfunction]
pub fn unbounded(py: Python<'_>, medium: &str, link: Links) -> Result<Limits> {
    let medium = medium.parse()?;
    aside(py, move || {
        let it = match link.laws()? {
            Some(laws) => Unbounded::over(medium, &laws[0])?,
            None => Unbounded::on(medium, link.hops()?[0]),
        };
        Ok((
            it.capacity(),
            vec![it.listening_share()],
            it.fixed_schedule(),
        ))
    })
}

/// For each link, the shares of slots in which both ends are silent, the earlier one sends symbol 0, and the
/// later one does. An infinite cascade has one link.
#[pyfunction]
pub fn joint_shares(py: Python<'_>, q: u32, relays: Option<usize>) -> Result<Vec<[f64; 3]>> {
    let shares = |link: Link| {
        let share = |from, to| link.probability(from, to);
        Ok([
            share(None, None)?,
            share(Some(0), None)?,
            share(None, Some(0))?,
        ])
    };
    aside(py, move || match relays {
        Some(relays) => capacity::Cascade::new(q, relays)?
            .links()
            .map(shares)
            .collect(),
        None => Ok(vec![shares(Unbounded::new(q)?.link())?]),
    })
}

#[pyfunction]
pub fn without_silence_detection(medium: &str, q: u32) -> Result<Limits> {
    // One relay has no successor that sends, so both media give the same.
    medium.parse::<Medium>()?;
    let it = WithoutSilenceDetection::new(q)?;
    Ok((
        it.capacity(),
        vec![it.listening_share()],
        it.fixed_schedule(),
    ))
}

fn region_kind(name: &str) -> Result<RegionKind> {
    Ok(match name {
        "timing" => RegionKind::Timing,
        "cut_set" => RegionKind::CutSet,
        "theorem" => RegionKind::Theorem,
        "fixed_schedule" | "fixed" => RegionKind::FixedSchedule,
        "blind" => RegionKind::Blind,
        _ => Err(Failure::value(format!(
            "unknown kind {name:?}: it must be one of timing, cut_set, theorem, fixed_schedule, blind"
        )))?,
    })
}

#[pyclass(frozen, module = "relay_timing._native")]
pub struct Cascade(capacity::Cascade);

#[pymethods]
impl Cascade {
    #[new]
    fn new(py: Python<'_>, q: u32, relays: usize) -> Result<Self> {
        aside(py, move || Ok(Self(capacity::Cascade::new(q, relays)?)))
    }

    fn limits(&self) -> Limits {
        let it = &self.0;
        (
            it.capacity(),
            it.listening_shares().into(),
            it.fixed_schedule(),
        )
    }

    fn reaches(&self, py: Python<'_>, kind: &str, rates: Vec<f64>) -> Result<bool> {
        let (cascade, kind) = (self.0.clone(), region_kind(kind)?);
        aside(py, move || Ok(cascade.reaches(kind, &rates)?))
    }

    fn largest_rate(
        &self,
        py: Python<'_>,
        kind: &str,
        node: usize,
        rates: Vec<f64>,
    ) -> Result<Option<f64>> {
        let (cascade, kind) = (self.0.clone(), region_kind(kind)?);
        aside(py, move || {
            Ok(cascade.largest_rate(kind, NodeId(node), &rates)?)
        })
    }

    fn meets_cut_set_from(&self, py: Python<'_>, relay: usize) -> Result<(f64, f64)> {
        let cascade = self.0.clone();
        let rates = aside(py, move || Ok(cascade.meets_cut_set_from(NodeId(relay))?))?;
        Ok((rates.source(), rates.relay()))
    }

    /// The source's and the relay's rates at these shares of the source's largest.
    fn boundary(
        &self,
        py: Python<'_>,
        kind: &str,
        relay: usize,
        shares: Vec<f64>,
    ) -> Result<Vec<(f64, f64)>> {
        let (cascade, kind) = (self.0.clone(), region_kind(kind)?);
        let region = aside(py, move || Ok(cascade.region(kind, NodeId(relay))?))?;
        stepwise(py, |interrupts| {
            let end = region.source_rate(0.0)?.unwrap_or(0.0);
            let point = |share: &f64| {
                interrupts.check()?;
                Ok((share * end, region.relay_rate(share * end)?.unwrap_or(0.0)))
            };
            shares.iter().map(point).collect()
        })
    }
}
