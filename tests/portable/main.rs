//! The tests that also run on other CPUs. They are a crate of their own, since each of those must compile it.
#![cfg(feature = "toml")]

#[path = "../library/common.rs"]
#[allow(dead_code)]
mod common;
mod refusals;
mod vectors;
