//! Pictures, as SVG files.

mod canvas;
mod capacity;
mod region;
mod timing;

pub use capacity::capacity_curves;
pub use region::{Boundary, regions};
pub use timing::{MAX_BLOCKS, MAX_ROWS, Row, timing_diagram};
