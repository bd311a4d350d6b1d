//! How relay 1 of the blind scheme varies its word: `((pair + mask[seed]) mod N) · 64 + seed`.
//!
//! `N` is a 64th of the relay's words. So each seed gives a fresh pattern from all that there are,
//! even where the pairs are few or the data is all zeros.

use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::book::LinearBook;
use crate::arith::{Divisor, Natural, Workspace};
use crate::error::{Error, Result};
use crate::random::SplitMix64;

/// The seeds that relay 1 may try for one block.
pub(super) const SEEDS: usize = 64;

#[derive(Debug)]
pub(crate) struct Scrambler {
    modulus: Natural,
    /// What each seed adds to a pair.
    masks: Vec<Natural>,
    seeds: Divisor,
    /// The codebook whose words the relay must still be able to hear.
    pub(crate) source: Arc<LinearBook>,
}

impl Scrambler {
    /// The scrambler of a relay with this many words, at least [`SEEDS`].
    pub(super) fn new(words: &BigUint, source: Arc<LinearBook>) -> Self {
        let (modulus, mut random) = (words / SEEDS, SplitMix64::new(1));
        let limbs = modulus.bits().div_ceil(64) as usize + 1;
        let mut mask = Natural::ZERO;
        let next_mask = |_| {
            mask.set_from((0..limbs).map(|_| random.next()));
            Natural::from(&(mask.to_biguint() % &modulus))
        };
        Self {
            modulus: Natural::from(&modulus),
            masks: (0..SEEDS).map(next_mask).collect(),
            seeds: Divisor::new(&SEEDS.into()),
            source,
        }
    }

    pub(crate) fn seeds(&self) -> usize {
        self.masks.len()
    }

    /// The index of the word for a pair and a seed. `buffer` is spoiled.
    pub(crate) fn scramble<'w>(
        &self,
        pair: &[u64],
        seed: usize,
        buffer: &mut Natural,
        workspace: &'w mut Workspace,
    ) -> &'w [u64] {
        buffer.set(pair);
        buffer.add(&self.masks[seed]);
        buffer.try_sub(&self.modulus);
        self.seeds.join(buffer, &[seed as u64], workspace)
    }

    /// Writes the pair of a word's index.
    pub(crate) fn unscramble(
        &self,
        index: &[u64],
        pair: &mut Natural,
        workspace: &mut Workspace,
    ) -> Result<()> {
        let (scrambled, seed) = self.seeds.split(index, workspace);
        pair.set(scrambled);
        if *pair >= self.modulus {
            return Err(Error::NotInCodebook);
        }
        pair.add(&self.modulus);
        pair.try_sub(&self.masks[seed[0] as usize]);
        pair.try_sub(&self.modulus);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, NodeId, Relay, Scheme, Sink, Source, Word};

    #[test]
    fn running_out_of_seeds_is_an_error_and_an_idle_block() {
        let builder = Code::builder()
            .scheme(Scheme::Blind)
            .q(1)
            .block(64)
            .relays(1);
        let mut code = builder.share(NodeId(1), 6).build().unwrap();
        let scrambler = Arc::get_mut(&mut code.0).unwrap().scrambler.as_mut();
        scrambler.unwrap().masks.truncate(1);

        let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
        let (mut relay, mut word) = (Relay::new(&code, NodeId(1)).unwrap(), Word::silent(64));
        let fails = |&number: &u64| {
            let heard = source.encode(&(number << 20).into()).unwrap();
            let stepped = relay.step_into(&heard, &mut word);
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
