//! `--packets` and protected codes in pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use itertools::iproduct;
use serde_json::Value;

use crate::common::{Folder, assert_exit, json, noise, quietly, stderr};

const SAFE: &str = "--relays 2 --block 256 --noise 1e-4 --format u8";

fn lines(count: usize) -> Vec<u8> {
    let line = |number| format!("packet {number:12}\n").into_bytes();
    (0..count).flat_map(line).collect()
}

fn cascade(source: &str, relay: &str, sink: &str) -> [String; 4] {
    [
        format!("source {source}"),
        format!("relay --node 1 {relay}"),
        "relay --node 2".into(),
        format!("sink {sink}"),
    ]
}

/// Processes joined by pipes.
fn start(folder: &Folder, lines: &[String], flags: &str) -> Vec<Child> {
    let mut children: Vec<Child> = Vec::new();
    for line in lines {
        let before = children.last_mut().and_then(|child| child.stdout.take());
        let input = before.map_or(Stdio::piped(), Stdio::from);
        children.push(folder.spawn(&format!("{line} {flags}"), input));
    }
    children
}

#[test]
fn lines_of_any_bytes_arrive_under_every_scheme() {
    let text = [
        b"\n\r\n",
        &noise(3000)[..],
        b"\n",
        &[b'x'; 65535],
        b"\nlast",
    ]
    .concat();
    let folder = Folder::with(&[("in", &text)]);
    let schemes = [
        "",
        "--scheme forward",
        "--scheme blind --share 1=40",
        "--lag 2 --share 1=9 --share 2=3",
        "--scheme fixed --noise 1e-3",
        "--noise 1e-4 --lag 2 --share 1=9",
    ];
    for (flags, format) in iproduct!(schemes, ["text", "u8"]) {
        let flags = format!("--relays 2 --block 256 --format {format} {flags}");
        let arrived = folder.pipeline(&cascade("--packets in", "", "--packets"), &flags);
        assert!(arrived == [&text[..], b"\n"].concat(), "{flags}");
    }
}

#[test]
fn the_source_and_a_relay_each_send_frames_or_packets() {
    let (data, own) = (lines(20), lines(50));
    let folder = Folder::with(&[("in", &data), ("own", &own), ("none", b"")]);
    let codes = ["", "--lag 2", "--noise 1e-4", "--noise 1e-4 --lag 2"];
    let kinds = ["", "--packets"];
    for (code, ends, relay, file) in iproduct!(codes, kinds, kinds, ["own", "none"]) {
        let flags = format!("--relays 2 --block 256 --share 1=20 --format u8 {code}");
        let (relay, sink) = (
            format!("--own {file} {relay}"),
            format!("--own 1=copy {ends}"),
        );
        let nodes = cascade(&format!("in {ends}"), &relay, &sink);
        assert!(folder.pipeline(&nodes, &flags) == data, "{flags} {nodes:?}");
        assert!(
            folder.read("copy") == folder.read(file),
            "{flags} {nodes:?}"
        );
    }
}

#[test]
fn no_lines_are_no_loss() {
    let folder = Folder::with(&[("none", b"")]);
    for flags in [
        "--relays 2",
        "--relays 2 --share 1=9",
        SAFE,
        &format!("{SAFE} --lag 2"),
    ] {
        let nodes = cascade("--packets none", "", "--packets");
        assert_eq!(folder.pipeline(&nodes, flags), b"");
    }
}

#[test]
fn a_sink_that_gets_nothing_out_of_a_busy_line_reports_a_loss() {
    let folder = Folder::with(&[("in", &lines(50))]);
    for format in ["u8", "text"] {
        let code = format!("--relays 2 --q 1 --block 256 --format {format}");
        let (planned, nodes) = (
            format!("{code} --noise 1e-4"),
            cascade("--packets in", "", ""),
        );
        let whole = folder.pipeline(&nodes[..3], &planned);
        let short_of_a_relay = folder.pipeline(&nodes[..2], &planned);
        let inverted = whole.iter().map(|slot| match slot {
            0 | 1 => 1 - slot,
            b'N' | b'0' => b'N' + b'0' - slot,
            _ => *slot,
        });
        for (slots, flags) in [
            (inverted.collect(), &planned),
            (short_of_a_relay, &planned),
            (whole, &format!("{code} --noise 1e-2")),
        ] {
            let output = folder.run(&format!("sink --packets {flags}"), &slots);
            assert_exit(&output, 1, "lost 1 packets");
            assert_exit(&output, 1, "no packet passed its check");
        }
    }
}

