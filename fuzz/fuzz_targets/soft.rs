//! Under a soft code, any bytes are slots. The portable decoder and the one on vectors make the same of them, a block that
//! decodes is the word of its message, and a block always decodes if its slots are all right and as sure as the SNR makes them.
#![no_main]

use relay_timing::relay_timing_core as plain;
use relay_timing::{Code, Content, Scheme, Sink, Slot, Source};
use relay_timing_fuzz::{Error, Result, Unstructured, message, run};

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let code = Code::builder()
        .relays(0)
        .scheme(*input.choose(&[Scheme::Timing, Scheme::Fixed])?)
        .block(input.int_in_range(49..=600)?)
        .soft(input.int_in_range(60..=180).map(f64::from)? / 10.0)
        .loss(*input.choose(&[1e-5, 1e-3, 0.1])?);
    let code = code.build().map_err(|_| Error::IncorrectFormat)?;
    let (layout, mut source, mut sink) = (code.layout(), Source::new(&code), Sink::new(&code));
    let mut memory = vec![u64::MAX; layout.node_memory(code.sink())];
    let mut twin = plain::Sink::new(&layout, &mut memory).unwrap();
    for _ in 0..input.int_in_range(1..=6)? {
        let message = message(input, code.messages())?;
        let mut heard = source.encode(&message).unwrap();
        let certainty = input.int_in_range(0..=126)?;
        for slot in heard.iter_mut() {
            *slot = Slot::from_byte(2 * certainty + slot.to_byte());
        }
        let spoilt = input.int_in_range(0..=40)?;
        for _ in 0..spoilt {
            let (start, len) = (
                input.choose_index(heard.len())?,
                *input.choose(&[1, 1, 1, 9, 200])?,
            );
            let slot = Slot::from_byte(input.arbitrary()?);
            heard
                .iter_mut()
                .skip(start)
                .take(len)
                .for_each(|old| *old = slot);
        }

        let before = sink.health();
        let decoded = sink.decode(&heard).cloned();
        let is_read = twin.step(&mut heard.clone()[..]).unwrap().is_ok();
        assert_eq!((is_read, twin.health()), (decoded.is_ok(), sink.health()));
        let parity = layout.soft_parities()[0];
        if spoilt == 0 && !(1..parity.snr).contains(&certainty) {
            assert!(decoded.as_ref() == Ok(&message) && sink.content() != Content::Off);
        }
        if let Some(decoded) = decoded.ok().filter(|_| sink.content() != Content::Off) {
            let word = source.encode(&decoded).unwrap();
            let slots = (0..parity.covered).chain(parity.start..parity.start + parity.mask.len());
            let bytes = slots.map(|slot| (heard[slot].to_byte(), word[slot].to_byte()));
            let wrong = bytes.filter(|&(heard, sent)| heard < 254 && heard % 2 != sent);
            assert_eq!(
                sink.health().corrected - before.corrected,
                wrong.count() as u64
            );
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
