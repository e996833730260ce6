//! Samples stored one by one: integers, floats and G.711.

use crate::input::Input;
use crate::payload::{Length, Payload};
use crate::source::{Source, Spec, Warnings};
use crate::{Encoding, Error, float};

/// Large enough to make system calls cheap, small enough to stay in the cache.
const READ_BYTES: usize = 1 << 16;

/// The detector is fastest when it gets a few hops of every channel at a time.
const READ_FRAMES: usize = 256;

pub struct Pcm {
    payload: Payload,
    spec: Spec,
    encoding: Encoding,
    /// Samples that are converted together.
    stretch: usize,
    samples: Vec<i16>,
    floats: Vec<f32>,
}

impl Pcm {
    pub fn new(input: Input, length: Length, spec: Spec, encoding: Encoding) -> Self {
        let frames = if encoding.is_float() { spec.rate() / float::STRETCHES_PER_SECOND } else { 1 };
        let stretch = frames as usize * spec.channels();
        let capacity = READ_BYTES.max(READ_FRAMES * spec.channels() * encoding.bytes());
        let payload = Payload::new(input, length, stretch * encoding.bytes(), capacity);
        Pcm { payload, spec, encoding, stretch, samples: Vec::new(), floats: Vec::new() }
    }
}

impl Source for Pcm {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn read(&mut self, warnings: &mut Warnings) -> Result<Option<&[i16]>, Error> {
        let bytes = self.payload.next(warnings)?;
        let whole_frames = bytes.len() - bytes.len() % (self.spec.channels() * self.encoding.bytes());
        self.samples.clear();
        self.floats.clear();
        self.encoding.decode(&bytes[..whole_frames], &mut self.samples, &mut self.floats);
        for stretch in self.floats.chunks_mut(self.stretch) {
            if float::quantise(stretch, self.spec.channels(), &mut self.samples) {
                warnings.add("float", || "some samples are NaN or past full scale, and were brought into range".into());
            }
        }
        Ok((whole_frames > 0).then_some(&self.samples))
    }
}
