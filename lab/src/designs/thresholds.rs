//! From windows to keys.

use dualtone_model::Key;
use serde::{Deserialize, Serialize};

use super::Window;

/// The limits that a [`Window`] must keep to vote for its key, and how votes become presses.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// The least level.
    pub level_dbm0: f32,
    /// The most by which the low tone may be the louder, and the high tone.
    pub louder_db: [f32; 2],
    /// The least lead over the rest of the low group, and of the high group.
    pub lead_db: [f32; 2],
    /// The least lead over the second harmonic, for the low and the high tone.
    pub over_harmonic_db: [f32; 2],
    /// The least share of the total power.
    pub purity: f32,
    /// Votes in a row that make a press.
    pub confirm_windows: u8,
    /// Windows in a row without its vote that end a press.
    pub release_windows: u8,
}

impl Thresholds {
    /// Calls `press` with the index of each window that completes a press.
    pub fn decide(&self, windows: &[Window], mut press: impl FnMut(usize, Key)) {
        let (mut held, mut last_vote, mut run, mut missing) = (None, None, 0u8, 0u8);
        for (index, window) in windows.iter().enumerate() {
            let vote = self.accepts(window).then_some(window.key);
            run = if vote == last_vote { run.saturating_add(1) } else { 1 };
            missing = if vote == held { 0 } else { missing.saturating_add(1) };
            last_vote = vote;
            if missing >= self.release_windows {
                held = None;
            }
            if vote.is_some() && vote != held && run >= self.confirm_windows {
                (held, missing) = (vote, 0);
                press(index, window.key);
            }
        }
    }

    // No short cuts: a search runs this on millions of windows, and branches would be guessed wrong.
    fn accepts(&self, window: &Window) -> bool {
        let both = |value: [f32; 2], least: [f32; 2]| (value[0] >= least[0]) & (value[1] >= least[1]);
        (window.level_dbm0 >= self.level_dbm0)
            & both(self.louder_db, [-window.twist_db, window.twist_db])
            & both(window.lead_db, self.lead_db)
            & both(window.over_harmonic_db, self.over_harmonic_db)
            & (window.purity >= self.purity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A label is a good window, and a dot a silent one.
    fn decide(votes: &str, confirm_windows: u8, release_windows: u8) -> String {
        let (lead_db, over_harmonic_db, purity) = ([6.0; 2], [10.0; 2], 0.5);
        let window = |label| {
            let (key, level_dbm0) = Key::from_char(label).map_or((Key::ALL[0], -90.0), |key| (key, -10.0));
            Window { key, level_dbm0, twist_db: 0.0, lead_db, over_harmonic_db, purity }
        };
        let (level_dbm0, louder_db) = (-40.0, [8.0, 4.0]);
        let thresholds =
            Thresholds { level_dbm0, louder_db, lead_db, over_harmonic_db, purity, confirm_windows, release_windows };
        let mut keys = String::new();
        thresholds.decide(&votes.chars().map(window).collect::<Vec<_>>(), |_, key| keys.push(key.as_char()));
        keys
    }

    #[test]
    fn a_press_needs_its_votes_in_a_row() {
        assert_eq!(decide("1.1.2233334", 2, 1), "23");
        assert_eq!(decide("1.1.2233334", 1, 1), "11234");
    }

    #[test]
    fn a_short_break_is_bridged() {
        assert_eq!(decide("55..55...55", 2, 3), "55");
        assert_eq!(decide("55..55...55", 2, 2), "555");
    }
}
