//! The `relay-timing` command: arguments, files, progress and pictures around the library.

mod advice;
mod capacity;
mod code;
mod files;
mod gaps;
mod links;
mod lists;
mod numbering;
mod output;
mod plan;
mod plot;
mod region;
mod relay;
mod simulate;
mod sink;
mod source;
mod sweep;
mod trace;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

/// Timing codes for cascades of half-duplex relays
#[derive(Parser)]
#[command(name = "relay-timing", version)]
#[command(after_help = "\
Example:
  relay-timing simulate --random 1000000

Exit codes:
  0  done, and all data arrived; a relay only warns of faults, as it cannot tell
  1  data was lost or cut short, or more follows a stream's end
  2  wrong usage, an impossible code, unreadable input or a failed write")]
enum Command {
    /// Find the best code
    Plan(plan::Args),
    /// Run every node over the half-duplex channel and compare what arrives
    Simulate(Box<simulate::Args>),
    /// Measure goodput and loss against the rate of wrong slots
    Sweep(sweep::Args),
    /// Turn bytes into node 0's slots
    Source(source::Args),
    /// Turn the slots of the node before a relay into the relay's
    Relay(relay::Args),
    /// Turn slots back into bytes
    Sink(sink::Args),
    /// Show what cascades can carry
    Capacity(capacity::Args),
    /// Show the rates of the source and one relay together
    Region(region::Args),
    /// Print the word that has an index
    Unrank(numbering::UnrankArgs),
    /// Print the index of a word
    Rank(numbering::RankArgs),
}

/// Whether all data arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Whole,
    Lost,
}

impl Outcome {
    fn of(is_intact: bool) -> Self {
        if is_intact { Self::Whole } else { Self::Lost }
    }
}

fn run() -> Result<Outcome> {
    let command = match Command::try_parse() {
        Ok(command) => command,
        // The parser's own way to print the help ignores a failed write.
        Err(help) if !help.use_stderr() && !io::stdout().is_terminal() => {
            return output::print(help.to_string().trim_end()).map(|()| Outcome::Whole);
        }
        Err(error) => error.exit(),
    };
    files::claim_standard_streams()?;
    match command {
        Command::Simulate(args) => return simulate::run(*args),
        Command::Sink(args) => return sink::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Source(args) => source::run(args),
        Command::Relay(args) => relay::run(args),
        Command::Capacity(args) => capacity::run(args),
        Command::Region(args) => region::run(args),
        Command::Unrank(args) => numbering::unrank(args),
        Command::Rank(args) => numbering::rank(args),
    }?;
    Ok(Outcome::Whole)
}

fn main() -> ExitCode {
    match run() {
        Ok(Outcome::Whole) => ExitCode::SUCCESS,
        Ok(Outcome::Lost) => ExitCode::from(1),
        Err(error) if is_reader_gone(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::warn(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

/// Only standard output reports a broken pipe as such; see [`files::Output`].
fn is_reader_gone(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
