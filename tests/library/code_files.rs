//! Code files as people save them.

use itertools::Itertools;
use relay_timing::limits::MAX_CODE_FILE;
use relay_timing::{Code, CodeBuilder, Error, NodeId, Order, Pattern, Scheme};

use crate::common::{assert_error, builder, code, every_kind};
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
        format!("{FILE}scheme = \"TIMING\"\norder = “Halving ”\nspare = 'False'"),
        FILE.replace("16", "\"16\"").replace("6, 5", "'6', 5.0"),
        FILE.replace("= 1\n", "= '1'\n"),
        FILE.replace(' ', "\u{a0}"),
    ] {
        for bytes in encodings(&text) {
            assert_eq!(Code::read_toml(&bytes[..]).unwrap(), expected, "{text:?}");
        }
    }
}

#[test]
fn a_no_break_space_in_latin_1_is_a_space() {
    let bytes = FILE
        .bytes()
        .map(|byte| if byte == b' ' { 0xA0 } else { byte });
    let code = Code::read_toml(&bytes.collect_vec()[..]).unwrap();
    assert_eq!(code.weights(), [6, 5, 4]);
}

/// In each text the line at fault ends in `#!`. That of a table is its header.
#[test]
fn an_error_names_the_line_of_the_key_at_fault() {
    let share = "[[share]]\nrelay = 1\nbits = 1\n";
    let idle = "[[idle]]\nrelay = 3\nslots = [0, 1, 2, 9]\n";
    let table = "[[table]]\nnode = 0\nwords = ['0NNNNNNNNN', '1NNNNNNNNN']\n";
    let appended = [
        format!("{share}[second_segment] #!\nslots = 4\nweights = [9, 1]"),
        format!("{share}[second_segment] #!\nslots = 4\nweights = [1]"),
        format!("{share}[second_segment] #!\nslots = 16\nweights = [1, 1]"),
        format!("{share}[second_segment] #!\nslots = 4\nweights = [4, 0]"),
        "[second_segment] #!\nslots = 4\nweights = []".into(),
        format!("{share}[[share]] #!\nrelay = 9\nbits = 1"),
        format!("{share}[[share]] #!\nrelay = 1\nbits = 2"),
        format!("{share}[[share]] #!\nrelay = 2\nbits = 0"),
        format!("{share}[[share]] #!\nrelay = 2\nbits = 7"),
        format!("{share}[[share]] #!\nrelay = 2"),
        format!("[[share]] #!\nrelay = 2\nbits = 999\n{share}"),
        "share = [\n{ relay = 1, bits = 1 },\n{ relay = 7, bits = 1 }, #!\n]".into(),
        format!("{idle}[[idle]] #!\nrelay = 1\nslots = [0]"),
        format!("{idle}[[idle]] #!\nrelay = 4\nslots = [0]"),
        format!("{idle}[[idle]] #!\nrelay = 3\nslots = [0, 1, 2, 3]"),
        format!("{table}[[table]] #!\nnode = 3\nwords = ['0', '1']"),
        format!("{table}[[table]] #!\nnode = 3\nwords = ['0']"),
        format!("{table}[[table]] #!\nnode = 4\nwords = ['0', '1']"),
        format!("{table}[[table]] #!\nnode = 3\nwords = ['x']"),
        format!("scheme = 'blind'\nspare = true #!\n{share}"),
        format!("scheme = 'blind'\n{share}[[share]] #!\nrelay = 2\nbits = 1"),
        "relays = 1001 #!".into(),
        "messages = 1e30 #!".into(),
        "spare = 'perhaps' #!".into(),
    ];
    let whole = [
        format!("unknown = 1 #!\n{FILE}"),
        FILE.replace("16", "16.5 #!"),
        FILE.replace("q = 2", "q = 3 #!\nscheme = 'blind'") + share,
        "format = '4' #!\nlater = 1".into(),
        "format = 1\nq = 1\nblock = 1 #!\nweights = []".into(),
    ];
    let appended = appended.map(|lines| FILE.to_owned() + &lines);
    for text in appended.iter().chain(&whole) {
        let expected = text.lines().position(|line| line.ends_with("#!")).unwrap() as u64 + 1;
        let error = Code::from_toml(text).unwrap_err();
        assert!(
            matches!(error, Error::Line { line, .. } if line == expected),
            "{text}\n{error}"
        );
        assert_eq!(CodeBuilder::from_toml(text).unwrap_err(), error);
    }
    let missing = Code::from_toml("format = 1").unwrap_err();
    assert_eq!(missing.to_string(), "missing key `block`");
}

