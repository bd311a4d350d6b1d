//! Whatever the weights, the messages and the damage on the links, the nodes of both crates send the
//! slots of the plain construction, and decode its messages.
#![no_main]

#[path = "../../tests/library/twin.rs"]
mod twin;

use std::cell::RefCell;

use relay_timing::{Code, NodeId, Slot, Word};
use relay_timing_fuzz::{Error, Result, Unstructured, below, medium, message, run};

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let (q, block) = (
        *input.choose(&[1, 2, 2, 3, 255])?,
        input.int_in_range(2..=80)?,
    );
    let mut builder = Code::builder()
        .medium(medium(input)?)
        .q(q)
        .block(block)
        .lag(input.int_in_range(1..=2)?);
    let mut weights = Vec::new();
    for relay in (1..=input.int_in_range(0..=5)?).map(NodeId) {
        weights.push(input.int_in_range(1..=block / 2)?);
        builder = match input.int_in_range(0..=5)? {
            4 => builder.share(relay, input.int_in_range(1..=9)?),
            5 => builder.steady_share(relay, input.int_in_range(1..=9)?),
            _ => builder,
        };
    }
    let code = builder.weights(weights).table_budget(0).build();
    let code = code.map_err(|_| Error::IncorrectFormat)?;
    let blocks = (0..input.int_in_range(1..=12)?).map(|_| message(input, code.messages()));
    let blocks = blocks.collect::<Result<Vec<_>>>()?;

    let input = RefCell::new(input);
    let damage = |word: &mut Word| match input.borrow_mut().arbitrary::<(u8, u8, u8)>() {
        Ok((250.., a, b)) => word[usize::from(a) % block] = Slot::from_byte(b),
        Ok((240.., a, b)) => word.swap(usize::from(a) % block, usize::from(b) % block),
        _ => {}
    };
    let draw = |count: &_| below(&mut input.borrow_mut(), count).unwrap_or_default();
    twin::run_beside_the_reference(&code, &blocks, draw, damage);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
