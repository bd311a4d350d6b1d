//! The commands as processes: what the data, the alphabet, the length of the input and the depth
//! of the cascade do to their time, and what they need to start. Memory is shown on Linux.
//!
//! An argument picks the tables whose title contains it.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use relay_timing::{Code, NodeId, Scheme};
use tempfile::TempDir;

const NODES: [&str; 5] = [
    "source",
    "relay --node 1",
    "relay --node 2",
    "relay --node 3",
    "sink",
];

/// Cases take turns for this many rounds, and the least time of each counts.
const ROUNDS: usize = 21;

fn command(node: &str, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relay-timing"));
    command.args(format!("{node} {flags} --format u8").split_whitespace());
    command
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::fill(&mut bytes);
    bytes
}

/// A code's flags, with a file of input for each node.
struct Case {
    flags: String,
    folder: TempDir,
}

impl Case {
    /// Runs `bytes` through the first `nodes` nodes.
    fn new(flags: &str, bytes: &[u8], nodes: usize) -> Self {
        let (flags, folder) = (flags.to_owned(), TempDir::new().unwrap());
        let case = Self { flags, folder };
        fs::write(case.input(0), bytes).unwrap();
        for node in 0..nodes {
            case.time(node, File::create(case.input(node + 1)).unwrap().into());
        }
        case
    }

    fn input(&self, node: usize) -> PathBuf {
        self.folder.path().join(node.to_string())
    }

    fn time(&self, node: usize, output: Stdio) -> f64 {
        let mut command = command(NODES[node], &self.flags);
        let start = Instant::now();
        let status = command.arg(self.input(node)).stdout(output).status();
        assert!(status.unwrap().success(), "{command:?}");
        start.elapsed().as_secs_f64()
    }

    /// The blocks of 1,024 slots that the source sent.
    fn blocks(&self) -> f64 {
        (fs::metadata(self.input(1)).unwrap().len() / 1024) as f64
    }

    /// A node's peak resident megabytes, read once it has taken nearly all its input.
    fn memory(&self, node: usize) -> f64 {
        let mut command = command(NODES[node], &self.flags);
        let command = command.stdin(Stdio::piped()).stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input
            .write_all(&fs::read(self.input(node)).unwrap())
            .unwrap();
        let mut status = String::new();
        let _ = File::open(format!("/proc/{}/status", child.id()))
            .and_then(|mut file| file.read_to_string(&mut status));
        drop(input);
        assert!(child.wait().unwrap().success());
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kibibytes = peak.and_then(|peak| peak.split_whitespace().next()?.parse().ok());
        kibibytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
    }
}

/// The seconds of each case's first `nodes` nodes.
fn race(cases: &[Case], nodes: usize) -> Vec<Vec<f64>> {
    let mut least = vec![vec![f64::INFINITY; nodes]; cases.len()];
    for _ in 0..ROUNDS {
        for (case, least) in cases.iter().zip(&mut least) {
            for (node, least) in least.iter_mut().enumerate() {
                *least = least.min(case.time(node, Stdio::null()));
            }
        }
    }
    least
}

fn print_row(name: &str, values: impl IntoIterator<Item = f64>) {
    let cells: String = values.into_iter().map(|x| format!("{x:10.2}")).collect();
    println!("{name:44}{cells}");
}

/// Prints each case's times over those of the first; `per` is what a time is divided by.
fn print_ratios(cases: &[(&str, &str, Vec<u8>)], per: fn(&Case) -> f64) -> Vec<Case> {
    let prepare = |(_, flags, bytes): &(_, &str, Vec<u8>)| Case::new(flags, bytes, 4);
    let prepared: Vec<Case> = cases.iter().map(prepare).collect();
    let times = race(&prepared, 5);
    let time = |case: usize, node: usize| times[case][node] / per(&prepared[case]);
    let per_block = times[0]
        .iter()
        .map(|time| 1e6 * time / prepared[0].blocks());
    print_row(&format!("{}, µs per block", cases[0].0), per_block);
    for (case, (name, ..)) in cases.iter().enumerate().skip(1) {
        let ratios = (0..5).map(|node| time(case, node) / time(0, node));
        print_row(&format!("{name}, ratio"), ratios);
    }
    prepared
}

