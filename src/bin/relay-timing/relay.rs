//! The `relay` command: the slots of the node before in, a relay's slots out.

use std::io::{self, BufReader, Read};
use std::path::PathBuf;

use anyhow::Result;
use relay_timing::stream::{Forwarder, SlotWriter};
use relay_timing::{Error, NodeId};

use crate::code::{Blocks, PipeArgs};
use crate::files::{Input, Output};
use crate::output;

/// Faults that get a line each; the rest are counted.
const NAMED_FAULTS: u64 = 10;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing relay --relays 1 --node 1 node0.txt > node1.txt")]
pub struct Args {
    /// This relay's number, from 1
    #[arg(long, value_name = "V")]
    node: usize,

    /// The relay's own data, if it has a share [default: an empty stream]
    #[arg(long, value_name = "FILE")]
    own: Option<PathBuf>,

    /// Most payload in a frame of its own data
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    #[command(flatten)]
    pipe: PipeArgs,
}

struct Faults {
    who: String,
    count: u64,
}

impl Faults {
    fn note(&mut self, block: u64, error: &Error) {
        self.count += 1;
        if self.count <= NAMED_FAULTS {
            output::warn(format_args!(
                "{}: block {block} cannot be forwarded, so it is idle in its place: {error}",
                self.who
            ));
        }
    }

    fn sum_up(&self) {
        if self.count > NAMED_FAULTS {
            output::warn(format_args!(
                "{}: {} blocks in all could not be forwarded",
                self.who, self.count
            ));
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let (code, node) = (args.pipe.code.load()?, NodeId(args.node));
    let mut relay = args
        .frame
        .into_iter()
        .try_fold(Forwarder::new(&code, node)?, Forwarder::with_frame)?;
    let output = Output::stdout()?;
    let mut own: Box<dyn Read> = match &args.own {
        Some(_) if !relay.needs_own() => return Err(Error::NoShare { node }.into()),
        Some(path) => Box::new(BufReader::new(Input::open(path)?.flushing([&output]))),
        None => Box::new(io::empty()),
    };
    let mut blocks = Blocks::new(
        Input::open(&args.pipe.file)?,
        [&output],
        &code,
        args.pipe.format,
    );
    let mut slots = SlotWriter::new(output, &code, args.pipe.format);
    let mut faults = Faults {
        who: format!("node {node}"),
        count: 0,
    };
    let mut feed = |relay: &mut Forwarder| match relay.needs_own() {
        true => relay.fill_own(&mut own),
        false => Ok(()),
    };

    for _ in 0..relay.lag() {
        slots.write_block(relay.word())?;
    }
    while let Some(heard) = blocks.next(&faults.who)? {
        feed(&mut relay)?;
        if let Err(error) = relay.step(heard) {
            faults.note(blocks.count() - 1, &error);
        }
        slots.write_block(relay.word())?;
    }
    if !relay.relay().message().is_idle() {
        output::warn(format_args!(
            "{}: the input is cut short: it ends inside a frame",
            faults.who
        ));
    }
    for block in blocks.count().. {
        feed(&mut relay)?;
        match relay.drain() {
            Ok(false) => break,
            Ok(true) => {}
            Err(error) => faults.note(block, &error),
        }
        slots.write_block(relay.word())?;
    }
    faults.sum_up();
    Ok(slots.flush()?)
}
