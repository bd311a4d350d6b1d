//! A relay's computed codebook: `q^weight · C(slots, weight)` words.
//!
//! The message is `pattern index · q^k + the first k symbols`. The other symbols hold the extra.

use alloc::sync::Arc;

use num_bigint::BigUint;

use relay_timing_core::{Fault, layout::Words};

use super::{Encoded, Payload, Scratch, WordCodec, check_weight};
use crate::math::arith::{self, Divisor};
use crate::math::cpu;
use crate::numbering::{Digits, Order, Ranker};
use crate::word::Alphabet;

#[derive(Debug)]
pub(crate) struct RelayCodec {
    alphabet: Alphabet,
    order: Order,
    ranker: Arc<Ranker>,
    symbols: Arc<Digits>,
    /// `k`, and `q^k`.
    message_symbols: usize,
    symbol_values: Divisor,
}

impl RelayCodec {
    pub(crate) fn new(
        alphabet: Alphabet,
        order: Order,
        ranker: Arc<Ranker>,
        symbols: Arc<Digits>,
        message_symbols: usize,
    ) -> Self {
        Self {
            alphabet,
            order,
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

impl WordCodec for RelayCodec {
    fn slots(&self) -> usize {
        self.ranker.shape().slots
    }

    fn words(&self) -> BigUint {
        self.ranker.count().to_biguint() * self.symbol_values.value().to_biguint() * self.extras()
    }

    fn extras(&self) -> BigUint {
        power(self.alphabet, self.extra_symbols())
    }

    fn plain(&self) -> Words<'_> {
        match self.order {
            Order::Halving => Words::Halving(self.message_symbols),
            Order::Lexicographic => Words::Lexicographic(self.message_symbols),
        }
    }

    fn pattern(
        &self,
        message: &[u64],
        _: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        let (pattern, scratch) = (
            &mut pattern[..self.ranker.shape().limbs()],
            &mut scratch.numbering,
        );
        self.symbol_values
            .quotient(message, pattern, &mut scratch.workspace);
        self.ranker.unrank(pattern, scratch);
        Ok(())
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        _: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        self.split(payload.message, pattern, scratch);
        let Scratch {
            letters,
            chunks,
            number,
            numbering,
            ..
        } = scratch;
        let (first, workspace) = (self.message_symbols, &mut numbering.workspace);
        self.symbols
            .to_digits(number, first, letters, chunks, workspace);
        self.symbols.to_digits(
            payload.extra,
            self.extra_symbols(),
            &mut letters[first..],
            chunks,
            workspace,
        );
        Ok(())
    }

    fn decode(
        &self,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        let Scratch {
            letters,
            sent,
            pattern,
            chunks,
            numbering,
            ..
        } = scratch;
        let shape = self.ranker.shape();
        let sent = &mut sent[..open.len()];
        sent.copy_from_slice(open);
        let weight = cpu::keep_nonzero(heard, sent);
        if weight == 0 && shape.weight > 0 {
            return Ok(false);
        }
        cpu::gather(heard, sent, letters);
        self.alphabet.check(&letters[..weight])?;
        check_weight(weight, shape.weight)?;

        let index = &mut pattern[..shape.limbs()];
        cpu::extract(sent, open, index);
        self.ranker.rank(index, numbering);
        let (first, others) = letters[..weight].split_at(self.message_symbols);
        let workspace = &mut numbering.workspace;
        let symbols = self.symbols.value(first, chunks, workspace);
        arith::assign(
            payload.message,
            self.symbol_values.join(index, symbols, workspace),
        );
        arith::assign(payload.extra, self.symbols.value(others, chunks, workspace));
        Ok(true)
    }
}
