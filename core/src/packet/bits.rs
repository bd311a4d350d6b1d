//! Bytes to messages and back. The first bit is a message's highest, and a byte may straddle two messages.

/// The bits of a byte that are still to be written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packer {
    byte: u8,
    count: u8,
}

impl Packer {
    pub(crate) const fn of(byte: u8) -> Self {
        Self { byte, count: 8 }
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.count == 0
    }

    /// Writes some bits into the `free` lowest of a message, which are 0, and gives the number still free.
    #[inline]
    pub(crate) fn write(&mut self, message: &mut [u64], free: usize) -> usize {
        // No run of bits crosses from one limb into the next.
        let taken = usize::from(self.count).min((free - 1) % 64 + 1);
        self.count -= taken as u8;
        let (free, bits) = (
            free - taken,
            u32::from(self.byte) >> self.count & ((1 << taken) - 1),
        );
        message[free / 64] |= u64::from(bits) << (free % 64);
        free
    }
}

/// The bits so far of an incomplete byte, with a 1 above them to mark their number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unpacker(u32);

impl Unpacker {
    pub(crate) const EMPTY: Self = Self(1);

    /// Whether all its bits are 0, as those of padding are.
    pub(crate) const fn is_zero(self) -> bool {
        self.0.is_power_of_two()
    }

    /// Takes some of the `left` lowest bits of a message, and gives the byte that they complete, if any.
    #[inline]
    pub(crate) fn read(&mut self, message: &[u64], left: &mut usize) -> Option<u8> {
        let taken = (8 - self.0.ilog2() as usize).min((*left - 1) % 64 + 1);
        *left -= taken;
        let limb = message.get(*left / 64).copied().unwrap_or(0);
        self.0 = self.0 << taken | (limb >> (*left % 64)) as u32 & ((1 << taken) - 1);
        (self.0 > 0xFF).then(|| core::mem::replace(self, Self::EMPTY).0 as u8)
    }
}
