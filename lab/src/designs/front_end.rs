//! What each design measures in a window, and what that costs.

use std::f64::consts::PI;

use dualtone_model::Key;
use dualtone_model::stages::TONE_HZ;
use serde::{Deserialize, Serialize};

use super::Design;
use super::goertzel::Bank;
use crate::Tone;
use crate::signal::RATE;

/// The filters of a design, with their window length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrontEnd {
    /// The design.
    pub design: Design,
    /// Samples in a window: the paper's N.
    pub length: usize,
}

/// One window's measurements. What a design does not measure has the value that passes any threshold.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The strongest tone of each group.
    pub key: Key,
    /// The weaker of the two.
    pub level_dbm0: f32,
    /// The high tone against the low.
    pub twist_db: f32,
    /// In each group, the strongest tone against the next.
    pub lead_db: [f32; 2],
    /// In each group, the strongest tone against its second harmonic.
    pub over_harmonic_db: [f32; 2],
    /// The two tones' share of the total power.
    pub purity: f32,
}

/// What one channel takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// In the filters, their powers and the total power; not in the decision.
    pub multiplies_per_sample: f64,
    /// Filter states, sums, and one word each for the sample count, the last vote and the key that is held.
    pub words_of_state: usize,
}

impl FrontEnd {
    /// The first sample of a window.
    pub fn start_of(self, window: usize) -> usize {
        (window * self.length).div_ceil(self.concurrent_windows())
    }

    /// Every window of a signal. The last ones run on into silence.
    pub fn windows(self, samples: &[i16]) -> Vec<Window> {
        let tone_hz = TONE_HZ.map(|hz| self.filter_hz(hz.into()));
        let harmonic_hz = TONE_HZ.map(|hz| self.filter_hz(2.0 * f64::from(hz)));
        let tones = Bank::new(tone_hz, if self.is_subband() { RATE / 2.0 } else { RATE });
        let harmonics = Bank::new(harmonic_hz, RATE);
        // From a squared magnitude to a sine's mean square. A sum of two samples loses cos(w/2) of its amplitude.
        let scale = 2.0 / (self.length as f32).powi(2);
        let droop = tone_hz.map(|hz| if self.is_subband() { (PI * hz / RATE).cos().powi(2) as f32 } else { 1.0 });
        let power_0dbm0 = Tone { hz: 0.0, level_dbm0: 0.0, phase: 0.0 }.power() as f32;

        let mut picked_before = None;
        let measure = |start: usize| {
            let window = &samples[start..samples.len().min(start + self.length)];
            let full_band = || window.iter().map(|&sample| f32::from(sample));
            let raw = if self.is_subband() {
                tones.powers(window.chunks(2).map(|pair| pair.iter().map(|&sample| f32::from(sample)).sum()))
            } else {
                tones.powers(full_band())
            };
            let power: [f32; 8] = std::array::from_fn(|k| raw[k] * scale / droop[k]);
            let [(low, low_next), (high, high_next)] = [0, 4].map(|group| strongest_two(&power, group));
            let picked = [low, high];
            let harmonic = match self.design {
                Design::Mock | Design::Gay => {
                    let all = harmonics.powers(full_band());
                    Some(picked.map(|tone| all[tone]))
                }
                Design::TenFilter if picked_before.replace(picked) == Some(picked) => {
                    Some(Bank::new(picked.map(|tone| harmonic_hz[tone]), RATE).powers(full_band()))
                }
                _ => None,
            };
            let total = || window.iter().map(|&x| i64::from(x).pow(2)).sum::<i64>() as f32 / self.length as f32;
            Window {
                key: Key::ALL[4 * low + high - 4],
                level_dbm0: ratio_db(power[low].min(power[high]), power_0dbm0),
                twist_db: ratio_db(power[high], power[low]),
                lead_db: [ratio_db(power[low], power[low_next]), ratio_db(power[high], power[high_next])],
                over_harmonic_db: harmonic
                    .map_or([f32::MAX; 2], |harmonic| [0, 1].map(|g| ratio_db(power[picked[g]], harmonic[g] * scale))),
                purity: if self.design == Design::Overlap {
                    (power[low] + power[high]) / total().max(1.0)
                } else {
                    1.0
                },
            }
        };
        (0..).map(|window| self.start_of(window)).take_while(|&start| start < samples.len()).map(measure).collect()
    }

