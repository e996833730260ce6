//! The circuits and board tops of the dualtone command, emitted as Verilog.
//!
//! This crate is internal to the command: its API may change in any release.

// The core: sequencer, subband, energy and goertzel, engine, outlet.
pub mod energy;
pub mod engine;
pub mod goertzel;
pub mod memory;
pub mod outlet;
mod receiver;
mod scale;
mod sequencer;
pub mod subband;

// What the engine runs, and its compiler.
pub mod decision;
pub mod program;

// The board tops round the core.
pub mod board;

// From circuits to a file.
mod cycles;
mod generate;
pub mod primitive;
pub mod verilog;

pub use cycles::Cycles;
pub use generate::{Error, Options, Shape, TOP, generate, memories};

/// The most channels in a core.
pub const MAX_CHANNELS: usize = 1024;
/// The bit of an event that tells a press from a release. The key is below it.
pub const PRESS_BIT: u32 = 8;
/// Bits of the engine's numbers.
pub const VALUE_BITS: usize = 24;

const CHANNEL_BITS: usize = MAX_CHANNELS.ilog2() as usize;
