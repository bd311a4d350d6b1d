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

/// Prints names and values in two columns.
pub fn print_table(rows: &[(String, String)]) -> Result<()> {
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    let lines = rows
        .iter()
        .map(|(name, value)| format!("{name:width$}  {value}"));
    print(lines.collect::<Vec<_>>().join("\n"))
}

pub fn rate(bits_per_slot: f64) -> String {
    format!("{bits_per_slot:.4} bits per slot")
}

/// A code in one line.
pub fn describe(code: &relay_timing::Code) -> String {
    let (relays, q) = (code.relays(), code.alphabet().q());
    let plural = if relays == 1 { "" } else { "s" };
    format!(
        "{}, {relays} relay{plural}, q = {q}, blocks of {} slots",
        code.scheme(),
        code.block()
    )
}

/// Names a gap; one in a relay's own stream starts with that relay.
pub fn warn_of_gap(gap: relay_timing::Gap) {
    match gap.source() {
        relay_timing::NodeId::SOURCE => warn(gap),
        relay => warn(format_args!("relay {relay}: {gap}")),
    }
}
