//! The extension module `relay_timing._native`.
//!
//! The Python package around it has the public names, and hands it checked numbers and contiguous
//! `uint8` arrays. This side runs the library's loops without the GIL.

/// A Python dict with these keys and values.
macro_rules! dict {
    ($py:expr, $($key:literal: $value:expr),+ $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(pyo3::types::PyDictMethods::set_item(&dict, $key, $value)?;)+
        dict
    }};
}

mod capacity;
mod code;
mod codebook;
mod convert;
mod failure;
mod network;
mod node;
mod numbering;
mod patience;
mod stream;
mod sweep;
mod waveform;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        capacity::{Cascade, chain, joint_shares, unbounded, without_silence_detection},
        code::{Builder, Code},
        codebook::{NodeCodebook, check_codebook},
        network::Network,
        node::{Relay, Sink, Source},
        numbering::Numbering,
        stream::{decode, encode, encode_packets, forward},
        sweep::sweep,
        waveform::{recover, soft_slots},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_CASCADE: usize = relay_timing::capacity::Cascade::MAX_RELAYS;
    #[pymodule_export]
    const MAX_CODE_FILE: usize = relay_timing::limits::MAX_CODE_FILE;
    #[pymodule_export]
    const MAX_POINTS: usize = relay_timing::capacity::Region::MAX_POINTS;
}
