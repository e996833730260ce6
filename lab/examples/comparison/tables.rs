//! The tables of the two pages.

use dualtone_lab::designs::{Design, Tuning};
use dualtone_lab::report::{Grid, grouped};
use dualtone_lab::table::ROWS;
use dualtone_lab::talkoff::{Talkoff, Variant};
use dualtone_model::Preset;

use crate::{Contender, Entry};

pub fn summary(contenders: &[Contender], peers: &[Entry]) -> Grid {
    let mut grid = Grid::new([
        "Detector",
        "Rows passed>",
        "False keys>",
        "`relaxed`: rows passed>",
        "`relaxed`: false keys>",
        "Multiplies a sample>",
        "Words of state>",
    ]);
    let outcome = |entry: &Entry| [entry.rows_passed().to_string(), grouped(entry.false_keys)];
    for Contender { telephone, relaxed, cost } in contenders {
        let cost = [format!("{:.1}", cost.multiplies_per_sample), cost.words_of_state.to_string()];
        grid.push([telephone.name.to_owned()].into_iter().chain([outcome(telephone), outcome(relaxed), cost].concat()));
    }
    for peer in peers {
        grid.push([peer.name.to_owned()].into_iter().chain(outcome(peer)).chain(vec![String::new(); 4]));
    }
    grid
}

pub fn scores(entries: &[&Entry]) -> Grid {
    let mut grid =
        Grid::new(["Row".to_owned()].into_iter().chain(entries.iter().map(|entry| format!("{}>", entry.name))));
    for (index, row) in ROWS.iter().enumerate() {
        let cell = |entry: &&Entry| {
            let score = &entry.scores[index];
            // Rounded down, so that no failing score reads as its pass mark.
            let percent = (score.passed() * 1000 / score.trials) as f64 / 10.0;
            if row.is_passed_by(score) { format!("**{percent:.1}**") } else { format!("{percent:.1}") }
        };
        grid.push([row.name.to_owned()].into_iter().chain(entries.iter().map(cell)));
    }
    grid
}

pub fn thresholds(tunings: &[Tuning]) -> Grid {
    let mut grid = Grid::new([
        "Design",
        "Preset",
        "N>",
        "Level, dBm0>",
        "Louder by, dB>",
        "Over its group, dB>",
        "Over its harmonic, dB>",
        "Power ratio>",
        "Windows to press, release>",
    ]);
    for (tuning, preset) in
        tunings.iter().flat_map(|tuning| [Preset::Telephone, Preset::Relaxed].map(|preset| (tuning, preset)))
    {
        let reference = tuning.of(preset);
        let (design, limits) = (reference.front_end.design, reference.thresholds);
        let pair = |[low, high]: [f32; 2]| format!("{low}, {high}");
        grid.push([
            design.title().to_owned(),
            format!("`{preset}`"),
            reference.front_end.length.to_string(),
            limits.level_dbm0.to_string(),
            pair(limits.louder_db),
            pair(limits.lead_db),
            if design.checks_harmonics() { pair(limits.over_harmonic_db) } else { String::new() },
            if design == Design::Overlap { limits.purity.to_string() } else { String::new() },
            format!("{}, {}", limits.confirm_windows, limits.release_windows),
        ]);
    }
    grid
}

pub fn rows() -> Grid {
    let mut grid = Grid::new(["Row", "Signal", "Keys>", "Pass mark, %>"]);
    for row in &ROWS {
        let preset = if row.preset == Preset::default() { String::new() } else { format!("; `{}` preset", row.preset) };
        let mark = (row.pass_per_mille as f64 / 10.0).to_string();
        grid.push([row.name.to_owned(), format!("{}{preset}", row.signal), row.presses.to_string(), mark]);
    }
    grid
}

pub fn copies([telephone, relaxed]: &[Talkoff; 2]) -> Grid {
    let mut grid = Grid::new([&format!("Copy of the {:.0} minutes", telephone.minutes), "`telephone`>", "`relaxed`>"]);
    for copy in Variant::ALL {
        grid.push([copy.to_string(), grouped(telephone.count(copy)), grouped(relaxed.count(copy))]);
    }
    grid
}
