//! The `capacity` command: what cascades can carry.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use relay_timing::capacity::{Cascade, Unbounded, WithoutSilenceDetection};
use serde::Serialize;

use crate::{output, plot};

const DEFAULT_RELAYS: usize = 3;
const MAX_RELAYS: usize = 1_000;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  relay-timing capacity --relays 1,2,inf --q 1,2
  relay-timing capacity --relays 100 --svg capacity.svg")]
pub struct Args {
    /// Numbers of relays, each 0 to 1000 or `inf` [default: 3]
    #[arg(long, value_name = "R,...", value_delimiter = ',', value_parser = parse_relays)]
    relays: Vec<Relays>,

    /// Numbers of symbols, each 1 to 255
    #[arg(long, value_name = "Q,...", value_delimiter = ',', default_value = "2")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=255))]
    q: Vec<u32>,

    /// One relay that cannot tell a silent source from a sending one
    #[arg(long)]
    no_silence_detection: bool,

    /// Draw the capacity against the number of relays
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
}

/// The length of a cascade.
#[derive(Clone, Copy, PartialEq, Serialize)]
enum Relays {
    #[serde(rename = "inf")]
    Unbounded,
    #[serde(untagged)]
    Finite(usize),
}

impl Relays {
    fn finite(self) -> Option<usize> {
        match self {
            Self::Unbounded => None,
            Self::Finite(relays) => Some(relays),
        }
    }

    fn text(self) -> String {
        self.finite()
            .map_or_else(|| "inf".to_owned(), |relays| relays.to_string())
    }
}

fn parse_relays(text: &str) -> Result<Relays, String> {
    match text.parse() {
        Ok(relays @ 0..=MAX_RELAYS) => Ok(Relays::Finite(relays)),
        _ if text.eq_ignore_ascii_case("inf") => Ok(Relays::Unbounded),
        _ => Err(format!(
            "expected a number from 0 to {MAX_RELAYS}, or `inf`"
        )),
    }
}

/// The answer for one cascade.
#[derive(Serialize)]
struct Report {
    relays: Relays,
    q: u32,
    capacity: f64,
    listen: Vec<f64>,
    fixed_schedule: f64,
}

impl Report {
    fn new(relays: Relays, q: u32, detects_silence: bool) -> Result<Self> {
        let (capacity, listen, fixed_schedule) = if !detects_silence {
            ensure!(
                relays == Relays::Finite(1),
                "--no-silence-detection is for exactly 1 relay, not --relays {}",
                relays.text()
            );
            let cascade = WithoutSilenceDetection::new(q)?;
            let listen = vec![cascade.listening_share()];
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else if let Some(relays) = relays.finite() {
            let cascade = Cascade::new(q, relays)?;
            let listen = cascade.listening_shares().to_vec();
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else {
            let cascade = Unbounded::new(q)?;
            let listen = vec![cascade.listening_share()];
            (cascade.capacity(), listen, cascade.fixed_schedule())
        };
        Ok(Self {
            relays,
            q,
            capacity,
            listen,
            fixed_schedule,
        })
    }

    fn gain(&self) -> String {
        if self.fixed_schedule == 0.0 {
            return "-".to_owned();
        }
        let gain = self.capacity / self.fixed_schedule - 1.0;
        format!("{:.1}%", 100.0 * gain)
    }

    fn shares(&self) -> String {
        match self.listen.as_slice() {
            [] => "-".to_owned(),
            [a, b, _, .., _, y, z] => format!("{a:.4} {b:.4} ... {y:.4} {z:.4}"),
            few => {
                let shares: Vec<_> = few.iter().map(|share| format!("{share:.4}")).collect();
                shares.join(" ")
            }
        }
    }
}

/// Reports on each pair of a number of relays and a number of symbols.
pub fn run(args: Args) -> Result<()> {
    let detects_silence = !args.no_silence_detection;
    let mut lengths = args.relays;
    if lengths.is_empty() {
        let relays = if detects_silence { DEFAULT_RELAYS } else { 1 };
        lengths.push(Relays::Finite(relays));
    }

    let mut reports = Vec::new();
    for &relays in &lengths {
        for &q in &args.q {
            reports.push(Report::new(relays, q, detects_silence)?);
        }
    }

    if let Some(path) = &args.svg {
        let marked: Vec<_> = lengths.iter().filter_map(|r| r.finite()).collect();
        plot::capacity_curves(path, &args.q, &marked, detects_silence)?;
    }
    if args.json {
        output::print_json(&reports)
    } else {
        output::print(table(&reports)?)
    }
}

fn table(reports: &[Report]) -> Result<String> {
    let mut text = "relays    q  capacity  fixed schedule    gain  listening shares\n".to_owned();
    for report in reports {
        writeln!(
            text,
            "{:>6}  {:>3}  {:>8.4}  {:>14.4}  {:>6}  {}",
            report.relays.text(),
            report.q,
            report.capacity,
            report.fixed_schedule,
            report.gain(),
            report.shares(),
        )?;
    }
    Ok(text + "Rates are in bits per slot.")
}
