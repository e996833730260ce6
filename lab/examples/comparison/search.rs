//! The search for each design's best thresholds.
//!
//! A front end's windows are measured once, so that trying a set of thresholds costs only the decisions. Descents
//! from seeded random starts run on a part of the trials; the best are finished on all of them.

use std::collections::HashMap;

use dualtone_lab::Random;
use dualtone_lab::designs::{Design, FrontEnd, Reference, Thresholds, Window};
use dualtone_lab::table::{FULL_TRIALS, ROWS, Row};
use dualtone_model::Key;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::corpus::Corpus;

/// Not the seed that the designs are then scored on.
const SEED: u64 = 2;
const STARTS: u64 = 16;
const ROUGH_TRIALS: usize = 96;
const FINALISTS: usize = 2;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Rows passed, where one row is worth ten times the false keys.
    Balanced,
    /// Rows passed, whatever happens in speech.
    RowsOnly,
}

/// One threshold's values: `first`, and `steps` more that lie `step` apart.
#[derive(Clone, Copy)]
struct Axis {
    first: f32,
    step: f32,
    steps: usize,
}

const AXES: usize = 10;
type Point = [usize; AXES];

/// The ends of each axis switch its check off and shut it.
fn axes(design: Design) -> [Axis; AXES] {
    let axis = |first, step, steps| Axis { first, step, steps };
    let fixed = |value| axis(value, 0.0, 0);
    let (louder, lead) = (axis(2.0, 0.5, 36), axis(0.0, 0.5, 40));
    let harmonic = if design.checks_harmonics() { axis(-10.0, 1.0, 45) } else { fixed(0.0) };
    let purity = if design == Design::Overlap { axis(0.0, 0.02, 48) } else { fixed(0.0) };
    let confirm = if matches!(design, Design::Mock | Design::Bagchi) { axis(1.0, 1.0, 2) } else { fixed(2.0) };
    [axis(-56.0, 1.0, 36), louder, louder, lead, lead, harmonic, harmonic, purity, confirm, axis(1.0, 1.0, 5)]
}

fn thresholds(axes: &[Axis; AXES], point: Point) -> Thresholds {
    let value = |index: usize| ((axes[index].first + axes[index].step * point[index] as f32) * 100.0).round() / 100.0;
    Thresholds {
        level_dbm0: value(0),
        louder_db: [value(1), value(2)],
        lead_db: [value(3), value(4)],
        over_harmonic_db: [value(5), value(6)],
        purity: value(7),
        confirm_windows: value(8) as u8,
        release_windows: value(9) as u8,
    }
}

/// The paper gives no N for Bagchi and Mitra, so that is searched too.
fn lengths(design: Design) -> &'static [usize] {
    match design {
        Design::Mock => &[205],
        Design::Gay | Design::TenFilter => &[106],
        Design::Bagchi => &[106, 136, 166, 206],
        Design::Overlap => &[165],
    }
}

/// The best that the search finds for each goal.
pub fn tune<const GOALS: usize>(design: Design, corpus: &Corpus, goals: [Goal; GOALS]) -> [Reference; GOALS] {
    let candidates: Vec<_> = lengths(design)
        .iter()
        .map(|&length| {
            let front_end = FrontEnd { design, length };
            let measured = Measured::new(front_end, corpus);
            goals.map(|goal| {
                let (merit, point) = measured.search(goal);
                (merit, Reference { front_end, thresholds: thresholds(&measured.axes, point) })
            })
        })
        .collect();
    std::array::from_fn(|goal| best(candidates.iter().map(|each| each[goal])).1)
}

fn best<T>(candidates: impl IntoIterator<Item = (f64, T)>) -> (f64, T) {
    candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates")
}

/// One front end's windows on every trial and recording.
struct Measured {
    axes: [Axis; AXES],
    rows: Vec<Vec<(Option<Key>, Vec<Window>)>>,
    speech: Vec<Vec<Window>>,
}

impl Measured {
    fn new(front_end: FrontEnd, corpus: &Corpus) -> Measured {
        let measure = |row: &Row, index| {
            let trial = row.trial(SEED, index);
            (trial.expected.chars().next().and_then(Key::from_char), front_end.windows(&trial.samples))
        };
        Measured {
            axes: axes(front_end.design),
            rows: ROWS
                .iter()
                .map(|row| (0..FULL_TRIALS).into_par_iter().map(|index| measure(row, index)).collect())
                .collect(),
            speech: corpus.channels().map(|samples| front_end.windows(samples)).collect(),
        }
    }

    fn search(&self, goal: Goal) -> (f64, Point) {
        let from_random_start = |start| {
            let mut random = Random::seed_from_u64(start);
            let mut point = self.axes.map(|axis| random.random_range(0..=axis.steps));
            // Starts lie towards the open end of each check: where nothing is accepted there is no slope to follow.
            for index in [0, 3, 4, 5, 6, 7] {
                point[index] = point[index] * 2 / 3;
            }
            self.descend(goal, point, ROUGH_TRIALS, usize::MAX)
        };
        let mut rough: Vec<_> = (0..STARTS).into_par_iter().map(from_random_start).collect();
        rough.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        rough.dedup();
        rough.truncate(FINALISTS);
        best(rough.into_par_iter().map(|(_, point)| self.descend(goal, point, FULL_TRIALS, 2)).collect::<Vec<_>>())
    }

    /// Moves one threshold at a time, by up to `reach` steps, until no move is better.
    fn descend(&self, goal: Goal, start: Point, trials: usize, reach: usize) -> (f64, Point) {
        let mut leader = (self.merit(goal, start, trials, f64::MIN), start);
        let mut tried = HashMap::new();
        loop {
            let before = leader.1;
            for (index, axis) in self.axes.iter().enumerate() {
                let here = leader.1;
                for value in here[index].saturating_sub(reach)..=here[index].saturating_add(reach).min(axis.steps) {
                    let mut point = here;
                    point[index] = value;
                    let merit = *tried.entry(point).or_insert_with(|| self.merit(goal, point, trials, leader.0));
                    if merit > leader.0 {
                        leader = (merit, point);
                    }
                }
            }
            if leader.1 == before {
                return leader;
            }
        }
    }

    /// Exact if above `to_beat`; otherwise the count may have stopped early.
    fn merit(&self, goal: Goal, point: Point, trials: usize, to_beat: f64) -> f64 {
        let thresholds = thresholds(&self.axes, point);
        let mut merit = 0.0;
        for (row, measured) in ROWS.iter().zip(&self.rows) {
            let is_right = |(expected, windows): &&(Option<Key>, Vec<Window>)| {
                let (mut presses, mut all_expected) = (0, true);
                thresholds.decide(windows, |_, key| {
                    (presses, all_expected) = (presses + 1, all_expected && Some(key) == *expected)
                });
                presses == row.presses && all_expected
            };
            let right = measured[..trials].iter().filter(is_right).count();
            // The share of right trials breaks ties, and leads towards rows that nearly pass.
            let share = right as f64 / trials as f64;
            merit += f64::from(right * 1000 >= trials * row.pass_per_mille) + (share + share.powi(16)) / 8.0;
        }
        if goal == Goal::RowsOnly {
            return merit;
        }
        let mut false_keys = 0.0f64;
        let affordable = 10f64.powf(merit - to_beat) - 1.0;
        for windows in &self.speech {
            if false_keys > affordable {
                break;
            }
            thresholds.decide(windows, |_, _| false_keys += 1.0);
        }
        merit - (1.0 + false_keys).log10()
    }
}
