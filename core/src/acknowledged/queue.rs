//! Packets in a row of bytes, each after a byte with its length.

/// Where the packets lie. Every call must get the same bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Queue {
    head: usize,
    tail: usize,
}

impl Queue {
    pub(super) fn is_empty(self) -> bool {
        self.head == self.tail
    }

    /// The longest packet that fits now, if any.
    pub(super) fn room(self, bytes: &[u8]) -> Option<usize> {
        (bytes.len() - (self.tail - self.head)).checked_sub(1)
    }

    /// Starts a packet that fits. It joins the queue with [`commit`](Self::commit).
    pub(super) fn reserve(&mut self, bytes: &mut [u8], len: u8) {
        if self.tail + usize::from(len) >= bytes.len() {
            bytes.copy_within(self.head..self.tail, 0);
            (self.head, self.tail) = (0, self.tail - self.head);
        }
        bytes[self.tail] = len;
    }

    /// The payload of the packet that has been started.
    pub(super) fn reserved(self, bytes: &mut [u8]) -> &mut [u8] {
        let len = usize::from(bytes[self.tail]);
        &mut bytes[self.tail + 1..][..len]
    }

    pub(super) fn commit(&mut self, bytes: &[u8]) {
        self.tail += 1 + usize::from(bytes[self.tail]);
    }

    /// The packet that starts so many bytes after the oldest, if there is one.
    pub(super) fn at(self, bytes: &[u8], offset: usize) -> Option<&[u8]> {
        let (&len, rest) = bytes[self.head + offset..self.tail].split_first()?;
        Some(&rest[..len.into()])
    }

    /// Takes the oldest packet.
    pub(super) fn pop<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let packet = self.at(bytes, 0)?;
        self.head += 1 + packet.len();
        Some(packet)
    }
}
