//! Loses one block on the way to a relay, keeps what still arrives, and finds out what is missing.

use relay_timing::stream::{Decoder, Encoder, Event, Forwarder};
use relay_timing::{Code, NodeId, Result, Word};

fn main() -> Result<()> {
    let text = b"A fault costs one frame, and the idle block after it puts all back in step.";
    let code = Code::builder().block(64).relays(1).build()?;
    let mut encoder = Encoder::new(&code).with_frame(16)?;
    let mut words: Vec<Word> = Vec::new();
    let mut rest = &text[..];
    while encoder.needs_input() {
        rest = &rest[encoder.push(rest)?..];
        if rest.is_empty() {
            encoder.finish();
        }
        while let Some(word) = encoder.next_block() {
            words.push(word.into());
        }
    }

    words.remove(6);

    let (mut relay, mut decoder) = (Forwarder::new(&code, NodeId(1))?, Decoder::new(&code)?);
    let mut received = Vec::new();
    for word in &words {
        if let Err(fault) = relay.step(word) {
            println!("the relay is idle for a block: {fault}");
        }
        for event in decoder.push(relay.word())? {
            match event {
                Event::Data { offset, bytes, .. } => {
                    received.resize(offset as usize, b'?');
                    received.extend_from_slice(bytes);
                }
                Event::Lost(gap) => println!("{gap}"),
                other => println!("{other:?}"),
            }
        }
    }
    // A stream without its end mark was cut short.
    decoder.unfinished().for_each(|gap| println!("{gap}"));
    println!("{}", String::from_utf8_lossy(&received));
    Ok(())
}
