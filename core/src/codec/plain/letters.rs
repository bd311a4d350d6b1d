//! Numbers to letters and back, a chunk of digits at a time.

use super::number::Number;

/// A chunk of digits takes one more while it has fewer values than this.
const CHUNK: u32 = 1 << 24;

/// Takes the lowest `count` digits off `number`, and writes them into `letters` if there are any, the
/// first most significant. The digit 0 is the letter `zero`.
pub(super) fn pop_letters(
    number: &mut Number<'_>,
    mut count: usize,
    base: u32,
    zero: u8,
    letters: &mut [u8],
) {
    // A single symbol carries nothing.
    if base == 1 {
        return letters.get_mut(..count).unwrap_or_default().fill(zero);
    }
    let (mut values, mut digits) = (1, usize::MAX);
    while count > 0 {
        // All chunks but the last are as long as the first.
        if digits > count {
            (values, digits) = (1, 0);
            while digits < count && values < CHUNK {
                (values, digits) = (values * base, digits + 1);
            }
        }
        let end = count;
        count -= digits;
        let mut chunk = number.pop_small(values);
        for letter in letters
            .get_mut(count..end)
            .unwrap_or_default()
            .iter_mut()
            .rev()
        {
            (*letter, chunk) = ((chunk % base) as u8 + zero, chunk / base);
        }
    }
}

/// Appends digits to a number, as many in one pass as 32 bits hold.
pub(super) struct Appender<'n, 'm> {
    pub(super) number: &'n mut Number<'m>,
    base: u32,
    chunk: u32,
    values: u32,
}

impl<'n, 'm> Appender<'n, 'm> {
    pub(super) fn new(number: &'n mut Number<'m>, base: u32) -> Self {
        Self {
            number,
            base,
            chunk: 0,
            values: 1,
        }
    }

    /// A digit that is too large spoils the number, but within its memory.
    pub(super) fn push(&mut self, digit: u8) {
        if self.values >= CHUNK {
            self.flush();
        }
        self.chunk = self
            .chunk
            .wrapping_mul(self.base)
            .wrapping_add(digit.into());
        self.values *= self.base;
    }

    pub(super) fn flush(&mut self) {
        self.number.push_small(self.values, self.chunk);
        (self.chunk, self.values) = (0, 1);
    }
}
