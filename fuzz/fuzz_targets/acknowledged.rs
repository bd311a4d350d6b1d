//! Whatever hits an acknowledged line, packets arrive once and in order, a confirmed one has arrived, a
//! restart of an end touches only unconfirmed ones, and the line ends in silence.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/library/line.rs"]
mod line;
#[path = "../../tests/library/referee.rs"]
mod referee;

use line::Mishap;
use referee::Referee;
use relay_timing::Medium;
use relay_timing_fuzz::{Error, Result, Unstructured, protected_code, run};

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let relays = input.int_in_range(0..=4)?;
    let code = protected_code(input, relays)?;
    let builder = code.on_same_links().scheme(code.scheme()).table_budget(0);
    let code = builder.medium(Medium::Shared).acknowledged(true).build();
    let code = code.map_err(|_| Error::IncorrectFormat)?;
    let (block, longest) = (code.block(), code.bits().clamp(2, 253));
    let lengths = (0..input.int_in_range(1..=12)?).map(|_| input.int_in_range(2..=longest));
    let mut line = Referee::line(&code, &lengths.collect::<Result<Vec<_>>>()?);
    let mut later = std::mem::take(&mut line.ends.waiting);
    for _ in 0..input.int_in_range(0..=12)? {
        let now = input.int_in_range(0..=later.len())?;
        line.ends.waiting.extend(later.drain(..now));
        for _ in 0..input.int_in_range(0..=16 * block)? {
            line.slot();
        }
        let (slots, letter) = (
            input.int_in_range(1..=4 * block)?,
            input.int_in_range(0..=1)?,
        );
        let mishap = *input.choose(&[
            Mishap::Burst(slots),
            Mishap::Static(slots),
            Mishap::Stuck(letter, slots),
            Mishap::Outage(slots),
            Mishap::FastClock,
            Mishap::SlowClock,
            Mishap::Restart,
        ])?;
        line.inflict(input.int_in_range(0..=relays + 1)?, mishap);
    }
    // Every mishap is over by then.
    line.is_silent_for(5);
    line.ends.waiting.append(&mut later);
    line.finish(5_000);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