fn data() {
    const LEN: usize = 10_000_000;
    let text = include_bytes!("../docs/theory.md").iter().cycle().take(LEN);
    let cases = [
        ("random bytes", "", random_bytes(LEN)),
        ("all 0x00", "", vec![0; LEN]),
        ("all 0xFF", "", vec![0xFF; LEN]),
        ("English text", "", text.copied().collect()),
    ];
    print_ratios(&cases, |_| 1.0);
}

fn alphabets() {
    let cases = [("q = 2", ""), ("q = 1", "--q 1"), ("q = 3", "--q 3")];
    let cases = cases.map(|(name, flags)| (name, flags, random_bytes(10_000_000)));
    print_ratios(&cases, Case::blocks);
}

fn lengths() {
    let cases = [("4 MB", 4_000_000), ("40 MB", 40_000_000)];
    let prepared = print_ratios(
        &cases.map(|(name, len)| (name, "", random_bytes(len))),
        |_| 1.0,
    );
    for ((name, _), case) in cases.iter().zip(prepared) {
        let memory = (0..5).map(|node| case.memory(node));
        print_row(&format!("{name}, MB of memory"), memory);
    }
}

fn start() {
    let sizes = [
        (2, 1_024),
        (2, 4_096),
        (2, 16_384),
        (2, 65_536),
        (255, 65_536),
    ];
    for (q, block) in sizes {
        let (name, flags) = (
            format!("q = {q}, n = {block}"),
            format!("--q {q} --block {block}"),
        );
        let times = race(&[Case::new(&flags, &[], 4)], 5).remove(0);
        let milliseconds = times.iter().map(|time| 1e3 * time);
        print_row(&format!("{name}, ms for an empty stream"), milliseconds);
        // More than a whole frame, and than a pipe holds.
        let case = Case::new(
            &flags,
            &random_bytes(300 * block * q.min(8) / 8 + 200_000),
            4,
        );
        let memory = (0..5).map(|node| case.memory(node));
        print_row(&format!("{name}, MB of memory"), memory);
    }
}

fn depth() {
    for relays in [1, 3, 10, 30, 100, 300, 1_000] {
        let flags = format!("--relays {relays} --frame 16000000");
        let cases = [0, 2_000_000].map(|len| Case::new(&flags, &random_bytes(len), 1));
        let times = race(&cases, 1);
        let block = 1e6 * (times[1][0] - times[0][0]) / cases[1].blocks();
        let name = format!("{relays} relays, µs per block and per relay");
        print_row(&name, [block, block / f64::from(relays)]);
    }
}

fn schemes() {
    for scheme in [Scheme::Timing, Scheme::Blind, Scheme::Forward] {
        for block in [64, 256, 1_024, 4_096, 65_536] {
            let mut builder = Code::builder().scheme(scheme).block(block);
            let mut flags = format!("--scheme {scheme} --block {block}");
            if scheme == Scheme::Blind {
                builder = builder.share(NodeId(1), block / 2);
                flags += &format!(" --share 1={}", block / 2);
            }
            let Ok(code) = builder.build() else { continue };
            let case = Case::new(&flags, &random_bytes(200_000 + 40 * block), 4);
            let name = format!("{scheme}, n = {block}, rate {:.4}, MB", code.rate());
            print_row(&name, (0..5).map(|node| case.memory(node)));
        }
    }
}

fn main() {
    let tables: [(&str, fn()); 6] = [
        ("data", data),
        ("alphabets", alphabets),
        ("lengths", lengths),
        ("start", start),
        ("depth", depth),
        ("schemes", schemes),
    ];
    let filter = std::env::args().skip(1).find(|arg| !arg.starts_with('-'));
    for (title, table) in tables {
        if filter.as_ref().is_none_or(|filter| title.contains(filter)) {
            println!("\n{title:44}    source   relay 1   relay 2   relay 3      sink");
            table();
        }
    }
}
