//! The `capacity` command: what cascades can carry.

use std::fmt::Write;
use std::iter::zip;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use relay_timing::Medium;
use relay_timing::capacity::{Cascade, Decisions, Hop, Transitions, WithoutSilenceDetection};
use relay_timing::network::{Channels, Impairment};
use serde::Serialize;

use crate::code::default_q;
use crate::links::Links;
use crate::lists::{self, PerLink};
use crate::{output, plot};

const DEFAULT_RELAYS: usize = 3;
const MAX_RELAYS: usize = 1_000;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  relay-timing capacity --relays 1,2,inf --q 1,2
  relay-timing capacity --links 1,2,4 --noise 1e-3
  relay-timing capacity --medium shared --snr 12
  relay-timing capacity --q 1 --channel z:0.05
  relay-timing capacity --relays 100 --svg capacity.svg")]
pub struct Args {
    /// Numbers of relays, each 0 to 1000 or `inf` [default: 3]
    #[arg(long, value_name = "R,...", value_delimiter = ',', value_parser = parse_relays)]
    relays: Vec<Relays>,

    /// Numbers of symbols, each 1 to 255 [default: 2, or 1 with --snr]
    #[arg(long, value_name = "Q,...", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=255))]
    q: Vec<u32>,

    /// Number of symbols of each link, the source's first, in place of --relays and --q
    #[arg(long, value_name = "Q,...", value_parser = lists::links)]
    #[arg(conflicts_with_all = ["relays", "q"])]
    links: Option<PerLink<u32>>,

    /// Probability that a link changes a slot, 0 to 0.1: one for all links, or one for each
    #[arg(long, value_name = "P,...", value_parser = lists::noise)]
    noise: Option<PerLink<f64>>,

    /// On-off keying in Gaussian noise, with soft decisions: one SNR for all links, or one for each
    #[arg(long, value_name = "DB,...", value_parser = lists::snrs, allow_hyphen_values = true)]
    snr: Option<PerLink<f64>>,

    /// Hard decisions in place of soft ones
    #[arg(long, requires = "snr")]
    hard: bool,

    /// erase:P or z:P on each link, after any --noise; may repeat
    #[arg(long, value_name = "KIND:P")]
    channel: Vec<Impairment>,

    /// directed, if a node hears only its predecessor; shared, if it hears its successor too
    #[arg(long, value_name = "M", default_value_t)]
    medium: Medium,

    /// One relay that cannot tell a silent source from a sending one
    #[arg(long, conflicts_with_all = ["links", "noise", "snr", "channel"])]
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
    #[serde(skip_serializing_if = "Option::is_none")]
    snr: Option<Vec<f64>>,
}

impl Report {
    fn new(relays: Relays, links: &Links, args: &Args) -> Result<Self> {
        let length = relays.finite().unwrap_or(0);
        let hops = Links::up_to(&links.hops, length);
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
            let cascade = links.unbounded(args.medium)?;
            let listen = vec![cascade.listening_share()];
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else if args.medium == Medium::Directed && links.is_clean() && links.q().is_some() {
            // On such links a `Cascade` has the more exact shares.
            let cascade = Cascade::new(first.q(), length)?;
            let listen = cascade.listening_shares().to_vec();
            (cascade.capacity(), listen, cascade.fixed_schedule())
        } else {
            let chain = links.chain(args.medium, length)?;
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
            snr: args
                .snr
                .as_ref()
                .map(|snrs| Links::up_to(snrs.values(), length)),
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
        let mut lists = [&self.noise, &self.snr].into_iter().flatten();
        let is_repeated = self.links.is_none() && lists.all(|list| list.values().len() == 1);
        let count = match (is_repeated, relays.finite()) {
            (true, _) => 1,
            (false, Some(relays)) => relays + 1,
            (false, None) if self.snr.is_some() => {
                bail!("--relays inf needs one --snr, and at most one --noise, for all links")
            }
            (false, None) => bail!("--relays inf needs one --noise for all links"),
        };
        let noise = self.noise.as_ref();
        let noise = noise.map_or(Ok(vec![0.0; count]), |list| list.spread(count, "--noise"))?;
        let links = |symbols: &[u32]| {
            let hops = zip(symbols, &noise).map(|(&q, &noise)| Hop::new(q, noise));
            let hops = hops.collect::<Result<Vec<_>, _>>()?;
            Ok(Links {
                laws: self.laws(&hops)?,
                hops,
                is_repeated,
            })
        };
        match &self.links {
            Some(symbols) => Ok(vec![links(symbols.values())?]),
            None if self.q.is_empty() => {
                Ok(vec![links(&vec![default_q(self.snr.is_some()); count])?])
            }
            None => self.q.iter().map(|&q| links(&vec![q; count])).collect(),
        }
    }

    /// The laws of these links, if the flags add anything to their flips.
    fn laws(&self, hops: &[Hop]) -> Result<Option<Vec<Transitions>>> {
        if self.snr.is_none() && self.channel.is_empty() {
            return Ok(None);
        }
        let channels = self
            .channel
            .iter()
            .copied()
            .fold(Channels::new(), Channels::channel);
        let snrs = self.snr.iter().map(PerLink::values);
        let channels = snrs.fold(channels, Channels::link_snrs);
        let decisions = match self.hard {
            true => Decisions::Hard,
            false => Decisions::Soft,
        };
        channels.transitions(hops, decisions)?.map(Some).context(
            "no limit is known for bursts, fades and leaks; --channel takes erase:P and z:P here",
        )
    }

    /// What all links do, for the title of a picture.
    fn conditions(&self) -> String {
        let first = |list: &Option<PerLink<f64>>| Some(list.as_ref()?.values()[0]);
        let noise = first(&self.noise).filter(|&noise| noise > 0.0);
        let kind = if self.hard { "hard" } else { "soft" };
        let parts = noise.map(|noise| format!(", noise {noise:?}")).into_iter();
        let parts = parts.chain([output::channels(&self.channel)]);
        parts
            .chain(first(&self.snr).map(|snr| format!(", {snr} dB, {kind}")))
            .collect()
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
            &args.conditions(),
            cascades,
            &marked,
            !args.no_silence_detection,
        )?;
    }
    if args
        .snr
        .as_ref()
        .is_some_and(|snrs| snrs.values().len() > 1)
        && has_report
        && !args.json
    {
        output::warn("each SNR is that of one link of the same cascade; `sweep` goes over SNRs");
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
