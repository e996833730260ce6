//! A detector for each channel, fed with interleaved frames.

use dualtone_model::{Config, Detector, Event};

pub struct Bank {
    detectors: Vec<Detector>,
    samples: Vec<i16>,
}

impl Bank {
    pub fn new(channels: usize) -> Self {
        Bank { detectors: vec![Detector::new(); channels], samples: Vec::new() }
    }

    /// Takes whole frames. Each channel's events come in order; the order between channels is free.
    pub fn process(&mut self, config: &Config, frames: &[i16], mut on_event: impl FnMut(usize, Event)) {
        let channels = self.detectors.len();
        if let [detector] = &mut self.detectors[..] {
            return detector.process(config, frames, |event| on_event(0, event));
        }
        for (channel, detector) in self.detectors.iter_mut().enumerate() {
            self.samples.clear();
            self.samples.extend(frames.chunks_exact(channels).map(|frame| frame[channel]));
            detector.process(config, &self.samples, |event| on_event(channel, event));
        }
    }

    pub fn flush(&mut self, config: &Config, mut on_event: impl FnMut(usize, Event)) {
        for (channel, detector) in self.detectors.iter_mut().enumerate() {
            detector.flush(config, |event| on_event(channel, event));
        }
    }
}
