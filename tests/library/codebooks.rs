//! Codebooks: injective under every pattern, and a checker that finds those that are not.

use std::collections::HashSet;

use itertools::iproduct;
use relay_timing::{
    Alphabet, BigUint, Code, Codebook, Error, NodeCodebook, NodeId, Order, Pattern, Result, Slot,
    Table, Word,
};

use crate::common::{
    all_patterns, assert_error, binomial, builder, code, noise, power, six_messages, word,
};

#[test]
fn small_codebooks_are_injective_under_every_successor_pattern() {
    let orders = [Order::Halving, Order::Lexicographic];
    for (q, block, relays, order) in iproduct!(1..=3, 3..=7, 0..=3, orders) {
        let code = builder(q, block, relays).order(order).build().unwrap();
        for node in 0..=relays {
            let codebook = code.codebook(NodeId(node)).unwrap();
            let listening = block - code.weights().get(node).unwrap_or(&0);
            let weight = node.checked_sub(1).map(|relay| code.weights()[relay]);
            let size = match weight {
                Some(weight) => power(q, weight) * binomial(listening, weight),
                None => power(q + 1, listening) - 1u8,
            };
            for successor in all_patterns(block, block - listening) {
                let words = codebook.list(&successor).unwrap();
                assert_eq!(size, words.iter().collect::<HashSet<_>>().len().into());
                for (message, word) in words.iter().enumerate() {
                    assert!(weight.is_none_or(|weight| weight == word.weight()));
                    assert!(successor.slots().all(|slot| word[slot].is_silent()));
                    assert_eq!(codebook.message(word, &successor), Ok(message.into()));
                }
            }
        }
    }
}

#[test]
fn the_codebooks_of_every_kind_pass_the_checker_at_both_ends() {
    for code in crate::common::every_kind() {
        for codebook in (0..=code.weights().len()).map(|node| code.codebook(NodeId(node)).unwrap())
        {
            let sending = (0..codebook.successor_weight()).map(|i| 2 * i);
            let successor = Pattern::from_slots(codebook.slots(), sending).unwrap();
            for seed in 0..20 {
                let message = crate::common::below(&codebook.size(), seed);
                codebook.check_message(&message, &successor).unwrap();
            }
        }
    }
}

#[test]
fn each_wrong_word_has_its_own_error() {
    let codebook = six_messages().codebook(NodeId(1)).unwrap();
    let successor = Pattern::from_slots(4, [3]).unwrap();
    for (text, cause) in [
        ("0NN", "has 3 slots, but must have 4"),
        ("01NN", "has weight 2, but must have weight 1"),
        ("N2NN", "symbol 2 is outside the alphabet"),
        ("NNN1", "not in the codebook"),
    ] {
        assert_error(codebook.message(&word(text), &successor), cause);
    }
    assert_error(
        codebook.word(&6u8.into(), &successor),
        "message 6 is out of range",
    );
    assert_error(
        codebook.word(&0u8.into(), &Pattern::silent(4)),
        "must have weight 1",
    );
    assert_error(six_messages().codebook(NodeId(3)), "from 0 to 2");
    let large = code(2, 64, 0).codebook(NodeId(0)).unwrap();
    assert_error(
        large.list(&Pattern::silent(64)),
        "the codebook is too large",
    );
}

/// Whole words, which decode to the first message that has them.
struct Listed(Vec<Word>);

impl Codebook for Listed {
    fn size(&self) -> BigUint {
        self.0.len().into()
    }

    fn word(&self, message: &BigUint, _: &Pattern) -> Result<Word> {
        Ok(self.0[usize::try_from(message).unwrap()].clone())
    }

    fn message(&self, word: &[Slot], _: &Pattern) -> Result<BigUint> {
        Ok(self
            .0
            .iter()
            .position(|known| **known == *word)
            .unwrap()
            .into())
    }
}

#[test]
fn the_checker_names_the_fault_of_a_users_codebook() {
    let successor = Pattern::from_slots(3, [2]).unwrap();
    let check = |words: [&str; 3]| Listed(words.map(word).into()).check(&successor);
    assert_eq!(check(["0NN", "1NN", "N0N"]), Ok(()));
    assert_error(
        check(["0NN", "1NN", "0NN"]),
        "messages 0 and 2 share the word 0NN",
    );
    assert_error(
        check(["0NN", "NN1", "1NN"]),
        "NN1 of message 1 sends in slot 2",
    );
    assert_error(check(["0NN", "1NN", "NNN"]), "is silent");
    assert_error(
        check(["0NN", "1NN", "N1"]),
        "has 2 slots, but the block has 3",
    );
}

