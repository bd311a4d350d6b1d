//! Packets in a row of bytes, each after its length.

/// Where the packets lie, if a length takes `PREFIX` bytes. Every call must get the same bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Queue<const PREFIX: usize> {
    head: usize,
    tail: usize,
}

impl<const PREFIX: usize> Queue<PREFIX> {
    fn len(prefix: &[u8]) -> usize {
        let bytes = prefix[..PREFIX].iter().rev();
        bytes.fold(0, |high, &low| high << 8 | usize::from(low))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.head == self.tail
    }

    /// The longest packet that fits now, if any.
    pub(crate) fn room(self, bytes: &[u8]) -> Option<usize> {
        (bytes.len() - (self.tail - self.head)).checked_sub(PREFIX)
    }

    /// Starts a packet that fits. It joins the queue with [`commit`](Self::commit).
    pub(crate) fn reserve(&mut self, bytes: &mut [u8], len: usize) {
        if self.tail + PREFIX + len > bytes.len() {
            // `copy_within` would take 700 more bytes of a chip's flash.
            for place in self.head..self.tail {
                bytes[place - self.head] = bytes[place];
            }
            (self.head, self.tail) = (0, self.tail - self.head);
        }
        bytes[self.tail..][..PREFIX].copy_from_slice(&len.to_le_bytes()[..PREFIX]);
    }

    /// The payload of the packet that has been started.
    pub(crate) fn reserved(self, bytes: &mut [u8]) -> &mut [u8] {
        let len = Self::len(&bytes[self.tail..]);
        &mut bytes[self.tail + PREFIX..][..len]
    }

    pub(crate) fn commit(&mut self, bytes: &[u8]) {
        self.tail += PREFIX + Self::len(&bytes[self.tail..]);
    }

    /// The packet that starts so many bytes after the oldest, if there is one.
    pub(crate) fn at(self, bytes: &[u8], offset: usize) -> Option<&[u8]> {
        let (prefix, rest) = bytes[self.head + offset..self.tail].split_at_checked(PREFIX)?;
        Some(&rest[..Self::len(prefix)])
    }

    /// Takes the oldest packet.
    pub(crate) fn pop<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let packet = self.at(bytes, 0)?;
        self.head += PREFIX + packet.len();
        Some(packet)
    }
}
