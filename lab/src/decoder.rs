//! The one interface behind which the model, the Verilog, the published designs and the peers are measured.

use dualtone_model::{Config, Detector, Event, EventKind, Key};

use crate::Error;

/// A press that a decoder reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heard {
    /// The key.
    pub key: Key,
    /// About where in the signal, if the decoder tells.
    pub sample: Option<u64>,
}

impl Heard {
    /// The keys as a string.
    pub fn spell(presses: &[Heard]) -> String {
        presses.iter().map(|press| press.key.as_char()).collect()
    }

    pub(crate) fn parse(labels: &str, sample: Option<u64>) -> impl Iterator<Item = Heard> {
        labels.chars().filter_map(Key::from_char).map(move |key| Heard { key, sample })
    }
}

/// Anything that turns 8 kHz samples into keys. A closure from samples to a string of keys is one.
pub trait Decoder: Sync {
    /// The presses in each signal, every one decoded from a fresh state.
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error>;

    /// How many trials are worth handing over at once.
    fn batch_size(&self) -> usize {
        16
    }
}

impl<F: Fn(&[i16]) -> String + Sync> Decoder for F {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error> {
        Ok(signals.iter().map(|samples| Heard::parse(&self(samples), None).collect()).collect())
    }
}

/// The fixed-point model.
impl Decoder for Config {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error> {
        let decode = |samples: &Vec<i16>| {
            let (mut detector, mut heard) = (Detector::new(), Vec::new());
            let mut on_event = |event: Event| {
                if event.kind == EventKind::Press {
                    heard.push(Heard { key: event.key, sample: Some(event.start) });
                }
            };
            detector.process(self, samples, &mut on_event);
            detector.flush(self, &mut on_event);
            heard
        };
        Ok(signals.iter().map(decode).collect())
    }
}
