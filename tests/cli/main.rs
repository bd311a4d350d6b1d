//! The `relay-timing` command, run as users and their scripts run it.
#![cfg(feature = "cli")]

mod capacity;
mod common;
mod exits;
mod numbering;
mod pipes;
mod simulate;
