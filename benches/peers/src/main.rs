//! Times this crate beside its peers and its last release, which take turns within one run, and
//! prints Markdown.
//!
//! The first argument picks the table. Further ones pick block lengths and, for `steps`, schemes.

mod adversary;
#[path = "../../common/clock.rs"]
mod clock;
mod method;
mod multiply_divide;
mod numbering;
mod pascal;
mod process;
mod range_coder;
mod slot_clock;
mod steps;
#[path = "../../common/table.rs"]
mod table;
mod versions;

use anyhow::{Context, Result, bail};
use relay_timing::{BigUint, Scheme};

fn random_below(count: &BigUint) -> BigUint {
    let mut bytes = vec![0; count.bits() as usize / 8 + 9];
    fastrand::fill(&mut bytes);
    BigUint::from_bytes_le(&bytes) % count
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<()> {
    let released = released::FOLDER.context("the released commit is not in the git history")?;
    let mut arguments = std::env::args().skip(1);
    let (table, mut lengths, mut schemes) = (arguments.next(), Vec::new(), Vec::new());
    for argument in arguments {
        match argument.parse::<usize>() {
            Ok(length) => lengths.push(length),
            Err(_) => schemes.push(argument.parse::<Scheme>()?),
        }
    }
    let is_chosen = |length| lengths.is_empty() || lengths.contains(&length);
    match table.as_deref() {
        Some("numbering") => numbering::print(&is_chosen),
        Some("relay") => process::print(released.as_ref(), &is_chosen),
        Some("simulate") => process::print_simulation(released.as_ref()),
        Some("clock") => slot_clock::print(),
        Some("steps") => steps::print(&|scheme, length| {
            is_chosen(length) && (schemes.is_empty() || schemes.contains(&scheme))
        }),
        _ => bail!("the first argument must be clock, numbering, relay, simulate or steps"),
    }
}
