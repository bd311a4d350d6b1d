//! Capacity against the number of relays, with its limit and the fixed schedule.

use std::collections::BTreeSet;
use std::iter;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use plotters::prelude::*;
use relay_timing::Medium;
use relay_timing::capacity::WithoutSilenceDetection;

use super::canvas::{FAINT, GREY, Legend, PALETTE, Pen, font, save};
use crate::links::Links;
use crate::output;

/// A curve goes at least this far, so that it shows its limit.
const LEAST_REACH: usize = 10;

const TICKS: [usize; 12] = [0, 1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1_000];

/// The axis is logarithmic in the number of links, which has room for 0 relays and for 1,000.
fn place(relays: usize) -> i32 {
    (1e4 * (relays as f64).ln_1p()).round() as i32
}

fn tick_label(at: &i32) -> String {
    let tick = TICKS.iter().find(|&&relays| place(relays) == *at);
    tick.map(usize::to_string).unwrap_or_default()
}

/// Draws a curve for each of `cascades`, with a dot at each `marked` number of relays.
/// `conditions` ends the title. Unless `detects_silence`, a ring marks the one relay that cannot.
pub fn capacity_curves(
    path: &Path,
    medium: Medium,
    conditions: &str,
    mut cascades: Vec<Links>,
    marked: &[usize],
    detects_silence: bool,
) -> Result<()> {
    cascades.sort_by_key(Links::q);
    cascades.dedup_by_key(|links| links.q());
    ensure!(
        cascades.len() <= PALETTE.len(),
        "a picture has room for {} values of q, not {}",
        PALETTE.len(),
        cascades.len()
    );

    let widest = cascades.last().context("there is no cascade to draw")?;
    let (first, last) = match widest.is_repeated {
        true => (
            marked.iter().copied().fold(1, usize::min),
            marked.iter().copied().fold(LEAST_REACH, usize::max),
        ),
        false => (0, widest.hops.len() - 1),
    };
    let lengths: BTreeSet<_> = iter::successors(Some(first), |r| Some(r + 1 + r / 8))
        .take_while(|&relays| relays < last)
        .chain([last])
        .chain(marked.iter().copied())
        .collect();
    let ticks = TICKS.into_iter().filter(|r| (first..=last).contains(r));
    let across = (place(first)..place(last.max(1))).with_key_points(ticks.map(place).collect());
    let top = widest.chain(medium, first)?.capacity().max(0.1);
    let conditions = match widest.is_repeated {
        true => conditions,
        false => ", as its links are added",
    };
    let on = output::medium(medium);
    let title = format!("Capacity of a half-duplex relay cascade{on}{conditions}");

    save(path, (860, 480), |canvas| {
        let mut chart = ChartBuilder::on(canvas)
            .caption(title, font(22))
            .margin(14)
            .margin_right(Legend::WIDTH)
            .x_label_area_size(46)
            .y_label_area_size(58)
            .build_cartesian_2d(across, 0.0..1.08 * top)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(FAINT)
            .label_style(font(16))
            .x_label_formatter(&tick_label)
            .x_desc("length of the cascade (relays)")
            .y_desc("rate (bits per slot)")
            .draw()?;
        let pixel = |relays, rate| chart.backend_coord(&(place(relays), rate));

        let mut legend = Legend::new(canvas);
        for (links, colour) in cascades.iter().zip(PALETTE) {
            let (mut best, mut fixed) = (Vec::new(), Vec::new());
            for &relays in &lengths {
                let cascade = links.chain(medium, relays)?;
                let point = pixel(relays, cascade.capacity());
                if detects_silence && marked.contains(&relays) {
                    canvas.draw(&Circle::new(point, 4, colour.filled()))?;
                }
                best.push(point);
                fixed.push(pixel(relays, cascade.fixed_schedule()));
            }
            if links.is_repeated {
                let limit = links.unbounded(medium)?.capacity();
                Pen::dashed(colour).draw(canvas, [pixel(first, limit), pixel(last, limit)])?;
            }
            Pen::dotted(colour).draw(canvas, fixed)?;
            Pen::solid(colour, 2).draw(canvas, best)?;
            if let (false, Some(q)) = (detects_silence, links.q()) {
                let point = pixel(1, WithoutSilenceDetection::new(q)?.capacity());
                canvas.draw(&Circle::new(point, 5, colour.stroke_width(2)))?;
            }
            let symbols = links.q().map(|q| format!(", q = {q}")).unwrap_or_default();
            legend.line(Pen::solid(colour, 2), &format!("capacity{symbols}"))?;
        }
        if widest.is_repeated {
            legend.line(Pen::dashed(GREY), "infinite cascade")?;
        }
        legend.line(Pen::dotted(GREY), "fixed schedule")?;
        if !detects_silence {
            let key = legend.entry("no silence detection")?;
            canvas.draw(&Circle::new(key, 5, GREY.stroke_width(2)))?;
        }
        Ok(())
    })
}
