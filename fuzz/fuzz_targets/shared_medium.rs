//! Whatever bursts, slips and restarts hit a line whose nodes hear both neighbours, no wrong byte arrives,
//! each mishap costs at most two frames, and the line falls silent after its source.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/library/line.rs"]
mod line;

use line::{Line, Mishap};
use relay_timing::Medium;
use relay_timing_fuzz::{Error, Result, Unstructured, protected_code, run};

const FRAMES: usize = 8;

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let relays = input.int_in_range(0..=5)?;
    let code = protected_code(input, relays)?;
    let code = code
        .on_same_links()
        .scheme(code.scheme())
        .medium(Medium::Shared)
        .table_budget(0)
        .build();
    let code = code.map_err(|_| Error::IncorrectFormat)?;
    let (block, frame) = (code.block(), input.int_in_range(1..=30)?);
    let data = vec![input.arbitrary()?; FRAMES * frame - 1];
    let (mut line, mishaps) = (Line::new(&code, &data, frame), input.int_in_range(0..=6)?);
    for _ in 0..mishaps {
        for _ in 0..input.int_in_range(0..=12 * block)? {
            line.slot();
        }
        let burst = Mishap::Burst(input.int_in_range(1..=block)?);
        let mishap =
            *input.choose(&[burst, Mishap::FastClock, Mishap::SlowClock, Mishap::Restart])?;
        line.inflict(input.int_in_range(0..=relays + 1)?, mishap);
    }
    while !line.ends.has_ended {
        line.slot();
    }
    line.is_silent_for((relays + 3) * code.idle_blocks());
    assert!(line.is_silent_for(4), "{}", code.to_toml());
    assert!(
        line.ends.frames.len() + 2 * mishaps >= FRAMES,
        "{}",
        code.to_toml()
    );
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
