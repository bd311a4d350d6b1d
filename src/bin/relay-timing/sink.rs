//! The `sink` command: slots in, bytes out.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use itertools::Itertools;
use relay_timing::stream::{Decoder, Event};
use relay_timing::{Error, NodeId};

use crate::code::{Blocks, PipeArgs};
use crate::files::{self, ForRelay, Input, Output};
use crate::{Outcome, output};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing sink --relays 1 node1.txt > copy.md")]
pub struct Args {
    /// Listen in the place of node V, to node V-1 [default: after the last relay]
    #[arg(long, value_name = "V")]
    node: Option<usize>,

    /// Write relay V's own data to FILE; may repeat
    #[arg(long, value_name = "V=FILE")]
    own: Vec<ForRelay<PathBuf>>,

    #[command(flatten)]
    pipe: PipeArgs,
}

/// An output for the source, and for each relay that has a file.
fn open_outputs(args: &Args, decoder: &Decoder) -> Result<BTreeMap<NodeId, Output>> {
    for ForRelay(relay, path) in &args.own {
        let is_heard = decoder.sources().skip(1).contains(relay);
        ensure!(
            is_heard,
            "--own {relay}: no relay {relay} with a share comes before this node"
        );
        ensure!(
            !files::is_standard(path),
            "--own {relay}: standard output has the source's data"
        );
        files::check_distinct(path, args.pipe.inputs())?;
    }
    ensure!(
        args.own.iter().map(|own| own.0).all_unique(),
        "--own names a relay twice"
    );
    let mut outputs = BTreeMap::from([(NodeId::SOURCE, Output::stdout()?)]);
    for (i, ForRelay(relay, path)) in args.own.iter().enumerate() {
        files::check_distinct(path, args.own[..i].iter().map(|own| own.1.as_path()))?;
        outputs.insert(*relay, Output::create(path)?);
    }
    Ok(outputs)
}

pub fn run(args: Args) -> Result<Outcome> {
    let code = args.pipe.code.load()?;
    let mut decoder = Decoder::at(&code, args.node.map_or(code.sink(), NodeId))?;
    let input = Input::open(&args.pipe.file)?;
    let mut outputs = open_outputs(&args, &decoder)?;
    let mut blocks = Blocks::new(input, outputs.values(), &code, args.pipe.format);

    let (mut unsaved, mut misplaced) = (BTreeSet::new(), BTreeSet::new());
    while let Some(heard) = blocks.next("sink")? {
        for event in decoder.push(heard)? {
            match event {
                Event::Data { source, bytes, .. } => match outputs.get_mut(&source) {
                    Some(output) => output.write_all(bytes)?,
                    None if !bytes.is_empty() && unsaved.insert(source) => {
                        output::warn(format_args!(
                            "sink: the data of relay {source} is not saved; --own {source}=FILE saves it"
                        ))
                    }
                    None => {}
                },
                Event::Lost(gap) => output::warn_of_gap(gap),
                Event::OutOfPlace { source: sender, .. } if misplaced.insert(sender) => {
                    output::warn(format_args!("sink: {}", Error::OutOfPlace { sender }));
                }
                _ => {}
            }
        }
    }
    outputs.values_mut().try_for_each(Output::flush)?;
    decoder.unfinished().for_each(output::warn_of_gap);
    if blocks.count() > 0 && !decoder.has_frames() {
        output::warn(
            "sink: no frame passed its check; the likely cause is a different code at some node, \
             a wrong --node or --format, or a cut inside the first frame",
        );
    }
    Ok(Outcome::of(decoder.is_intact()))
}
