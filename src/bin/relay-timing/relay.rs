//! The `relay` command: the slots of the node before in, a relay's slots out.

use std::io::{self, BufReader, Read};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use relay_timing::packet::{DEFAULT_QUEUE, MAX_PACKET};
use relay_timing::stream::{Forwarder, Pump, Warning};
use relay_timing::{Error, NodeId};

use crate::code::{PipeArgs, explain};
use crate::files::{Input, Live, Output};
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

    /// Send each line of the --own file as a packet; the source's packets need no flag
    #[arg(long)]
    packets: bool,

    #[command(flatten)]
    pipe: PipeArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    let (code, node) = (args.pipe.load()?, NodeId(args.node));
    let mut relay = Forwarder::new(&code, node)?;
    if args.packets && args.own.is_some() {
        relay = relay.with_own_packets(DEFAULT_QUEUE)?;
    }
    let relay = (args.frame.into_iter()).try_fold(relay, Forwarder::with_frame)?;
    let input = Input::open(&args.pipe.file)?;
    let mut name = input.name().to_owned();
    let pump = Pump::from_forwarder(input, Output::stdout()?, relay, args.pipe.format);
    let pump = (args.pipe.samples.into_iter()).try_fold(pump, Pump::with_samples)?;
    let ran = match args.own.as_deref().map(Input::open).transpose()? {
        Some(own) if args.packets => {
            let (own_name, own) = (own.name().to_owned(), Live::new(own)?);
            let ran = forward(pump.with_own(own.clone())?, Some(&own));
            if ran.as_ref().is_err_and(is_long_packet) {
                name = own_name;
            }
            ran
        }
        Some(own) => forward(pump.with_own(BufReader::new(own))?, None),
        None => forward(pump, None),
    };
    ran.map_err(|error| explain(error, &name))
}

fn is_long_packet(error: &io::Error) -> bool {
    let error = error.get_ref().and_then(|error| error.downcast_ref());
    matches!(error, Some(Error::Line { cause, .. })
        if matches!(**cause, Error::TooLarge { limit: MAX_PACKET, .. }))
}

/// Runs the relay to its end, and waits for its `own` packets when it has nothing else to do.
fn forward(mut pump: Pump<Input, Output, impl Read>, own: Option<&Live>) -> io::Result<()> {
    let (node, mut faults) = (pump.relay().node(), 0);
    let mut warn = |warning: Warning| {
        let is_fault = matches!(warning, Warning::Fault { .. });
        faults += u64::from(is_fault);
        if !is_fault || faults <= NAMED_FAULTS {
            output::warn(format_args!("node {node}: {warning}"));
        }
    };
    let ran = loop {
        match (pump.run(&mut warn), own) {
            (Err(error), Some(own)) if error.kind() == io::ErrorKind::WouldBlock => {
                own.wait(Duration::MAX)
            }
            (ran, _) => break ran,
        };
    };
    if faults > NAMED_FAULTS {
        output::warn(format_args!(
            "node {node}: {faults} blocks in all could not be forwarded"
        ));
    }
    output::tell_repairs(format_args!("node {node}"), pump.relay().health());
    ran
}
