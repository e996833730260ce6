//! The circuits and board tops of the dualtone command, emitted as Verilog.
//!
//! This crate is internal to the command: its API may change in any release.

pub mod board;
pub mod outlet;
pub mod primitive;
pub mod verilog;
