//! The inner loops, in the fastest form that this CPU runs.
//!
//! A mask has one bit per slot, slot 0 in the lowest bit of the first limb. [`portable`] defines
//! what each kernel does, and the others are tested against it.

mod bits;
mod portable;
// Kernels and firmware have no vector registers, and the assembly takes 64-bit addresses.
#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64"
))]
mod x86;

pub(crate) use bits::window;
#[cfg(not(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64"
)))]
pub(crate) use portable::*;
#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64"
))]
pub(crate) use x86::*;

/// Bytes that a buffer of letters has beyond its contents, so that kernels move whole vectors.
pub(crate) const SLACK: usize = 64;
