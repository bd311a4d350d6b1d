//! The field of a BCH code's roots. Its elements are kept as logarithms to the base α, so one table
//! serves every characteristic: a product is a sum, and `α^a + α^b = α^(a + zech[b − a])`.

/// A finite field, by its table of Zech logarithms.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    zech: &'a [u32],
}

impl<'a> Field<'a> {
    /// The logarithm of 1.
    pub const ONE: u32 = 0;

    /// The field whose `zech[i]` is the logarithm of `1 + α^i`.
    #[must_use]
    pub const fn new(zech: &'a [u32]) -> Self {
        Self { zech }
    }

    /// The number of powers of α. It also stands for 0, which has no logarithm.
    #[must_use]
    pub const fn zero(self) -> u32 {
        self.zech.len() as u32
    }

    /// The product of two elements that are not 0.
    pub(super) fn mul_nonzero(self, a: u32, b: u32) -> u32 {
        self.divide(a, self.zero() - b)
    }

    /// The quotient of two elements that are not 0.
    pub(super) fn divide(self, a: u32, b: u32) -> u32 {
        let (difference, is_below) = a.overflowing_sub(b);
        core::hint::select_unpredictable(is_below, difference.wrapping_add(self.zero()), difference)
    }

    /// The inverse of an element that is not 0.
    pub(super) fn inverse(self, a: u32) -> u32 {
        self.divide(Self::ONE, a)
    }

    /// The product.
    #[must_use]
    pub fn multiply(self, a: u32, b: u32) -> u32 {
        if a.max(b) == self.zero() {
            return self.zero();
        }
        self.mul_nonzero(a, b)
    }

    /// The sum.
    #[must_use]
    pub fn add(self, a: u32, b: u32) -> u32 {
        if b == self.zero() {
            a
        } else {
            self.add_power(a, b)
        }
    }

    /// The sum, where `b` is not 0.
    pub(super) fn add_power(self, a: u32, b: u32) -> u32 {
        if a == self.zero() {
            return b;
        }
        match self.plus_one(self.divide(a, b)) {
            factor if factor == self.zero() => factor,
            factor => self.mul_nonzero(b, factor),
        }
    }

    /// `sum + a · b`.
    pub(super) fn add_product(&self, sum: u32, a: u32, b: u32) -> u32 {
        if a == self.zero() || b == self.zero() {
            return sum;
        }
        self.add_power(sum, self.mul_nonzero(a, b))
    }

    /// `1 + a`, for an element that is not 0.
    pub(super) fn plus_one(self, a: u32) -> u32 {
        self.zech[a as usize]
    }

    /// The negative. In odd characteristic −1 lies half way round the powers of α.
    #[must_use]
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn negate(self, a: u32) -> u32 {
        match self.zero() % 2 {
            0 => self.multiply(a, self.zero() / 2),
            _ => a,
        }
    }

    /// The value at `x` of the polynomial whose constant comes first.
    pub(super) fn evaluate(self, coefficients: &[u32], x: u32) -> u32 {
        let mut sum = self.zero();
        for &next in coefficients.iter().rev() {
            sum = if sum == self.zero() {
                next
            } else {
                self.add_power(next, self.mul_nonzero(sum, x))
            };
        }
        sum
    }
}
