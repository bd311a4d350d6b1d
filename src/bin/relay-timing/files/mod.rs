//! Inputs and outputs whose errors name them, that keep a pipeline moving, and that never destroy
//! each other.
//!
//! A command opens its inputs, then [reserves](Reserved) all its outputs, and only then empties any.

mod guard;
mod input;
mod kind;
mod live;
mod output;

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap_lex::OsStrExt;
use relay_timing::NodeId;

pub use guard::{Usage, claim};
pub use input::{Input, Replayable};
pub use live::Live;
pub use output::{Output, Reserved, cannot_write};

/// Whether a path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A standard stream as a file of its own. The standard library's handles pass off a stream that is
/// open the wrong way round as empty or written, and look for line ends in every write.
#[cfg(not(windows))]
fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Tells the guard of standard output and standard error, which every command may write.
pub fn claim_standard_streams() -> Result<()> {
    if let Ok(stderr) = duplicate(io::stderr()) {
        claim(&stderr, Usage::Stderr, "standard error")?;
    }
    let stdout = duplicate(io::stdout()).context("cannot write standard output")?;
    // Writing nothing shows whether it is open for writing. A socket would send that as a message.
    #[cfg(unix)]
    if !std::os::unix::fs::FileTypeExt::is_socket(&stdout.metadata()?.file_type()) {
        io::Write::write(&mut &stdout, &[]).context("cannot write standard output")?;
    }
    claim(&stdout, Usage::Stdout, "standard output")
}

/// A value for one relay, written `V=VALUE`.
#[derive(Clone, Debug)]
pub struct ForRelay<T>(pub NodeId, pub T);

const NO_RELAY: &str = "the relay's number and = must come first";

fn parse_relay(relay: &str) -> Result<NodeId, String> {
    let number = relay.trim().parse();
    number
        .map(NodeId)
        .map_err(|_| format!("{relay:?} is no relay's number"))
}

impl<T: FromStr<Err: Display>> FromStr for ForRelay<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (relay, value) = text.split_once('=').ok_or(NO_RELAY)?;
        let relay = parse_relay(relay)?;
        let value = value
            .parse()
            .map_err(|error| format!("{value:?}: {error}"))?;
        Ok(Self(relay, value))
    }
}

/// Parses `V=FILE`, where the path need not be UTF-8.
pub fn relay_file() -> impl TypedValueParser<Value = ForRelay<PathBuf>> {
    OsStringValueParser::new().try_map(|text: OsString| {
        let (relay, path) = text.split_once("=").ok_or(NO_RELAY)?;
        parse_relay(&relay.to_string_lossy()).map(|relay| ForRelay(relay, path.into()))
    })
}
