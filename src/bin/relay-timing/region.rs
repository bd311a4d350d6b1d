//! The `region` command: the rates of the source and of one relay together.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::RangedU64ValueParser;
use relay_timing::NodeId;
use relay_timing::capacity::{Cascade, Error, RatePair, Region, RegionKind};
use serde_json::{Map, Value, json};

use crate::{output, plot};

/// The points of a curve, in JSON and in the picture.
const POINTS: usize = 201;

/// The steps from the table's first row to its last.
const TABLE_STEPS: u32 = 10;

/// Each region with its JSON key and its name for people.
const KINDS: [(RegionKind, &str, &str); 5] = [
    (RegionKind::CutSet, "cut_set", "cut-set bound"),
    (RegionKind::Blind, "blind", "blind scheme"),
    (RegionKind::Theorem, "theorem", "Theorem 3"),
    (RegionKind::Timing, "timing", "timing code"),
    (
        RegionKind::FixedSchedule,
        "fixed_schedule",
        "fixed schedule",
    ),
];

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing region --relays 1 --q 2 --node 1 --svg region.svg")]
pub struct Args {
    /// Number of relays, up to 1000
    #[arg(long, value_name = "R", default_value_t = 3)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(0..=1_000))]
    relays: usize,

    /// Number of symbols, 1 to 255
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u32).range(1..=255))]
    q: u32,

    /// The relay that has data of its own, 1 to R
    #[arg(long, value_name = "V", default_value_t = 1)]
    node: usize,

    /// Draw the regions
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
}

struct Named {
    kind: RegionKind,
    key: &'static str,
    name: &'static str,
    region: Region,
}

/// Reports on every region that applies to the relay.
pub fn run(args: Args) -> Result<()> {
    let cascade = Cascade::new(args.q, args.relays)?;
    let relay = NodeId(args.node);
    let meeting = cascade.meets_cut_set_from(relay)?;

    let mut regions = Vec::new();
    for (kind, key, name) in KINDS {
        match cascade.region(kind, relay) {
            Err(Error::BlindDoesNotApply { .. }) => {}
            region => regions.push(Named {
                kind,
                key,
                name,
                region: region?,
            }),
        }
    }

    // The curves of a long cascade take a while, and the table does without them.
    let mut curves = Vec::new();
    if args.json || args.svg.is_some() {
        for named in &regions {
            curves.push(plot::Boundary {
                kind: named.kind,
                name: named.name,
                points: named.region.curve(POINTS)?,
            });
        }
    }

    if let Some(path) = &args.svg {
        plot::regions(path, &cascade, relay, &curves, meeting)?;
    }
    if args.json {
        output::print_json(&report(&regions, &curves, meeting))
    } else {
        output::print(table(&cascade, relay, &regions, meeting)?)
    }
}

fn report(regions: &[Named], curves: &[plot::Boundary], meeting: RatePair) -> Map<String, Value> {
    let mut report = Map::new();
    for (named, curve) in regions.iter().zip(curves) {
        let points = curve.points.iter().map(|p| json!([p.source(), p.relay()]));
        report.insert(named.key.to_owned(), points.collect());
    }
    report.insert("meets_cut_set_from".to_owned(), meeting.source().into());
    report
}

fn table(cascade: &Cascade, relay: NodeId, regions: &[Named], meeting: RatePair) -> Result<String> {
    let mut text = format!("The most that relay {relay} can add, in bits per slot:\nsource");
    for named in regions {
        write!(text, "  {}", named.name)?;
    }
    for step in 0..=TABLE_STEPS {
        let source = f64::from(step) / f64::from(TABLE_STEPS) * cascade.capacity();
        write!(text, "\n{source:.4}")?;
        for named in regions {
            let rate = named.region.relay_rate(source)?;
            let cell = rate.map_or_else(|| "-".to_owned(), |rate| format!("{rate:.4}"));
            write!(text, "  {cell:>width$}", width = named.name.len())?;
        }
    }
    write!(
        text,
        "\nThe timing code meets the cut-set bound from a source rate of {:.4} on.",
        meeting.source()
    )?;
    Ok(text)
}
