//! What every decoder offers: 16-bit frames at the file's own rate.

use std::ops::RangeInclusive;

use crate::Error;

/// The sample rates that can be read, in hertz.
pub const RATES: RangeInclusive<u32> = 8000..=192_000;

/// The channel counts that can be read.
pub const CHANNELS: RangeInclusive<usize> = 1..=1024;

/// A rate and a channel count within the limits, so that buffers may be sized from them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spec {
    rate: u32,
    channels: usize,
}

impl Spec {
    pub fn new(rate: u32, channels: usize) -> Result<Self, Error> {
        if !CHANNELS.contains(&channels) {
            return Err(Error::Channels(channels));
        }
        if !RATES.contains(&rate) {
            return Err(Error::Rate(rate));
        }
        Ok(Spec { rate, channels })
    }

    pub fn rate(self) -> u32 {
        self.rate
    }

    pub fn channels(self) -> usize {
        self.channels
    }
}

/// Faults that decoding went past. Each kind is told once, however often it occurs.
#[derive(Debug, Default)]
pub struct Warnings {
    told: Vec<&'static str>,
    waiting: Vec<String>,
}

impl Warnings {
    pub fn add(&mut self, kind: &'static str, text: impl FnOnce() -> String) {
        if !self.told.contains(&kind) {
            self.told.push(kind);
            self.waiting.push(text());
        }
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.waiting)
    }
}

pub trait Source: Send {
    fn spec(&self) -> Spec;

    /// The next whole frames, interleaved, or `None` at the end. Waits for no more input than it must.
    fn read(&mut self, warnings: &mut Warnings) -> Result<Option<&[i16]>, Error>;
}
