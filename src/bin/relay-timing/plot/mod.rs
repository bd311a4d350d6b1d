//! Pictures, as SVG files.

mod canvas;
mod capacity;
mod region;
mod timing;

pub use capacity::capacity_curves;
pub use region::{Boundary, regions};
pub use timing::{Row, timing_diagram};
