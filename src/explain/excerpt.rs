//! The parts of an input that are kept in case it gives no keys. Their limit keeps the hint from slowing long files.

use std::array;

use dualtone_model::stages::HOP_SAMPLES as HOP;

use super::scan::Hop;

/// Up to here, about a minute of one channel, all sound is kept.
const START_SAMPLES: usize = 1 << 19;

/// From there to here, only pieces in which a probe finds two tones.
const MOST_SAMPLES: usize = START_SAMPLES * 3 / 2;

/// Pieces are whole hops, so that what is kept meets the detector as it did the first time.
const PIECE_HOPS: usize = 24;
const PROBED_HOPS: [usize; 3] = [0, 8, 16];

/// Below the peak of a tone at the lowest level that can be set.
const SILENT_PEAK: u16 = 6;

pub struct Excerpt {
    samples: Vec<i16>,
    channels: usize,
    probed_channel: usize,
    /// Pieces in a row that were not worth keeping.
    dull: usize,
}

impl Excerpt {
    pub fn new(channels: usize) -> Self {
        Excerpt { samples: Vec::new(), channels, probed_channel: 0, dull: 0 }
    }

    pub fn add(&mut self, mut frames: &[i16]) {
        let piece = PIECE_HOPS * HOP * self.channels;
        while !frames.is_empty() && !self.is_full() {
            let part;
            (part, frames) = frames.split_at(frames.len().min(piece - self.samples.len() % piece));
            self.samples.extend_from_slice(part);
            if self.samples.len().is_multiple_of(piece) {
                let start = self.samples.len() - piece;
                self.dull = if self.is_worth_keeping(start) { 0 } else { self.dull + 1 };
                // A dull piece stays if its neighbour is not, so that no tone is cut.
                if self.dull >= 3 {
                    self.samples.drain(start - piece..start);
                }
            }
        }
    }

    pub fn is_full(&self) -> bool {
        self.samples.len() >= MOST_SAMPLES.next_multiple_of(PIECE_HOPS * HOP * self.channels)
    }

    pub fn frames(&self) -> &[i16] {
        &self.samples
    }

    fn is_worth_keeping(&mut self, start: usize) -> bool {
        let piece = &self.samples[start..];
        if start < START_SAMPLES {
            let (low, high) = piece.iter().fold((0, 0), |(low, high), &x| (x.min(low), x.max(high)));
            return low.unsigned_abs().max(high.unsigned_abs()) > SILENT_PEAK;
        }
        PROBED_HOPS.into_iter().any(|hop| {
            self.probed_channel = (self.probed_channel + 1) % self.channels;
            let first = hop * HOP * self.channels + self.probed_channel;
            let hop = Hop::new(&array::from_fn::<_, HOP, _>(|frame| piece[first + frame * self.channels].into()));
            hop.is_tonal(0.7) && hop.weaker_stands_out(0.5)
        })
    }
}
