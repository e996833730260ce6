//! Eight Goertzel filters at the tone frequencies themselves (a non-uniform DFT), restarted every hop.

use core::array;

use num_complex::Complex;

use crate::format::{STATE_BITS, TONES, scale};
use crate::tuning::Tuning;

/// The last two outputs of each filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Goertzel {
    /// The last output.
    pub newer: [i32; TONES],
    /// The one before it.
    pub older: [i32; TONES],
}

impl Goertzel {
    /// Takes one subband sample.
    #[inline]
    pub fn step(&mut self, tuning: &Tuning, slope: i16) {
        for tone in 0..TONES {
            let next = i32::from(slope) + scale(self.newer[tone], tuning.feedback[tone]) - self.older[tone];
            self.older[tone] = self.newer[tone];
            self.newer[tone] = next;
        }
    }

    /// The NDFT of the samples so far at one tone, with its phase taken at the last of them.
    #[inline]
    pub fn bin(&self, tuning: &Tuning, tone: usize) -> Complex<i32> {
        let (newer, older, step) = (self.newer[tone], self.older[tone], tuning.step[tone]);
        Complex::new(newer - scale(older, step.re), scale(older, step.im))
    }
}

/// The states in three bytes each, as a detector keeps them between calls.
#[derive(Clone, Copy, Default)]
pub(crate) struct PackedGoertzel {
    high: [[i16; TONES]; 2],
    low: [[u8; TONES]; 2],
}

const _: () = assert!(STATE_BITS <= 24);

impl From<&Goertzel> for PackedGoertzel {
    #[inline]
    fn from(&Goertzel { newer, older }: &Goertzel) -> Self {
        PackedGoertzel {
            high: [newer, older].map(|states| states.map(|state| (state >> 8) as i16)),
            low: [newer, older].map(|states| states.map(|state| state as u8)),
        }
    }
}

impl From<&PackedGoertzel> for Goertzel {
    #[inline]
    fn from(PackedGoertzel { high, low }: &PackedGoertzel) -> Self {
        let states = |age: usize| array::from_fn(|tone| i32::from(high[age][tone]) << 8 | i32::from(low[age][tone]));
        Goertzel { newer: states(0), older: states(1) }
    }
}