    /// A filter takes one multiply a step and three for its power; a subband filter one more, to undo the droop.
    pub fn cost(self) -> Cost {
        let filters = match self.design {
            Design::Mock | Design::Gay => 16,
            Design::TenFilter => 10,
            Design::Bagchi | Design::Overlap => 8,
        };
        let (subband, totals) = (usize::from(self.is_subband()), usize::from(self.design == Design::Overlap));
        let per_window = filters * (self.length.div_ceil(1 + subband) + 3 + subband);
        // Overlapping windows share each sample's square.
        let per_length = per_window * self.concurrent_windows() + totals * self.length;
        Cost {
            multiplies_per_sample: per_length as f64 / self.length as f64,
            words_of_state: (2 * filters + totals) * self.concurrent_windows() + subband + 3,
        }
    }

    fn concurrent_windows(self) -> usize {
        if self.design == Design::Overlap { 2 } else { 1 }
    }

    fn is_subband(self) -> bool {
        matches!(self.design, Design::Bagchi | Design::Overlap)
    }

    fn filter_hz(self, hz: f64) -> f64 {
        let bin_hz = RATE / self.length as f64;
        if self.design == Design::Mock { (hz / bin_hz).round() * bin_hz } else { hz }
    }
}

fn strongest_two(power: &[f32; 8], first: usize) -> (usize, usize) {
    let mut group = [first, first + 1, first + 2, first + 3];
    group.sort_unstable_by(|&a, &b| power[b].total_cmp(&power[a]));
    (group[0], group[1])
}

fn ratio_db(power: f32, reference: f32) -> f32 {
    const SILENCE: f32 = 1e-6;
    10.0 * (power.max(SILENCE) / reference.max(SILENCE)).log10()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dial, KeyShape};

    #[test]
    fn every_design_measures_level_and_twist() {
        let shape = KeyShape { duration_ms: 200.0, level_dbm0: -20.0, twist_db: 3.0, ..KeyShape::NOMINAL };
        for (design, key) in Design::ALL.into_iter().flat_map(|design| Key::ALL.map(|key| (design, key))) {
            let samples = Dial { shape, lead_ms: 0.0, ..Dial::default() }.render([key]);
            let window = FrontEnd { design, length: 205 }.windows(&samples)[1];
            // Mock's bins miss the tones by up to 11 Hz.
            let slack = if design == Design::Mock { 1.6 } else { 0.7 };
            assert_eq!(window.key, key);
            assert!((window.level_dbm0 + 20.0).abs() < slack, "{design:?} {window:?}");
            assert!((window.twist_db - 3.0).abs() < slack, "{design:?} {window:?}");
            assert!((window.purity - 1.0).abs() < 0.1, "{design:?} {window:?}");
        }
    }

    #[test]
    fn the_geometry_is_the_published_one() {
        let mock = FrontEnd { design: Design::Mock, length: 205 };
        let bins = TONE_HZ.map(|hz| (mock.filter_hz(hz.into()) * 205.0 / RATE).round());
        assert_eq!(bins, [18.0, 20.0, 22.0, 24.0, 31.0, 34.0, 38.0, 42.0]);
        let overlap = FrontEnd { design: Design::Overlap, length: 165 };
        assert_eq!([0, 1, 2, 3].map(|window| overlap.start_of(window)), [0, 83, 165, 248]);
    }

    #[test]
    fn ten_filters_check_harmonics_from_the_second_window_on() {
        let samples = Dial { lead_ms: 0.0, ..Dial::default() }.render([Key::ALL[6]]);
        let [ten, sixteen] =
            [Design::TenFilter, Design::Gay].map(|design| FrontEnd { design, length: 106 }.windows(&samples));
        assert_eq!(ten[0].over_harmonic_db, [f32::MAX; 2]);
        assert_eq!(ten[1].over_harmonic_db, sixteen[1].over_harmonic_db);
        assert!(sixteen[0].over_harmonic_db[0] < 60.0);
    }
}
