//! Keys out: from the core's events to the pins.
//!
//! ```text
//! Reporter: Queue -> Printer -> UartTx
//! Mt8870
//! ```

mod mt8870;
mod printer;
mod reporter;
mod uart_tx;

pub use mt8870::Mt8870;
pub use reporter::Reporter;
