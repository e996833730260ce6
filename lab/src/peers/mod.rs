//! Other people's decoders, for comparison. Both are found at run time, so nothing here is needed to build.

mod multimon;
mod spandsp;

pub use multimon::Multimon;
pub use spandsp::{Receiver, Spandsp};
