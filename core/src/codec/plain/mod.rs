//! The words of a layout, computed from their definition.

mod binomial;
mod cut;
mod digit;
mod halving;
mod letters;
mod lexicographic;
mod number;
mod table;

use core::convert::Infallible;

use super::{Codecs, Payload};
use crate::error::Fault;
use crate::layout::{Layout, Leg, Words};
use crate::mask;
use letters::{Appender, pop_letters};
use number::{Number, from_limbs, to_limbs};

#[derive(Debug)]
pub(crate) struct PlainCodecs<'a> {
    layout: &'a Layout<'a>,
    /// A pattern or its index.
    part: &'a mut [u32],
    numbers: [Number<'a>; halving::NUMBERS],
}

/// Whether a word whose largest letter is this has a transmission.
fn has_transmission(largest: u8, q: u8) -> Result<bool, Fault> {
    match largest.checked_sub(1) {
        Some(symbol) if symbol >= q => Err(Fault::WrongSymbol { symbol, q }),
        symbol => Ok(symbol.is_some()),
    }
}

impl<'a> PlainCodecs<'a> {
    /// The limbs of memory for blocks of `slots` slots and numbers of `limbs` limbs.
    pub(crate) const fn memory(slots: usize, limbs: usize) -> usize {
        (slots.div_ceil(32) + halving::NUMBERS * (2 * limbs + 2)).div_ceil(2)
    }

    pub(crate) fn new(layout: &'a Layout<'a>, memory: &'a mut [u64]) -> Self {
        let (part, numbers) =
            bytemuck::cast_slice_mut(memory).split_at_mut(layout.block.div_ceil(32));
        let numbers = Number::three(numbers);
        Self {
            layout,
            part,
            numbers,
        }
    }

    /// Writes the pattern of a message and an extra, and their letters unless `word` is empty.
    fn write(&mut self, leg: usize, payload: [&[u64]; 2], pattern: &mut [u64], word: &mut [u8]) {
        let leg = &self.layout.legs[leg];
        let ([message, extra, extras], q) = (&mut self.numbers, u32::from(leg.q));
        message.set_limbs(payload[0]);
        extra.set_limbs(payload[1]);
        match leg.words {
            Words::Letters => {
                extras.set_limbs(leg.extras);
                extra.add_product(message, extras);
                extra.add(&[1]);
                pop_letters(extra, leg.listening, q + 1, 0, word);
            }
            Words::Halving(symbols) | Words::Lexicographic(symbols) => {
                let (slots, weight) = (leg.listening, leg.weight);
                pop_letters(message, symbols, q, 1, word);
                if let Some(others) = word.get_mut(symbols..) {
                    pop_letters(extra, weight - symbols, q, 1, others);
                }
                let part = &mut self.part[..slots.div_ceil(32)];
                message.store(part);
                match leg.words {
                    Words::Lexicographic(_) => {
                        lexicographic::unrank(part, slots, weight, &mut self.numbers)
                    }
                    _ => halving::unrank(part, slots, weight, &mut self.numbers),
                }
                to_limbs(pattern, part);
            }
            Words::Table(words) => table::encode(leg, words, payload, pattern, word),
            Words::Foreign => {}
        }
    }

    fn decode_letters(
        &mut self,
        leg: &Leg<'_>,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) -> Result<bool, Fault> {
        let ([index, extras, message], mut largest) = (&mut self.numbers, 0);
        index.set(&[]);
        let mut digits = Appender::new(index, u32::from(leg.q) + 1);
        mask::for_letters(open, heard, |letter| {
            largest = u32::from(letter).max(largest);
            digits.push(letter);
        });
        digits.flush();
        if !has_transmission(largest as u8, leg.q)? {
            return Ok(false);
        }
        index.try_sub(&[1]);
        extras.set_limbs(leg.extras);
        if let [1] = extras.digits() {
            message.set(index.digits());
            index.set(&[]);
        } else {
            index.divide(extras, message);
        }
        to_limbs(payload.message, message.digits());
        to_limbs(payload.extra, index.digits());
        Ok(true)
    }

