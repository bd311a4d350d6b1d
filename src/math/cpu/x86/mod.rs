//! Chooses among the kernels for x86-64 at run time. With `std`, the environment variable
//! `RELAY_TIMING_KERNEL` (`portable`, `avx2` or `bmi2`) caps the choice.

#![allow(
    unsafe_code,
    reason = "calls into code for CPU features found at run time"
)]

mod adx;
mod avx2;
mod avx512;
mod bmi2;
mod ifma;
mod min_sum;
#[cfg(test)]
mod tests;

use core::sync::atomic::{AtomicU8, Ordering};

use relay_timing_core::internal::Edge;
use relay_timing_core::internal::min_sum::Lanes;

use super::portable;

/// A set of kernels. A value is proof that the CPU has its features and those of the ones before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kernel {
    Portable = 1,
    Avx2 = 2,
    Bmi2 = 3,
    Avx512 = 4,
}

impl Kernel {
    /// The kernels that this CPU runs well, slowest first.
    fn supported() -> impl Iterator<Item = Self> {
        let all = [Self::Portable, Self::Avx2, Self::Bmi2, Self::Avx512];
        all.into_iter().take_while(|kernel| match kernel {
            Self::Portable => true,
            Self::Avx2 => avx2::supported(),
            Self::Bmi2 => bmi2::is_fast(),
            Self::Avx512 => avx512::supported(),
        })
    }

    #[cold]
    fn choose() -> Self {
        #[cfg(feature = "std")]
        let most = match std::env::var("RELAY_TIMING_KERNEL").as_deref() {
            Ok("portable") => Self::Portable,
            Ok("avx2") => Self::Avx2,
            Ok("bmi2") => Self::Bmi2,
            _ => Self::Avx512,
        };
        #[cfg(not(feature = "std"))]
        let most = Self::Avx512;
        let best = Self::supported().take(most as usize).last();
        best.unwrap_or(Self::Portable)
    }

    #[inline]
    fn current() -> Self {
        static CHOSEN: AtomicU8 = AtomicU8::new(0);
        match CHOSEN.load(Ordering::Relaxed) {
            4 => Self::Avx512,
            3 => Self::Bmi2,
            2 => Self::Avx2,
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
/// The modules after `on` serve `Avx2`, `Bmi2` and `Avx512`.
macro_rules! kernels {
    ($(fn $name:ident($($arg:ident: $type:ty),*) $(-> $out:ty)?, on $avx2:ident $bmi2:ident $avx512:ident;)*) => {
        impl Kernel {$(
            #[inline]
            fn $name(self, $($arg: $type),*) $(-> $out)? {
                match self {
                    Self::Portable => portable::$name($($arg),*),
                    // SAFETY: this value exists only where `avx2::supported` holds.
                    Self::Avx2 => unsafe { $avx2::$name($($arg),*) },
                    // SAFETY: so does this one, and that check covers BMI2.
                    Self::Bmi2 => unsafe { $bmi2::$name($($arg),*) },
                    // SAFETY: this value exists only where `avx512::supported` holds as well.
                    Self::Avx512 => unsafe { $avx512::$name($($arg),*) },
                }
            }
        )*}
        $(
            #[doc = concat!("See [`portable::", stringify!($name), "`].")]
            #[inline]
            pub(crate) fn $name($($arg: $type),*) $(-> $out)? {
                Kernel::current().$name($($arg),*)
            }
        )*
    };
}

kernels! {
    fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize, on avx2 avx2 avx512;
    fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize, on avx2 avx2 avx512;
    fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]), on avx2 avx2 avx512;
    fn deposit(bits: &[u64], mask: &mut [u64]), on avx2 bmi2 bmi2;
    fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]), on avx2 bmi2 bmi2;
    fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]), on adx adx ifma;
    fn sub_product(rest: &mut [u64], limbs: &[u64], factor: u64) -> u64, on adx adx adx;
    fn layer_holds(edges: &[Edge], beliefs: &[Lanes]) -> bool, on min_sum min_sum min_sum;
    fn update_layer(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]), on min_sum min_sum min_sum;
}

/// See [`portable::karatsuba_from`].
#[inline]
pub(crate) fn karatsuba_from() -> usize {
    match Kernel::current() {
        Kernel::Avx512 => ifma::BAND + 1,
        _ => portable::karatsuba_from(),
    }
}

/// See [`portable::band`].
#[inline]
pub(crate) fn band() -> usize {
    match Kernel::current() {
        Kernel::Avx512 => ifma::SHORT_BAND,
        _ => portable::band(),
    }
}

/// See [`portable::tuned`].
#[inline(always)]
pub(crate) fn tuned<R>(work: impl FnOnce() -> R) -> R {
    if Kernel::current() == Kernel::Portable {
        return portable::tuned(work);
    }
    // SAFETY: the other values exist only where `avx2::supported` holds.
    unsafe { avx2::tuned(work) }
}

/// See [`portable::prefetch`].
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T]) {
    use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    for line in values.chunks(64 / size_of::<T>()) {
        // SAFETY: this module is compiled only for targets with SSE2.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) }
    }
}

/// Defines a step whose carry the compiler keeps in the flags.
macro_rules! carry_step {
    ($name:ident, $intrinsic:ident) => {
        #[doc = concat!("See [`portable::", stringify!($name), "`].")]
        #[inline(always)]
        pub(crate) fn $name(a: u64, b: u64, carry: bool) -> (u64, bool) {
            let mut result = 0;
            #[allow(unused_unsafe, reason = "newer compilers call it safe")]
            // SAFETY: every x86-64 CPU has ADC and SBB.
            let carry = unsafe { core::arch::x86_64::$intrinsic(carry.into(), a, b, &mut result) };
            (result, carry != 0)
        }
    };
}

carry_step!(carrying_add, _addcarry_u64);
carry_step!(borrowing_sub, _subborrow_u64);
