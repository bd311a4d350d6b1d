//! Whatever happens to the messages, the packet reader delivers only packets that were sent, once and
//! in order, and counts those that it missed before the last.
#![no_main]

use relay_timing::relay_timing_core::Fault;
use relay_timing::{Code, Content, NodeId, PacketReader, PacketWriter};
use relay_timing_fuzz::{Result, Unstructured, medium, run};

/// Packet `number` is that byte, again and again.
fn packet(number: u8, lengths: &[usize]) -> Vec<u8> {
    vec![number; lengths[usize::from(number)]]
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let code = Code::builder()
        .medium(medium(input)?)
        .relays(0)
        .q(1)
        .block(input.int_in_range(2..=400)?)
        .build()
        .unwrap();
    let (layout, node) = (code.layout(), NodeId::SOURCE);
    let queue = vec![0; layout.writer_memory(node, input.int_in_range(300..=700)?)];
    let mut writer = PacketWriter::new(&layout, node, queue).unwrap();
    if input.arbitrary()? {
        writer = writer.with_frame(input.int_in_range(0..=500)?);
    }
    let mut reader = PacketReader::new(&layout, node, [0; 38]).unwrap();

    let (mut lengths, mut next, mut delivered, mut is_harmed) = (Vec::new(), 0, 0, false);
    while !input.is_empty() || !writer.is_drained() {
        let action: u8 = input.arbitrary()?;
        writer.keep_moving(action > 200);
        if (1..=60).contains(&action) && lengths.len() < 60 {
            lengths.push(input.int_in_range(1..=300)?);
            if writer
                .push(&packet(lengths.len() as u8 - 1, &lengths))
                .is_err()
            {
                lengths.pop();
            }
        }
        let (content, garbage) = (writer.next_content(), [input.arbitrary::<u8>()?.into(); 2]);
        is_harmed |= (61..=66).contains(&action);
        let heard = match action {
            61 => continue,
            62 => Ok(Content::Idle),
            63 => Ok(Content::Off),
            64 => Err(Fault::NotInCodebook),
            65 | 66 => Ok(Content::Message(&garbage[usize::from(action - 65)..])),
            _ => Ok(content),
        };
        reader.read(heard, |bytes| {
            assert!(bytes[0] >= next && bytes == packet(bytes[0], &lengths));
            (next, delivered) = (bytes[0] + 1, delivered + 1);
        });
    }
    assert_eq!(reader.lost(), u64::from(next - delivered));
    assert!(is_harmed || usize::from(delivered) == lengths.len() && !reader.is_cut());
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
