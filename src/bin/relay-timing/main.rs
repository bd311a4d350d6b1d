//! The `relay-timing` command.

mod output;

fn main() {}
