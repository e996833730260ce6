//! The Goertzel filter at any frequency, which is one value of the non-uniform DFT.

use std::f64::consts::TAU;

/// `FILTERS` filters that run side by side.
pub struct Bank<const FILTERS: usize> {
    coefficients: [f32; FILTERS],
}

impl<const FILTERS: usize> Bank<FILTERS> {
    pub fn new(hz: [f64; FILTERS], rate: f64) -> Self {
        Bank { coefficients: hz.map(|hz| (2.0 * (TAU * hz / rate).cos()) as f32) }
    }

    /// The squared magnitude of the window's transform at each frequency.
    pub fn powers(&self, window: impl Iterator<Item = f32>) -> [f32; FILTERS] {
        let (mut last, mut before) = ([0.0; FILTERS], [0.0; FILTERS]);
        for sample in window {
            let next = std::array::from_fn(|k| self.coefficients[k] * last[k] + (sample - before[k]));
            (last, before) = (next, last);
        }
        std::array::from_fn(|k| last[k] * (last[k] - self.coefficients[k] * before[k]) + before[k] * before[k])
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn the_filter_gives_the_direct_sum() {
        let window: Vec<f32> = (0..165).map(|n| (n * n % 201 - 100) as f32).collect();
        let hz = [697.0, 1633.0, 3266.0];
        for (hz, power) in hz.into_iter().zip(Bank::new(hz, 8000.0).powers(window.iter().copied())) {
            let term = |(n, &x): (usize, &f32)| f64::from(x) * Complex64::cis(-TAU * hz * n as f64 / 8000.0);
            let direct = window.iter().enumerate().map(term).sum::<Complex64>().norm_sqr();
            assert!((f64::from(power) / direct - 1.0).abs() < 1e-3, "{hz} Hz");
        }
    }
}
