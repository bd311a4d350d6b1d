//! A node's part in the blind scheme.
//!
//! Relays carry the pair `message · V + own`, where own data takes `V` values. Relay 1 scrambles it
//! with the first seed whose pattern leaves it slots that determine the source's next word, and
//! relay 2 unscrambles it.

use super::coder::Station;
use super::lane::Lane;
use crate::arith::{Natural, Workspace};
use crate::code::Scrambler;
use crate::code::book::{Heard, Load};
use crate::error::{Error, Result};
use crate::{Code, NodeId};

#[derive(Clone, Debug)]
pub(super) struct Blind {
    code: Code,
    node: NodeId,
    lane: Lane,
    pair: Natural,
    scrambled: Natural,
    workspace: Workspace,
}

fn scrambler(code: &Code) -> &Scrambler {
    let scrambler = code.construction().scrambler.as_ref();
    scrambler.expect("a blind code has a scrambler")
}

impl Blind {
    pub(super) fn new(code: &Code, node: NodeId) -> Self {
        let bits = code.construction().most_bits();
        Self {
            code: code.clone(),
            node,
            lane: Lane::new(&code.construction().first, node.0),
            pair: Natural::with_room(bits),
            scrambled: Natural::with_room(bits),
            workspace: Workspace::with_room(bits),
        }
    }

    fn try_seeds(&mut self, word: &mut [u8]) -> Result<()> {
        let scrambler = scrambler(&self.code);
        self.lane.shift(&self.pair);
        for seed in 0..scrambler.seeds() {
            let index =
                scrambler.scramble(&self.pair, seed, &mut self.scrambled, &mut self.workspace);
            self.lane.speak(index, &[], Some(word));
            let (listening, scratch) = self.lane.listening();
            if scrambler.source.is_determined(listening, scratch) {
                return Ok(());
            }
        }
        let seeds = scrambler.seeds();
        Err(Error::OutOfSeeds { seeds })
    }
}

impl Station for Blind {
    fn hear(&mut self, heard: &[u8], load: &mut Load) -> Result<Heard> {
        let block = self.lane.hear(heard, load)?;
        match self.node.0 {
            _ if block == Heard::Idle => return Ok(block),
            1 => return Ok(block),
            2 => scrambler(&self.code).unscramble(
                &load.message,
                &mut self.pair,
                &mut self.workspace,
            )?,
            _ => self.pair.set(&load.message),
        }
        let (message, own) =
            self.code.construction().share_values[0].split(&self.pair, &mut self.workspace);
        load.message.set(message);
        load.extra.set(own);
        Ok(block)
    }

    fn send(&mut self, load: &Load, word: Option<&mut [u8]>) -> Result<()> {
        let values = &self.code.construction().share_values[0];
        self.pair
            .set(values.join(&load.message, &load.extra, &mut self.workspace));
        match (self.node.0, word) {
            (1, Some(word)) => return self.try_seeds(word),
            // Whoever only listens to the source hears all its slots.
            (1, None) => {}
            (_, word) => self.lane.send(&self.pair, &[], word),
        }
        Ok(())
    }

    fn rest(&mut self) {
        self.lane.rest();
    }
}
