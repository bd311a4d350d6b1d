//! A relay's or a listener's part in the blind scheme.
//!
//! Relays carry the pair `message · V + own`, where own data takes `V` values, as the stations of a
//! timing code carry a message. Relay 1 scrambles it with the first seed whose pattern leaves it
//! slots that determine the source's next word, and relay 2 unscrambles it.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::internal::{Codecs, Kind};
use relay_timing_core::layout::{Layout, Segment};
use relay_timing_core::{Content, Fault, Health, NodeId, Turn};

use super::scrambler::Scrambler;
use crate::code::codec::{Encoded, Payload};
use crate::code::construction::{Construction, TunedCodecs};
use crate::code::scheme::worker::{StationWorker, Worker};
use crate::error::{Error, Result};
use crate::math::arith::Natural;
use crate::word::{Message, mask};

/// The leg of relay 1.
const SCRAMBLED: usize = 1;

#[derive(Clone)]
pub(super) struct BlindWorker {
    worker: StationWorker,
    /// At nodes 1 and 2.
    pub(super) scrambler: Option<Scrambler>,
    pairs: Natural,
    /// Room for an index and for a mask.
    index: Vec<u64>,
    listening: Vec<u64>,
    message: Natural,
    value: Natural,
}

/// The tuned codecs, with relay 1's scrambled.
struct ScrambledCodecs<'a> {
    tuned: TunedCodecs<'a>,
    scrambler: Option<&'a mut Scrambler>,
    index: &'a mut [u64],
    listening: &'a mut [u64],
}

impl Codecs for ScrambledCodecs<'_> {
    type Error = Box<Error>;

    fn pattern(
        &mut self,
        leg: usize,
        message: &[u64],
        open: &[u64],
        pattern: &mut [u64],
    ) -> Encoded {
        match leg {
            // Whoever only listens to the source hears all its slots.
            SCRAMBLED => pattern.fill(0),
            _ => self.tuned.pattern(leg, message, open, pattern)?,
        }
        Ok(())
    }

    fn encode(
        &mut self,
        leg: usize,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        word: &mut [u8],
    ) -> Encoded {
        let (SCRAMBLED, Some(scrambler)) = (leg, &mut self.scrambler) else {
            return self.tuned.encode(leg, payload, open, pattern, word);
        };
        for seed in 0..scrambler.seeds() {
            scrambler.scramble(payload.message, seed, self.index);
            let (message, extra) = (&mut *self.index, &mut [][..]);
            self.tuned
                .encode(leg, &Payload { message, extra }, open, pattern, word)?;
            self.listening.copy_from_slice(open);
            self.tuned.deposit(pattern, self.listening);
            mask::invert(self.listening, word.len());
            if self.tuned.codecs[0].survives(self.listening, self.tuned.scratch) {
                return Ok(());
            }
        }
        let seeds = scrambler.seeds();
        Err(Box::new(Error::OutOfSeeds { seeds }))
    }

    fn scatter(&mut self, sending: &[u64], word: &mut [u8]) {
        self.tuned.scatter(sending, word);
    }

    fn deposit(&self, bits: &[u64], mask: &mut [u64]) {
        self.tuned.deposit(bits, mask);
    }

    fn decode(
        &mut self,
        leg: usize,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) -> Result<bool, Fault> {
        let sends = self.tuned.decode(leg, heard, open, payload)?;
        if let (true, SCRAMBLED, Some(scrambler)) = (sends, leg, &mut self.scrambler) {
            scrambler.unscramble(payload.message)?;
        }
        Ok(sends)
    }

    fn push_digit(&mut self, part: usize, number: &mut [u64], digit: &[u64]) {
        self.tuned.push_digit(part, number, digit);
    }

    fn pop_digit(&mut self, part: usize, number: &mut [u64], digit: &mut [u64]) {
        self.tuned.pop_digit(part, number, digit);
    }
}

impl BlindWorker {
    pub(super) fn new(code: &Construction, node: NodeId) -> Self {
        let (draft, bits) = (code.draft(), code.most_bits());
        let words = || draft.segments[0].legs[SCRAMBLED].codec.words();
        Self {
            worker: StationWorker::new(code, node),
            scrambler: (node.0 <= 2).then(|| Scrambler::new(&words())),
            pairs: Natural::from(&(draft.parts[0].values.value().to_biguint() * &code.messages)),
            index: vec![0; mask::limbs(bits)],
            listening: vec![0; mask::limbs(code.spec.block)],
            message: Natural::with_room(bits),
            value: Natural::with_room(bits),
        }
    }

