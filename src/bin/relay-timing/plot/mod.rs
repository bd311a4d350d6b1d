//! Pictures, as SVG files.

mod axis;
mod canvas;
mod capacity;
mod region;
mod sweep;
mod timing;

pub use capacity::capacity_curves;
pub use region::{Boundary, regions};
pub use sweep::{check_lengths, noise_curves};
pub use timing::{MAX_BLOCKS, MAX_ROWS, Panel, Row, timing_diagram};
