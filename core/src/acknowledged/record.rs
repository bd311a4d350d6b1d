//! A packet on the air. Records lie end to end across the messages between two idle blocks.
//!
//! | bytes | content |
//! |---|---|
//! | 1 | 1 + the length; 255 for the opening mark, which has no payload; 0 is padding |
//! | 2 | a bit that says whether all earlier packets are confirmed, and the packet's number in 15 bits |
//! | 2 | the low half of the CRC-32 so far |
//! | any | the payload |
//! | 4 | the CRC-32 of the source's number, its bits per block, and all the record's bytes so far |
//!
//! A wrong length would put off the last check until after the packet is confirmed, so the header has its own.

use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::packet::format::{Checksum, PacketFormat};

/// The bytes before the payload, and those after it.
pub(super) const HEADER: usize = 5;
pub(super) const TRAILER: usize = 4;

/// The bytes of the header that its check covers.
const FIELDS: usize = 3;

const MARK: u8 = u8::MAX;

/// Packets are numbered modulo this.
pub(super) const NUMBERS: u16 = 1 << 15;

#[derive(Clone, Copy, Debug)]
pub(super) enum Header {
    /// The source has started, and its next packet has the number 0.
    Mark,
    Packet {
        len: u8,
        number: u16,
        is_oldest: bool,
    },
}

pub(super) const fn format(layout: &Layout<'_>) -> Result<PacketFormat, Misuse> {
    match layout.is_acknowledged() {
        true => PacketFormat::new(layout, NodeId::SOURCE),
        false => Err(Misuse::NotAcknowledged),
    }
}

/// How far the writer or the reader has come in one record.
#[derive(Clone, Debug)]
pub(super) struct Record {
    fields: [u8; FIELDS],
    /// The bytes so far, their CRC, and the check that is under way.
    done: usize,
    checksum: Checksum,
    check: [u8; TRAILER],
}

/// What a record's next byte is.
pub(super) enum Next {
    /// A byte of the header's fields.
    Field(u8),
    /// A byte of one of the two checks.
    Check(u8),
    /// The payload's byte at this place.
    Payload(usize),
}

impl Record {
    /// A record that is about to be read.
    pub(super) fn new(format: PacketFormat) -> Self {
        Self {
            fields: [0; FIELDS],
            done: 0,
            checksum: format.checksum(),
            check: [0; TRAILER],
        }
    }

    /// A record that is about to be written.
    pub(super) fn with(format: PacketFormat, header: Header) -> Self {
        let fields = match header {
            Header::Mark => [MARK, 0, 0],
            Header::Packet {
                len,
                number,
                is_oldest,
            } => {
                let [high, low] = (number + NUMBERS * u16::from(is_oldest)).to_be_bytes();
                [len + 1, high, low]
            }
        };
        Self {
            fields,
            ..Self::new(format)
        }
    }

    /// Its header, once the fields have passed.
    pub(super) fn header(&self) -> Header {
        let [first, high, low] = self.fields;
        let number = u16::from_be_bytes([high, low]);
        match first {
            MARK => Header::Mark,
            _ => Header::Packet {
                len: first.saturating_sub(1),
                number: number % NUMBERS,
                is_oldest: number >= NUMBERS,
            },
        }
    }

    pub(super) fn done(&self) -> usize {
        self.done
    }

    fn payload_end(&self) -> usize {
        match self.header() {
            Header::Mark => HEADER,
            Header::Packet { len, .. } => HEADER + usize::from(len),
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.done == self.payload_end() + TRAILER
    }

    pub(super) fn next(&self) -> Next {
        match (self.done, self.done.checked_sub(self.payload_end())) {
            (..FIELDS, _) => Next::Field(self.fields[self.done]),
            (..HEADER, _) => Next::Check(self.check[TRAILER + self.done - HEADER]),
            (_, None) => Next::Payload(self.done - HEADER),
            (_, Some(place)) => Next::Check(self.check[place]),
        }
    }

    /// Moves on by one byte.
    pub(super) fn push(&mut self, byte: u8) {
        if let Some(field) = self.fields.get_mut(self.done) {
            *field = byte;
        }
        self.checksum.push(byte);
        self.done += 1;
        if self.done == FIELDS || self.done == self.payload_end() {
            self.check = self.checksum.value().to_be_bytes();
        }
    }
}
