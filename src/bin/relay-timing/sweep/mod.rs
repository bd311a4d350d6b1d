//! The `sweep` command: goodput and loss against the flip rate or the SNR.

mod report;

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use relay_timing::capacity::Decisions;
use relay_timing::network::{Impairment, Point, Sweep};
use relay_timing::{Code, CodeBuilder, Medium, Scheme};

use crate::code::default_q;
use crate::files::{Reserved, Usage};
use crate::lists::{self, PerLink};
use crate::{output, plot};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  relay-timing sweep --flip 1e-5,1e-4,1e-3 --block 256,1024 --scheme timing,fixed --svg noise.svg
  relay-timing sweep --noise 1e-3 --flip 1e-3,3e-3,1e-2 --frame 1000 --json
  relay-timing sweep --snr 8,10,12,14 --scheme timing,fixed --blocks 2000 --frame 1000 --svg snr.svg
  relay-timing sweep --snr 11,12,13,14 --hard --blocks 2000
  relay-timing sweep --snr 14,15,16 --noise 1e-3 --frame 1000 --errors 100 --svg waterfall.svg")]
pub struct Args {
    /// Probabilities with which each link changes each slot
    #[arg(
        long,
        value_name = "P,...",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    #[arg(value_parser = |text: &str| lists::probability(text.trim(), 1.0), default_value = "1e-5,1e-4,1e-3,1e-2")]
    flip: Vec<f64>,

    /// SNRs of on-off keying in Gaussian noise, in place of --flip
    #[arg(long, value_name = "DB,...", value_delimiter = ',', value_parser = lists::snr)]
    #[arg(allow_hyphen_values = true, conflicts_with = "flip")]
    snr: Vec<f64>,

    /// Hard decisions and BCH codes at each SNR, in place of soft ones and LDPC codes
    #[arg(long, requires = "snr", conflicts_with = "soft")]
    hard: bool,

    /// erase:P, z:P or burst:P,SLOTS, and with --snr fade:SLOTS or leak:A, on top; may repeat
    #[arg(long, value_name = "KIND:VALUES")]
    channel: Vec<Impairment>,

    /// Slots per block, parity included, each up to 16384
    #[arg(
        long,
        value_name = "N,...",
        value_delimiter = ',',
        default_value = "1024"
    )]
    block: Vec<usize>,

    /// timing, fixed or both
    #[arg(
        long,
        value_name = "S,...",
        value_delimiter = ',',
        default_value = "timing"
    )]
    scheme: Vec<Scheme>,

    /// Blocks of random data in each combination
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    blocks: usize,

    /// End a combination early, once its links have lost N blocks
    #[arg(long, value_name = "N")]
    errors: Option<NonZero<u64>>,

    /// Most payload in a frame [default: 0.4% overhead]
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    /// Seed of the data and the channels
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// Most threads that run nodes [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,

    /// Draw the goodput and the block loss; - prints the picture in place of the report
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,

    /// Number of relays, 0 to 1000
    #[arg(long, value_name = "R", default_value_t = 3, help_heading = "Code")]
    relays: usize,

    /// Number of symbols; q + 1 must be a prime power [default: 2, or 1 with --snr]
    #[arg(long, help_heading = "Code")]
    q: Option<u32>,

    /// Symbols of each link, the source's first, in place of --q and --relays
    #[arg(long, value_name = "Q,Q,...", value_parser = lists::links, help_heading = "Code")]
    #[arg(conflicts_with_all = ["relays", "q"])]
    links: Option<PerLink<u32>>,

    /// Plan every code for this noise, or a P for each link [default: its flip rate or SNR]
    #[arg(long, value_name = "P[,P...]", value_parser = lists::noise, help_heading = "Code")]
    #[arg(allow_negative_numbers = true)]
    noise: Option<PerLink<f64>>,

    /// Plan every code as a soft one for this SNR, or an SNR for each link [default: its SNR]
    #[arg(long, value_name = "DB[,DB...]", value_parser = lists::snrs, help_heading = "Code")]
    #[arg(allow_hyphen_values = true, conflicts_with = "noise")]
    soft: Option<PerLink<f64>>,

    /// Most probability with which a link may lose a block at that noise [default: 1e-9, or 1e-4 for a soft code]
    #[arg(
        long,
        value_name = "P",
        allow_negative_numbers = true,
        help_heading = "Code"
    )]
    loss: Option<f64>,

    /// directed, if a node hears only its predecessor; shared, if it hears its successor too
    #[arg(long, value_name = "M", default_value_t, help_heading = "Code")]
    medium: Medium,

    /// Blocks between hearing a message and sending it
    #[arg(long, value_name = "1|2", default_value_t = 1, help_heading = "Code")]
    lag: usize,
}

