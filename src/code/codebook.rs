//! The codebook of one of a code's nodes, one question at a time.

use alloc::sync::Arc;
use alloc::vec;
use core::fmt;

use num_bigint::BigUint;
use relay_timing_core::Slot;

use crate::code::codec::{Payload, RelayCodec, Scratch, WordCodec};
use crate::codebook::{Codebook, check_message};
use crate::error::{Error, Result, Short};
use crate::math::arith::to_biguint;
use crate::math::cpu;
use crate::numbering::{Digits, Order, Ranker, Shape};
use crate::word::{Alphabet, Pattern, Word, mask};

/// The codebook that a [`Code`](crate::Code) gives one of its nodes.
///
/// It has all the node's words, which may be more than the code uses. Where a word also carries
/// own data or a spare message, that is the lower part of the number. The sources of the blind and
/// the forward scheme do not heed their successor, so their successor's pattern is the silent one.
/// A protected code whitens each message before it looks up its word here.
#[derive(Clone)]
pub struct NodeCodebook {
    codec: Arc<dyn WordCodec>,
    slots: usize,
    has_weight: bool,
    size: BigUint,
    extras: BigUint,
}

impl NodeCodebook {
    pub(super) fn new(codec: Arc<dyn WordCodec>, slots: usize, has_weight: bool) -> Self {
        let (size, extras) = (codec.words(), codec.extras());
        Self {
            codec,
            slots,
            has_weight,
            size,
            extras,
        }
    }

    /// All words of one length and weight, as a last relay numbers them:
    /// `pattern index · q^weight + symbols`, with the first symbol most significant.
    ///
    /// # Errors
    /// [`Error::Parameter`] for more than 65,536 slots, or a weight above `slots`.
    pub fn of_weight(
        alphabet: Alphabet,
        slots: usize,
        weight: usize,
        order: Order,
    ) -> Result<Self> {
        /// Few questions follow, so large tables would cost more than they save.
        const TABLE_BUDGET: usize = 1 << 18;
        let ranker = Arc::new(Ranker::checked(
            Shape { slots, weight },
            order,
            TABLE_BUDGET,
        )?);
        let symbols = Arc::new(Digits::new(alphabet.q(), 1, weight));
        Ok(Self::new(
            Arc::new(RelayCodec::new(alphabet, order, ranker, symbols, weight)),
            slots,
            true,
        ))
    }

    /// The length of its words, and of its successor's patterns.
    #[must_use]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The weight of its successor's patterns.
    #[must_use]
    pub fn successor_weight(&self) -> usize {
        self.slots - self.codec.slots()
    }

    fn prepare(&self, successor: &Pattern) -> Result<(Pattern, Scratch)> {
        Error::check_length(successor.len(), self.slots)?;
        Error::check_weight(successor.weight(), self.successor_weight())?;
        Ok((successor.complement(), Scratch::new(self.slots, 0)))
    }
}

impl Codebook for NodeCodebook {
    fn size(&self) -> BigUint {
        self.size.clone()
    }

    fn word(&self, message: &BigUint, successor: &Pattern) -> Result<Word> {
        check_message(message, &self.size)?;
        let (listening, mut scratch) = self.prepare(successor)?;
        let [mut message, mut extra] =
            [message / &self.extras, message % &self.extras].map(|number| number.to_u64_digits());
        let payload = Payload {
            message: &mut message,
            extra: &mut extra,
        };
        let (mut pattern, mut sending) =
            (Scratch::pattern(self.slots), listening.as_limbs().to_vec());
        self.codec
            .encode(&payload, &sending, &mut pattern, &mut scratch)
            .map_err(|error| *error)?;
        if self.has_weight {
            cpu::deposit(&pattern, &mut sending);
        }
        let mut word = Word::silent(self.slots);
        cpu::scatter(&scratch.letters, &sending, Slot::as_bytes_mut(&mut word));
        Ok(word)
    }

    fn message(&self, word: &[Slot], successor: &Pattern) -> Result<BigUint> {
        Error::check_length(word.len(), self.slots)?;
        let (listening, mut scratch) = self.prepare(successor)?;
        let [mut message, mut extra] =
            [0; 2].map(|_| vec![0; mask::limbs(self.size.bits() as usize)]);
        let mut payload = Payload {
            message: &mut message,
            extra: &mut extra,
        };
        match self.codec.decode(
            Slot::as_bytes(word),
            listening.as_limbs(),
            &mut payload,
            &mut scratch,
        )? {
            true => Ok(to_biguint(&message) * &self.extras + to_biguint(&extra)),
            false => Err(Error::NotInCodebook),
        }
    }
}

impl fmt::Debug for NodeCodebook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeCodebook")
            .field("slots", &self.slots)
            .field("successor_weight", &self.successor_weight())
            .field("size", &format_args!("{}", Short(&self.size)))
            .finish()
    }
}
