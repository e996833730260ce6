//! Where a decoder really stops accepting: one quantity is swept while all else stays easy.

mod sweeps;

use serde::Serialize;
pub use sweeps::{Sweep, sweeps};

use crate::table::{Scene, Score};
use crate::{Decoder, Error};

/// A step in which the outcome changes is halved this often.
const HALVINGS: usize = 3;

/// The trials at each value that take about as long as half a table with `table_trials` a row. Each key gets one.
pub fn trials_beside(table_trials: usize) -> usize {
    (table_trials / 50).max(1).next_multiple_of(16)
}

/// What is asked on one side of a sweep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Limit {
    /// Up to here every trial must be right.
    pub must_accept: Option<f64>,
    /// From here on none may be accepted.
    pub must_reject: Option<f64>,
}

/// What was found on one side of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Edge {
    /// From the easy value up to here every trial was right. `None` if the easy value itself failed.
    pub always: Option<f64>,
    /// From here to the end of the sweep none was. `None` if the last value still had one.
    pub never: Option<f64>,
    /// What is asked.
    #[serde(flatten)]
    pub limit: Limit,
    /// Whether the edge lies where the limit asks.
    pub within_limit: bool,
}

/// A measured sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Curve {
    /// What was swept.
    pub name: String,
    /// The unit of all its values.
    pub unit: &'static str,
    /// The trials at each value.
    pub trials: usize,
    /// The edge towards lower values, if the sweep goes that way.
    pub lower: Option<Edge>,
    /// The edge towards higher values, likewise.
    pub upper: Option<Edge>,
    /// Each value, rising, with the percentage of its trials that were right.
    pub points: Vec<(f64, f64)>,
}

impl Curve {
    /// Whether both edges lie where their limits ask.
    pub fn within_limits(&self) -> bool {
        self.lower.iter().chain(&self.upper).all(|edge| edge.within_limit)
    }
}

impl Sweep {
    /// Runs `trials` trials at each value. They differ between values in nothing but the value.
    pub fn measure(&self, decoder: &dyn Decoder, seed: u64, trials: usize) -> Result<Curve, Error> {
        let measure = |value: f64| -> Result<(f64, f64), Error> {
            // Printed values stay short, and compare equal to the limits.
            let value = (value * 1e4).round() / 1e4 + 0.0;
            let draw = |index| {
                let mut scene = Scene::new(&self.name, seed, index);
                (self.build)(&mut scene, value);
                scene.into_trial(self.presses)
            };
            Ok((value, Score::measure(decoder, trials, draw)?.percent()))
        };
        let steps = |end: f64| ((end - self.easy) / self.step).round() as i32;
        let grid =
            (steps(*self.range.start())..=steps(*self.range.end())).map(|n| self.easy + f64::from(n) * self.step);
        let mut points = grid.map(measure).collect::<Result<Vec<_>, _>>()?;
        for _ in 0..HALVINGS {
            let changing = points.windows(2).filter(|pair| pair[0].1 != pair[1].1);
            points.extend(changing.map(|pair| measure(pair[0].0.midpoint(pair[1].0))).collect::<Result<Vec<_>, _>>()?);
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let [lower, upper] = [(self.lower, -1.0), (self.upper, 1.0)]
            .map(|(limit, direction)| limit.map(|limit| find_edge(&points, self.easy, direction, limit)));
        Ok(Curve { name: self.name.clone(), unit: self.unit, trials, lower, upper, points })
    }
}

fn find_edge(points: &[(f64, f64)], easy: f64, direction: f64, limit: Limit) -> Edge {
    let reaches = |value: f64, mark: f64| (value - mark) * direction >= -1e-3;
    let mut outwards: Vec<_> = points.iter().filter(|(value, _)| reaches(*value, easy)).collect();
    if direction < 0.0 {
        outwards.reverse();
    }
    let always = outwards.iter().take_while(|(_, percent)| *percent == 100.0).last().map(|point| point.0);
    let never = outwards.iter().rev().take_while(|(_, percent)| *percent == 0.0).last().map(|point| point.0);
    let within_limit = limit.must_accept.is_none_or(|mark| always.is_some_and(|value| reaches(value, mark)))
        && limit.must_reject.is_none_or(|mark| never.is_some_and(|value| reaches(mark, value)));
    Edge { always, never, limit, within_limit }
}

#[cfg(test)]
mod tests {
    use dualtone_model::Settings;

    use super::*;
    use crate::designs::{Design, FrontEnd};

    #[test]
    fn a_known_edge_is_found_to_an_eighth_of_a_step() {
        // Takes any sound of 31 ms or more for its strongest tones.
        let decoder = |samples: &[i16]| {
            let sound = &samples[samples.iter().position(|&sample| sample != 0).unwrap_or(samples.len())..];
            let long_enough = sound.iter().rposition(|&sample| sample != 0) >= Some(246);
            let windows = FrontEnd { design: Design::Gay, length: 205 }.windows(sound);
            if long_enough { windows[0].key.to_string() } else { String::new() }
        };
        let sweep = sweeps(&Settings::default()).into_iter().find(|sweep| sweep.name == "tone length").unwrap();
        let edge = sweep.measure(&decoder, 1, 16).unwrap().lower.unwrap();
        assert_eq!((edge.always, edge.never, edge.within_limit), (Some(31.0), Some(30.5), true));
    }

    #[test]
    fn an_edge_on_the_wrong_side_of_a_limit_is_marked() {
        let points = [(0.0, 100.0), (1.0, 100.0), (2.0, 50.0), (3.0, 100.0), (4.0, 0.0), (5.0, 0.0)];
        let edge = |accept, reject| {
            find_edge(&points, 0.0, 1.0, Limit { must_accept: Some(accept), must_reject: Some(reject) })
        };
        assert_eq!((edge(1.0, 4.0).always, edge(1.0, 4.0).never), (Some(1.0), Some(4.0)));
        assert_eq!(
            [edge(1.0, 4.0), edge(1.5, 4.0), edge(1.0, 3.5)].map(|edge| edge.within_limit),
            [true, false, false]
        );
    }
}
