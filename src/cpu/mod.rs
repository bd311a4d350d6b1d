//! The loops that move bits and bytes under a mask, in the fastest form that this CPU runs.
//!
//! A mask has one bit per slot, slot 0 in the lowest bit of the first limb. [`portable`] defines
//! what each kernel does, and the others are tested against it. With `std`, the environment
//! variable `RELAY_TIMING_KERNEL` (`portable` or `bmi2`) caps the choice.

#![allow(
    unsafe_code,
    reason = "calls into code for CPU features found at run time"
)]

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod bmi2;
mod portable;
#[cfg(test)]
mod tests;

use core::sync::atomic::{AtomicU8, Ordering};

/// Bytes that a buffer of letters has beyond its contents, so that kernels move whole vectors.
pub(crate) const SLACK: usize = 64;

/// A set of kernels. A value other than `Portable` is proof that the CPU has its features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kernel {
    Portable = 1,
    #[cfg(target_arch = "x86_64")]
    Bmi2 = 2,
    #[cfg(target_arch = "x86_64")]
    Avx512 = 3,
}

impl Kernel {
    /// The kernels that this CPU runs, slowest first.
    fn supported() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let tuned = [
            bmi2::supported().then_some(Self::Bmi2),
            (bmi2::supported() && avx512::supported()).then_some(Self::Avx512),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let tuned = [None];
        [Self::Portable]
            .into_iter()
            .chain(tuned.into_iter().flatten())
    }

    #[cold]
    fn choose() -> Self {
        #[cfg(feature = "std")]
        let most = match std::env::var("RELAY_TIMING_KERNEL").as_deref() {
            Ok("portable") => 1,
            Ok("bmi2") => 2,
            _ => usize::MAX,
        };
        #[cfg(not(feature = "std"))]
        let most = usize::MAX;
        let best = Self::supported().take(most).last();
        best.unwrap_or(Self::Portable)
    }

    #[inline]
    fn current() -> Self {
        static CHOSEN: AtomicU8 = AtomicU8::new(0);
        match CHOSEN.load(Ordering::Relaxed) {
            #[cfg(target_arch = "x86_64")]
            3 => Self::Avx512,
            #[cfg(target_arch = "x86_64")]
            2 => Self::Bmi2,
            1 => Self::Portable,
            _ => {
                let kernel = Self::choose();
                CHOSEN.store(kernel as u8, Ordering::Relaxed);
                kernel
            }
        }
    }
}

/// Defines each kernel as a method of [`Kernel`] and as a function that uses the current one.
/// The module after `on` serves CPUs with AVX-512.
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $out:ty)?, on $wide:ident;)*) => {
        impl Kernel {$(
            #[inline]
            fn $name(self, $($arg: $type),*) $(-> $out)? {
                match self {
                    Self::Portable => portable::$name($($arg),*),
                    // SAFETY: this value exists only where `bmi2::supported` holds.
                    #[cfg(target_arch = "x86_64")]
                    Self::Bmi2 => unsafe { bmi2::$name($($arg),*) },
                    // SAFETY: this value exists only where both modules' `supported` hold.
                    #[cfg(target_arch = "x86_64")]
                    Self::Avx512 => unsafe { $wide::$name($($arg),*) },
                }
            }
        )*}
        $(
            $(#[$doc])*
            #[inline]
            pub(crate) fn $name($($arg: $type),*) $(-> $out)? {
                Kernel::current().$name($($arg),*)
            }
        )*
    };
}

kernels! {
    /// Clears the bits of `mask` whose byte is 0, and counts the bits that stay.
    fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize, on avx512;
    /// Copies the bytes under `mask` to the front of `letters`, which has [`SLACK`], and counts them.
    fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize, on avx512;
    /// Puts `letters`, which has [`SLACK`], into the bytes under `mask`, and 0 into the others.
    fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]), on avx512;
    /// Replaces the set bits of `mask`, in order, by the bits of `bits`.
    fn deposit(bits: &[u64], mask: &mut [u64]), on bmi2;
    /// Packs the bits of `bits` under `mask` into `packed`, and clears the rest of it.
    fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]), on bmi2;
    /// `sum += limbs · factor` over slices of one length. Returns the carry.
    fn add_product(sum: &mut [u64], limbs: &[u64], factor: u64) -> u64, on bmi2;
    /// `rest -= limbs · factor` over slices of one length. Returns the borrow.
    fn sub_product(rest: &mut [u64], limbs: &[u64], factor: u64) -> u64, on bmi2;
}

/// Runs portable code that is compiled a second time for POPCNT, MULX and AVX2. The closure and
/// all that it calls must be `#[inline(always)]` to gain from it.
#[inline(always)]
pub(crate) fn tuned<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if Kernel::current() != Kernel::Portable {
        // SAFETY: the other values exist only where `bmi2::supported` holds.
        return unsafe { bmi2::run(work) };
    }
    portable::run(work)
}

/// The 64 bits of `limbs` from bit `at` on, with zeros beyond the end.
#[inline(always)]
pub(crate) fn window(limbs: &[u64], at: usize) -> u64 {
    let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
    ((limb(at / 64 + 1) << 64 | limb(at / 64)) >> (at % 64)) as u64
}

/// Appends runs of bits to a slice of limbs, lowest first, without a branch on their lengths.
pub(crate) struct BitPacker<'a> {
    limbs: &'a mut [u64],
    len: usize,
    open: u64,
}

impl<'a> BitPacker<'a> {
    #[inline(always)]
    pub(crate) fn new(limbs: &'a mut [u64]) -> Self {
        let (len, open) = (0, 0);
        Self { limbs, len, open }
    }

    /// Appends `count` bits, at most 64. The higher bits of `bits` are zero.
    #[inline(always)]
    pub(crate) fn push(&mut self, bits: u64, count: usize) {
        let used = self.len % 64;
        let filled = self.open | bits << used;
        if let Some(limb) = self.limbs.get_mut(self.len / 64) {
            *limb = filled;
        }
        let spilled = bits >> 1 >> (63 - used);
        self.open = core::hint::select_unpredictable(used + count >= 64, spilled, filled);
        self.len += count;
    }

    /// Writes the last limb, and clears those after it.
    #[inline(always)]
    pub(crate) fn finish(self) {
        if let Some([last, rest @ ..]) = self.limbs.get_mut(self.len / 64..) {
            *last = self.open;
            rest.fill(0);
        }
    }
}