pub fn run(args: Args) -> Result<()> {
    /// The steps of the progress bar.
    const STEPS: u64 = 10_000;
    let has_report = output::has_report("--svg", args.svg.as_deref(), args.json)?;
    // A long sweep must not end in a picture that cannot be drawn or saved.
    let reserve = |path| {
        plot::check_lengths(&args.block)?;
        Reserved::open(path, Usage::Document)
    };
    let picture = args.svg.as_deref().map(reserve).transpose()?;

    let progress = ProgressBar::new(STEPS);
    progress.set_style(ProgressStyle::with_template(
        "{wide_bar} {percent}%, {eta} left",
    )?);
    let sweep = args.sweep();
    let points = sweep.run_with(|share| {
        progress.set_position((share * STEPS as f64) as u64);
        Ok(())
    });
    progress.finish_and_clear();
    let points = points?;

    let refusals = points.iter().filter_map(refusal).collect_vec();
    if refusals.len() == points.len() {
        bail!("{}", refusals[0]);
    }
    refusals.iter().for_each(output::warn);
    let mut measured = points
        .iter()
        .filter_map(|point| point.outcome.as_ref().ok());
    if args.frame.is_none() && measured.any(|it| it.blocks_lost > 0) {
        output::warn(
            "a lost block costs its whole frame, and the default frame is long; try --frame 1000",
        );
    }
    if let Some(file) = picture {
        file.save(&plot::noise_curves(&sweep, &points, &args.title())?)?;
    }
    match args.json {
        _ if !has_report => Ok(()),
        true => output::print_json(&points.iter().map(report::entry).collect_vec()),
        false => output::print(report::table(&points)?),
    }
}

/// Why a point has no code, if it has none.
fn refusal(point: &Point) -> Option<String> {
    let (scheme, block, error) = (point.scheme, point.block, point.outcome.as_ref().err()?);
    let value = match point.snr {
        Some(snr) => format!("SNR {snr} dB"),
        None => format!("flip {:e}", point.flip),
    };
    Some(format!(
        "no code for {scheme}, {block} slots, {value}: {error}"
    ))
}

impl Args {
    fn q(&self) -> u32 {
        self.q
            .unwrap_or(default_q(!self.snr.is_empty() || self.soft.is_some()))
    }

    fn decisions(&self) -> Decisions {
        match self.hard || self.noise.is_some() {
            true => Decisions::Hard,
            false => Decisions::Soft,
        }
    }

    fn sweep(&self) -> Sweep {
        let mut code = match &self.links {
            Some(links) => Code::builder().links(links.values()),
            None => Code::builder().relays(self.relays).q(self.q()),
        };
        code = self
            .loss
            .into_iter()
            .fold(code.medium(self.medium).lag(self.lag), CodeBuilder::loss);
        let noise = self.noise.iter().map(PerLink::values);
        code = noise.fold(code, CodeBuilder::link_noise);
        let snrs = self.soft.iter().map(PerLink::values);
        code = snrs.fold(code, CodeBuilder::link_soft);
        let mut sweep = match self.snr.is_empty() {
            true => Sweep::new(code, &self.flip[..]),
            false => Sweep::over_snr(code, &self.snr[..], self.decisions()),
        };
        sweep = self.channel.iter().copied().fold(sweep, Sweep::channel);
        let errors = self.errors.map(NonZero::get);
        sweep = errors.into_iter().fold(sweep, Sweep::errors);
        sweep = sweep
            .schemes(&self.scheme[..])
            .block_lengths(&self.block[..]);
        sweep = self.frame.into_iter().fold(sweep, Sweep::frame);
        let threads = self.threads.map(NonZero::get);
        sweep = threads.into_iter().fold(sweep, Sweep::threads);
        sweep.blocks(self.blocks).seed(self.seed)
    }

    /// The symbols of each link.
    fn symbols(&self) -> Vec<u32> {
        let links = self.links.as_ref();
        links.map_or_else(
            || vec![self.q(); self.relays + 1],
            |links| links.values().into(),
        )
    }

    fn title(&self) -> String {
        let symbols = self.symbols();
        let relays = symbols.len() - 1;
        let q = symbols.iter().all_equal_value();
        let q = q.map_or_else(|_| symbols.iter().join(","), u32::to_string);
        let noise = match (&self.noise, &self.soft) {
            (Some(noise), _) => noise
                .values()
                .iter()
                .map(|noise| format!("{noise:e}"))
                .join(","),
            (_, Some(snrs)) => format!("{} dB", snrs.values().iter().join(",")),
            _ if self.snr.is_empty() => "each flip rate".into(),
            _ => "each SNR".into(),
        };
        let plural = if relays == 1 { "" } else { "s" };
        let lag = if self.lag == 2 { ", lag 2" } else { "" };
        let medium = output::medium(self.medium);
        let channels = output::channels(&self.channel);
        let decisions = match self.decisions() {
            _ if self.snr.is_empty() => "",
            Decisions::Hard => ", hard decisions",
            _ => ", soft decisions",
        };
        format!(
            "{relays} relay{plural}, q = {q}{lag}{medium}{channels}{decisions}, parity planned for {noise}"
        )
    }
}
