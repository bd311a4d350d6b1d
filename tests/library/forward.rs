//! Symbol forwarding.

use std::collections::HashSet;

use itertools::{Itertools, iproduct};
use proptest::prelude::*;
use relay_timing::capacity::Unbounded;
use relay_timing::{Codebook, NodeId, Pattern, Relay, Repeater, Slot, Word, round_trip};

use crate::common::{below, forward, noise};
use crate::properties::seeded;

fn is_sparse(word: &[Slot]) -> bool {
    let apart = word
        .windows(2)
        .all(|pair| pair[0].is_silent() || pair[1].is_silent());
    apart && word[word.len() - 1].is_silent()
}

#[test]
fn the_words_are_all_those_without_neighbours_but_the_silent_one() {
    for (q, block) in iproduct!([1], 3..=18)
        .chain(iproduct!([2], 2..=11))
        .chain([(3, 9)])
    {
        let letters = (0..block).map(|_| (0..=q as u8).map(Slot::from_byte));
        let all = letters.multi_cartesian_product().map(Word::from);
        let expected: HashSet<Word> = all
            .filter(|word| is_sparse(word) && !word.is_silent())
            .collect();
        let (codebook, successor) = (
            forward(q, block, 1).codebook(NodeId(0)).unwrap(),
            Pattern::silent(block),
        );
        codebook.check(&successor).unwrap();
        assert!(
            codebook
                .list(&successor)
                .unwrap()
                .into_iter()
                .collect::<HashSet<_>>()
                == expected
        );
    }
}

/// The 100th Fibonacci number and the 35th Jacobsthal number.
#[test]
fn long_blocks_have_the_known_numbers_of_words() {
    for (q, free, words) in [(1, 98, "354224848179261915075"), (2, 33, "11453246123")] {
        assert_eq!(
            (forward(q, free + 1, 1).messages() + 1u8).to_string(),
            words
        );
    }
}

#[test]
fn the_rate_is_that_of_an_endless_cascade_at_any_depth() {
    for (q, relays) in iproduct!([1, 2, 3, 255], [1, 1_000]) {
        let share = forward(q, 1024, relays).rate() / Unbounded::new(q).unwrap().capacity();
        assert!((0.995..=1.0).contains(&share), "q = {q}: {share}");
    }
}

#[test]
fn a_file_crosses_a_thousand_relays() {
    let file = noise(5_000, 1);
    for block in [1024, 250, 77] {
        assert!(round_trip(&forward(2, block, 1_000), &file).unwrap() == file);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn long_words_are_sparse_and_decode(q in 1..=255u32, block in 3..3000usize, seed in 0..9u64) {
        let (codebook, successor) = (forward(q, block, 1).codebook(NodeId(0)).unwrap(), Pattern::silent(block));
        let message = below(&codebook.size(), seed);
        prop_assert!(is_sparse(&codebook.word(&message, &successor).unwrap()));
        prop_assert_eq!(codebook.check_message(&message, &successor), Ok(()));
    }

    #[test]
    fn a_relay_repeats_each_slot_one_later_unless_it_was_sending(
        letters in proptest::collection::vec(prop_oneof![4 => Just(0u8), 1 => 1..=2u8], 40),
    ) {
        let mut expected = vec![0];
        for t in 1..letters.len() {
            expected.push(if expected[t - 1] == 0 { letters[t - 1] } else { 0 });
        }
        let (mut relay, mut repeater) = (Relay::new(&forward(2, 5, 1), NodeId(1)).unwrap(), Repeater::new());
        for (heard, expected) in letters.chunks(5).zip(expected.chunks(5)) {
            let (heard, expected) = (Slot::from_bytes(heard), Slot::from_bytes(expected));
            prop_assert_eq!(&*relay.step(heard).unwrap(), expected);
            for (&heard, &expected) in heard.iter().zip(expected) {
                prop_assert_eq!(repeater.sending(), expected);
                repeater.hear(heard);
            }
        }
    }
}
