//! Exit codes and messages: lost data, bad input, limits and failed writes.

use std::process::Stdio;

use crate::common::{Folder, assert_exit, assert_refused, noise, quietly, stderr};

const FLAGS: &str = "--relays 0 --block 256";

/// Three frames of one block each, with their idle blocks.
fn lines(folder: &Folder) -> Vec<String> {
    let slots = quietly(folder.run(&format!("source {FLAGS} --frame 4"), b"one two six"));
    String::from_utf8(slots)
        .unwrap()
        .split_inclusive('\n')
        .map(String::from)
        .collect()
}

#[test]
fn the_sink_delivers_good_frames_and_names_each_gap() {
    let folder = Folder::with(&[]);
    let lines = lines(&folder);
    for (slots, delivered, gap) in [
        (
            [&lines[..2], &lines[3..]].concat().concat(),
            "one six",
            "lost bytes 4..8\n",
        ),
        (lines[2..].concat(), "two six", "lost bytes 0..4\n"),
        (lines[..4].concat(), "one two ", "lost bytes 8..\n"),
        (
            lines[..4].concat() + &lines[4][..100],
            "one two ",
            "lost bytes 8..\n",
        ),
        (String::new(), "", "lost bytes 0..\n"),
        (lines.concat().repeat(2), "one two six", "out of place"),
    ] {
        let output = folder.run(&format!("sink {FLAGS}"), slots.as_bytes());
        assert_exit(&output, 1, gap);
        assert_eq!(output.stdout, delivered.as_bytes());
    }
}