#[test]
fn a_relay_that_gets_nothing_out_of_a_busy_line_warns() {
    let output = Folder::with(&[]).run(&format!("relay --node 1 {SAFE}"), &[1; 2000]);
    assert_exit(&output, 0, "has transmissions, but no message");
}

#[test]
fn a_slip_in_constant_data_costs_at_most_two_frames_with_a_large_alphabet() {
    let fixed = "--relays 1 --q 255 --noise 0 --scheme fixed";
    let timing = "--relays 4 --q 255 --block 34 --noise 1e-4,1e-3,0,1e-9,1e-3 --lag 2";
    for (code, byte, frame, link, slot) in [(fixed, 0, 2000, 0, 2667), (timing, 255, 20, 2, 867)] {
        let (folder, flags) = (Folder::with(&[]), format!("{code} --format u8"));
        let data = vec![byte; 20 * frame];
        let mut slots = quietly(folder.run(&format!("source --frame {frame} {flags}"), &data));
        for node in 1..=link {
            slots = quietly(folder.run(&format!("relay --node {node} {flags}"), &slots));
        }
        slots.remove(slot);
        let sink = format!("sink --node {} {flags}", link + 1);
        let arrived = folder.run(&sink, &slots).stdout.len() / frame;
        assert!((18..20).contains(&arrived), "{flags}: {arrived} frames");
    }
}

#[test]
fn a_file_gives_full_frames() {
    let folder = Folder::with(&[("in", &lines(30_000))]);
    let slots = folder.pipeline(&["source --packets in".into()], SAFE);
    let bits = json("plan --relays 2 --block 256 --noise 1e-4")["bits"]
        .as_u64()
        .unwrap();
    let least = 30_000 * (19 + 6) * 8 / bits as usize;
    assert!((least..least * 35 / 33).contains(&(slots.len() / 256)));
}

#[test]
fn each_packet_arrives_before_the_next_is_awaited() {
    let folder = Folder::with(&[]);
    let codes = [
        "--relays 2",
        "--relays 2 --lag 2",
        "--relays 2 --scheme forward",
    ];
    for flags in codes.into_iter().chain([SAFE, &format!("{SAFE} --lag 2")]) {
        let mut nodes = start(&folder, &cascade("--packets", "", "--packets"), flags);
        let mut input = nodes[0].stdin.take().unwrap();
        let mut output = BufReader::new(nodes[3].stdout.take().unwrap()).lines();
        for line in ["first", "", "third"] {
            writeln!(input, "{line}").unwrap();
            assert_eq!(output.next().unwrap().unwrap(), line);
        }
        drop(input);
        for node in nodes {
            quietly(node.wait_with_output().unwrap());
        }
    }
}

#[test]
fn a_quiet_source_can_keep_a_relay_s_packets_moving() {
    let folder = Folder::with(&[("own", b"from the relay\n")]);
    let nodes = cascade(
        "--packets --keep-moving",
        "--packets --own own",
        "--packets",
    );
    let mut nodes = start(&folder, &nodes, &format!("{SAFE} --share 1=9"));
    let mut warnings = BufReader::new(nodes[3].stderr.take().unwrap()).lines();
    assert!(
        warnings
            .next()
            .unwrap()
            .unwrap()
            .contains("relay 1 is not saved")
    );
    nodes[0].stdin.take().unwrap().write_all(b"late\n").unwrap();
    let outputs = nodes
        .into_iter()
        .map(|node| node.wait_with_output().unwrap());
    assert_eq!(outputs.map(quietly).collect::<Vec<_>>()[3], b"late\n");
}

