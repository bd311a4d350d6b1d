//! Any bytes are blocks or an error, in both slot forms and however the reads are cut. Blocks that
//! were read can be written, and read again.
#![no_main]

use std::io::{self, Read};

use relay_timing::stream::{SlotFormat, SlotReader, SlotWriter};
use relay_timing::{Code, Word};
use relay_timing_fuzz::{Result, Unstructured, run};

/// Gives at most this many bytes per read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// The blocks up to the end or the first error, and that error.
fn read(input: impl Read, code: &Code, format: SlotFormat) -> (Vec<Word>, Option<String>) {
    let (mut reader, mut words) = (SlotReader::new(input, code, format), Vec::new());
    loop {
        match reader.read_block() {
            Ok(Some(word)) => words.push(word.into()),
            end => return (words, end.err().map(|error| error.to_string())),
        }
    }
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let builder = Code::builder()
        .relays(0)
        .q(*input.choose(&[1, 2, 10, 11, 100, 255])?);
    let code = builder.block(input.int_in_range(2..=40)?).build().unwrap();
    let format = *input.choose(&[SlotFormat::Text, SlotFormat::Text, SlotFormat::U8])?;
    let step = input.int_in_range(1..=5)?;
    let bytes = input.bytes(input.len())?;

    let whole = read(bytes, &code, format);
    assert_eq!(read(Trickle(bytes, step), &code, format), whole);
    let mut writer = SlotWriter::new(Vec::new(), &code, format);
    whole
        .0
        .iter()
        .for_each(|word| writer.write_block(word).unwrap());
    assert_eq!(
        read(&writer.into_inner()[..], &code, format),
        (whole.0, None)
    );
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
