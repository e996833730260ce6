//! The tables of the two pages.

use dualtone_lab::designs::{Cost, Design};
use dualtone_lab::report::{Grid, grouped};
use dualtone_lab::table::ROWS;
use dualtone_lab::talkoff::{Talkoff, Variant};
use dualtone_model::stages::{HOP_PAIRS, HOP_SAMPLES, TONES};
use dualtone_model::{Detector, Preset};

use crate::{Entry, Tuned};

/// For each pair of samples the filters and three energies; for each hop two multiplies a bin, and a complex one for
/// each of the two tones' windows.
fn dualtone_cost() -> Cost {
    let per_hop = HOP_PAIRS * (TONES + 3) + 2 * TONES + 2 * 4;
    Cost {
        multiplies_per_sample: per_hop as f64 / HOP_SAMPLES as f64,
        words_of_state: size_of::<Detector>().div_ceil(4),
    }
}

pub fn summary(dualtone: &Entry, designs: &[Tuned], peers: &[Entry]) -> Grid {
    let mut grid = Grid::new([
        "Detector",
        "Rows passed>",
        "False keys>",
        "Multiplies a sample>",
        "Words of state>",
        "Tuned for rows alone: rows, false keys>",
    ]);
    let mut push = |entry: &Entry, more: [String; 3]| {
        grid.push(
            [entry.name.to_owned(), entry.rows_passed().to_string(), grouped(entry.false_keys)].into_iter().chain(more),
        );
    };
    let own = dualtone_cost();
    push(dualtone, [format!("{:.1}", own.multiplies_per_sample), own.words_of_state.to_string(), String::new()]);
    for Tuned { reference, balanced, rows_only } in designs {
        let cost = reference.front_end.cost();
        let rows_only = format!("{}, {}", rows_only.rows_passed(), grouped(rows_only.false_keys));
        push(balanced, [format!("{:.1}", cost.multiplies_per_sample), cost.words_of_state.to_string(), rows_only]);
    }
    peers.iter().for_each(|peer| push(peer, Default::default()));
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

pub fn thresholds(designs: &[Tuned]) -> Grid {
    let mut grid = Grid::new([
        "Design",
        "N>",
        "Level, dBm0>",
        "Louder by, dB>",
        "Over its group, dB>",
        "Over its harmonic, dB>",
        "Power ratio>",
        "Windows to press, release>",
    ]);
    for Tuned { reference, .. } in designs {
        let (design, limits) = (reference.front_end.design, reference.thresholds);
        let pair = |[low, high]: [f32; 2]| format!("{low}, {high}");
        grid.push([
            design.title().to_owned(),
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
