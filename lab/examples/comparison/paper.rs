//! The paper's figures, computed.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use dualtone_lab::designs::{Design, FrontEnd};
use dualtone_lab::report::Grid;
use dualtone_lab::table::Row;
use dualtone_lab::{Decoder, Dial, KeyShape, samples_in};
use dualtone_model::{Key, SAMPLE_RATE};
use rayon::prelude::*;

use crate::SEED;

const SWEPT_LENGTHS: RangeInclusive<usize> = 80..=256;
const SWEEP_TRIALS: usize = 1600;
const GAY: FrontEnd = FrontEnd { design: Design::Gay, length: 106 };
const OVERLAP: FrontEnd = FrontEnd { design: Design::Overlap, length: 165 };

/// The power that a rectangular window loses of a tone that lies `offset_hz` from its filter.
fn loss_db(length: usize, offset_hz: f64) -> f64 {
    let half_turn = PI * offset_hz / f64::from(SAMPLE_RATE);
    -20.0 * ((length as f64 * half_turn).sin() / (length as f64 * half_turn.sin())).abs().log10()
}

/// For each way a tone can lie against the windows, the least and the most that the emptier of its best two
/// successive windows lacks, in percent.
fn signal_loss(front_end: FrontEnd, ms: f64) -> (f64, f64) {
    let (tone, length) = (samples_in(ms), front_end.length);
    let at = |start: usize| {
        let missing = |window| {
            let first = front_end.start_of(window);
            length - (first + length).min(start + tone).saturating_sub(first.max(start))
        };
        (0..16).map(|window| missing(window).max(missing(window + 1))).min().expect("there are windows")
    };
    let losses = (2 * length..3 * length).map(|start| 100.0 * at(start) as f64 / length as f64);
    losses.fold((f64::MAX, 0.0), |(least, most), loss| (least.min(loss), most.max(loss)))
}

/// The share of 100 ms keys, their low tone 3.5% off, that the tuned Gay detector takes.
fn low_tones_accepted(gay: &dyn Decoder) -> anyhow::Result<f64> {
    let render = |index: usize| {
        let error_percent = [if (index / 16).is_multiple_of(2) { 3.5 } else { -3.5 }, 0.0];
        let shape = KeyShape { duration_ms: 100.0, error_percent, ..KeyShape::NOMINAL };
        let lead_ms = (index % GAY.length) as f64 / 8.0;
        Dial { shape, lead_ms, seed: index as u64, ..Dial::default() }.render([Key::ALL[index % 16]])
    };
    let heard = gay.decode_each(&(0..SWEEP_TRIALS).map(render).collect::<Vec<_>>())?;
    Ok(100.0 * heard.iter().filter(|presses| !presses.is_empty()).count() as f64 / SWEEP_TRIALS as f64)
}

/// The overlapping design at one N, with the power ratio that gets most of the two frequency rows right.
struct Fit {
    length: usize,
    purity: f32,
    right_percent: [f64; 2],
}

impl Fit {
    fn wrong_percent(&self) -> f64 {
        100.0 - self.right_percent[0].midpoint(self.right_percent[1])
    }
}

pub struct Sweep(Vec<Fit>);

impl Sweep {
    pub fn run() -> Sweep {
        let trials = ["freq 1.5% accept", "freq 3.5% reject"].map(|name| {
            let row = Row::named(name).expect("the table has both frequency rows");
            (0..SWEEP_TRIALS).map(|index| row.trial(SEED, index).samples).collect::<Vec<_>>()
        });
        let fit = |length| {
            // The highest ratio at which two successive windows would still agree on a key.
            let highest_ratio = |samples: &Vec<i16>| {
                let windows = FrontEnd { length, ..OVERLAP }.windows(samples);
                let agreeing = windows.windows(2).filter(|pair| pair[0].key == pair[1].key);
                agreeing.map(|pair| pair[0].purity.min(pair[1].purity)).fold(0.0, f32::max)
            };
            let [good, bad] = trials.each_ref().map(|signals| signals.iter().map(highest_ratio).collect::<Vec<_>>());
            let fits = (1..200u8).map(|step| {
                let purity = f32::from(step) / 200.0;
                let taken = |ratios: &[f32]| {
                    100.0 * ratios.iter().filter(|&&ratio| ratio >= purity).count() as f64 / SWEEP_TRIALS as f64
                };
                Fit { length, purity, right_percent: [taken(&good), 100.0 - taken(&bad)] }
            });
            fits.min_by(|a, b| a.wrong_percent().total_cmp(&b.wrong_percent())).expect("there are ratios")
        };
        Sweep(SWEPT_LENGTHS.into_par_iter().map(fit).collect())
    }

    fn best(&self) -> &Fit {
        self.0.iter().min_by(|a, b| a.wrong_percent().total_cmp(&b.wrong_percent())).expect("lengths were swept")
    }

    fn at(&self, length: usize) -> &Fit {
        &self.0[length - SWEPT_LENGTHS.start()]
    }

