//! Table I of Lutz, Hausl and Kötter: eight messages through one relay, in blocks of four slots.

use relay_timing::{
    Alphabet, Code, Message, NodeId, Order, Pattern, Relay, Result, Sink, Source, Table, Word,
};

/// For each block: the message, the source's word, the relay's word and what the sink decodes.
///
/// # Errors
/// None, unless the code is changed to one that breaks a rule.
pub fn rows() -> Result<Vec<[String; 4]>> {
    // The source writes a message's three bits into the slots in which the relay listens.
    let bits = (0..8).map(|message| format!("{message:03b}"));
    let code = Code::builder()
        .block(4)
        .weights([1])
        .order(Order::Lexicographic)
        .table(NodeId(0), Table::parse(bits, Alphabet::BINARY)?)
        .idle_pattern(NodeId(1), Pattern::from_slots(4, [3])?)
        .build()?;

    let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
    let mut relay = Relay::new(&code, NodeId(1))?;
    let (mut relayed, mut rows) = (Word::silent(4), Vec::new());
    for message in [1, 2, 4, 7].map(Message::from) {
        let word = source.encode(&message)?;
        let decoded = sink.decode(&relayed)?;
        rows.push([
            message.to_string(),
            word.to_string(),
            relayed.to_string(),
            decoded.to_string(),
        ]);
        relayed = relay.step(&word)?;
    }
    Ok(rows)
}

fn main() -> Result<()> {
    println!("message  node 0   node 1   sink");
    for row in rows()? {
        println!(
            "{}",
            row.map(|cell| format!("{cell:9}")).concat().trim_end()
        );
    }
    Ok(())
}
