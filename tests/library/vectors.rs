//! What earlier releases wrote must be written, and read, by every later one.
//!
//! Each folder of `tests/vectors/<format version>` has a code file and the slots of each node. The
//! source sends `input.bin` in frames of 200 bytes, and relays with a share `own.bin` in frames of 60.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use relay_timing::stream::{SlotFormat, SlotReader, SlotWriter};
use relay_timing::{Code, NodeId, Word};

use crate::common::{Streams, encode, gaps_at, relay};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vectors/1")
}

/// Each vector's folder, code and inputs.
fn vectors() -> Vec<(PathBuf, Code, Streams)> {
    let entries = fs::read_dir(root())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let vector = |folder: PathBuf| {
        let code = Code::read_toml(File::open(folder.join("code.toml")).unwrap()).unwrap();
        let own = code.shares().iter().map(|share| (share.relay(), "own.bin"));
        let inputs = own.chain([(NodeId::SOURCE, "input.bin")]);
        let sent = inputs
            .map(|(node, name)| (node, fs::read(root().join(name)).unwrap()))
            .collect();
        (folder, code, sent)
    };
    let vectors: Vec<_> = entries.filter(|path| path.is_dir()).map(vector).collect();
    assert_eq!(vectors.len(), 11);
    vectors
}

#[test]
fn every_node_still_writes_the_stored_slots() {
    for (folder, code, sent) in vectors() {
        assert_eq!(
            code.to_toml(),
            fs::read_to_string(folder.join("code.toml")).unwrap()
        );
        let mut words = encode(&code, &sent[&NodeId::SOURCE], 200);
        for node in 0..=code.relays() {
            if node > 0 {
                words = relay(&code, node, &words, &sent, 60);
            }
            let mut writer = SlotWriter::new(Vec::new(), &code, SlotFormat::Text);
            words
                .iter()
                .for_each(|word| writer.write_block(word).unwrap());
            let path = folder.join(format!("{node}.txt"));
            assert!(
                writer.into_inner() == fs::read(&path).unwrap(),
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn the_stored_slots_still_decode() {
    for (folder, code, sent) in vectors() {
        for node in 0..=code.relays() {
            let file = File::open(folder.join(format!("{node}.txt"))).unwrap();
            let mut reader = SlotReader::new(file, &code, SlotFormat::Text);
            let words: Vec<Word> =
                std::iter::from_fn(|| reader.read_block().unwrap().map(Word::from)).collect();
            assert_eq!(gaps_at(&code, NodeId(node + 1), &words, &sent), []);
        }
    }
}

#[test]
fn the_planner_still_chooses_the_stored_codes() {
    for (folder, code, _) in vectors()
        .iter()
        .filter(|vector| !vector.0.ends_with("tables"))
    {
        let builder = crate::common::builder(code.alphabet().q(), code.block(), code.relays());
        let builder = builder.scheme(code.scheme()).order(code.order());
        let shares = code.shares().iter();
        let builder = shares.fold(builder, |builder, share| {
            builder.share(share.relay(), share.bits())
        });
        assert_eq!(&builder.build().unwrap(), code, "{}", folder.display());
    }
}
