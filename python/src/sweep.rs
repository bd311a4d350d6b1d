//! Sweeps of simulations.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use relay_timing::capacity::Decisions;
use relay_timing::network::{Point, Sweep};

use crate::code::Builder;
use crate::convert::{from_limit, to_channels};
use crate::failure::Result;
use crate::patience::aside_with;

/// The keywords of `sweep` that do not choose the code.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Grid {
    values: Vec<f64>,
    is_over_snr: bool,
    is_hard: bool,
    channels: Vec<String>,
    errors: Option<u64>,
    schemes: Vec<String>,
    lengths: Vec<usize>,
    blocks: usize,
    frame: Option<usize>,
    seed: u64,
    threads: Option<usize>,
}

/// `progress` is told the percentage that is done.
#[pyfunction]
pub fn sweep<'py>(
    py: Python<'py>,
    code: &Builder,
    grid: Grid,
    progress: Py<PyAny>,
) -> Result<Vec<Bound<'py, PyDict>>> {
    let schemes = grid.schemes.iter().map(|name| Ok(name.parse()?));
    let sweep = match grid.is_over_snr {
        true if grid.is_hard => Sweep::over_snr(code.0.clone(), grid.values, Decisions::Hard),
        true => Sweep::over_snr(code.0.clone(), grid.values, Decisions::Soft),
        false => Sweep::new(code.0.clone(), grid.values),
    };
    let mut sweep = to_channels(&grid.channels)?
        .fold(sweep, Sweep::channel)
        .schemes(schemes.collect::<Result<Vec<_>>>()?)
        .block_lengths(grid.lengths)
        .blocks(grid.blocks)
        .seed(grid.seed);
    sweep = grid.errors.into_iter().fold(sweep, Sweep::errors);
    sweep = grid.frame.into_iter().fold(sweep, Sweep::frame);
    sweep = grid.threads.into_iter().fold(sweep, Sweep::threads);
    // Its threads may be planning, which cannot be cut short. They stop once nobody waits for them.
    let percent = Arc::new(AtomicU32::new(0));
    let waiter = Arc::downgrade(&percent);
    let go_on = move |share: f64| {
        let percent = waiter.upgrade().ok_or(io::ErrorKind::Interrupted)?;
        percent.store((100.0 * share) as u32, Relaxed);
        Ok(())
    };
    let tell = || {
        Ok(Python::attach(|py| {
            progress.call1(py, (percent.load(Relaxed),)).map(drop)
        })?)
    };
    let points = aside_with(py, move || Ok(sweep.run_with(go_on)?), tell)?;
    points
        .iter()
        .map(|point| describe_point(py, point))
        .collect()
}

fn describe_point<'py>(py: Python<'py>, point: &Point) -> Result<Bound<'py, PyDict>> {
    let measured = point.outcome.as_ref().ok();
    Ok(dict!(py,
        "scheme": point.scheme.to_string(),
        "block": point.block,
        "flip": point.flip,
        "rate": measured.map(|it| it.rate),
        "goodput": measured.map(|it| it.goodput.value),
        "goodput_interval": measured.map(|it| [it.goodput.low, it.goodput.high]),
        "capacity": from_limit(point.capacity),
        "fixed_schedule": from_limit(point.fixed_schedule),
        "blocks": measured.map(|it| it.blocks),
        "blocks_lost": measured.map(|it| it.blocks_lost),
        "link_loss": measured.map(|it| it.link_loss.value),
        "link_loss_interval": measured.map(|it| [it.link_loss.low, it.link_loss.high]),
        "corrected": measured.map(|it| it.corrected),
        "error": point.outcome.as_ref().err().map(ToString::to_string),
        "link_blocks": measured.map(|it| it.link_blocks),
        "pulses_per_bit": measured.and_then(|it| it.pulses_per_bit),
        "snr": point.snr,
        "eb_n0": measured.and_then(|it| it.eb_n0),
    ))
}
