//! Slots as people save them.

use std::io::{self, Read};

use relay_timing::stream::{SlotFormat, SlotReader, SlotWriter};
use relay_timing::{Slot, Word};

use crate::common::{assert_error, code, word};

/// A text in UTF-8, and in UTF-16 of both byte orders, each with and without a byte-order mark.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let forms = |text: String| {
        let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        [
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            text.clone().into_bytes(),
        ]
    };
    [forms(text.into()), forms(format!("\u{feff}{text}"))].concat()
}

fn read(input: impl Read, q: u32, format: SlotFormat) -> io::Result<Vec<Word>> {
    let (mut reader, mut words) = (SlotReader::new(input, &code(q, 4, 0), format), Vec::new());
    while let Some(word) = reader.read_block()? {
        words.push(word.into());
    }
    Ok(words)
}

#[test]
fn every_ordinary_form_of_slot_text_gives_the_same_blocks() {
    for text in [
        "N01N\n1NN0\n",
        "N01N\r\n1NN0\r\n",
        "N01N\r1NN0\r",
        "n01n\n1nn0",
        "# größer 🙂\n\nN01N # one\n \t\n1NN0\n\n",
        "N 0 1 N\n 1\tN\tN\t0 \n",
        "N,0,1,N,\n1; N; N; 0\n,,,\n",
        "N0\u{a0}1N\n1N N0\n",
    ] {
        for bytes in encodings(text) {
            // Any two reads may share the bytes.
            for (start, rest) in (0..bytes.len()).map(|cut| bytes.split_at(cut)) {
                let words = read(start.chain(rest), 2, SlotFormat::Text).unwrap();
                assert_eq!(words, [word("N01N"), word("1NN0")], "{text:?}");
            }
        }
    }
}

#[test]
fn slots_are_separated_from_eleven_symbols_on() {
    for (q, bytes, text) in [
        (10, [0, 1, 10, 2], "N091\n"),
        (11, [0, 1, 10, 2], "N 0 9 1\n"),
        (255, [255, 0, 11, 101], "254 N 10 100\n"),
    ] {
        let mut writer = SlotWriter::new(Vec::new(), &code(q, 4, 0), SlotFormat::Text);
        writer.write_block(Slot::from_bytes(&bytes)).unwrap();
        assert_eq!(writer.into_inner(), text.as_bytes());
        let words = read(text.as_bytes(), q, SlotFormat::Text).unwrap();
        assert_eq!(Slot::as_bytes(&words[0]), bytes);
    }
}

#[test]
fn what_is_unclear_is_refused_with_its_line_and_cause() {
    let (text, raw) = (SlotFormat::Text, SlotFormat::U8);
    for (format, bytes, cause) in [
        (
            text,
            &b"N01N\r\n\r\nN01\r\n"[..],
            "line 3: the word has 3 slots, but must have 4",
        ),
        (
            text,
            b"N01NN",
            "line 1: the word has 5 slots, but must have 4",
        ),
        (
            text,
            b"N01N\nN21N\n",
            "line 2: symbol 2 is outside the alphabet",
        ),
        (text, b"NO1N\n", "line 1: 'O' is not a slot"),
        (text, b"N-1N\n", "'-' is not a slot"),
        (text, b"\0\x01\x02\0", "is the input in the u8 format?"),
        (
            text,
            b"N01N\nN0",
            "cut short: its last block has 2 of 4 slots",
        ),
        (raw, b"N01N\n", "is the input in the text format?"),
        (raw, b"\0\0\0\0\0\x03\0\0", "block 1: symbol 2 is outside"),
        (
            raw,
            b"\0\0\0\0\x01",
            "cut short: its last block has 1 of 4 slots",
        ),
    ] {
        assert_error(read(bytes, 2, format), cause);
    }
    assert_error(
        read(&b"1 2 3 99999999999999999999999\n"[..], 12, text),
        "outside the alphabet",
    );
    assert_error(
        read(io::repeat(b'N'), 2, text),
        "line 1: the line is too large",
    );
    assert_error(read(io::repeat(0), 2, text), "u8 format");
}

#[test]
fn a_word_that_could_not_be_read_back_is_not_written() {
    let mut writer = SlotWriter::new(Vec::new(), &code(2, 4, 0), SlotFormat::U8);
    assert_error(writer.write_block(&word("N2NN")), "symbol 2");
    assert_error(writer.write_block(&word("NN")), "has 2 slots");
    assert!(writer.into_inner().is_empty());
}
