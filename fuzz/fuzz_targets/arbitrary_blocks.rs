//! No block makes a relay or a sink panic, and after the idle blocks all are back in step.
#![no_main]

use relay_timing::{Message, Scheme, Slot, Source, Word};
use relay_timing_fuzz::{Cascade, Result, Unstructured, code, message, run};

/// Mostly a few changes, which keep a word close enough to the codebook to go far.
fn damage(input: &mut Unstructured<'_>, word: &mut Word) -> Result<()> {
    for _ in 0..input.int_in_range(0..=3)? {
        let (at, other) = (
            input.choose_index(word.len())?,
            input.choose_index(word.len())?,
        );
        match input.int_in_range(0..=4)? {
            0 | 1 => word.swap(at, other),
            2 => word[at] = Slot::from_byte(input.arbitrary()?),
            3 => word[at.min(other)..=at.max(other)].fill(Slot::from_byte(input.arbitrary()?)),
            _ => input.fill_buffer(Slot::as_bytes_mut(word))?,
        }
    }
    Ok(())
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let code = code(input)?;
    let (mut stranger, mut cascade) = (Source::new(&code), Cascade::new(&code));
    for _ in 0..input.int_in_range(1..=8)? {
        let mut word = stranger.encode(&message(input, code.messages())?).unwrap();
        for stage in &mut cascade.relays {
            damage(input, &mut word)?;
            let is_fault = stage.step(&mut word).is_err();
            assert!(!is_fault || word.is_silent());
        }
        damage(input, &mut word)?;
        let decoded = cascade.sink.decode(&word).map(Message::to_biguint);
        assert!(
            decoded
                .ok()
                .flatten()
                .is_none_or(|number| number < *code.messages())
        );
    }
    // Forwarded slots may be several blocks late.
    let idle_blocks = match code.scheme() {
        Scheme::Forward => code.relays().div_ceil(code.block()) + 1,
        _ => code.idle_blocks(),
    };
    cascade.settle(idle_blocks);
    cascade.check(input)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
