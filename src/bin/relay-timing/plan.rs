//! The `plan` command: the best code for a cascade.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use relay_timing::Code;
use serde_json::{Map, Value, json};

use crate::code::CodeArgs;
use crate::{files, output};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  relay-timing plan --relays 2 --block 256 --share 1=40 -o code.toml")]
pub struct Args {
    /// Save the code; - prints it in place of the report
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    code: CodeArgs,
}

pub fn run(args: Args) -> Result<()> {
    let code = args.code.load()?;
    match &args.output {
        Some(path) if files::is_standard(path) => {
            ensure!(!args.json, "--json and -o - both want standard output");
            return output::print(code.to_toml().trim_end());
        }
        Some(path) => std::fs::write(path, code.to_toml())
            .with_context(|| format!("cannot write {}", path.display()))?,
        None => {}
    }
    match args.json {
        true => output::print_json(&report(&code)),
        false => output::print_table(&table(&code)),
    }
}

fn report(code: &Code) -> Value {
    let shares = code.shares().iter();
    let own_bits: Map<_, _> = shares
        .map(|share| (share.relay().to_string(), share.bits().into()))
        .collect();
    let second = code.second_segment();
    json!({
        "scheme": code.scheme().to_string(),
        "q": code.alphabet().q(),
        "block": code.block(),
        "relays": code.relays(),
        "weights": code.weights(),
        "source_symbols": code.source_symbols(),
        "second_segment": second.map(|second| json!({ "slots": second.slots(), "weights": second.weights() })),
        "messages": code.messages().to_string(),
        "bits": code.bits(),
        "rate": code.rate(),
        "capacity": code.capacity(),
        "fixed_schedule": code.fixed_schedule(),
        "own_bits": own_bits,
    })
}

/// A list whose long runs are counted, as in `354 (97 times), 312`.
fn list(numbers: &[usize]) -> String {
    let run = |(count, number): (usize, &usize)| match count {
        ..=3 => std::iter::repeat_n(number, count).join(", "),
        _ => format!("{number} ({count} times)"),
    };
    numbers.iter().dedup_with_count().map(run).join(", ")
}

fn table(code: &Code) -> Vec<(String, String)> {
    let mut rows = Vec::new();
    let mut row = |name: &str, value: String| rows.push((name.to_owned(), value));
    let per_block = |bits: usize| {
        format!(
            "{bits} bits per block, {:.4} per slot",
            bits as f64 / code.block() as f64
        )
    };
    row("code", output::describe(code));
    if !code.weights().is_empty() {
        row("weights", list(code.weights()));
    }
    if code.source_symbols() != code.weights() {
        row("source's symbols", list(code.source_symbols()));
    }
    if let Some(second) = code.second_segment() {
        let weights = Some(second.weights()).filter(|weights| !weights.is_empty());
        let weights = weights.map_or(String::new(), |weights| {
            format!(", weights {}", list(weights))
        });
        row(
            "second segment",
            format!("{} slots{weights}", second.slots()),
        );
    }
    let digits = code.messages().to_string();
    row(
        "messages",
        match digits.len() {
            ..=30 => digits,
            len => format!("{}.{}e{}", &digits[..1], &digits[1..5], len - 1),
        },
    );
    row("source", per_block(code.bits()));
    for share in code.shares() {
        row(&format!("relay {}", share.relay()), per_block(share.bits()));
    }
    row("capacity", output::rate(code.capacity()));
    row("fixed schedule", output::rate(code.fixed_schedule()));
    rows
}
