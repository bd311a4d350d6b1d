//! The arithmetic that the rest builds on. None of it knows of codes or nodes.

pub(crate) mod arith;
pub(crate) mod cpu;
pub(crate) mod matrix;
#[cfg(test)]
pub(crate) mod testing;
