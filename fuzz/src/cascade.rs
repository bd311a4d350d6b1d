//! The nodes of a code, each fed straight with the word of the one before.

use std::collections::VecDeque;

use relay_timing::{
    BigUint, Code, Error, Message, NodeId, Relay, Scheme, Sink, Source, Word, channel,
};

use crate::{Result, Unstructured};

/// Whether so few slots are left beside the first two relays' that the blind scheme may run out of
/// seeds; see `docs/schemes.md`.
fn is_cramped(code: &Code) -> bool {
    matches!(code.weights(), [first, second, ..] if code.block() - first - second < 21)
}

/// A source, relays and a sink that are expected to be in step.
pub struct Cascade {
    code: Code,
    source: Source,
    /// Each with the word that it sends while it hears the next block.
    pub relays: Vec<(Relay, Word)>,
    pub sink: Sink,
    /// The messages that have not arrived yet, each with the relays' own.
    travelling: VecDeque<(Message, Vec<Message>)>,
}

impl Cascade {
    pub fn new(code: &Code) -> Self {
        let relay = |node| {
            (
                Relay::new(code, NodeId(node)).unwrap(),
                Word::silent(code.block()),
            )
        };
        Self {
            code: code.clone(),
            source: Source::new(code),
            relays: (1..=code.relays()).map(relay).collect(),
            sink: Sink::new(code),
            travelling: VecDeque::new(),
        }
    }

    /// Sends idle blocks; what arrives with them does not count.
    pub fn settle(&mut self, blocks: usize) {
        for _ in 0..blocks {
            let mut word = self.source.encode(&Message::IDLE).unwrap();
            for (relay, sending) in &mut self.relays {
                let _ = relay.step_into(&word, sending);
                word.clone_from(sending);
            }
            let _ = self.sink.decode(&word);
        }
    }

    /// Sends one message, with own messages from `input`, and checks whatever arrives.
    fn send(&mut self, message: Message, input: &mut Unstructured<'_>) -> Result<()> {
        let mut own = Vec::new();
        for share in self.code.shares().iter().filter(|_| !message.is_idle()) {
            let mut offer = crate::message(input, &(BigUint::from(1u8) << share.bits()))?;
            if share.is_steady() && offer.is_idle() {
                offer = 0.into();
            }
            self.relays[share.relay().0 - 1].0.offer(&offer).unwrap();
            own.push(offer);
        }
        let mut word = self.source.encode(&message).unwrap();
        if !message.is_idle() {
            self.travelling.push_back((message, own));
        }

        let mut heard = word.clone();
        for (relay, sending) in &mut self.relays {
            if relay.lag() == 0 {
                relay.step_into(&word, sending).unwrap();
            }
            let collisions = channel(&word, sending, &mut heard).unwrap();
            let may_collide = (self.code.scheme(), relay.node()) == (Scheme::Blind, NodeId(1));
            assert!(collisions == 0 || may_collide, "neighbours send together");
            if relay.lag() == 1 {
                let stepped = relay.step_into(&heard, sending);
                if matches!(stepped, Err(Error::OutOfSeeds { .. })) && is_cramped(&self.code) {
                    return Err(crate::Error::IncorrectFormat);
                }
                assert_eq!(stepped, Ok(()), "{}", self.code.to_toml());
            }
            word.clone_from(sending);
        }

        if !self.sink.decode(&word).unwrap().is_idle() {
            let (message, own) = self.travelling.pop_front().expect("nothing was sent");
            assert_eq!(self.sink.message(), &message);
            for (share, own) in self.code.shares().iter().zip(&own) {
                assert_eq!(self.sink.own(share.relay()).unwrap(), own);
            }
        }
        Ok(())
    }

    /// Sends messages and idle gaps from `input`, and checks that all arrive in order.
    pub fn check(&mut self, input: &mut Unstructured<'_>) -> Result<()> {
        for _ in 0..input.int_in_range(3..=20)? {
            self.send(crate::message(input, self.code.messages())?, input)?;
        }
        for _ in 0..self.code.relays().div_ceil(self.code.block()) {
            self.send(Message::IDLE, input)?;
        }
        assert!(self.travelling.is_empty(), "a message did not arrive");
        Ok(())
    }
}
