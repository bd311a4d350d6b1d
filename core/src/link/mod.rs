//! The error-correcting codes that can protect a link. Each has a folder, a record that describes one
//! link, and a variant of [`LinkCodes`]. The rest of the core knows only [`LinkCode`] and [`Beacon`].

pub(crate) mod bch;
pub(crate) mod code;
pub(crate) mod ldpc;

use crate::beacon::Beacon;
use bch::record::Parity;
use code::LinkCode;
use ldpc::record::SoftParity;

/// The code of each link, the source's first.
///
/// A variant has the records, and the function that turns one into a [`LinkCode`]. Only the variant's
/// constructor names that function, so firmware links no code that its layout lacks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LinkCodes<'a> {
    Unprotected,
    Bch(
        &'a [Parity<'a>],
        for<'p> fn(&'p Parity<'p>) -> &'p dyn LinkCode,
    ),
    Ldpc(
        &'a [SoftParity<'a>],
        for<'p> fn(&'p SoftParity<'p>) -> &'p dyn LinkCode,
    ),
}

impl<'a> LinkCodes<'a> {
    pub(crate) const fn bch(records: &'a [Parity<'a>]) -> Self {
        Self::Bch(records, |record| record)
    }

    pub(crate) const fn ldpc(records: &'a [SoftParity<'a>]) -> Self {
        Self::Ldpc(records, |record| record)
    }

    /// The encoder and decoder of a link, if it is protected.
    #[inline]
    pub(crate) fn code(&self, link: usize) -> Option<&'a dyn LinkCode> {
        match self {
            Self::Unprotected => None,
            Self::Bch(records, code) => records.get(link).map(code),
            Self::Ldpc(records, code) => records.get(link).map(code),
        }
    }

    /// The idle block of a link, if it is protected.
    #[inline(always)]
    pub(crate) const fn beacon(&self, link: usize) -> Option<Beacon<'a>> {
        match self {
            Self::Bch(records, _) if link < records.len() => Some(records[link].beacon()),
            Self::Ldpc(records, _) if link < records.len() => Some(records[link].beacon()),
            _ => None,
        }
    }

    /// The limbs in which a link's encoder or decoder works.
    #[inline(always)]
    pub(crate) const fn memory(&self, link: usize) -> usize {
        match self {
            Self::Bch(records, _) if link < records.len() => records[link].memory(),
            Self::Ldpc(records, _) if link < records.len() => records[link].memory(),
            _ => 0,
        }
    }
}
