//! Numbers the words that never send in two neighbouring slots and end in a silent one.
//!
//! Such a word is a row of tiles, each a silent slot or a symbol with the silent slot after it, so
//! there are `T(n) = T(n − 1) + q · T(n − 2)` of them; for q = 1, `T(5) = 8`. A long word is cut
//! into `a = ⌊n / 2⌋` and `b` slots. First come the `T(a) · T(b)` words with the cut between two
//! tiles, then those with symbol `s` in slot `a − 1`:
//!
//! `rank = rank_left · T(b) + rank_right`, or
//! `rank = T(a) · T(b) + (rank_left · q + s) · T(b − 1) + rank_right`.
//!
//! Short words are in lexicographic order, silence first. Rank 0 is the silent word.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use num_bigint::BigUint;

use crate::math::arith::{self, Divisor, Natural, Workspace};
use crate::word::Alphabet;

/// Most slots in a word that is not cut.
const LEAF: usize = 8;

/// The words of one length.
#[derive(Debug)]
struct Length {
    slots: usize,
    count: Divisor,
    /// The words with the cut between two tiles.
    clean: Natural,
    /// The entries for `a` and `b` slots, and then for `a − 1` and `b − 1`.
    parts: [[usize; 2]; 2],
}

#[derive(Debug)]
pub(crate) struct SparseWords {
    q: u64,
    /// The whole word comes last.
    lengths: Vec<Length>,
    leaf_counts: [u64; LEAF + 1],
    symbols: Divisor,
}

impl SparseWords {
    pub(crate) fn new(alphabet: Alphabet, slots: usize) -> Self {
        let q = u64::from(alphabet.q());
        let mut leaf_counts = [1; LEAF + 1];
        for n in 2..=LEAF {
            leaf_counts[n] = leaf_counts[n - 1] + q * leaf_counts[n - 2];
        }
        let mut words = Self {
            q,
            lengths: Vec::new(),
            leaf_counts,
            symbols: Divisor::new(&q.into()),
        };
        words.entry(slots, &mut BTreeMap::new());
        words
    }

    fn entry(&mut self, slots: usize, known: &mut BTreeMap<usize, usize>) -> usize {
        if let Some(&entry) = known.get(&slots) {
            return entry;
        }
        let (mut parts, mut clean) = ([[0; 2]; 2], BigUint::ZERO);
        let count = if slots <= LEAF {
            self.leaf_counts[slots].into()
        } else {
            let halves = [slots / 2, slots.div_ceil(2)];
            parts = [0, 1].map(|less| halves.map(|half| self.entry(half - less, known)));
            let count = |entry: usize| self.lengths[entry].count.value().to_biguint();
            clean = count(parts[0][0]) * count(parts[0][1]);
            &clean + count(parts[1][0]) * count(parts[1][1]) * self.q
        };
        self.lengths.push(Length {
            slots,
            count: Divisor::new(&count),
            clean: Natural::from(&clean),
            parts,
        });
        known.insert(slots, self.lengths.len() - 1);
        self.lengths.len() - 1
    }

    /// The bytes of its tables.
    pub(crate) fn memory(&self) -> usize {
        let numbers = |length: &Length| length.count.memory() + length.clean.memory();
        size_of::<Length>() * self.lengths.capacity()
            + self.lengths.iter().map(numbers).sum::<usize>()
    }

    fn whole(&self) -> &Length {
        &self.lengths[self.lengths.len() - 1]
    }

    /// The number of words, the silent one included.
    pub(crate) fn count(&self) -> &Natural {
        self.whole().count.value()
    }

