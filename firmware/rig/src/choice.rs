//! The codes that the images are built with.

use std::fmt;

use anyhow::Result;
use relay_timing::Code;

/// A code with two relays and lag 2, for a noise of 1e-4.
#[derive(Clone, Copy)]
pub struct Choice {
    pub q: u32,
    pub block: usize,
}

/// The code of the images.
pub const USUAL: Choice = Choice::new(2, 256);

pub const TABLE: [Choice; 6] = [
    Choice::new(1, 128),
    Choice::new(1, 256),
    Choice::new(1, 1024),
    Choice::new(2, 128),
    USUAL,
    Choice::new(2, 1024),
];

impl Choice {
    const fn new(q: u32, block: usize) -> Self {
        Self { q, block }
    }

    pub fn code(self) -> Result<Code> {
        let builder = Code::builder().relays(2).noise(1e-4).lag(2);
        Ok(builder.q(self.q).block(self.block).build()?)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "table-{}-{}", self.q, self.block)
    }
}
