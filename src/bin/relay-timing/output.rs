//! Reports on standard output, and warnings on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};

/// Prints a report for people, and a newline.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{text}")
        .and_then(|()| out.flush())
        .context("cannot write standard output")
}

/// Prints one JSON value.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string(value)?)
}

/// Prints a line on standard error.
pub fn warn(text: impl Display) {
    // One write keeps the lines of a pipeline's processes apart. If standard error is gone there
    // is nobody left to tell, and the exit code still speaks.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
