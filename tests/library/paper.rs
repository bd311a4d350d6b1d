//! The two codes of Lutz, Hausl and Kötter slot for slot, and the case that their construction
//! does not cover. The examples build and run the codes; the expected rows are the paper's.

use itertools::Itertools;
use relay_timing::{Code, Message, NodeId, Relay, Sink, Source, Word};

use crate::common::{all_patterns, assert_error, binomial, power};

#[allow(dead_code, reason = "its `main` prints what is tested here")]
#[path = "../../examples/paper_table_1.rs"]
mod table_1;
#[allow(dead_code, reason = "its `main` prints what is tested here")]
#[path = "../../examples/paper_table_2.rs"]
mod table_2;

#[test]
fn table_1_is_reproduced() {
    let expected = [
        ["1", "001N", "NNNN", "idle"],
        ["2", "N010", "1NNN", "1"],
        ["4", "1N00", "N0NN", "2"],
        ["7", "11N1", "NN0N", "4"],
    ];
    assert_eq!(table_1::rows().unwrap(), expected);
}

#[test]
fn table_2_is_reproduced() {
    let expected = [
        ["3", "idle", "NN1N", "NNNN", "NNNN", "idle", "idle"],
        ["1", "idle", "1NNN", "NN1N", "NNNN", "idle", "idle"],
        ["2", "0", "NN0N", "N1NN", "0NN0", "3", "0"],
        ["idle", "2", "NNNN", "NNN0", "1N0N", "1", "2"],
        ["idle", "3", "NNNN", "NNNN", "N11N", "2", "3"],
    ];
    assert_eq!(table_2::rows().unwrap(), expected);
}

#[test]
fn six_spare_messages_reach_relay_1_beside_the_cascades_four() {
    let code = table_2::relays().unwrap().spare(true).build().unwrap();
    assert_eq!(
        (code.messages(), code.spare_messages()),
        (&4u8.into(), 6u8.into())
    );
    let spare_rate =
        f64::from(u8::try_from(code.spare_messages()).unwrap()).log2() / code.block() as f64;
    assert_eq!(format!("{spare_rate:.4}"), "0.6462");
    let (mut source, mut sink, mut word) = (Source::new(&code), Sink::new(&code), Word::silent(4));
    let [mut first, mut second] = [1, 2].map(|node| Relay::new(&code, NodeId(node)).unwrap());
    for (spare, message) in (0..6).cartesian_product(0..4) {
        let (message, spare) = (Message::from(message), Message::from(spare));
        source
            .encode_with_spare(&message, &spare, &mut word)
            .unwrap();
        second.offer(&message).unwrap();
        let last = second.step(&first.step(&word).unwrap()).unwrap();
        assert_eq!(
            (first.spare(), sink.decode(&last).unwrap()),
            (&spare, &message)
        );
        assert_eq!(sink.own(NodeId(2)).unwrap(), &message);
    }
    assert_error(
        source.encode_with_spare(&0.into(), &6.into(), &mut word),
        "below 6",
    );
}

/// With q = 2, n = 4, weights (2, 1) and k = (0, 1), the paper's inequalities admit two messages at
/// node 0 and four at relay 1. No choice of codebooks carries them.
#[test]
fn the_papers_inequalities_admit_a_code_that_cannot_run() {
    let (sources, own) = (2usize, 4usize);
    assert!(power(2, 0) * binomial(4 - 1, 2) >= sources.into() && power(2, 2) >= own.into());
    assert!(power(2, 1) * binomial(4, 1) >= (sources * own).into());

    // Relay 2's eight words are a slot and a symbol each; `first` are those with source message 0.
    for first in (0..8usize).combinations(own) {
        let second = (0..8).filter(|word| !first.contains(word)).collect();
        for words in [first, second] {
            // Node 0 knows only that message, so relay 1's pattern must suit all of these words.
            // Its symbols hold its own data, so it needs a pattern for each source message.
            let suits = |pattern: &relay_timing::Pattern| {
                words.iter().all(|word| !pattern.contains(word / 2))
            };
            assert!(all_patterns(4, 2).filter(suits).count() < sources);
        }
    }

    let repaired = Code::builder()
        .block(4)
        .weights([2, 1])
        .steady_share(NodeId(1), 2);
    assert_error(
        repaired.build(),
        "relay 2 has weight 1 with q = 2, which is too few symbols",
    );
}
