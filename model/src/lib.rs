//! Bit-accurate fixed-point DTMF detector: no_std, no allocation.
#![no_std]

mod key;
mod settings;

pub use key::Key;
pub use settings::{Preset, Settings};

/// Samples a second that the detector takes.
pub const SAMPLE_RATE: u32 = 8000;

/// Peak of a 0 dBm0 sine in 16-bit counts: full scale is +3.14 dBm0, as in G.711.
pub const PEAK_0DBM0: f64 = 22826.0;