    pub fn grid(&self) -> Grid {
        let mut grid = Grid::new([
            "N>",
            "Half a bin, Hz>",
            "Best power ratio>",
            "1.5% off accepted, %>",
            "3.5% off rejected, %>",
            "Wrong, %>",
        ]);
        let shown = [80, 106, 125, 145, 165, 185, 205, 230, 256, self.best().length];
        for fit in self.0.iter().filter(|fit| shown.contains(&fit.length)) {
            let percentages = [fit.right_percent[0], fit.right_percent[1], fit.wrong_percent()];
            let setting =
                [fit.length.to_string(), format!("{:.1}", half_bin_hz(fit.length)), format!("{:.3}", fit.purity)];
            grid.push(setting.into_iter().chain(percentages.map(|percent| format!("{percent:.1}"))));
        }
        grid
    }
}

fn half_bin_hz(length: usize) -> f64 {
    f64::from(SAMPLE_RATE) / length as f64 / 2.0
}

/// Each claim, what the computation gives, and whether the two agree.
pub fn claims(gay: &dyn Decoder, sweep: &Sweep, cheapest: FrontEnd) -> anyhow::Result<Grid> {
    let (reject_hz, accept_hz) = (0.035 * f64::from(Key::ALL[0].low_hz()), 0.015 * f64::from(Key::ALL[15].high_hz()));
    let mut grid = Grid::new(["The paper says", "Computed", "Holds"]);
    let mut claim = |says: &str, computed: String, holds: bool| {
        grid.push([says.to_owned(), computed, if holds { "yes" } else { "no" }.to_owned()]);
    };

    let accepted = low_tones_accepted(gay)?;
    let (reject_db, accept_db) = (loss_db(GAY.length, reject_hz), loss_db(GAY.length, accept_hz));
    claim(
        "N = 106 accepts low tones 3.5% off",
        format!(
            "697 Hz at 3.5% loses {reject_db:.2} dB, and 1633 Hz at 1.5% {accept_db:.2} dB. Gay's design, tuned, takes {accepted:.0}% of such keys"
        ),
        accepted > 0.1,
    );

    let miss = |length: &usize| (half_bin_hz(*length) - reject_hz.midpoint(accept_hz)).abs();
    let nearest = SWEPT_LENGTHS.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("lengths were swept");
    claim(
        "N = 165 fits the tolerances best, if a filter accepts half a bin",
        format!(
            "The two limits lie {reject_hz:.1} and {accept_hz:.1} Hz off; half a bin comes nearest at N = {nearest}"
        ),
        nearest.abs_diff(OVERLAP.length) <= 1,
    );
    let (best, paper) = (sweep.best(), sweep.at(OVERLAP.length));
    claim(
        "N = 165 fits the tolerances best, with the best power ratio for each N",
        format!(
            "N = 165 gets {:.1}% of the frequency trials wrong; the best, N = {}, gets {:.1}%",
            paper.wrong_percent(),
            best.length,
            best.wrong_percent()
        ),
        paper.wrong_percent() - best.wrong_percent() < 1.0,
    );

    let losses = [
        ("Overlapping windows lose at most 3% of a 40 ms tone", 3.0, 0.5, "At most", signal_loss(OVERLAP, 40.0).1),
        (
            "Overlapping windows lose at least 19% with a 23 ms tone",
            19.0,
            0.5,
            "At least",
            signal_loss(OVERLAP, 23.0).0,
        ),
    ];
    for (says, stated, rounding, bound, loss) in losses {
        claim(says, format!("{bound} {loss:.1}% of a window"), (loss - stated).abs() <= rounding);
    }
    let (gay_loss, at_13_33_ms) = (signal_loss(GAY, 23.0).0, 100.0 * (1.0 - 23.0 / (2.0 * 40.0 / 3.0)));
    claim(
        "Gay's windows lose at least 13.75% with a 23 ms tone",
        format!(
            "At least {gay_loss:.1}% with N = 106. A window of a full 13.33 ms, or 106.7 samples, would give {at_13_33_ms:.2}%"
        ),
        (gay_loss - 13.75).abs() < 0.05,
    );

    let [overlap, other] = [OVERLAP, cheapest].map(|front_end| front_end.cost().multiplies_per_sample);
    claim(
        "Overlapping windows need fewer calculations than any earlier design",
        format!("{overlap:.1} multiplies a sample, against {other:.1} for {}", cheapest.design.title()),
        overlap < other,
    );
    Ok(grid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_bin_loses_two_over_pi() {
        assert!((loss_db(165, half_bin_hz(165)) + 20.0 * (2.0 / PI).log10()).abs() < 1e-3);
    }

    #[test]
    fn losses_are_the_missing_samples_shared_between_two_windows() {
        // Two windows span 212 samples for Gay, and 247 or 248 when they overlap; 23 ms is 184.
        assert_eq!(signal_loss(GAY, 23.0).0, 100.0 * 14.0 / 106.0);
        assert_eq!(signal_loss(OVERLAP, 23.0).0, 100.0 * 32.0 / 165.0);
        assert_eq!(signal_loss(GAY, 40.0).1, 0.0);
        assert_eq!(signal_loss(OVERLAP, 40.0).1, 100.0 * 5.0 / 165.0);
    }
}
