//! Checks a codebook of your own for injectivity, under every pattern of its successor.

use relay_timing::{BigUint, Codebook, Error, Pattern, Result, Slot, Word};

/// Pulse-position modulation: message m is one pulse, in the m-th slot in which the successor
/// listens.
struct Pulses {
    messages: usize,
}

impl Codebook for Pulses {
    fn size(&self) -> BigUint {
        self.messages.into()
    }

    fn word(&self, message: &BigUint, successor: &Pattern) -> Result<Word> {
        let Some(place) = usize::try_from(message)
            .ok()
            .filter(|&place| place < self.messages)
        else {
            let (message, count) = (message.clone(), self.size());
            return Err(Error::MessageOutOfRange { message, count });
        };
        let listening: Vec<usize> = successor.complement().slots().collect();
        let mut word = Word::silent(successor.len());
        // The flaw: with more messages than listening slots, this wraps around.
        word[listening[place % listening.len()]] = Slot::from_byte(1);
        Ok(word)
    }

    fn message(&self, word: &[Slot], successor: &Pattern) -> Result<BigUint> {
        let place = successor
            .complement()
            .slots()
            .position(|slot| !word[slot].is_silent());
        place.map(BigUint::from).ok_or(Error::NotInCodebook)
    }
}

fn main() {
    for messages in [4, 5] {
        match (Pulses { messages }).check_all_patterns(6, 2) {
            Ok(()) => println!("{messages} messages: injective"),
            Err(fault) => println!("{messages} messages: {fault}"),
        }
    }
}
