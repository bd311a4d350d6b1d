//! A relay's computed codebook: `q^weight · C(slots, weight)` words.
//!
//! The message is `pattern index · q^k + the first k symbols`. The other symbols hold the extra.

use alloc::sync::Arc;

use num_bigint::BigUint;

use super::{Book, Heard, Load, Scratch};
use crate::Alphabet;
use crate::arith::{self, Divisor};
use crate::cpu;
use crate::error::{Error, Result};
use crate::numbering::{Digits, Ranker};

#[derive(Debug)]
pub(in crate::code) struct RelayBook {
    alphabet: Alphabet,
    ranker: Arc<Ranker>,
    symbols: Arc<Digits>,
    /// `k`, and `q^k`.
    message_symbols: usize,
    symbol_values: Divisor,
}

impl RelayBook {
    pub(in crate::code) fn new(
        alphabet: Alphabet,
        ranker: Arc<Ranker>,
        symbols: Arc<Digits>,
        message_symbols: usize,
    ) -> Self {
        Self {
            alphabet,
            ranker,
            symbols,
            message_symbols,
            symbol_values: Divisor::new(&power(alphabet, message_symbols)),
        }
    }

    fn extra_symbols(&self) -> usize {
        self.ranker.shape().weight - self.message_symbols
    }

    /// Writes the pattern, and leaves the value of the first symbols in `scratch.number`.
    #[inline]
    fn split(&self, message: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        let pattern = &mut pattern[..self.ranker.shape().limbs()];
        let (index, symbols) = self
            .symbol_values
            .split(message, &mut scratch.numbering.workspace);
        arith::assign(pattern, index);
        scratch.number.set(symbols);
        self.ranker.unrank(pattern, &mut scratch.numbering);
    }
}

fn power(alphabet: Alphabet, symbols: usize) -> BigUint {
    BigUint::from(alphabet.q()).pow(symbols as u32)
}

impl Book for RelayBook {
    fn slots(&self) -> usize {
        self.ranker.shape().slots
    }

    fn words(&self) -> BigUint {
        self.ranker.count().to_biguint() * self.symbol_values.value().to_biguint() * self.extras()
    }

    fn extras(&self) -> BigUint {
        power(self.alphabet, self.extra_symbols())
    }

    fn pattern(&self, message: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        self.split(message, pattern, scratch);
    }

    fn spell(&self, message: &[u64], extra: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        self.split(message, pattern, scratch);
        let Scratch {
            letters,
            chunks,
            number,
            numbering,
            ..
        } = scratch;
        let (first, workspace) = (self.message_symbols, &mut numbering.workspace);
        self.symbols
            .spell(number, first, letters, chunks, workspace);
        self.symbols.spell(
            extra,
            self.extra_symbols(),
            &mut letters[first..],
            chunks,
            workspace,
        );
    }

    fn read(
        &self,
        heard: &[u8],
        listening: &[u64],
        load: &mut Load,
        scratch: &mut Scratch,
    ) -> Result<Heard> {
        let Scratch {
            letters,
            sent,
            pattern,
            chunks,
            numbering,
            ..
        } = scratch;
        let shape = self.ranker.shape();
        sent.copy_from_slice(listening);
        let weight = cpu::keep_nonzero(heard, sent);
        if weight == 0 && shape.weight > 0 {
            return Ok(Heard::Idle);
        }
        cpu::gather(heard, sent, letters);
        self.alphabet.check(&letters[..weight])?;
        Error::check_weight(weight, shape.weight)?;

        let index = &mut pattern[..shape.limbs()];
        cpu::extract(sent, listening, index);
        self.ranker.rank(index, numbering);
        let (first, others) = letters[..weight].split_at(self.message_symbols);
        let workspace = &mut numbering.workspace;
        let symbols = self.symbols.value(first, chunks, workspace);
        load.message
            .set(self.symbol_values.join(index, symbols, workspace));
        load.extra
            .set(self.symbols.value(others, chunks, workspace));
        Ok(Heard::Message)
    }
}