#[test]
fn a_relay_writes_one_slot_for_each_before_it_waits() {
    let folder = Folder::with(&[]);
    let slots = quietly(folder.run(&format!("source {SAFE}"), &noise(100)));
    let line = format!("relay --node 1 {SAFE}");
    let whole = quietly(folder.run(&line, &slots));
    let mut relay = folder.spawn(&line, Stdio::piped());
    let (mut input, mut output) = (relay.stdin.take().unwrap(), relay.stdout.take().unwrap());
    for (heard, expected) in slots.chunks(37).zip(whole.chunks(37)) {
        let mut sent = heard.to_vec();
        input.write_all(heard).unwrap();
        output.read_exact(&mut sent).unwrap();
        assert!(expected.starts_with(&sent));
    }
    drop(input);
    quietly(relay.wait_with_output().unwrap());
}

#[test]
fn the_sink_counts_what_a_slip_or_a_cut_has_cost() {
    let folder = Folder::with(&[("in", &lines(50))]);
    let mut slots = folder.pipeline(&["source --packets --frame 95 in".into()], SAFE);
    let sink = format!("sink --node 1 --packets --report report {SAFE}");
    assert_exit(
        &folder.run(&sink, &slots[..slots.len() - 700]),
        1,
        "lost 1 packets",
    );
    slots.remove(300);
    let output = folder.run(&sink, &slots);
    assert_exit(&output, 1, "lost 5 packets");
    assert!(output.stdout == lines(50)[100..]);
    let report: Value = serde_json::from_slice(&folder.read("report")).unwrap();
    let stream = &report["streams"][0];
    assert!(stream["packets"] == 45 && stream["packets_lost"] == 5 && report["intact"] == false);
}

#[test]
fn two_joined_runs_are_a_restart_even_of_a_relay_with_a_share() {
    let folder = Folder::with(&[("in", &lines(5))]);
    for (code, own) in iproduct!(["--relays 2", SAFE], ["", "--own 1=copy"]) {
        let flags = format!("{code} --share 1=9");
        let run = folder.pipeline(&cascade("--packets in", "", "")[..3], &flags);
        let output = folder.run(&format!("sink --packets {own} {flags}"), &run.repeat(2));
        assert_eq!(quietly(output), lines(5).repeat(2));
    }
}

#[test]
fn packets_at_one_end_only_get_a_hint() {
    let folder = Folder::with(&[]);
    for (source, sink, hint) in [
        ("--packets", "", "sends packets"),
        ("", "--packets", "sends a byte stream"),
    ] {
        let slots = quietly(folder.run(&format!("source --relays 0 {source}"), b"line\n"));
        let output = folder.run(&format!("sink --relays 0 {sink}"), &slots);
        assert_exit(&output, 1, &format!("{hint}; give --packets"));
        assert!(output.stdout.is_empty());
    }
}

#[test]
fn a_line_that_is_too_long_is_named_after_those_before_it_are_sent() {
    let text = [&b"short\n"[..], &[b'x'; 65536]].concat();
    let folder = Folder::with(&[("long", &text)]);
    let output = folder.run("source --relays 0 --packets long", b"");
    let cause = "long: line 2: the packet is too large: the limit is 65535 bytes";
    assert_exit(&output, 2, cause);
    let arrived = folder.run("sink --relays 0 --packets", &output.stdout);
    assert_eq!(quietly(arrived), b"short\n");
    let relay = "relay --node 1 --share 1=9 --packets --own long";
    assert_exit(&folder.run(relay, b""), 2, cause);
}

#[test]
fn nodes_say_what_they_have_repaired() {
    let (folder, flags) = (Folder::with(&[]), "--relays 1 --block 256 --noise 1e-4");
    let mut text = quietly(folder.run(&format!("source {flags}"), b"data"));
    let second_line = 257;
    text[second_line + 150] = if text[second_line + 150] == b'N' {
        b'0'
    } else {
        b'N'
    };
    text[second_line + 151..][..2].fill(b'?');
    let said = "corrected 1 wrong slot and filled in 2 erased slots\n";
    let output = folder.run(&format!("relay --node 1 {flags}"), &text);
    assert_eq!(stderr(&output), format!("node 1: {said}"));
    let output = folder.run(&format!("sink --node 1 --report report {flags}"), &text);
    assert_exit(&output, 0, said);
    let report: Value = serde_json::from_slice(&folder.read("report")).unwrap();
    assert!(output.stdout == b"data" && report["corrected"] == 1 && report["erased"] == 2);
    assert_exit(
        &folder.run("sink --block 256", &text),
        2,
        "line 2: '?' is not a slot",
    );
}
