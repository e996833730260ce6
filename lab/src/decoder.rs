//! The one interface behind which the model, the Verilog, the published designs and the peers are measured.

use crate::Error;

/// Anything that turns 8 kHz samples into keys. A closure from samples to a string of keys is one.
pub trait Decoder: Sync {
    /// The keys in each signal, every one decoded from a fresh state.
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<String>, Error>;

    /// How many signals are worth handing over at once.
    fn batch_size(&self) -> usize {
        16
    }
}

impl<F: Fn(&[i16]) -> String + Sync> Decoder for F {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<String>, Error> {
        Ok(signals.iter().map(|samples| self(samples)).collect())
    }
}
