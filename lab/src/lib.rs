//! Test signals, the conformance table and the published designs.
//!
//! This crate is internal to the `dualtone` command: its API may change in any release.

mod decoder;
mod dial;
mod error;
mod signal;
pub mod table;

pub use decoder::Decoder;
pub use dial::{Dial, KeyShape};
pub use error::Error;
pub use signal::{Random, Signal, Tone, samples_in};
