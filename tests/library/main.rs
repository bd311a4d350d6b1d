//! The library through its public API, against brute force, published values and second methods.
#![cfg(feature = "std")]

mod acknowledged_faults;
mod acknowledged_records;
mod acknowledged_runs;
mod adaptors;
mod api;
mod bare_runs;
mod blind;
mod channel_laws;
mod channels;
#[cfg(feature = "toml")]
mod code_files;
mod codebooks;
mod common;
mod core_nodes;
mod energy;
mod faults;
mod forward;
mod line;
mod links;
mod networks;
mod nodes;
mod numbering;
mod own_codebooks;
mod packet_queues;
mod packets;
mod paper;
mod planner;
mod ports;
mod protected;
mod radios;
mod referee;
mod reference;
mod search;
mod shared_faults;
mod shared_medium;
mod shared_networks;
mod shares;
mod simulations;
mod slot_clock;
mod slot_files;
mod streams;
mod time_sharing;
mod twin;
#[cfg(feature = "toml")]
mod vectors;
mod wave;
mod waveform_runs;
mod waveforms;
