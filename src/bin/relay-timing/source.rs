//! The `source` command: bytes in, node 0's slots out.

use std::io::BufReader;

use anyhow::Result;
use relay_timing::stream::{Encoder, SlotWriter};

use crate::code::PipeArgs;
use crate::files::{Input, Output};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing source --relays 1 README.md > node0.txt")]
pub struct Args {
    /// Most payload in a frame; small frames arrive sooner [default: 0.4% overhead]
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    #[command(flatten)]
    pipe: PipeArgs,
}

pub fn run(args: Args) -> Result<()> {
    let code = args.pipe.code.load()?;
    let mut encoder = args
        .frame
        .into_iter()
        .try_fold(Encoder::new(&code), Encoder::with_frame)?;
    let output = Output::stdout()?;
    let mut input = BufReader::new(Input::open(&args.pipe.file)?.flushing([&output]));
    let mut slots = SlotWriter::new(output, &code, args.pipe.format);
    while encoder.needs_input() {
        encoder.fill(&mut input)?;
        while let Some(word) = encoder.next_block() {
            slots.write_block(word)?;
        }
    }
    Ok(slots.flush()?)
}
