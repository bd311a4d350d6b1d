//! A source, a relay and a sink on three threads, which share nothing but the code and two links.

use std::sync::mpsc::sync_channel;
use std::thread;

use relay_timing::{Code, Message, NodeId, Relay, Result, Sink, Source, Word};

fn main() -> Result<()> {
    let code = Code::builder().block(16).relays(1).build()?;
    let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
    let mut relay = Relay::new(&code, NodeId(1))?;
    let (to_relay, from_source) = sync_channel::<Word>(1);
    let (to_sink, from_relay) = sync_channel::<Word>(1);

    let sending = thread::spawn(move || -> Result<()> {
        for message in [7.into(), 2012.into(), Message::IDLE, 139_775.into()] {
            to_relay
                .send(source.encode(&message)?)
                .expect("the relay listens");
        }
        Ok(())
    });
    let relaying = thread::spawn(move || -> Result<()> {
        // In the first block the relay has heard nothing yet.
        to_sink
            .send(Word::silent(code.block()))
            .expect("the sink listens");
        for heard in from_source {
            to_sink.send(relay.step(&heard)?).expect("the sink listens");
        }
        Ok(())
    });

    for (block, heard) in from_relay.iter().enumerate() {
        println!("block {block}: {heard} is {}", sink.decode(&heard)?);
    }
    sending.join().expect("the source does not panic")?;
    relaying.join().expect("the relay does not panic")
}
