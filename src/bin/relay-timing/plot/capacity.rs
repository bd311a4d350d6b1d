//! Capacity against the number of relays, with its limit and the fixed schedule.

use std::collections::BTreeSet;
use std::iter;
use std::path::Path;

use anyhow::{Result, ensure};
use plotters::prelude::*;
use relay_timing::capacity::{Cascade, Unbounded, WithoutSilenceDetection};

use super::canvas::{FAINT, GREY, Legend, PALETTE, Pen, font, save};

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

/// Draws a curve for each number of `symbols`, with a dot at each `marked` number of relays.
/// Unless `detects_silence`, a ring marks the one relay that cannot.
pub fn capacity_curves(
    path: &Path,
    symbols: &[u32],
    marked: &[usize],
    detects_silence: bool,
) -> Result<()> {
    let symbols = BTreeSet::from_iter(symbols.iter().copied());
    ensure!(
        symbols.len() <= PALETTE.len(),
        "a picture has room for {} values of q, not {}",
        PALETTE.len(),
        symbols.len()
    );

    let first = marked.iter().copied().fold(1, usize::min);
    let last = marked.iter().copied().fold(LEAST_REACH, usize::max);
    let lengths: BTreeSet<_> = iter::successors(Some(first), |r| Some(r + 1 + r / 8))
        .take_while(|&relays| relays < last)
        .chain([last])
        .chain(marked.iter().copied())
        .collect();
    let ticks = TICKS.into_iter().filter(|r| (first..=last).contains(r));
    let across = (place(first)..place(last)).with_key_points(ticks.map(place).collect());
    let top = Cascade::new(symbols.last().copied().unwrap_or(1), first)?.capacity();

    save(path, (860, 480), |canvas| {
        let mut chart = ChartBuilder::on(canvas)
            .caption("Capacity of a half-duplex relay cascade", font(22))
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
        for (&q, colour) in symbols.iter().zip(PALETTE) {
            let (mut best, mut fixed) = (Vec::new(), Vec::new());
            for &relays in &lengths {
                let cascade = Cascade::new(q, relays)?;
                let point = pixel(relays, cascade.capacity());
                if detects_silence && marked.contains(&relays) {
                    canvas.draw(&Circle::new(point, 4, colour.filled()))?;
                }
                best.push(point);
                fixed.push(pixel(relays, cascade.fixed_schedule()));
            }
            let limit = Unbounded::new(q)?.capacity();
            Pen::dashed(colour).draw(canvas, [pixel(first, limit), pixel(last, limit)])?;
            Pen::dotted(colour).draw(canvas, fixed)?;
            Pen::solid(colour, 2).draw(canvas, best)?;
            if !detects_silence {
                let point = pixel(1, WithoutSilenceDetection::new(q)?.capacity());
                canvas.draw(&Circle::new(point, 5, colour.stroke_width(2)))?;
            }
            legend.line(Pen::solid(colour, 2), &format!("capacity, q = {q}"))?;
        }
        legend.line(Pen::dashed(GREY), "infinite cascade")?;
        legend.line(Pen::dotted(GREY), "fixed schedule")?;
        if !detects_silence {
            let key = legend.entry("no silence detection")?;
            canvas.draw(&Circle::new(key, 5, GREY.stroke_width(2)))?;
        }
        Ok(())
    })
}
