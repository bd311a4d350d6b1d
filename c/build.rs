//! Turns the code file that `RELAY_TIMING_CODE` names into constants, or says why a node cannot run it.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use relay_timing::Code;
use relay_timing_core::{SlotClock, whole};

const CODE: &str = "RELAY_TIMING_CODE";

fn main() {
    println!("cargo::rerun-if-env-changed={CODE}");
    if let Err(error) = emit() {
        println!("cargo::error={error:#}");
    }
}

fn emit() -> Result<()> {
    let advice = "such as `relay-timing plan --noise 1e-4 --lag 2 -o FILE` writes";
    let path = PathBuf::from(
        env::var_os(CODE).with_context(|| format!("set {CODE} to a code file, {advice}"))?,
    );
    println!("cargo::rerun-if-changed={}", path.display());
    let (rust, sink) = read(&path).with_context(|| format!("{CODE} is {path:?}"))?;
    let node = setting("RELAY_TIMING_NODE", 0..=sink)?;
    let samples = setting(
        "RELAY_TIMING_SAMPLES",
        SlotClock::MIN_SAMPLES..=SlotClock::MAX_SAMPLES,
    )?;
    let samples = samples
        .unwrap_or(SlotClock::MAX_SAMPLES)
        .next_power_of_two();
    let settings = format!(
        "pub const ONLY_NODE: Option<usize> = {node:?};\npub const MOST_SAMPLES: usize = {samples};\n"
    );
    Ok(fs::write(
        Path::new(&env::var("OUT_DIR")?).join("code.rs"),
        rust + &settings,
    )?)
}

/// The number in a variable, if that is set.
fn setting(name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>> {
    println!("cargo::rerun-if-env-changed={name}");
    let (first, last) = (range.start(), range.end());
    let read = |text: OsString| {
        let number = text
            .to_string_lossy()
            .parse()
            .ok()
            .filter(|number| range.contains(number));
        number.with_context(|| {
            format!("{name} is {text:?}, but must be a number from {first} to {last}")
        })
    };
    env::var_os(name).map(read).transpose()
}

/// The code as Rust, and the number of its sink.
fn read(path: &Path) -> Result<(String, usize)> {
    ensure!(
        path.is_absolute(),
        "the path must be absolute, since Cargo builds in another folder"
    );
    let code = Code::read_toml(File::open(path)?)?;
    let rust = code.to_rust()?;
    whole::check(&code.layout())?;
    Ok((rust, code.sink().0))
}
