//! Numbers the words in which g silent slots follow each transmission, for a *gap* g of 1 or 2.
//!
//! Such a word is a row of tiles, each a silent slot or a symbol with its gap, so there are
//! `T(n) = T(n − 1) + q · T(n − 1 − g)` of them; for q = g = 1, `T(5) = 8`. A long word is cut into
//! `a = ⌊n / 2⌋` and `b` slots. First come the `T(a) · T(b)` words with the cut between two tiles, then
//! for k from 1 to g those with a symbol `s` in slot `a − k`:
//!
//! `rank = rank_left · T(b) + rank_right`, or
//! `rank = earlier words + (rank_left · q + s) · T(b − 1 − g + k) + rank_right`.
//!
//! Short words are in lexicographic order, silence first. Rank 0 is the silent word.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use num_bigint::BigUint;

use crate::math::arith::{self, Divisor, Natural, Workspace};
use crate::word::Alphabet;

/// Most slots in a word that is not cut.
const LEAF: usize = 8;

/// The words of one length that have their cut in the same place of a tile.
#[derive(Debug)]
struct Cut {
    /// The words that come before these.
    earlier: Natural,
    /// The lowest limb of that number.
    earlier_limb: u64,
    /// The entries for the tiles that lie wholly on the left and on the right.
    parts: [usize; 2],
}

/// The words of one length.
#[derive(Debug)]
struct Length {
    slots: usize,
    count: Divisor,
    /// By k, with 0 for a cut between two tiles. A word that is not cut has none.
    cuts: Vec<Cut>,
}

#[derive(Debug)]
pub(crate) struct SparseWords {
    q: u64,
    gap: usize,
    /// The whole word comes last.
    lengths: Vec<Length>,
    /// For each slot of the longest leaf, the words of the later slots after silence, and after a symbol.
    leaf_counts: [[u64; 2]; LEAF],
    symbols: Divisor,
}

