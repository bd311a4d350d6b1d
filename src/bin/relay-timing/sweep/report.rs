//! The points of a sweep, as JSON and as a table.

use std::fmt::Write;

use anyhow::Result;
use relay_timing::network::{Estimate, Point};
use serde_json::{Value, json};

pub fn entry(point: &Point) -> Value {
    let measured = point.outcome.as_ref().ok();
    let interval = |estimate: Estimate| [estimate.low, estimate.high];
    json!({
        "scheme": point.scheme.to_string(),
        "block": point.block,
        "flip": point.flip,
        "rate": measured.map(|it| it.rate),
        "goodput": measured.map(|it| it.goodput.value),
        "goodput_interval": measured.map(|it| interval(it.goodput)),
        "capacity": point.capacity,
        "fixed_schedule": point.fixed_schedule,
        "blocks": measured.map(|it| it.blocks),
        "blocks_lost": measured.map(|it| it.blocks_lost),
        "link_loss": measured.map(|it| it.link_loss.value),
        "link_loss_interval": measured.map(|it| interval(it.link_loss)),
        "corrected": measured.map(|it| it.corrected),
        "error": point.outcome.as_ref().err().map(ToString::to_string),
        "link_blocks": measured.map(|it| it.link_blocks),
        "pulses_per_bit": measured.and_then(|it| it.pulses_per_bit),
        "snr": point.snr,
        "eb_n0": measured.and_then(|it| it.eb_n0),
    })
}

pub fn table(points: &[Point]) -> Result<String> {
    let has_snr = points.iter().any(|point| point.snr.is_some());
    let axis = if has_snr { "  SNR  Eb/N0" } else { "   flip" };
    let mut text = format!(
        "scheme   block  {axis}  capacity    rate  goodput                    blocks lost  link loss\n"
    );
    for point in points {
        let number = |value: Option<f64>, digits: usize| match value {
            Some(value) if value.is_finite() => format!("{value:.digits$}"),
            _ => "-".into(),
        };
        let eb_n0 = point.outcome.as_ref().ok().and_then(|it| it.eb_n0);
        let axis = match point.snr {
            Some(snr) => format!("{snr:5}  {:>5}", number(eb_n0, 1)),
            None => format!("{:7e}", point.flip),
        };
        let (scheme, capacity) = (point.scheme, number(Some(point.capacity), 4));
        write!(
            text,
            "{scheme:7}  {:5}  {axis}  {capacity:>8}  ",
            point.block
        )?;
        let Ok(measured) = &point.outcome else {
            text += "no code\n";
            continue;
        };
        let (goodput, loss) = (measured.goodput, measured.link_loss);
        let short = |value: f64| {
            if value == 0.0 {
                "0".into()
            } else {
                format!("{value:.1e}")
            }
        };
        writeln!(
            text,
            "{:6.4}  {:.4} ({:.4} to {:.4})  {:11}  {} ({} to {}) of {} blocks",
            measured.rate,
            goodput.value,
            goodput.low,
            goodput.high,
            measured.blocks_lost,
            short(loss.value),
            short(loss.low),
            short(loss.high),
            measured.link_blocks,
        )?;
    }
    let decibels = if has_snr { ", SNR and Eb/N0 in dB" } else { "" };
    Ok(format!(
        "{text}Rates are in bits per slot{decibels}, and brackets hold 95% confidence intervals."
    ))
}
