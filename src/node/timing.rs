//! A node's part in the timing scheme: one lane, and a second if the code shares time.
//!
//! With two segments the own data is `tail · S + s`. The first segment's symbols carry `tail`. The
//! second segment, which takes `S` values, is silent for `s = 0` and else carries message `s − 1`.

use super::coder::Station;
use super::lane::Lane;
use crate::arith::{Divisor, Natural};
use crate::code::book::{Heard, Load};
use crate::error::{Error, Result};
use crate::{Code, NodeId};

#[derive(Clone, Debug)]
pub(super) struct Timing {
    first: Lane,
    /// From the relay with own data on.
    second: Option<Second>,
}

#[derive(Clone, Debug)]
struct Second {
    lane: Lane,
    is_source: bool,
    values: Divisor,
    load: Load,
    tail: Natural,
}

impl Timing {
    pub(super) fn new(code: &Code, node: NodeId) -> Self {
        let construction = code.construction();
        let second = construction.second.as_ref().and_then(|second| {
            let place = node.0.checked_sub(code.shares()[0].relay().0)?;
            Some(Second {
                lane: Lane::new(&second.cascade, place),
                is_source: place == 0,
                values: second.values.clone(),
                load: Load::with_room(construction.most_bits()),
                tail: Natural::with_room(construction.most_bits()),
            })
        });
        let first = Lane::new(&construction.first, node.0);
        Self { first, second }
    }
}

impl Station for Timing {
    fn hear(&mut self, heard: &[u8], load: &mut Load) -> Result<Heard> {
        let (first, rest) = heard.split_at(self.first.slots());
        let block = self.first.hear(first, load)?;
        let Some(second) = self.second.as_mut().filter(|second| !second.is_source) else {
            return Ok(block);
        };
        match (block, second.lane.hear(rest, &mut second.load)?) {
            (Heard::Idle, Heard::Idle) => return Ok(Heard::Idle),
            (Heard::Idle, Heard::Message) => return Err(Error::NotInCodebook),
            (Heard::Message, Heard::Idle) => second.load.message.clear(),
            (Heard::Message, Heard::Message) => second.load.message.add(&[1]),
        }
        if second.load.message >= *second.values.value() {
            return Err(Error::NotInCodebook);
        }
        let workspace = &mut self.first.scratch.numbering.workspace;
        let own = second
            .values
            .join(&load.extra, &second.load.message, workspace);
        load.extra.set(own);
        Ok(Heard::Message)
    }

    fn send(&mut self, load: &Load, word: Option<&mut [u8]>) -> Result<()> {
        let (first, mut rest) = word
            .map(|word| word.split_at_mut(self.first.slots()))
            .unzip();
        if let Some(rest) = rest.as_deref_mut().filter(|rest| !rest.is_empty()) {
            rest.fill(0);
        }
        let Some(second) = &mut self.second else {
            self.first.send(&load.message, &load.extra, first);
            return Ok(());
        };
        let (tail, value) = second
            .values
            .split(&load.extra, &mut self.first.scratch.numbering.workspace);
        second.tail.set(tail);
        second.load.message.set(value);
        self.first.send(&load.message, &second.tail, first);
        match second.load.message.try_sub(&[1]) {
            true => second.lane.send(&second.load.message, &[], rest),
            false => second.lane.rest(),
        }
        Ok(())
    }

    fn rest(&mut self) {
        self.first.rest();
        if let Some(second) = &mut self.second {
            second.lane.rest();
        }
    }
}