#[test]
fn a_table_that_breaks_a_rule_is_refused_with_its_word() {
    let build = |words: &[&str], own_bits| {
        let table = Table::parse(words, Alphabet::new(3)?)?;
        let builder = Code::builder()
            .block(3)
            .weights([1])
            .table(NodeId(1), table);
        match own_bits {
            0 => builder.build(),
            bits => builder.steady_share(NodeId(1), bits).build(),
        }
    };
    assert_eq!(
        build(&["0NN", "N1N", "NN0"], 0).unwrap().messages(),
        &3u8.into()
    );
    assert_eq!(
        build(&["0NN", "1NN", "N1N", "N0N"], 1).unwrap().messages(),
        &2u8.into()
    );
    for (words, own_bits, cause) in [
        (
            &["0NN", "N1N", "0NN"][..],
            0,
            "messages 0 and 2 share the word 0NN",
        ),
        (&["0NN", "01N"], 0, "01N of message 1 has weight 2"),
        (&["0NN", "NNN"], 0, "is silent"),
        (&["0NN", "2NN"], 0, "2NN of message 1 has a symbol outside"),
        (&["0N", "1N"], 0, "successor listens in 3"),
        (&["0NN", "1N"], 0, "the first word has 3"),
        (&["0NN", "N1N", "1NN", "N0N"], 1, "cannot foresee"),
        (&["0NN"], 0, "two messages need 2"),
        (&["0NN", "NxN"], 0, "NxN of message 1 is not slot text"),
        (&[], 0, "at least one word"),
    ] {
        assert_error(build(words, own_bits), cause);
    }
    let idle = builder(2, 4, 1).idle_pattern(NodeId(1), Pattern::silent(4));
    assert_error(idle.build(), "has 0 of 4 slots, but must have 1 of 4");
}

/// A good codebook, but that under one pattern its last message has the word of message 0.
struct Flawed(NodeCodebook, Pattern);

impl Codebook for Flawed {
    fn size(&self) -> BigUint {
        self.0.size()
    }

    fn word(&self, message: &BigUint, successor: &Pattern) -> Result<Word> {
        match *successor == self.1 && message + 1u8 == self.size() {
            true => self.0.word(&BigUint::ZERO, successor),
            false => self.0.word(message, successor),
        }
    }

    fn message(&self, word: &[Slot], successor: &Pattern) -> Result<BigUint> {
        self.0.message(word, successor)
    }
}

#[test]
fn one_call_finds_a_collision_that_hides_under_any_one_pattern() {
    let good = builder(2, 6, 2)
        .weights([2, 2])
        .build()
        .unwrap()
        .codebook(NodeId(1))
        .unwrap();
    let inputs = || (0..20_000).map(|seed| noise(seed as usize % 13, seed));
    good.check_all_patterns(6, 2).unwrap();
    inputs()
        .take(500)
        .for_each(|bytes| good.fuzz(6, 2, &bytes).unwrap());
    for pattern in all_patterns(6, 2) {
        let flawed = Flawed(good.clone(), pattern.clone());
        let fuzzed = inputs().find_map(|bytes| flawed.fuzz(6, 2, &bytes).err());
        assert_eq!(fuzzed, flawed.check_all_patterns(6, 2).err());
        assert!(
            matches!(fuzzed, Some(Error::UnderPattern { successor, cause, .. })
            if successor == pattern.to_string() && matches!(*cause, Error::SharedWord { .. }))
        );
    }
}

#[test]
fn a_few_bytes_reach_the_last_message_of_a_large_codebook_which_is_too_large_to_list() {
    let large = code(2, 1024, 2).codebook(NodeId(1)).unwrap();
    let weight = large.successor_weight();
    let flawed = Flawed(large, Pattern::from_slots(1024, 0..weight).unwrap());
    assert!(flawed.fuzz(1024, weight, &[]).is_ok() && flawed.fuzz(1024, weight, &[1]).is_err());
    assert!(matches!(
        flawed.check_all_patterns(1024, weight),
        Err(Error::TooLarge { .. })
    ));
    for refused in [
        flawed.fuzz(4, 5, &[]),
        flawed.check_all_patterns(usize::MAX, 1),
    ] {
        assert!(matches!(refused, Err(Error::Parameter { .. })));
    }
}
