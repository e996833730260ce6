//! The detector as users see it: samples in, events out.

use core::fmt;

use crate::channel::{Channel, flush_samples};
use crate::config::Config;
use crate::event::Event;
use crate::goertzel::PackedGoertzel;

/// The state of one channel, in at most 148 bytes.
///
/// Give it the same [`Config`] from the start of a stream to its [`flush`](Detector::flush).
#[derive(Clone, Default)]
pub struct Detector(Channel<PackedGoertzel>);

const _: () = assert!(size_of::<Detector>() <= 148);

impl Detector {
    /// A detector at the start of a stream.
    pub fn new() -> Detector {
        Detector::default()
    }

    /// Takes the next samples, signed 16-bit PCM at 8 kHz, and calls `on_event` for each press and release.
    ///
    /// The events do not depend on how the stream is cut into calls.
    pub fn process(&mut self, config: &Config, samples: &[i16], mut on_event: impl FnMut(Event)) {
        let mut channel: Channel = self.0.convert();
        for &sample in samples {
            channel.step(&config.constants, sample, &mut on_event);
        }
        self.0 = channel.convert();
    }

    /// Ends the stream as if silence followed, so that a last key is pressed and released. The detector is then new.
    pub fn flush(&mut self, config: &Config, mut on_event: impl FnMut(Event)) {
        let mut channel: Channel = self.0.convert();
        for _ in 0..flush_samples(&config.constants) {
            channel.step(&config.constants, 0, &mut on_event);
        }
        *self = Detector::new();
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detector").field("held", &self.0.decision.timing.held()).finish_non_exhaustive()
    }
}
