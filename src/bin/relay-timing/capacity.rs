//! The `capacity` command: what cascades can carry.

use std::fmt::Write;
use std::iter::zip;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use relay_timing::Medium;
use relay_timing::capacity::{Cascade, Chain, Hop, Unbounded, WithoutSilenceDetection};
use serde::Serialize;

use crate::lists::{self, PerLink};
use crate::output;
use crate::plot::{self, Links};

const DEFAULT_RELAYS: usize = 3;
const MAX_RELAYS: usize = 1_000;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  relay-timing capacity --relays 1,2,inf --q 1,2
  relay-timing capacity --links 1,2,4 --noise 1e-3
  relay-timing capacity --medium shared --q 1
  relay-timing capacity --relays 100 --svg capacity.svg")]
pub struct Args {
    /// Numbers of relays, each 0 to 1000 or `inf` [default: 3]
    #[arg(long, value_name = "R,...", value_delimiter = ',', value_parser = parse_relays)]
    relays: Vec<Relays>,

    /// Numbers of symbols, each 1 to 255
    #[arg(long, value_name = "Q,...", value_delimiter = ',', default_value = "2")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=255))]
    q: Vec<u32>,

    /// Number of symbols of each link, the source's first, in place of --relays and --q
    #[arg(long, value_name = "Q,...", value_parser = lists::links)]
    #[arg(conflicts_with_all = ["relays", "q"])]
    links: Option<PerLink<u32>>,

    /// Probability that a link changes a slot, 0 to 0.1: one for all links, or one for each
    #[arg(long, value_name = "P,...", value_parser = lists::noise)]
    noise: Option<PerLink<f64>>,

    /// directed, if a node hears only its predecessor; shared, if it hears its successor too
    #[arg(long, value_name = "M", default_value_t)]
    medium: Medium,

    /// One relay that cannot tell a silent source from a sending one
    #[arg(long, conflicts_with_all = ["links", "noise"])]
    no_silence_detection: bool,

    /// Draw the capacity against the number of relays; - prints the picture in place of the report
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
    /// Null if the links differ in it.
    q: Option<u32>,
    capacity: f64,
    listen: Vec<f64>,
    fixed_schedule: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    medium: Option<String>,
}

impl Report {
    fn new(relays: Relays, links: &Links, args: &Args) -> Result<Self> {
        let hops = links.up_to(relays.finite().unwrap_or(0));
        let first = hops[0];
        let (capacity, listen, fixed_schedule) = if args.no_silence_detection {
            ensure!(
                relays == Relays::Finite(1),
                "--no-silence-detection is for exactly 1 relay, not --relays {}",
                relays.text()
            );
            let cascade = WithoutSilenceDetection::new(first.q())?;
            let listen = vec![cascade.listening_share()];
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else if relays == Relays::Unbounded {
            let cascade = Unbounded::on(args.medium, first);
            let listen = vec![cascade.listening_share()];
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else if args.medium == Medium::Directed
            && first.noise() == 0.0
            && hops.iter().all(|&hop| hop == first)
        {
            // On such links a `Cascade` has the more exact shares.
            let cascade = Cascade::new(first.q(), hops.len() - 1)?;
            let listen = cascade.listening_shares().to_vec();
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else {
            let chain = Chain::on(args.medium, &hops)?;
            let listen = chain.listening_shares().to_vec();
            (chain.capacity(), listen, chain.fixed_schedule())
        };
        let (symbols, noise) = (hops.iter().map(Hop::q), hops.iter().map(Hop::noise));
        Ok(Self {
            relays,
            q: links.q(),
            capacity,
            listen,
            fixed_schedule,
            links: args.links.is_some().then(|| symbols.collect()),
            noise: args.noise.is_some().then(|| noise.collect()),
            medium: (args.medium != Medium::default()).then(|| args.medium.to_string()),
        })
    }

    fn gain(&self) -> String {
        if self.fixed_schedule == 0.0 {
            return "-".to_owned();
        }
        let gain = self.capacity / self.fixed_schedule - 1.0;
        format!("{:.1}%", 100.0 * gain)
    }
}

impl Args {
    fn lengths(&self) -> Vec<Relays> {
        let only = match &self.links {
            Some(links) => links.values().len() - 1,
            None if !self.relays.is_empty() => return self.relays.clone(),
            None if self.no_silence_detection => 1,
            None => DEFAULT_RELAYS,
        };
        vec![Relays::Finite(only)]
    }

    /// The links of each cascade of this length that the flags ask for.
    fn cascades(&self, relays: Relays) -> Result<Vec<Links>> {
        let noise = self.noise.as_ref();
        let for_all = match noise.map(PerLink::values) {
            None => Some(0.0),
            Some(&[noise]) => Some(noise),
            Some(_) => None,
        };
        if let (None, Some(noise)) = (&self.links, for_all) {
            let equal = |&q| Ok(Links::Equal(Hop::new(q, noise)?));
            return self.q.iter().map(equal).collect();
        }

        let relays = relays.finite();
        let count = 1 + relays.context("--relays inf needs one --noise for all links")?;
        let noise = noise.map_or(Ok(vec![0.0; count]), |list| list.spread(count, "--noise"))?;
        let listed = |symbols: &[u32]| {
            let hops = zip(symbols, &noise).map(|(&q, &noise)| Hop::new(q, noise));
            Ok(Links::Listed(hops.collect::<Result<_, _>>()?))
        };
        match &self.links {
            Some(links) => Ok(vec![listed(links.values())?]),
            None => self.q.iter().map(|&q| listed(&vec![q; count])).collect(),
        }
    }
}

/// Reports on each pair of a number of relays and a number of symbols, or on the links given.
pub fn run(args: Args) -> Result<()> {
    let has_report = output::has_report("--svg", args.svg.as_deref(), args.json)?;
    let lengths = args.lengths();
    let mut reports = Vec::new();
    for &relays in &lengths {
        for links in args.cascades(relays)? {
            reports.push(Report::new(relays, &links, &args)?);
        }
    }

    if let Some(path) = &args.svg {
        let marked: Vec<_> = lengths.iter().filter_map(|r| r.finite()).collect();
        let cascades = args.cascades(lengths[0])?;
        plot::capacity_curves(
            path,
            args.medium,
            cascades,
            &marked,
            !args.no_silence_detection,
        )?;
    }
    if !has_report {
        Ok(())
    } else if args.json {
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
            report.q.map_or_else(|| "-".to_owned(), |q| q.to_string()),
            report.capacity,
            report.fixed_schedule,
            report.gain(),
            output::shares(&report.listen),
        )?;
    }
    Ok(text + "Rates are in bits per slot.")
}
