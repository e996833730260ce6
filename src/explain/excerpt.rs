//! The start of an input, kept in case it gives no keys. The limit keeps the hint from slowing long files down.

use dualtone_model::stages::HOP_SAMPLES;

/// About a minute of one channel.
const SAMPLES: usize = 1 << 19;

/// Silence is left out in pieces of whole hops, so that the rest meets the detector as it did the first time.
const PIECE_FRAMES: usize = 25 * HOP_SAMPLES;

/// Below the peak of a tone at the lowest level that can be set.
const SILENT_PEAK: u16 = 6;

pub struct Excerpt {
    samples: Vec<i16>,
    piece: usize,
    after_silence: bool,
}

impl Excerpt {
    pub fn new(channels: usize) -> Self {
        Excerpt { samples: Vec::new(), piece: PIECE_FRAMES * channels, after_silence: false }
    }

    pub fn add(&mut self, mut frames: &[i16]) {
        while !frames.is_empty() && self.samples.len() < SAMPLES.next_multiple_of(self.piece) {
            let part;
            (part, frames) = frames.split_at(frames.len().min(self.piece - self.samples.len() % self.piece));
            self.samples.extend_from_slice(part);
            if self.samples.len().is_multiple_of(self.piece) {
                let start = self.samples.len() - self.piece;
                let (low, high) =
                    self.samples[start..].iter().fold((0, 0), |(low, high), &x| (x.min(low), x.max(high)));
                let silent = low.unsigned_abs().max(high.unsigned_abs()) <= SILENT_PEAK;
                if silent && self.after_silence {
                    self.samples.truncate(start);
                }
                self.after_silence = silent;
            }
        }
    }

    pub fn frames(&self) -> &[i16] {
        &self.samples
    }
}
