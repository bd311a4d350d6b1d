//! A code as stored data: through any serde format, and as a TOML file.

mod description;
mod record;
#[cfg(feature = "toml")]
mod toml;