    /// Hears a block, unless the content is `given`, and moves on. Only a relay `sends`.
    fn step(
        &mut self,
        code: &Construction,
        given: Option<Content<'_>>,
        own: Option<&[u64]>,
        sends: bool,
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let (layout, values) = (code.layout(), &code.draft().parts[0].values);
        // Relay 1 hears messages, and all later nodes hear pairs.
        let is_first = self.worker.station.node().0 == 1;
        let segments = [Segment {
            messages: &self.pairs,
            ..layout.segments()[0]
        }];
        let of_pairs = Layout::new(layout.block(), layout.relays(), 1, &segments, layout.legs());
        let mut step = self
            .worker
            .station
            .begin(if is_first { &layout } else { &of_pairs }, turn);
        let mut codecs = ScrambledCodecs {
            tuned: code.codecs(&mut self.worker.scratch),
            scrambler: self.scrambler.as_mut(),
            index: &mut self.index,
            listening: &mut self.listening,
        };
        let heard = given.map_or_else(
            || step.hear(&mut codecs, turn),
            |content| Ok(content.kind()),
        );
        if heard == Ok(Kind::Message) {
            let workspace = &mut codecs.tuned.scratch.numbering.workspace;
            let decoded = &*step.payloads.get(0).message;
            if is_first {
                self.message
                    .set(given.and_then(Content::message).unwrap_or(decoded));
                self.value.set(own.unwrap_or_default());
                self.value
                    .add(&[(own.is_some() && !code.spec.shares[0].is_steady()).into()]);
                step.payloads
                    .start(values.join(&self.message, &self.value, workspace), &[]);
            } else {
                let (message, value) = values.split(decoded, workspace);
                self.message.set(message);
                self.value.set(value);
            }
        }
        let moved = match sends {
            true => step.send(&mut codecs, heard.unwrap_or(Kind::Off), turn),
            false => step.follow(&mut codecs, heard.unwrap_or(Kind::Off), turn),
        };
        moved.map_err(|error| *error)?;
        Ok(heard.map(drop)?)
    }
}

impl Worker for BlindWorker {
    fn lead(
        &mut self,
        code: &Construction,
        content: Content<'_>,
        [_, own]: [Option<&[u64]>; 2],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        self.step(code, Some(content), own, true, turn)
    }

    fn forward(
        &mut self,
        code: &Construction,
        own: Option<&[u64]>,
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        self.step(code, None, own, true, turn)
    }

    fn listen(
        &mut self,
        code: &Construction,
        own: &mut [Message],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        self.step(code, None, None, false, turn)?;
        if let ([own], Content::Message(_)) = (own, self.worker.content()) {
            let has_message = self
                .value
                .try_sub(&[(!code.spec.shares[0].is_steady()).into()]);
            own.set(has_message.then_some(&self.value));
        }
        Ok(())
    }

    fn content(&self) -> Content<'_> {
        self.worker.content().kind().with(&self.message)
    }

    fn health(&self) -> Health {
        self.worker.health()
    }

    fn reset(&mut self, code: &Construction) {
        self.worker.reset(code);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, Scheme, Sink, Source};

    #[test]
    fn running_out_of_seeds_is_an_error_and_an_idle_block() {
        let builder = Code::builder()
            .scheme(Scheme::Blind)
            .q(1)
            .block(64)
            .relays(1);
        let code = builder.share(NodeId(1), 6).build().unwrap();
        let mut relay = BlindWorker::new(code.construction(), NodeId(1));
        relay.scrambler.as_mut().unwrap().masks.truncate(1);

        let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
        let fails = |&number: &u64| {
            let mut word = source.encode(&(number << 20).into()).unwrap();
            let stepped = relay.forward(code.construction(), None, &mut Turn::from(&mut word));
            let expected = match stepped {
                Err(Error::OutOfSeeds { seeds: 1 }) => Err(Error::Idle),
                _ => Ok(number << 20),
            };
            assert_eq!(sink.decode(&word).unwrap().to_u64(), expected);
            stepped.is_err()
        };
        assert!((10..100).contains(&(0..200).filter(fails).count()));
    }
}
