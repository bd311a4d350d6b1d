//! Table II of Lutz, Hausl and Kötter: the source and relay 2 send four messages each, in blocks of
//! four slots, with every codebook given as a table.

use relay_timing::{
    Alphabet, Code, CodeBuilder, Message, NodeId, Pattern, Relay, Result, Sink, Source, Table, Word,
};

/// The code without the source's table.
///
/// # Errors
/// None, unless a table is changed to one that breaks a rule.
pub fn relays() -> Result<CodeBuilder> {
    // The source's message picks relay 2's pattern, and the relay's own fills in the bits B and C.
    let second = ["NBNC", "BNCN", "NBCN", "BNNC"]
        .into_iter()
        .flat_map(|pattern| {
            [["0", "0"], ["0", "1"], ["1", "0"], ["1", "1"]]
                .map(|[b, c]| pattern.replace('B', b).replace('C', c))
        });
    Ok(Code::builder()
        .block(4)
        .weights([1, 2])
        .steady_share(NodeId(2), 2)
        .table(
            NodeId(1),
            Table::parse(["0N", "1N", "N0", "N1"], Alphabet::BINARY)?,
        )
        .table(NodeId(2), Table::parse(second, Alphabet::BINARY)?)
        .idle_pattern(NodeId(1), Pattern::from_slots(4, [0])?)
        .idle_pattern(NodeId(2), Pattern::from_slots(4, [1, 3])?))
}

/// For each block: the messages that enter at nodes 0 and 2, the words of nodes 0, 1 and 2, and
/// the two messages that the sink decodes.
///
/// # Errors
/// As for [`relays`].
pub fn rows() -> Result<Vec<[String; 7]>> {
    let table = Table::parse(["0NN", "1NN", "N0N", "N1N"], Alphabet::BINARY)?;
    let code = relays()?.table(NodeId(0), table).build()?;
    let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
    let (mut first, mut second) = (Relay::new(&code, NodeId(1))?, Relay::new(&code, NodeId(2))?);

    let messages = [Some(3), Some(1), Some(2), None, None];
    let own_messages = [None, None, Some(0), Some(2), Some(3)];
    let (mut words, mut rows) = ([4; 3].map(Word::silent), Vec::new());
    for inputs in messages.into_iter().zip(own_messages) {
        let [message, own] =
            [inputs.0, inputs.1].map(|input| input.map_or(Message::IDLE, Message::from));
        // Each relay sends what it heard in the block before.
        second.offer(&own)?;
        words = [
            source.encode(&message)?,
            first.step(&words[0])?,
            second.step(&words[1])?,
        ];
        sink.decode(&words[2])?;
        let [a, b, c] = words.each_ref().map(Word::to_string);
        let [w0, w2, heard_w0, heard_w2] =
            [&message, &own, sink.message(), sink.own(NodeId(2))?].map(Message::to_string);
        rows.push([w0, w2, a, b, c, heard_w0, heard_w2]);
    }
    Ok(rows)
}

fn main() -> Result<()> {
    println!("w0       w2       node 0   node 1   node 2   sink w0  sink w2");
    for row in rows()? {
        println!(
            "{}",
            row.map(|cell| format!("{cell:9}")).concat().trim_end()
        );
    }
    Ok(())
}
