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
#[path = "../../benches/common/keying.rs"]
mod keying;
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
mod properties;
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
mod soft;
mod soft_runs;
mod soft_toolbox;
mod streams;
mod time_sharing;
mod twin;
mod wave;
mod waveform_runs;
mod waveforms;
mod whole_nodes;
