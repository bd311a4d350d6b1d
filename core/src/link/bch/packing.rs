//! A *pack* is several letters in one `u32`, so that one addition serves them all.
//!
//! A letter of GF(p^e) is e digits in base p, and letters add digit by digit. Each digit gets a
//! lane: one bit for p = 2, and else wide enough for the sum of two. Ten letters of GF(3) fit a pack.

/// How letters of one alphabet lie in a pack. The first is the most significant.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    prime: u32,
    digits: u32,
    lane: u32,
    letters: u32,
    /// For odd p: the highest bit of each lane, and p in each lane.
    tops: u32,
    primes: u32,
}

impl Packing {
    /// The packing of `prime^digits` letters, at most 256.
    #[must_use]
    pub const fn new(prime: u32, digits: u32) -> Self {
        let lane = if prime == 2 { 1 } else { prime.ilog2() + 2 };
        let letters = u32::BITS / (lane * digits);
        let used = u32::MAX >> (u32::BITS - letters * digits * lane);
        let ones = used / ((1 << lane) - 1);
        Self {
            prime,
            digits,
            lane,
            letters,
            tops: ones << (lane - 1),
            primes: ones.wrapping_mul(prime),
        }
    }

    /// The letters in a pack.
    #[must_use]
    pub const fn letters(self) -> usize {
        self.letters as usize
    }

    /// The digits in a pack.
    #[must_use]
    pub const fn pack_digits(self) -> u32 {
        self.letters * self.digits
    }

    /// The bits of a letter.
    #[must_use]
    pub const fn width(self) -> u32 {
        self.lane * self.digits
    }

    const fn is_binary(self) -> bool {
        self.lane == 1
    }

    /// The largest letter up to which each is its own packed form.
    pub(super) const fn largest_plain(self) -> u32 {
        if self.is_binary() {
            (1 << self.digits) - 1
        } else {
            self.prime - 1
        }
    }

    /// A letter in the lowest lanes.
    #[must_use]
    pub fn pack(self, letter: u8) -> u32 {
        match letter.into() {
            letter if letter <= self.largest_plain() => letter,
            letter => rebase(letter, self.prime, 1 << self.lane),
        }
    }

    /// The letter in the lowest lanes, above which there is nothing.
    pub(super) fn unpack(self, pack: u32) -> u8 {
        match pack <= self.largest_plain() {
            true => pack as u8,
            false => rebase(pack, 1 << self.lane, self.prime) as u8,
        }
    }

    /// Adds one of the `rows` for each group of `digits` digits of `pack`.
    #[inline(always)]
    pub(super) fn add_rows(&self, sum: &mut [u32], pack: u32, rows: &[u32], digits: u32) {
        // The default alphabet gets a copy of the loop in which the packing is constant.
        const TERNARY: Packing = Packing::new(3, 1);
        match (self.prime, self.digits) {
            (2, _) => add_binary_rows(sum, pack, rows, digits),
            (3, 1) => TERNARY.add_odd_rows(sum, pack, rows, digits),
            _ => self.add_odd_rows(sum, pack, rows, digits),
        }
    }

    #[inline(always)]
    fn add_odd_rows(&self, sum: &mut [u32], mut pack: u32, rows: &[u32], digits: u32) {
        let (len, mut table) = (sum.len(), 0);
        while pack != 0 {
            let (mut row, mut values) = (table, len);
            for _ in 0..digits {
                row += (pack & ((1 << self.lane) - 1)) as usize * values;
                (pack, values) = (pack >> self.lane, values * self.prime as usize);
            }
            let row = &rows[row..][..len];
            for i in 0..len {
                sum[i] = self.reduce(sum[i] + row[i]);
            }
            table += values;
        }
    }

    /// The pack that starts with some letters.
    pub(super) fn pack_all(&self, letters: &[u8]) -> u32 {
        self.pack_with(letters, |_, letter| self.pack(letter))
    }

    /// The pack that starts with some letters, each as `packed` gives it.
    pub(super) fn pack_with(self, letters: &[u8], mut packed: impl FnMut(usize, u8) -> u32) -> u32 {
        let mut pack = 0;
        for (i, &letter) in letters.iter().enumerate() {
            pack = pack << self.width() | packed(i, letter);
        }
        pack << ((self.letters - letters.len() as u32) * self.width())
    }

    /// Writes the letters with which a pack starts.
    pub(super) fn unpack_all(&self, pack: u32, letters: &mut [u8]) {
        let mut pack = pack >> ((self.letters - letters.len() as u32) * self.width());
        for letter in letters.iter_mut().rev() {
            *letter = self.unpack(pack & ((1 << self.width()) - 1));
            pack >>= self.width();
        }
    }

    /// Takes p off each lane that has reached it.
    fn reduce(self, sum: u32) -> u32 {
        let over = (sum + (self.tops - self.primes)) & self.tops;
        // Below each top bit that is set, this is a lane of ones.
        sum - ((over - (over >> (self.lane - 1))) & self.primes)
    }

    /// `sum += term`, pack by pack.
    pub fn add(self, sum: &mut [u32], term: &[u32]) {
        for (sum, &term) in sum.iter_mut().zip(term) {
            *sum = self.sum(*sum, term);
        }
    }

    /// `a + b`.
    pub(super) fn sum(self, a: u32, b: u32) -> u32 {
        match self.is_binary() {
            true => a ^ b,
            false => self.reduce(a + b),
        }
    }

    /// `a − b`.
    pub(super) fn subtract(self, a: u32, b: u32) -> u32 {
        self.sum(a, if self.is_binary() { b } else { self.primes - b })
    }
}

fn add_binary_rows(sum: &mut [u32], mut pack: u32, rows: &[u32], digits: u32) {
    let (len, mut table) = (sum.len(), 0);
    while pack != 0 {
        let row = &rows[table + (pack & ((1 << digits) - 1)) as usize * len..][..len];
        sum.iter_mut().zip(row).for_each(|(sum, row)| *sum ^= row);
        (pack, table) = (pack >> digits, table + (len << digits));
    }
}

/// The number that has the same digits in another base.
fn rebase(mut number: u32, from: u32, to: u32) -> u32 {
    let (mut result, mut unit) = (0, 1);
    while number != 0 {
        (result, unit, number) = (result + number % from * unit, unit * to, number / from);
    }
    result
}