#[test]
fn a_relays_gap_starts_with_that_relay() {
    let (folder, flags) = (
        Folder::with(&[("own", &noise(5_000))]),
        "--relays 1 --share 1=400 --format u8",
    );
    let heard = quietly(folder.run(&format!("source {flags}"), b"short"));
    let sent = quietly(folder.run(&format!("relay {flags} --node 1 --own own"), &heard));
    let output = folder.run(&format!("sink {flags} --own 1=copy"), &sent[..20 * 1024]);
    assert_eq!(
        (stderr(&output).as_str(), &output.stdout[..]),
        ("relay 1: lost bytes 0..\n", &b"short"[..])
    );
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn a_sink_with_another_code_says_so() {
    let folder = Folder::with(&[]);
    let output = folder.run(
        "sink --relays 1 --block 256",
        lines(&folder).concat().as_bytes(),
    );
    assert_exit(&output, 1, "the likely cause is a different code");
    assert!(output.stdout.is_empty());
}

#[test]
fn a_relay_warns_of_cuts_and_faults_and_carries_on() {
    let folder = Folder::with(&[]);
    for (heard, blocks, warning) in [
        ("", 1, "empty"),
        ("NNNN\nNN", 2, "cut short"),
        ("N111\nNNNN\n", 3, "block 0 cannot be forwarded"),
    ] {
        let output = folder.run("relay --block 4 --node 1", heard.as_bytes());
        assert_exit(&output, 0, warning);
        assert_eq!(output.stdout, "NNNN\n".repeat(blocks).as_bytes());
    }
}

#[test]
fn wrong_usage_and_unreadable_input_name_their_cause() {
    let folder = Folder::with(&[
        ("bad.toml", b"format = 1\nq = 2\nsize = 4\n"),
        ("data", b"data"),
    ]);
    for (line, input, cause) in [
        (
            "sink --block 4",
            "NNNN\nNNN\n",
            "line 2: the word has 3 slots, but must have 4",
        ),
        ("sink --block 4", "NN2N\n", "line 1: symbol 2"),
        ("sink --block 4", "\0\0\x01\0", "u8 format"),
        ("sink --block 4 --format u8", "NN0N\n", "text format"),
        ("sink --node 5", "", "from 1 to 4"),
        ("sink --own 1=copy", "", "no relay 1 with a share"),
        (
            "sink --share 1=9 --own 1=data data",
            "",
            "both an output and another file",
        ),
        ("relay --node 0", "", "not a relay"),
        ("relay --node 1 --own data", "", "no share"),
        ("source --frame 0", "", "from 1 to 16777216"),
        ("source missing", "", "cannot read missing"),
        ("source .", "", "cannot read ."),
        (
            "plan --code bad.toml",
            "",
            "bad.toml: line 3: unknown key `size`",
        ),
        ("plan --code bad.toml --q 2", "", "cannot be used with"),
        (
            "plan --block 99999999999",
            "",
            "99999999999, but must be from 1 to 65536",
        ),
        ("plan --block 1", "", "less than one bit"),
        ("plan --share 1=5000", "", "would fit"),
        ("plan --scheme blind", "", "exactly one share"),
        ("simulate --flip 1.5 data", "", "from 0 to 1"),
        ("simulate --tree 1-2,2-1 data", "", "cycle"),
        (
            "simulate --share 1=9 --own 1=-",
            "",
            "two inputs are standard input",
        ),
        (
            "simulate --relays 1000 --block 65536 data",
            "",
            "the limit is 1024 MB",
        ),
    ] {
        assert_refused(folder.run(line, input.as_bytes()), cause);
    }
    assert_eq!(folder.read("data"), b"data");
}

#[test]
fn a_reader_that_goes_away_is_no_failure() {
    let folder = Folder::with(&[("data", &noise(1_000_000))]);
    let mut source = folder.spawn("source data", Stdio::null());
    drop(source.stdout.take());
    quietly(source.wait_with_output().unwrap());
}

#[cfg(target_os = "linux")]
mod capped {
    use std::process::{Command, Output};

    use crate::common::{BINARY, assert_exit};

    /// Runs a shell line, in which `$0` is the command, under a cap of 256 MB.
    fn shell(line: &str) -> Output {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("ulimit -v 262144; {line}"), BINARY])
            .output()
            .unwrap()
    }

    #[test]
    fn a_full_disk_is_reported() {
        for line in [
            "echo data | $0 source >/dev/full",
            "echo data | $0 source | $0 relay --node 1 >/dev/full",
            "echo data | $0 source | $0 sink --node 1 >/dev/full",
            "$0 plan -o /dev/full",
            "$0 plan --json >/dev/full",
            "$0 rank 0N >/dev/full",
            "echo data | $0 simulate --svg /dev/full",
        ] {
            assert_exit(&shell(line), 2, "No space left");
        }
    }

    #[test]
    fn input_without_an_end_is_refused() {
        for (line, cause) in [
            (
                "tr '\\0' N </dev/zero | $0 sink",
                "line 1: the line is too large",
            ),
            (
                "tr '\\0' 1 </dev/zero | $0 unrank --slots 4 --weight 2",
                "the line is too large",
            ),
            ("$0 relay --node 1 /dev/zero", "u8 format"),
            ("$0 plan --code /dev/zero", "the code file is too large"),
            (
                "$0 simulate --relays 300 --block 32768 /dev/null",
                "does not grant that much",
            ),
        ] {
            assert_exit(&shell(line), 2, cause);
        }
    }

    #[test]
    fn code_files_that_swell_when_they_are_parsed_are_refused() {
        for (lines, cause) in [
            (
                "echo 'x = ['; yes 1, | head -n 524000 | tr -d '\\n'; echo ']'",
                "unknown key",
            ),
            (
                "seq -f 'x%g.a.b.c.d.e.f.g.h = 1' 35000",
                "brackets, braces and dots",
            ),
            ("seq -f 'x%g.a = 1' 32768", "unknown key"),
        ] {
            assert_exit(&shell(&format!("({lines}) | $0 plan --code -")), 2, cause);
        }
    }

    #[test]
    fn a_frame_without_an_end_takes_no_more_than_the_largest_frame() {
        let flags = "--relays 0 --q 255 --block 4096 --format u8";
        // The longest frame's first block, and then 300 MB of blocks that are not idle.
        let start = format!("$0 source {flags} --frame 16777216 /dev/zero | head -c 4096");
        let rest = "tr '\\0' '\\1' </dev/zero | head -c 307200000";
        assert_exit(
            &shell(&format!("({start}; {rest}) | $0 sink {flags}")),
            1,
            "lost bytes 0..",
        );
    }

    #[test]
    fn the_source_of_the_largest_code_fits() {
        let line =
            "echo data | $0 source --relays 1000 --q 255 --block 65536 --format u8 >/dev/null";
        assert_exit(&shell(line), 0, "");
    }
}
