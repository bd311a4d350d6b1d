//! Any messages, with any idle gaps and any own data of the relays, cross any cascade.
#![no_main]

use relay_timing_fuzz::{Cascade, code, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    run(bytes, |input| Cascade::new(&code(input)?).check(input));
});
