//! The library through its public API, against brute force, published values and second methods.
#![cfg(feature = "std")]

mod api;
mod blind;
#[cfg(feature = "toml")]
mod code_files;
mod codebooks;
mod common;
mod faults;
mod forward;
mod networks;
mod nodes;
mod numbering;
mod paper;
mod planner;
mod shares;
mod slot_files;
mod streams;
#[cfg(feature = "toml")]
mod vectors;