#[test]
fn a_code_comes_back_from_binary_formats() {
    let tables = Code::from_toml(include_str!("../vectors/1/tables/code.toml")).unwrap();
    let steady = builder(2, 24, 2).steady_share(NodeId(1), 2).spare(true);
    for code in every_kind()
        .into_iter()
        .chain([tables, steady.build().unwrap()])
    {
        // What follows the code must be found too.
        let pair = (code, 7u8);
        let packed = postcard::to_allocvec(&pair).unwrap();
        assert_eq!(postcard::from_bytes(&packed), Ok(pair.clone()));
        let (unbuilt, _): (CodeBuilder, u8) = postcard::from_bytes(&packed).unwrap();
        assert_eq!(unbuilt.table_budget(0).build().unwrap(), pair.0);
        for packed in [rmp_serde::to_vec(&pair), rmp_serde::to_vec_named(&pair)] {
            let unpacked: (Code, u8) = rmp_serde::from_slice(&packed.unwrap()).unwrap();
            assert_eq!(unpacked, pair);
        }
    }
}

#[test]
fn stored_binary_values_stay_readable() {
    let postcard = b"\x04\x06format\x01\x01q\x01\x02\x05block\x10\x07weights\x03\x06\x05\x04";
    assert_eq!(postcard::from_bytes(postcard), Ok(code(2, 16, 3)));
    // A struct with named fields is the map that JSON has.
    for code in every_kind() {
        let named = rmp_serde::to_vec(&serde_json::to_value(&code).unwrap()).unwrap();
        assert_eq!(rmp_serde::from_slice::<Code>(&named).unwrap(), code);
    }
}

#[test]
fn choices_that_change_no_word_do_not_tell_codes_apart() {
    let differ =
        |builder: CodeBuilder| builder.build() != builder.order(Order::Lexicographic).build();
    assert!(!differ(builder(2, 16, 3).scheme(Scheme::Forward)));
    assert!(!differ(builder(2, 16, 0)));
    assert!(differ(builder(2, 16, 1)));

    let idle = |slots| {
        let pattern = Pattern::from_slots(16, slots).unwrap();
        builder(2, 16, 3).idle_pattern(NodeId(3), pattern).build()
    };
    assert_eq!(idle(0..4).unwrap(), code(2, 16, 3));
    assert_ne!(idle(1..5).unwrap(), code(2, 16, 3));
}

#[test]
fn a_code_with_a_second_segment_is_rebuilt_from_its_parts() {
    let shared = builder(1, 30, 2).share(NodeId(1), 6);
    let planned = shared.build().unwrap();
    let second = planned.second_segment().unwrap();
    let parts = shared.second_segment(second.slots(), second.weights());
    assert_error(parts.build(), "needs its weights given");
    assert_eq!(parts.weights(planned.weights()).build().unwrap(), planned);
}

#[test]
fn parity_that_does_not_keep_the_stated_loss_is_refused() {
    for scheme in [Scheme::Timing, Scheme::Fixed] {
        let planned = builder(2, 256, 2).scheme(scheme).noise(1e-4);
        let file = planned.build().unwrap().to_toml();
        let loaded = CodeBuilder::from_toml(&file).unwrap();
        assert!(loaded.clone().noise(1e-5).build().is_ok());
        for harder in [loaded.clone().noise(1e-2), loaded.loss(1e-15)] {
            let refusal = harder.build().unwrap_err().to_string();
            assert!(refusal.contains("too few for a loss of"), "{refusal}");
        }
    }
}
