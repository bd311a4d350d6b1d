//! Capacities and rate regions.

use pyo3::prelude::*;
use relay_timing::capacity::{self, Chain, Hop, RegionKind, Unbounded, WithoutSilenceDetection};
use relay_timing::{Medium, NodeId};

use crate::failure::{Failure, Result};
use crate::patience::{aside, stepwise};

/// The capacity, the relays' listening shares, and the rate of a fixed schedule.
type Limits = (f64, Vec<f64>, f64);

#[pyfunction]
pub fn chain(py: Python<'_>, medium: &str, links: Vec<(u32, f64)>) -> Result<Limits> {
    let medium = medium.parse()?;
    aside(py, move || {
        let hops = links.iter().map(|&(q, noise)| Ok(Hop::new(q, noise)?));
        let it = Chain::on(medium, &hops.collect::<Result<Vec<_>>>()?)?;
        Ok((
            it.capacity(),
            it.listening_shares().into(),
            it.fixed_schedule(),
        ))
    })
}

#[pyfunction]
pub fn unbounded(medium: &str, q: u32, noise: f64) -> Result<Limits> {
    let it = Unbounded::on(medium.parse()?, Hop::new(q, noise)?);
    Ok((
        it.capacity(),
        vec![it.listening_share()],
        it.fixed_schedule(),
    ))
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
