//! The five designs in Mason and Felder's *Dual-Tone Multi-Frequency Detection* (1997), in floating point.
//!
//! They share their parts. A [`FrontEnd`] turns samples into [`Window`]s, and is all that sets the designs apart.
//! [`Thresholds`] turn windows into keys. The paper gives none, so `make comparison` searches for each design's best
//! and writes them to `tuned.json`.

mod front_end;
mod goertzel;
mod thresholds;

use dualtone_model::Preset;
pub use front_end::{Cost, FrontEnd, Window};
use serde::{Deserialize, Serialize};
pub use thresholds::Thresholds;

use crate::{Decoder, Error, Heard};

/// A published design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Design {
    /// 16 Goertzel filters on the bins of a 205-point DFT; second harmonics checked.
    Mock,
    /// 16 filters at the exact frequencies (NDFT), N = 106; confirmed in a second window.
    Gay,
    /// Bagchi and Mitra: 8 NDFT filters on the lower subband, and no guard against speech.
    Bagchi,
    /// The paper's first design: Gay's, with only the two harmonics that the first window picked.
    TenFilter,
    /// The paper's second design: subband NDFT, N = 165, two windows 83 apart, tone power against total power.
    Overlap,
}

impl Design {
    /// All five, in the paper's order.
    pub const ALL: [Design; 5] = [Design::Mock, Design::Gay, Design::Bagchi, Design::TenFilter, Design::Overlap];

    /// Its name in a report.
    pub fn title(self) -> &'static str {
        match self {
            Design::Mock => "Mock",
            Design::Gay => "Gay",
            Design::Bagchi => "Bagchi and Mitra",
            Design::TenFilter => "Ten filters",
            Design::Overlap => "Overlapping windows",
        }
    }

    /// Whether it guards against speech by the second harmonics.
    pub fn checks_harmonics(self) -> bool {
        matches!(self, Design::Mock | Design::Gay | Design::TenFilter)
    }

    /// The best thresholds that the search found.
    pub fn tuning(self) -> Tuning {
        let all: Vec<Tuning> = serde_json::from_str(include_str!("tuned.json")).expect("the search writes JSON");
        all.into_iter().find(|tuning| tuning.telephone.front_end.design == self).expect("the search tunes every design")
    }
}

/// A design tuned twice, as dualtone is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    /// For the most rows with next to no false keys.
    pub telephone: Reference,
    /// For the most rows, at the price of false keys.
    pub relaxed: Reference,
}

impl Tuning {
    /// The one that stands for a preset.
    pub fn of(self, preset: Preset) -> Reference {
        if preset == Preset::Relaxed { self.relaxed } else { self.telephone }
    }
}

/// A design with all its numbers filled in.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    /// What it measures.
    pub front_end: FrontEnd,
    /// How it decides.
    pub thresholds: Thresholds,
}

impl Decoder for Reference {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error> {
        let decode = |samples: &Vec<i16>| {
            let mut heard = Vec::new();
            self.thresholds.decide(&self.front_end.windows(samples), |index, key| {
                heard.push(Heard { key, sample: Some(self.front_end.start_of(index) as u64) });
            });
            heard
        };
        Ok(signals.iter().map(decode).collect())
    }
}
