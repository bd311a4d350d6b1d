//! The `simulate` command: a whole network in one process.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use relay_timing::network::{Event, Network, Report, Simulation, Tree};
use relay_timing::{Alphabet, Gap, NodeId, Scheme};
use serde_json::{Value, json};

use crate::code::CodeArgs;
use crate::files::{self, ForRelay, Input, Replayable};
use crate::trace::{Opening, Trace};
use crate::{Outcome, output};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  relay-timing simulate README.md
  relay-timing simulate --q 1 --tree 1-2,1-3,2-4 --flip 1e-5 --seed 7 --frame 256 README.md
  relay-timing simulate --q 1 --butterfly README.md CHANGELOG.md")]
pub struct Args {
    /// The source's data; - is standard input
    #[arg(default_value = "-")]
    file: PathBuf,

    /// Relay V's own data; may repeat [default: an empty stream]
    #[arg(long, value_name = "V=FILE")]
    own: Vec<ForRelay<PathBuf>>,

    /// Multicast over these parent-child links, in place of --relays
    #[arg(long, value_name = "1-2,1-3,...", conflicts_with_all = ["relays", "share", "own"])]
    tree: Option<Tree>,

    /// The butterfly network, with a file at each source
    #[arg(long, num_args = 2, value_names = ["F1", "F2"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["file", "tree", "code", "relays", "share", "own"])]
    butterfly: Vec<PathBuf>,

    /// Most payload in a frame [default: 0.4% overhead]
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    /// Each link changes each slot with probability P
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    flip: Option<f64>,

    /// Seed of the flips
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// Write what each node sent to DIR/<node>.txt
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,

    /// Draw the first blocks of every node
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    code: CodeArgs,
}

type Inputs = Vec<(NodeId, Input)>;

/// What a run measured.
struct Summary {
    title: String,
    network: Network,
    report: Report,
    /// For the butterfly.
    xor_goodput: Option<f64>,
}

pub fn run(mut args: Args) -> Result<Outcome> {
    if let Some(tree) = &args.tree {
        args.code.relays = tree.relays();
    }
    let summary = match args.butterfly.is_empty() {
        true => args.run_code()?,
        false => args.run_butterfly()?,
    };
    match args.json {
        true => output::print_json(&summary.json())?,
        false => output::print_table(&summary.table())?,
    }
    Ok(Outcome::of(summary.report.is_intact()))
}

impl Args {
    fn run_code(&self) -> Result<Summary> {
        let code = self.code.load()?;
        let (network, source) = match &self.tree {
            Some(tree) => (Network::tree(tree, &code)?, tree.root()),
            None => (Network::cascade(&code), NodeId::SOURCE),
        };
        let mut inputs = vec![(source, Input::open(&self.file)?)];
        for ForRelay(relay, path) in &self.own {
            inputs.push((*relay, Input::open(path)?));
        }
        let report = self.observe(&network, inputs)?;
        let (title, xor_goodput) = (output::describe(&code), None);
        Ok(Summary {
            title,
            network,
            report,
            xor_goodput,
        })
    }

    fn run_butterfly(&self) -> Result<Summary> {
        let CodeArgs {
            q, block, scheme, ..
        } = self.code;
        ensure!(
            scheme == Scheme::Timing,
            "the butterfly runs the timing scheme, not {scheme}"
        );
        let alphabet = Alphabet::new(q)?;
        let baseline = Network::xor_butterfly(alphabet, block)?;
        let files: Vec<_> = self
            .butterfly
            .iter()
            .map(|path| Replayable::open(path))
            .try_collect()?;
        let start = || -> Result<Inputs> {
            (1..)
                .zip(&files)
                .map(|(node, file)| Ok((NodeId(node), file.start()?)))
                .collect()
        };

        let inputs = start()?;
        let sizes = [0, 1].map(|side| inputs[side].1.size().unwrap_or(0));
        let network = Network::butterfly_for_sizes(alphabet, block, sizes)?;
        let report = self.observe(&network, inputs)?;
        let xor_goodput = Some(self.simulate(&baseline, start()?, |_, _| Ok(()))?.goodput());
        let title = format!("butterfly, q = {q}, blocks of {block} slots");
        Ok(Summary {
            title,
            network,
            report,
            xor_goodput,
        })
    }

