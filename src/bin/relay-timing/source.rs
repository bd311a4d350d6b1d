//! The `source` command: bytes in, node 0's slots out.

use std::io::{self, BufReader};
use std::time::Duration;

use anyhow::Result;
use relay_timing::packet::Sender;
use relay_timing::stream::{Encoder, PacketLines, SlotFormat};
use relay_timing::{Code, Message, Source, Word};

use crate::code::{PipeArgs, explain};
use crate::files::{Input, Live, Output};

/// Input that comes this soon, as the end of a pipe does after its last line, is no pause.
const MOMENT: Duration = Duration::from_millis(5);

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing source --relays 1 README.md > node0.txt")]
pub struct Args {
    /// Most payload in a frame; small frames arrive sooner [default: 0.4% overhead, or with --packets about 32 blocks]
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    /// Send each line, without its LF, as a packet of up to 65535 bytes
    #[arg(long)]
    packets: bool,

    /// Send filler while waiting for packets, as fast as the output takes it, to carry the relays' own
    #[arg(long, requires = "packets")]
    keep_moving: bool,

    #[command(flatten)]
    pipe: PipeArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    let code = args.pipe.load()?;
    if args.packets {
        return send_packets(&args, &code);
    }
    let mut encoder = args
        .frame
        .into_iter()
        .try_fold(Encoder::new(&code), Encoder::with_frame)?;
    let output = Output::stdout()?;
    let mut input = BufReader::new(Input::open(&args.pipe.file)?.flushing([&output]));
    let mut slots = args.pipe.writer(output, &code)?;
    while encoder.needs_input() {
        encoder.fill(&mut input)?;
        while let Some(word) = encoder.next_block() {
            slots.write_block(word)?;
        }
    }
    Ok(slots.flush()?)
}

fn send_packets(args: &Args, code: &Code) -> Result<()> {
    let mut sender = (args.frame.into_iter()).try_fold(Sender::new(code), Sender::with_frame)?;
    let input = Input::open(&args.pipe.file)?;
    let (name, input) = (input.name().to_owned(), Live::new(input)?);
    let mut lines = PacketLines::new(input.clone());
    let mut slots = args.pipe.writer(Output::stdout()?, code)?;

    // The packets before a failure are sent too.
    let (mut end, mut has_sent) = (None, false);
    loop {
        if end.is_none() {
            end = match lines.feed(|packet| sender.push(packet)) {
                Ok(has_ended) => has_ended.then_some(Ok(())),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => None,
                Err(error) => Some(Err(error)),
            };
        }
        sender.keep_moving(args.keep_moving && end.is_none());
        if let Some(word) = sender.next_block() {
            slots.write_block(word)?;
            has_sent = true;
            if args.keep_moving {
                slots.flush()?;
            }
        } else if let Some(end) = end {
            if !has_sent && end.is_ok() {
                // Empty input would be a cut to the later nodes.
                slots.write_block(&Source::new(code).encode(&Message::IDLE)?)?;
            }
            slots.flush()?;
            return end.map_err(|error| explain(error, &name));
        } else {
            slots.flush()?;
            if has_sent && !input.wait(MOMENT) {
                let silence = Word::silent(code.block());
                (0..blocks_in_transit(code, args.pipe.format))
                    .try_for_each(|_| slots.write_block(&silence))?;
                slots.flush()?;
            }
            input.wait(Duration::MAX);
        }
    }
}

/// The silent blocks that push a frame through the relays, where those write a slot only for one that
/// they read. Other relays are ahead by their lag.
fn blocks_in_transit(code: &Code, format: SlotFormat) -> usize {
    match code.lag() {
        0 => code.relays() / code.block(),
        lag if format.is_bare(code) => lag * code.relays(),
        _ => 0,
    }
}
