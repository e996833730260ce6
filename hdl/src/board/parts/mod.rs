//! Small circuits that the inputs and the outputs share.

mod queue;
mod reset;
mod stream;
mod ticker;

pub use queue::Queue;
pub use reset::Reset;
pub use stream::{Sink, Source};
pub use ticker::Ticker;