    /// Runs the network with its traces, its picture and the reports of gaps.
    fn observe(&self, network: &Network, inputs: Inputs) -> Result<Report> {
        let own = self.own.iter().map(|own| &own.1);
        let read = own
            .chain(&self.butterfly)
            .chain(&self.code.code)
            .chain([&self.file]);
        let read: Vec<&Path> = read.map(PathBuf::as_path).collect();
        self.svg
            .iter()
            .try_for_each(|path| files::check_distinct(path, read.iter().copied()))?;
        let mut trace = self
            .trace
            .as_ref()
            .map(|folder| Trace::create(folder, network, &read))
            .transpose()?;
        let mut opening = self.svg.as_ref().map(|path| (path, Opening::new(network)));

        let report = self.simulate(network, inputs, |event, progress| {
            match event {
                Event::Sent {
                    node, block, word, ..
                } => {
                    opening
                        .iter_mut()
                        .for_each(|(_, opening)| opening.record(node, block, word));
                    trace
                        .iter_mut()
                        .try_for_each(|trace| trace.record(node, word))?;
                }
                Event::Lost { receiver, gap, .. } => {
                    progress.suspend(|| self.warn_of_gap(receiver, gap))
                }
                _ => {}
            }
            Ok(())
        })?;
        trace.iter_mut().try_for_each(Trace::flush)?;
        opening.map_or(Ok(()), |(path, opening)| opening.draw(path, network))?;
        Ok(report)
    }

    fn warn_of_gap(&self, receiver: NodeId, gap: Gap) {
        if self.tree.is_some() {
            output::warn(format_args!("node {receiver}: {gap}"));
        } else if self.butterfly.is_empty() {
            output::warn_of_gap(gap);
        } else {
            output::warn(format_args!(
                "node {receiver}, source {}: {gap}",
                gap.source()
            ));
        }
    }

    /// Runs the network with a progress bar, which draws itself only on a terminal.
    fn simulate(
        &self,
        network: &Network,
        inputs: Inputs,
        mut observer: impl FnMut(Event<'_>, &ProgressBar) -> io::Result<()>,
    ) -> Result<Report> {
        /// Slots sent between two looks at the clock.
        const SLOTS_PER_TICK: usize = 1 << 22;
        let total: Option<u64> = inputs.iter().map(|input| input.1.size()).sum();
        let progress = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
        progress.set_style(ProgressStyle::with_template(match total {
            Some(_) => "{wide_bar} {bytes} of {total_bytes} read, {msg}, {eta} left",
            None => "{spinner} {bytes} read, {msg}",
        })?);
        progress.set_message("block 0");

        let mut simulation = Simulation::new(network).flip(self.flip.unwrap_or(0.0), self.seed);
        simulation = self.frame.into_iter().fold(simulation, Simulation::frame);
        for (node, input) in inputs {
            simulation = simulation.input(node, progress.wrap_read(input));
        }
        let mut slots = 0;
        let report = simulation.run_with(|event| {
            if let Event::Sent { block, word, .. } = event {
                slots += word.len() + 64;
                if slots > SLOTS_PER_TICK {
                    slots = 0;
                    progress.set_message(format!("block {block}"));
                }
            }
            observer(event, &progress)
        });
        progress.finish_and_clear();
        Ok(report?)
    }
}

impl Summary {
    fn json(&self) -> Value {
        let report = &self.report;
        let receptions = report.receptions().iter().map(|reception| {
            json!({
                "node": reception.receiver().0,
                "source": reception.source().0,
                "bytes": reception.bytes(),
                "intact": reception.is_intact(),
            })
        });
        let mut value = json!({
            "bytes": report.bytes(),
            "blocks": report.blocks(),
            "collisions": report.collisions(),
            "intact": report.is_intact(),
            "goodput": report.goodput(),
            "capacity": self.network.capacity(),
            "fixed_schedule": self.network.fixed_schedule(),
            "frames": report.frames(),
            "frames_lost": report.frames_lost(),
            "receivers": receptions.collect::<Value>(),
        });
        if let Some(goodput) = self.xor_goodput {
            value["xor_goodput"] = goodput.into();
        }
        value
    }

    fn table(&self) -> Vec<(String, String)> {
        let (report, network) = (&self.report, &self.network);
        let harmed = report
            .receptions()
            .iter()
            .filter(|reception| !reception.is_intact());
        let harmed = harmed
            .map(|reception| reception.receiver())
            .dedup()
            .join(", ");
        let arrived = match report.is_intact() {
            true => "intact".into(),
            false => format!(
                "{} of {} frames lost (at node {harmed})",
                report.frames_lost(),
                report.frames()
            ),
        };
        let share = 100.0 * report.goodput() / network.capacity();
        let rows = [
            ("code", Some(self.title.clone())),
            (
                "sent",
                Some(format!(
                    "{} bytes in {} blocks",
                    report.bytes(),
                    report.blocks()
                )),
            ),
            ("arrived", Some(arrived)),
            ("collisions", Some(report.collisions().to_string())),
            (
                "goodput",
                Some(format!(
                    "{} ({share:.1}% of capacity)",
                    output::rate(report.goodput())
                )),
            ),
            ("XOR goodput", self.xor_goodput.map(output::rate)),
            ("capacity", Some(output::rate(network.capacity()))),
            (
                "fixed schedule",
                Some(output::rate(network.fixed_schedule())),
            ),
        ];
        rows.into_iter()
            .filter_map(|(name, value)| Some((name.into(), value?)))
            .collect()
    }
}
