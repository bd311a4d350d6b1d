//! Code files as people save them.

use std::io;

use itertools::Itertools;
use relay_timing::limits::MAX_CODE_FILE;
use relay_timing::{Code, NodeId, Pattern};

use crate::common::{assert_error, code, every_kind};
use crate::slot_files::encodings;

const FILE: &str = "format = 1\nq = 2\nblock = 16\nweights = [6, 5, 4]\n";

#[test]
fn a_saved_code_loads_as_itself() {
    for code in every_kind()
        .into_iter()
        .chain([code(255, 65_536, 1), code(2, 9, 0)])
    {
        assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
        let json = serde_json::to_string(&code).unwrap();
        assert_eq!(serde_json::from_str::<Code>(&json).unwrap(), code);
    }
}

#[test]
fn the_code_with_the_longest_file_loads() {
    let idle = Pattern::from_slots(65_536, 1..65_536).unwrap();
    let builder = Code::builder().q(255).block(65_536).weights([65_535]);
    let code = builder.idle_pattern(NodeId(1), idle).build().unwrap();
    // Another code may also have the longest number of messages, and a thousand shares.
    assert!(code.to_toml().len() + 160_000 + 50_000 < MAX_CODE_FILE);
    assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
}

#[test]
fn every_ordinary_form_gives_the_same_code() {
    let expected = code(2, 16, 3);
    for text in [
        FILE.to_owned(),
        FILE.replace('\n', "\r\n"),
        FILE.replace('\n', "\r"),
        FILE.replace('\n', " # größer\n\n"),
        FILE.lines().rev().join("\n"),
        format!("messages = 25_344\n{FILE}"),
        format!("{FILE}messages = '25344'\nrelays = 3\nscheme = 'timing'"),
    ] {
        for bytes in encodings(&text) {
            assert_eq!(Code::read_toml(&bytes[..]).unwrap(), expected, "{text:?}");
        }
    }
}

#[test]
fn what_is_unclear_is_refused_with_its_line_and_cause() {
    let with = |line: &str| format!("{FILE}{line}");
    for (text, cause) in [
        (with("blocks = 3"), "line 5: unknown key `blocks`"),
        (with("q = 3"), "line 5: duplicate key"),
        (
            with("relays = 2"),
            "line 4: 3 weights are given for 2 relays",
        ),
        (
            with("messages = '25345'"),
            "line 5: the code must carry 25345 messages",
        ),
        (
            with("messages = '2.5e4'"),
            "line 5: \"2.5e4\" is not a whole number",
        ),
        (with("order = 'colex'"), "line 5: unknown order \"colex\""),
        (with("scheme = 'blind'"), "line 5: the blind scheme needs"),
        (
            with("[[share]]\nrelay = 9\nbits = 1"),
            "line 5: node 9 is not a relay",
        ),
        (
            with("[[share]]\nrelay = 1\nbits = 99999999999"),
            "line 5: a share's number of bits",
        ),
        (
            with("[[idle]]\nrelay = 1\nslots = [16]"),
            "line 5: slot 16 is out of range",
        ),
        (
            with("[[table]]\nnode = 3\nwords = ['0', '0']"),
            "line 5: messages 0 and 1 share",
        ),
        (
            with("later = 1").replace("t = 1", "t = 2"),
            "line 1: the code has format version 2",
        ),
        (
            FILE.replace("6, 5", "12, 5"),
            "line 4: the weights do not fit the block",
        ),
        (FILE.replace("16", "99999999999"), "line 3: "),
        (FILE.replace("q = 2", "q = 256"), "line 2: q is 256"),
        (FILE.replace("q = 2", "q = -2"), "line 2: "),
        (FILE.replace("q = 2\n", ""), "missing key `q`"),
        (
            with(&format!("messages = '{}'", "9".repeat(160_001))),
            "160000 digits",
        ),
    ] {
        assert_error(Code::from_toml(&text), cause);
    }
    assert_error(
        Code::read_toml(io::repeat(b'#')),
        "the code file is too large",
    );
}
