//! Running trials and counting the wrong ones.

use rayon::prelude::*;

use super::Trial;
use crate::{Decoder, Error, Heard};

/// A trial that gave other keys than it should.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Failure {
    /// The trial's index.
    pub trial: usize,
    /// The keys that it holds.
    pub expected: String,
    /// The keys that came out.
    pub heard: String,
}

/// How a decoder did on a run of trials.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Score {
    /// How many were run.
    pub trials: usize,
    /// The wrong ones, in order.
    pub failures: Vec<Failure>,
}

impl Score {
    pub(crate) fn measure(
        decoder: &dyn Decoder,
        trials: usize,
        draw: impl Fn(usize) -> Trial + Sync,
    ) -> Result<Score, Error> {
        let run_batch = |indices: Vec<usize>| {
            let (signals, expected): (Vec<_>, Vec<_>) =
                indices.iter().map(|&index| draw(index)).map(|trial| (trial.samples, trial.expected)).unzip();
            let heard: Vec<String> = decoder.decode_each(&signals)?.iter().map(|keys| Heard::spell(keys)).collect();
            assert_eq!(heard.len(), signals.len(), "a decoder answers once for each signal");
            let outcomes = indices.into_iter().zip(expected).zip(heard);
            Ok(outcomes
                .filter(|((_, expected), heard)| expected != heard)
                .map(|((trial, expected), heard)| Failure { trial, expected, heard })
                .collect())
        };
        let batches: Result<Vec<Vec<Failure>>, Error> =
            (0..trials).into_par_iter().chunks(decoder.batch_size()).map(run_batch).collect();
        Ok(Score { trials, failures: batches?.concat() })
    }

    /// How many were right.
    pub fn passed(&self) -> usize {
        self.trials - self.failures.len()
    }

    /// The share that was right.
    pub fn percent(&self) -> f64 {
        100.0 * self.passed() as f64 / self.trials as f64
    }
}
