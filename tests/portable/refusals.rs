//! Code files that are refused, some for numbers whose fate could depend on the width of `usize`.

use std::io;

use relay_timing::Code;

use crate::common::assert_error;

const FILE: &str = "format = 1\nq = 2\nblock = 16\nweights = [6, 5, 4]\n";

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
            with("[[share]]\nrelay = 1\nbits = 4000000000"),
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
            with("later = 1").replace("t = 1", "t = 4"),
            "line 1: the code has format version 4",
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
