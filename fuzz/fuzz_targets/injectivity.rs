//! Under any code and any pattern of the successor, two messages never share a word, each word
//! decodes to its message, and no other word decodes to it.
#![no_main]

use relay_timing::{Codebook, NodeId};
use relay_timing_fuzz::{Result, Unstructured, below, code, pattern, run};

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let code = code(input)?;
    let node = NodeId(input.int_in_range(0..=code.weights().len())?);
    let codebook = code.codebook(node).unwrap();
    let successor = pattern(input, codebook.slots(), codebook.successor_weight())?;
    if codebook.size().bits() <= 6 {
        codebook.check(&successor).unwrap();
    }

    let messages = [
        below(input, &codebook.size())?,
        below(input, &codebook.size())?,
    ];
    let [mut word, other] = messages.each_ref().map(|message| {
        codebook.check_message(message, &successor).unwrap();
        codebook.word(message, &successor).unwrap()
    });
    assert_eq!(word == other, messages[0] == messages[1]);

    let listening: Vec<usize> = successor.complement().slots().collect();
    word.swap(*input.choose(&listening)?, *input.choose(&listening)?);
    if let Ok(message) = codebook.message(&word, &successor) {
        assert_eq!(codebook.word(&message, &successor).unwrap(), word);
    }
    let (slots, weight) = (codebook.slots(), codebook.successor_weight());
    codebook
        .fuzz(slots, weight, input.bytes(input.len())?)
        .unwrap();
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
