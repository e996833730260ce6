//! The core on a development board: audio in from the pins, and keys out to them.
//!
//! A [`Spec`] says what is wanted, a [`Plan`] works out the clock and the buffers for it, and [`Plan::verilog`]
//! gives everything that goes around an unchanged `dualtone_rx`.

pub mod audio;
mod block_ram;
mod clock;
pub mod keys;
mod pads;
pub mod parts;
mod plan;
pub mod protocol;
mod receiver;
mod spec;
mod system;

pub use clock::SystemClock;
pub use pads::TOP;
pub use plan::{Plan, PlanError};
pub use spec::{Board, Ecp5Size, Edge, Input, Law, Spec, Tdm};
