//! Bytes through a cascade: frames above the block codes, and `std::io` adaptors above those.
//!
//! | you have | use |
//! |---|---|
//! | `Read` and `Write` at both ends | [`Writer`] and [`Reader`], and a [`Pump`] at each relay |
//! | blocks in a file or a pipe | [`SlotReader`] and [`SlotWriter`], or a [`Listener`] if they may be out of step |
//! | the samples of on-off keying | the same with [`SlotFormat::F32`], or [`recover`] for the slots alone |
//! | your own loop over blocks, perhaps without `std` | [`Encoder`], [`Forwarder`] and [`Decoder`] |
//! | packets | the [`packet`](crate::packet) module, and [`PacketLines`] |
//! | messages and no bytes | [`Source`](crate::Source), [`Relay`](crate::Relay) and [`Sink`](crate::Sink) |
//!
//! One wrong slot makes a relay mishear the following blocks too, so bytes travel in *frames*. A
//! frame holds its place in the stream, its length, an end mark and a CRC-32, and the idle block
//! after it puts every node back in step. A damaged frame is never delivered; its bytes are reported
//! as a [`Gap`](crate::Gap).
//!
//! ```
//! use relay_timing::stream::{Decoder, Encoder, Event, Forwarder};
//! use relay_timing::{Code, NodeId};
//!
//! let code = Code::builder().relays(1).build()?;
//! let (mut encoder, mut decoder) = (Encoder::new(&code), Decoder::new(&code)?);
//! let mut relay = Forwarder::new(&code, NodeId(1))?;
//! assert_eq!(encoder.push(b"half duplex")?, 11);
//! encoder.finish();
//! let mut received = Vec::new();
//! while let Some(word) = encoder.next_block() {
//!     relay.step(word)?;
//!     for event in decoder.push(relay.word())? {
//!         if let Event::Data { bytes, .. } = event {
//!             received.extend_from_slice(bytes);
//!         }
//!     }
//! }
//! assert!(decoder.is_intact());
//! assert_eq!(received, b"half duplex");
//! # Ok::<(), relay_timing::Error>(())
//! ```

mod decoder;
mod deframer;
mod encoder;
#[cfg(feature = "std")]
mod feed;
mod forwarder;
pub(crate) mod frame;
mod framer;
pub(crate) mod inbox;
#[cfg(feature = "std")]
mod letters;
#[cfg(feature = "std")]
mod lines;
#[cfg(feature = "std")]
mod listener;
pub(crate) mod own_data;
#[cfg(feature = "std")]
mod packet_lines;
#[cfg(feature = "std")]
mod pump;
#[cfg(feature = "std")]
mod reader;
#[cfg(feature = "std")]
mod slots;
#[cfg(feature = "std")]
mod warning;
#[cfg(feature = "std")]
pub(crate) mod waveform;
#[cfg(feature = "std")]
mod writer;

pub use decoder::{DataKind, Decoder};
pub use deframer::Event;
pub use encoder::Encoder;
pub use forwarder::Forwarder;
#[cfg(feature = "std")]
pub use {
    feed::Feed,
    lines::LineReader,
    listener::Listener,
    packet_lines::PacketLines,
    pump::Pump,
    reader::Reader,
    slots::{SlotFormat, SlotReader, SlotWriter},
    warning::Warning,
    waveform::recover,
    writer::Writer,
};
