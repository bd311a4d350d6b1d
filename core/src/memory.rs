//! Divides the caller's limbs into named buffers.

/// Declares a struct with one field for each buffer, in the order in which they lie in memory.
///
/// With `usize` in its fields it holds their lengths, from which `total` and `split` follow.
macro_rules! buffers {
    ($(#[$doc:meta])* $vis:vis struct $name:ident { $($(#[$field_doc:meta])* $field:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        $vis struct $name<T> {
            $($(#[$field_doc])* $vis $field: T,)+
        }

        impl $name<usize> {
            /// The limbs of all buffers together.
            $vis const fn total(&self) -> usize {
                0 $(+ self.$field)+
            }

            /// The buffers, from the start of memory that has at least `total` limbs.
            #[inline(always)]
            $vis fn split<M: $crate::memory::Limbs>(&self, mut memory: M) -> $name<M> {
                $name { $($field: memory.take(self.$field),)+ }
            }
        }
    };
}

pub(crate) use buffers;

/// Shared or exclusive limbs.
pub(crate) trait Limbs {
    /// Takes off the first `len` limbs.
    fn take(&mut self, len: usize) -> Self;
}

impl Limbs for &[u64] {
    #[inline(always)]
    fn take(&mut self, len: usize) -> Self {
        self.split_off(..len).unwrap_or_default()
    }
}

impl Limbs for &mut [u64] {
    #[inline(always)]
    fn take(&mut self, len: usize) -> Self {
        let taken;
        (taken, *self) = core::mem::take(self).split_at_mut(len);
        taken
    }
}

/// `usize::max`, which is not a `const fn`.
pub(crate) const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}
