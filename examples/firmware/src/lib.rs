//! A relay without `std`, on buffers of its own. It needs an allocator only while it starts.
#![no_std]

use relay_timing::{Code, NodeId, Relay, Result, Slot};

/// The slots in a block.
pub const BLOCK: usize = 64;

/// A radio that handles one block at a time. A slot is 0 for silence and `s + 1` for symbol `s`.
pub trait Radio {
    /// Sends the slots that are not silent, and fills in the others with what it hears.
    fn exchange(&mut self, slots: &mut [u8; BLOCK]);
}

/// The code of all nodes, with small tables.
pub fn code() -> Result<Code> {
    Code::builder()
        .block(BLOCK)
        .relays(1)
        .table_budget(0)
        .build()
}

/// The relay and the word that it sends next.
pub struct Firmware {
    relay: Relay,
    next: [u8; BLOCK],
}

impl Firmware {
    /// A relay whose first block is silent.
    pub fn new() -> Result<Self> {
        let (relay, next) = (Relay::new(&code()?, NodeId(1))?, [0; BLOCK]);
        Ok(Self { relay, next })
    }

    /// Runs one block. After an error the next word is silent, and the relay can carry on.
    pub fn run_block(&mut self, radio: &mut impl Radio) -> Result<()> {
        let mut heard = self.next;
        radio.exchange(&mut heard);
        let next = Slot::from_bytes_mut(&mut self.next);
        self.relay.step_into(Slot::from_bytes(&heard), next)
    }
}

#[cfg(test)]
mod tests {
    use relay_timing::{Sink, Source, Word, channel};

    use super::*;

    /// The source counts the blocks, and the sink hears the relay.
    struct Bench(Source, Sink, u64);

    impl Radio for Bench {
        fn exchange(&mut self, slots: &mut [u8; BLOCK]) {
            let Self(source, sink, block) = self;
            let sent = Word::from(Slot::from_bytes(slots));
            assert_eq!(
                sink.decode(&sent).unwrap().to_u64().ok(),
                block.checked_sub(1)
            );
            let arriving = source.encode(&(*block).into()).unwrap();
            channel(&arriving, &sent, Slot::from_bytes_mut(slots)).unwrap();
            *block += 1;
        }
    }

    #[test]
    fn each_message_reaches_the_sink_one_block_later() {
        let (code, mut firmware) = (code().unwrap(), Firmware::new().unwrap());
        let mut bench = Bench(Source::new(&code), Sink::new(&code), 0);
        (0..100).for_each(|_| firmware.run_block(&mut bench).unwrap());
    }
}
