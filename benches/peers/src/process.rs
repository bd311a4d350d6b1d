//! Times the last relay of the default code as a process, start-up and I/O included.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

const BYTES: usize = 40_000_000;
const BLOCK: u64 = 1024;

fn run(command: &mut Command) -> Result<()> {
    ensure!(command.status()?.success(), "{command:?} failed");
    Ok(())
}

/// Builds the command, and gives the nanoseconds per block of each of `rounds` runs.
pub fn last_relay(rounds: usize) -> Result<Vec<f64>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let build = "build --quiet --release --features cli --target-dir target".split(' ');
    run(Command::new(env!("CARGO")).args(build).current_dir(&root))?;

    let folder = tempfile::tempdir()?;
    let node = |arguments: &str, input: &str| {
        let mut command = Command::new(root.join("target/release/relay-timing"));
        command.args(arguments.split(' ')).args(["--format", "u8"]);
        command.arg(folder.path().join(input));
        command
    };
    let mut bytes = vec![0; BYTES];
    fastrand::fill(&mut bytes);
    fs::write(folder.path().join("bytes"), bytes)?;
    for (arguments, input, output) in [
        ("source", "bytes", "0"),
        ("relay --node 1", "0", "1"),
        ("relay --node 2", "1", "2"),
    ] {
        run(node(arguments, input).stdout(File::create(folder.path().join(output))?))?;
    }
    let blocks = fs::metadata(folder.path().join("2"))?.len() / BLOCK;
    let time = |_| {
        let start = Instant::now();
        run(node("relay --node 3", "2").stdout(Stdio::null()))?;
        Ok(start.elapsed().as_secs_f64() * 1e9 / blocks as f64)
    };
    (0..rounds).map(time).collect()
}
