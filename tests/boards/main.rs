//! The boards, simulated from their pins, and the `synth` and `play` commands.
//!
//! The ignored tests need place-and-route or minutes of simulation; `make board-proofs` runs them.

mod blocks;
mod formal;
mod i2s;
mod netlist;
mod play;
mod rig;
mod synth;
mod tdm;
mod uart;

type Outcome<T = ()> = anyhow::Result<T>;
