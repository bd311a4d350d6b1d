//! `source`, `relay` and `sink` as processes on clean links.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Folder, assert_exit, noise, quietly};

fn cascade(relays: usize) -> Vec<String> {
    let relays = (1..=relays).map(|node| format!("relay --node {node}"));
    ["source data".into()]
        .into_iter()
        .chain(relays)
        .chain(["sink".into()])
        .collect()
}

#[test]
fn a_file_crosses_a_pipeline_unchanged() {
    for (flags, relays, len) in [
        ("", 3, 2_000_000),
        ("", 3, 0),
        ("--format u8", 3, 100_000),
        ("--q 1", 3, 50_000),
        ("--q 3", 3, 50_000),
        ("--q 255", 3, 50_000),
        ("--q 255 --format u8", 3, 50_000),
        ("--block 4", 3, 5_000),
        ("--block 65536", 3, 50_000),
        ("--relays 0", 0, 5_000),
        ("--relays 100 --block 64", 100, 2_000),
        ("--scheme forward", 3, 50_000),
        ("--scheme forward --relays 9 --block 4", 9, 500),
    ] {
        let data = noise(len);
        let copy = Folder::with(&[("data", &data)]).pipeline(&cascade(relays), flags);
        assert!(copy == data, "{flags}");
    }
}

#[test]
fn each_sources_file_arrives_on_its_own() {
    for (flags, len, own_len) in [
        ("--share 1=300", 40_000, 500),
        ("--share 1=300 --q 1", 0, 20_000),
        ("--share 1=40 --share 3=100", 3_000, 9_000),
        ("--scheme blind --share 1=500", 9_000, 20_000),
    ] {
        let (data, own, mut lines) = (noise(len), noise(own_len), cascade(3));
        lines[1] += " --own own";
        lines[4] += " --own 1=copy";
        let folder = Folder::with(&[("data", &data), ("own", &own)]);
        assert!(
            folder.pipeline(&lines, flags) == data && folder.read("copy") == own,
            "{flags}"
        );
    }
}

#[test]
fn the_pipe_commands_send_what_the_simulation_traces_and_a_sink_listens_anywhere() {
    let data = noise(300);
    let folder = Folder::with(&[("data", &data), ("own", b"own")]);
    for (flags, own) in [
        ("--block 32", ""),
        ("--block 32 --scheme forward", ""),
        ("--block 64 --share 3=9", "3="),
    ] {
        let with_own = |flag: &str| {
            if own.is_empty() {
                String::new()
            } else {
                format!("--own {flag}own")
            }
        };
        quietly(folder.run(&format!("plan {flags} -o code.toml"), b""));
        quietly(folder.run(
            &format!("simulate {flags} --trace t {} data", with_own(own)),
            b"",
        ));
        let traces = [0, 1, 2, 3].map(|node| folder.read(&format!("t/{node}.txt")));
        let mut slots = quietly(folder.run("source --code code.toml", &data));
        for (node, trace) in traces.iter().enumerate() {
            if node > 0 {
                let own = if node == 3 {
                    with_own("")
                } else {
                    String::new()
                };
                let sent = quietly(folder.run(
                    &format!("relay --code code.toml --node {node} {own}"),
                    &slots,
                ));
                assert!(sent.len() > slots.len());
                slots = sent;
            }
            let rest = trace.strip_prefix(&slots[..]).unwrap();
            assert!(
                trace.len() == traces[0].len() && rest.iter().all(|byte| b"N\n".contains(byte))
            );
            let heard = folder.run(&format!("sink {flags} --node {}", node + 1), trace);
            assert_exit(
                &heard,
                0,
                if node == 3 && !own.is_empty() {
                    "relay 3 is not saved"
                } else {
                    ""
                },
            );
            assert!(heard.stdout == data);
        }
    }
}

#[test]
fn a_relay_gives_one_block_more_and_its_first_is_silent() {
    let folder = Folder::with(&[]);
    for (flags, heard, sent) in [
        ("", "NNN0\n1N00\nNNNN\n", "NNNN\n0NNN\nN1NN\nNNNN\n"),
        ("--scheme forward", "0N10\nNNN1\n", "N0N1\nNNNN\n1NNN\n"),
    ] {
        let line = format!("relay --relays 1 --block 4 --node 1 {flags}");
        assert_eq!(
            quietly(folder.run(&line, heard.as_bytes())),
            sent.as_bytes()
        );
    }
}

#[test]
fn finished_blocks_come_out_before_more_input_is_awaited() {
    let folder = Folder::with(&[]);
    let mut source = folder.spawn("source --relays 1 --frame 6", Stdio::piped());
    let mut relay = folder.spawn(
        "relay --relays 1 --node 1",
        source.stdout.take().unwrap().into(),
    );
    let mut sink = folder.spawn("sink --relays 1", relay.stdout.take().unwrap().into());
    let (mut input, output) = (source.stdin.take().unwrap(), sink.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines();
    for line in ["first", "later"] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), line);
    }
    drop(input);
    assert!(
        [source, relay, sink]
            .iter_mut()
            .all(|child| child.wait().unwrap().success())
    );
}