impl SparseWords {
    pub(crate) fn new(alphabet: Alphabet, gap: usize, slots: usize) -> Self {
        let q = u64::from(alphabet.q());
        let mut counts = [1; LEAF];
        for n in gap + 1..LEAF {
            counts[n] = counts[n - 1] + q * counts[n - 1 - gap];
        }
        let leaf_counts = core::array::from_fn(|slot| {
            let rest = LEAF - 1 - slot;
            [counts[rest], counts[rest.saturating_sub(gap)]]
        });
        let mut words = Self {
            q,
            gap,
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
        let (mut cuts, mut count) = (Vec::new(), BigUint::ZERO);
        if slots <= LEAF {
            let [silent, sending] = self.leaf_counts[LEAF - slots];
            count = (silent
                + if slots > self.gap {
                    self.q * sending
                } else {
                    0
                })
            .into();
        } else {
            for k in 0..=self.gap {
                let (spill, symbols) = if k == 0 {
                    (0, 1)
                } else {
                    (self.gap + 1 - k, self.q)
                };
                let parts =
                    [slots / 2 - k, slots.div_ceil(2) - spill].map(|part| self.entry(part, known));
                let earlier = Natural::from(&count);
                let [left, right] =
                    parts.map(|entry| self.lengths[entry].count.value().to_biguint());
                count += left * right * symbols;
                cuts.push(Cut {
                    earlier_limb: low(&earlier),
                    earlier,
                    parts,
                });
            }
        }
        self.lengths.push(Length {
            slots,
            count: Divisor::new(&count),
            cuts,
        });
        known.insert(slots, self.lengths.len() - 1);
        self.lengths.len() - 1
    }

    /// The bytes of its tables.
    pub(crate) fn memory(&self) -> usize {
        let numbers = |length: &Length| {
            let cuts = length.cuts.iter().map(|cut| cut.earlier.memory());
            length.count.memory() + size_of::<Cut>() * length.cuts.capacity() + cuts.sum::<usize>()
        };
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

    /// The mean number of transmissions in a word, the silent one included.
    pub(crate) fn mean_weight(&self) -> f64 {
        // For the latest lengths n, the longest first: the mean, and T(n − 1) / T(n).
        let (mut means, mut ratios) = ([0.0; 3], [1.0; 2]);
        for _ in self.gap..self.whole().slots {
            let odds_of_sending = self.q as f64 * ratios[..self.gap].iter().product::<f64>();
            let silent = 1.0 / (1.0 + odds_of_sending);
            let mean = silent * means[0] + (1.0 - silent) * (1.0 + means[self.gap]);
            (means, ratios) = ([mean, means[0], means[1]], [silent, ratios[0]]);
        }
        means[0]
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
    fn sides(&self, cut: &Cut) -> [&Length; 2] {
        cut.parts.map(|entry| &self.lengths[entry])
    }

    fn leaf_counts(&self, length: &Length) -> &[[u64; 2]] {
        &self.leaf_counts[LEAF - length.slots..]
    }

    /// The k of a word's cut, and the letter in slot `a − k`, which is silence for k = 0.
    fn find_cut(&self, word: &[u8]) -> (usize, u8) {
        // At most one slot of a gap's length is not silent. Arithmetic spares a branch that nothing predicts.
        let [far, near] = [self.gap, 1].map(|k| word[word.len() / 2 - k]);
        let k = usize::from(near != 0).max(self.gap * usize::from(far != 0));
        (k, near | far)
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
        let later_cut = (1..=self.gap).rfind(|&k| stack[0].try_sub(&length.cuts[k].earlier));
        let [left, right] = self.sides(&length.cuts[later_cut.unwrap_or(0)]);
        let (quotient, rest) = right.count.split(&stack[0], workspace);
        stack[0].set(quotient);
        stack[1].set(rest);
        self.unrank_part(
            right,
            &mut stack[1..],
            &mut word[length.slots - right.slots..],
            workspace,
        );
        if later_cut.is_some() {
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
        let (k, letter) = self.find_cut(word);
        let [left, right] = self.sides(&length.cuts[k]);
        self.rank_part(left, &word[..left.slots], stack, workspace);
        self.rank_part(
            right,
            &word[length.slots - right.slots..],
            &mut stack[1..],
            workspace,
        );
        if let Some(symbol) = letter.checked_sub(1) {
            let with_symbol = self.symbols.join(&stack[0], &[symbol.into()], workspace);
            stack[0].set(with_symbol);
        }
        let joined = right.count.join(&stack[0], &stack[1], workspace);
        stack[0].set(joined);
        stack[0].add(&length.cuts[k].earlier);
    }

    /// [`unrank_part`](Self::unrank_part) in machine words.
    fn unrank_limb(&self, length: &Length, mut rank: u64, word: &mut [u8]) {
        if length.slots <= LEAF {
            // After a symbol the rank is below the next count, so its gap stays silent.
            for (byte, &[silent, sending]) in word.iter_mut().zip(self.leaf_counts(length)) {
                let (beyond, is_silent) = rank.overflowing_sub(silent);
                let pick = |a, b| core::hint::select_unpredictable(is_silent, a, b);
                let beyond = pick(0, beyond);
                *byte = pick(0, beyond / sending + 1) as u8;
                rank = pick(rank, beyond % sending);
            }
            return;
        }
        let k = length.cuts[1..]
            .iter()
            .filter(|cut| rank >= cut.earlier_limb)
            .count();
        let (straddled, [left, right]) = (k > 0, self.sides(&length.cuts[k]));
        rank -= length.cuts[k].earlier_limb;
        let (count, symbols) = (low(right.count.value()), if straddled { self.q } else { 1 });
        self.unrank_limb(right, rank % count, &mut word[length.slots - right.slots..]);
        word[left.slots - usize::from(!straddled)] =
            (rank / count % symbols) as u8 + u8::from(straddled);
        self.unrank_limb(left, rank / count / symbols, &mut word[..left.slots]);
    }

    /// [`rank_part`](Self::rank_part) in machine words.
    fn rank_limb(&self, length: &Length, word: &[u8]) -> u64 {
        if length.slots <= LEAF {
            let earlier = |(&byte, [silent, sending]): (&u8, &[u64; 2])| {
                u64::from(byte != 0) * silent + u64::from(byte.saturating_sub(1)) * sending
            };
            return word.iter().zip(self.leaf_counts(length)).map(earlier).sum();
        }
        let (k, byte) = self.find_cut(word);
        let [left, right] = self.sides(&length.cuts[k]);
        let (offset, symbols) = (
            length.cuts[k].earlier_limb,
            core::hint::select_unpredictable(k == 0, 1, self.q),
        );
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