    /// The numbers that [`rank`](Self::rank) and [`unrank`](Self::unrank) work in: one for each
    /// level of cuts. The first holds the rank.
    pub(crate) fn prepare<'s>(&self, stack: &'s mut Vec<Natural>) -> &'s mut [Natural] {
        let levels = self.whole().slots.ilog2() as usize + 2;
        stack.resize_with(levels, || Natural::with_room(arith::bit_len(self.count())));
        stack
    }

    /// Writes the word of the rank in `stack[0]` as slot bytes.
    pub(crate) fn unrank(&self, stack: &mut [Natural], word: &mut [u8], workspace: &mut Workspace) {
        word.fill(0);
        self.unrank_part(self.whole(), stack, word, workspace);
    }

    /// Puts the rank of a word of this kind into `stack[0]`.
    pub(crate) fn rank(&self, word: &[u8], stack: &mut [Natural], workspace: &mut Workspace) {
        self.rank_part(self.whole(), word, stack, workspace);
    }

    /// The lengths on both sides of the cut.
    fn sides(&self, length: &Length, straddled: bool) -> [&Length; 2] {
        length.parts[usize::from(straddled)].map(|entry| &self.lengths[entry])
    }

    fn unrank_part(
        &self,
        length: &Length,
        stack: &mut [Natural],
        word: &mut [u8],
        workspace: &mut Workspace,
    ) {
        if length.count.value().len() == 1 {
            return self.unrank_limb(length, low(&stack[0]), word);
        }
        let straddled = stack[0].try_sub(&length.clean);
        let [left, right] = self.sides(length, straddled);
        let (quotient, rest) = right.count.split(&stack[0], workspace);
        stack[0].set(quotient);
        stack[1].set(rest);
        self.unrank_part(
            right,
            &mut stack[1..],
            &mut word[length.slots - right.slots..],
            workspace,
        );
        if straddled {
            let (quotient, symbol) = self.symbols.split(&stack[0], workspace);
            word[left.slots] = low(symbol) as u8 + 1;
            stack[0].set(quotient);
        }
        self.unrank_part(left, stack, &mut word[..left.slots], workspace);
    }

    fn rank_part(
        &self,
        length: &Length,
        word: &[u8],
        stack: &mut [Natural],
        workspace: &mut Workspace,
    ) {
        if length.count.value().len() == 1 {
            return stack[0].set(&[self.rank_limb(length, word)]);
        }
        let symbol = word[length.slots / 2 - 1].checked_sub(1);
        let [left, right] = self.sides(length, symbol.is_some());
        self.rank_part(left, &word[..left.slots], stack, workspace);
        self.rank_part(
            right,
            &word[length.slots - right.slots..],
            &mut stack[1..],
            workspace,
        );
        if let Some(symbol) = symbol {
            let with_symbol = self.symbols.join(&stack[0], &[symbol.into()], workspace);
            stack[0].set(with_symbol);
        }
        let joined = right.count.join(&stack[0], &stack[1], workspace);
        stack[0].set(joined);
        if symbol.is_some() {
            stack[0].add(&length.clean);
        }
    }

    /// [`unrank_part`](Self::unrank_part) in machine words.
    fn unrank_limb(&self, length: &Length, mut rank: u64, word: &mut [u8]) {
        if length.slots <= LEAF {
            // After a symbol the rank is below the next count, so that slot stays silent.
            for (byte, rest) in word.iter_mut().zip((1..length.slots).rev()) {
                let (silent, sending) = (self.leaf_counts[rest], self.leaf_counts[rest - 1]);
                let (beyond, is_silent) = rank.overflowing_sub(silent);
                let pick = |a, b| core::hint::select_unpredictable(is_silent, a, b);
                let beyond = pick(0, beyond);
                *byte = pick(0, beyond / sending + 1) as u8;
                rank = pick(rank, beyond % sending);
            }
            return;
        }
        let straddled = rank >= low(&length.clean);
        rank -= u64::from(straddled) * low(&length.clean);
        let [left, right] = self.sides(length, straddled);
        let (count, symbols) = (low(right.count.value()), if straddled { self.q } else { 1 });
        self.unrank_limb(right, rank % count, &mut word[length.slots - right.slots..]);
        word[length.slots / 2 - 1] = (rank / count % symbols) as u8 + u8::from(straddled);
        self.unrank_limb(left, rank / count / symbols, &mut word[..left.slots]);
    }

    /// [`rank_part`](Self::rank_part) in machine words.
    fn rank_limb(&self, length: &Length, word: &[u8]) -> u64 {
        if length.slots <= LEAF {
            let earlier = |(&byte, rest): (&u8, usize)| {
                u64::from(byte != 0) * self.leaf_counts[rest]
                    + u64::from(byte.saturating_sub(1)) * self.leaf_counts[rest - 1]
            };
            return word.iter().zip((1..length.slots).rev()).map(earlier).sum();
        }
        let byte = word[length.slots / 2 - 1];
        let [left, right] = self.sides(length, byte != 0);
        let (offset, symbols) = if byte == 0 {
            (0, 1)
        } else {
            (low(&length.clean), self.q)
        };
        let left =
            self.rank_limb(left, &word[..left.slots]) * symbols + u64::from(byte.saturating_sub(1));
        offset
            + left * low(right.count.value())
            + self.rank_limb(right, &word[length.slots - right.slots..])
    }
}

#[inline]
fn low(number: &[u64]) -> u64 {
    number.first().copied().unwrap_or(0)
}
