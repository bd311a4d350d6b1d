//! The `relay-timing` command, run as users and their scripts run it.
#![cfg(feature = "cli")]

mod acknowledged;
mod capacity;
mod channels;
mod common;
mod emit;
mod exits;
mod files;
mod numbering;
mod packets;
mod pipes;
mod shared_medium;
mod simulate;
mod soft;
mod sweep;
mod time_sharing;
mod waveforms;
