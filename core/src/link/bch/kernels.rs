//! The parts of a BCH code's work that a large CPU does faster, with tables that a chip has no room for.

/// The defaults leave all to the plain forms.
pub trait BchKernels {
    /// Writes the remainder of `letters(x) · x^checks` by the generator as packs, with the highest coefficient first. It
    /// may say instead that it has not, and must if a covered slot is erased.
    #[inline(always)]
    fn divide(&mut self, _block: &[u8], _covered: &[u64], _remainder: &mut [u32]) -> bool {
        false
    }

    /// The letter that has a logarithm, if any. `logs` has that of each letter.
    #[inline(always)]
    fn letter(&self, logs: &[u32], log: u32) -> Option<u8> {
        Some(logs.iter().position(|&other| other == log)? as u8)
    }

    /// Chien's search. It fills `places` with the first ones below `len` at whose inverse a polynomial is 0, and says whether
    /// there were so many. The `coefficients` are logarithms, with the constant first. It may give `None` instead.
    #[inline(always)]
    fn find_roots(
        &mut self,
        _coefficients: &[u32],
        _places: &mut [u32],
        _len: u32,
    ) -> Option<bool> {
        None
    }
}

pub(super) struct Plain;

impl BchKernels for Plain {}