    /// Puts the relative pattern of a word into `part`, and says whether it has a transmission.
    fn gather(&mut self, leg: &Leg<'_>, heard: &[u8], open: &[u64]) -> Result<bool, Fault> {
        let (mut place, mut weight, mut largest) = (0, 0, 0);
        from_limbs(self.part, &[]);
        mask::for_letters(open, heard, |letter| {
            if letter != 0 {
                self.part[place / 32] |= 1 << (place % 32);
                (weight, largest) = (weight + 1, letter.max(largest));
            }
            place += 1;
        });
        let (sends, expected) = (has_transmission(largest, leg.q)?, leg.weight as u32);
        if sends && expected > 0 && weight != expected {
            return Err(Fault::WrongWeight { weight, expected });
        }
        Ok(sends)
    }

    /// Ranks the pattern in `part`. The first `symbols` symbols belong to the message, and the others to
    /// the extra.
    fn decode_pattern(
        &mut self,
        leg: &Leg<'_>,
        mut symbols: usize,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) {
        let (slots, numbers) = (leg.listening, &mut self.numbers);
        let part = &mut self.part[..slots.div_ceil(32)];
        match leg.words {
            Words::Lexicographic(_) => lexicographic::rank(part, slots, leg.weight, numbers),
            _ => _ = halving::rank(part, slots, numbers),
        }
        let [message, extra, _] = numbers;
        message.set(part);
        extra.set(&[]);
        // A single symbol carries nothing.
        let open = if leg.q == 1 { &[] } else { open };
        let (mut digits, mut later) = (Appender::new(message, leg.q.into()), Some(&mut *extra));
        mask::for_letters(open, heard, |letter| {
            if let Some(symbol) = letter.checked_sub(1) {
                if let Some(extra) = later.take_if(|_| symbols == 0) {
                    digits.flush();
                    digits.number = extra;
                }
                digits.push(symbol);
                symbols = symbols.saturating_sub(1);
            }
        });
        digits.flush();
        to_limbs(payload.message, message.digits());
        to_limbs(payload.extra, extra.digits());
    }
}

impl Codecs for PlainCodecs<'_> {
    type Error = Infallible;

    fn pattern(
        &mut self,
        leg: usize,
        message: &[u64],
        _: &[u64],
        pattern: &mut [u64],
    ) -> Result<(), Infallible> {
        self.write(leg, [message, &[]], pattern, &mut []);
        Ok(())
    }

    fn encode(
        &mut self,
        leg: usize,
        payload: &Payload<'_>,
        _: &[u64],
        pattern: &mut [u64],
        word: &mut [u8],
    ) -> Result<(), Infallible> {
        self.write(leg, [payload.message, payload.extra], pattern, word);
        Ok(())
    }

    /// The letters lie at the start of the word, so from the last slot back none is overwritten
    /// before it has moved.
    fn scatter(&mut self, sending: &[u64], word: &mut [u8]) {
        let mut left = mask::weight(sending);
        word[left..].fill(0);
        for index in (0..2 * sending.len()).rev() {
            let mut bits = mask::half(sending, index);
            while bits != 0 {
                let place = bits.ilog2();
                (bits, left) = (bits ^ 1 << place, left - 1);
                word[32 * index + place as usize] = core::mem::take(&mut word[left]);
            }
        }
    }

    fn deposit(&self, bits: &[u64], mask: &mut [u64]) {
        mask::deposit(bits, mask);
    }

    fn decode(
        &mut self,
        leg: usize,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) -> Result<bool, Fault> {
        let leg = &self.layout.legs[leg];
        match leg.words {
            Words::Letters => self.decode_letters(leg, heard, open, payload),
            _ if !self.gather(leg, heard, open)? => Ok(false),
            Words::Table(words) => table::decode(leg, words, heard, open, payload).map(|()| true),
            Words::Halving(symbols) | Words::Lexicographic(symbols) => {
                self.decode_pattern(leg, symbols, heard, open, payload);
                Ok(true)
            }
            Words::Foreign => Err(Fault::NotInCodebook),
        }
    }

    fn push_digit(&mut self, part: usize, number: &mut [u64], digit: &[u64]) {
        let [sum, high, values] = &mut self.numbers;
        sum.set_limbs(digit);
        high.set_limbs(number);
        values.set_limbs(self.layout.parts[part].values);
        sum.add_product(high, values);
        to_limbs(number, sum.digits());
    }

    fn pop_digit(&mut self, part: usize, number: &mut [u64], digit: &mut [u64]) {
        let [rest, values, high] = &mut self.numbers;
        rest.set_limbs(number);
        values.set_limbs(self.layout.parts[part].values);
        rest.divide(values, high);
        to_limbs(number, high.digits());
        to_limbs(digit, rest.digits());
    }
}
