//! New voices from old recordings, so that a count of zero cannot come from fitting the files.

use std::fmt;

use crate::resample::resample;
use crate::signal::{amplitude_ratio, to_pcm};

/// A changed copy of a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// The recording itself.
    Original,
    /// Later by this many samples, so that the windows fall elsewhere.
    Shifted(u8),
    /// Louder by this many decibels, and clipped to 16 bits.
    Gain(i8),
    /// Faster and higher by this percentage.
    Speed(i8),
}

impl Variant {
    /// The original and its copies. The shifts are quarters of a hop, odd and even.
    pub const ALL: [Variant; 14] = {
        use Variant::*;
        [
            Original,
            Shifted(21),
            Shifted(41),
            Shifted(62),
            Gain(6),
            Gain(12),
            Gain(-10),
            Gain(-20),
            Speed(5),
            Speed(10),
            Speed(15),
            Speed(-5),
            Speed(-10),
            Speed(-15),
        ]
    };

    /// This copy of 8 kHz samples.
    pub fn of(self, samples: &[i16]) -> Vec<i16> {
        match self {
            Variant::Original => samples.to_vec(),
            Variant::Shifted(delay) => [&vec![0; delay.into()], samples].concat(),
            Variant::Gain(db) => {
                let gain = amplitude_ratio(db.into()) as f32;
                samples.iter().map(|&sample| to_pcm(gain * f32::from(sample))).collect()
            }
            Variant::Speed(percent) => resample(samples, 100usize.saturating_add_signed(percent.into()), 100),
        }
    }

    pub(super) fn sample_in_original(self, sample: u64) -> f64 {
        match self {
            Variant::Original | Variant::Gain(_) => sample as f64,
            Variant::Shifted(delay) => sample.saturating_sub(delay.into()) as f64,
            Variant::Speed(percent) => sample as f64 * (1.0 + f64::from(percent) / 100.0),
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Variant::Original => "original".to_owned(),
            Variant::Shifted(delay) => format!("{delay} samples later"),
            Variant::Gain(db) => format!("{} dB {}", db.abs(), if db < 0 { "quieter" } else { "louder" }),
            Variant::Speed(percent) => format!("{}% {}", percent.abs(), if percent < 0 { "slower" } else { "faster" }),
        })
    }
}

impl serde::Serialize for Variant {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_in_any_copy_is_traced_to_its_place_in_the_original() {
        let mut samples = vec![0; 8000];
        samples[5000] = 8000;
        for variant in Variant::ALL {
            let copy = variant.of(&samples);
            let peak = (0..copy.len()).max_by_key(|&index| copy[index]).unwrap();
            assert!((variant.sample_in_original(peak as u64) - 5000.0).abs() < 2.0, "{variant}: {peak}");
            assert_eq!(copy == samples, variant == Variant::Original);
        }
    }

    #[test]
    fn gain_scales_and_clips() {
        assert_eq!(Variant::Gain(-20).of(&[1000, -1000]), [100, -100]);
        assert_eq!(Variant::Gain(12).of(&[1000, -20000]), [3981, -32768]);
    }
}
