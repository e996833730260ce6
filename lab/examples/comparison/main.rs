//! Tunes the published designs, measures them beside dualtone and its peers, and writes the figures into the docs.
//!
//! `make comparison` runs this in the checkout's root, with the folder of the talk-off corpus as its argument.
//! `--no-search` after it keeps the thresholds as they are.

mod corpus;
mod page;
mod paper;
mod search;
mod tables;

use std::fs;
use std::path::Path;

use anyhow::{Context, bail};
use dualtone_lab::designs::{Cost, Design, Tuning};
use dualtone_lab::peers::{Multimon, Spandsp};
use dualtone_lab::table::{FULL_TRIALS, ROWS, Row, Score};
use dualtone_lab::talkoff::Variant;
use dualtone_lab::{Decoder, edges, report};
use dualtone_model::stages::{HOP_PAIRS, HOP_SAMPLES, TONES};
use dualtone_model::{Config, Detector, Preset, Settings};

use crate::corpus::Corpus;

/// The seed that `dualtone conform` takes by default.
const SEED: u64 = 1;

/// How one detector did with one preset.
struct Entry {
    name: &'static str,
    scores: Vec<Score>,
    false_keys: usize,
}

impl Entry {
    /// Runs the table as `conform` does: the row that is meant for `relaxed` gets it.
    fn measure(name: &'static str, corpus: &Corpus, own: &dyn Decoder, relaxed: &dyn Decoder) -> anyhow::Result<Entry> {
        eprintln!("measuring {name}");
        let run = |row: &Row| row.run(if row.preset == Preset::Relaxed { relaxed } else { own }, SEED, FULL_TRIALS);
        let false_keys = corpus.talkoff(own, &[Variant::Original])?.false_keys.len();
        Ok(Entry { name, scores: ROWS.iter().map(run).collect::<Result<_, _>>()?, false_keys })
    }

    fn rows_passed(&self) -> usize {
        ROWS.iter().zip(&self.scores).filter(|(row, score)| row.is_passed_by(score)).count()
    }
}

/// A detector that has both presets, and whose cost is known.
struct Contender {
    telephone: Entry,
    relaxed: Entry,
    cost: Cost,
}

impl Contender {
    fn measure(
        name: &'static str,
        corpus: &Corpus,
        [telephone, relaxed]: [&dyn Decoder; 2],
        cost: Cost,
    ) -> anyhow::Result<Contender> {
        let measure = |own| Entry::measure(name, corpus, own, relaxed);
        Ok(Contender { telephone: measure(telephone)?, relaxed: measure(relaxed)?, cost })
    }
}

/// For each pair of samples the filters and three energies; for each hop two multiplies a bin, and a complex one for
/// each of the two tones' windows.
fn dualtone_cost() -> Cost {
    let per_hop = HOP_PAIRS * (TONES + 3) + 2 * TONES + 2 * 4;
    Cost {
        multiplies_per_sample: per_hop as f64 / HOP_SAMPLES as f64,
        words_of_state: size_of::<Detector>().div_ceil(4),
    }
}

fn tune_all(corpus: &Corpus) -> anyhow::Result<[Tuning; 5]> {
    let tunings = Design::ALL.map(|design| {
        eprintln!("tuning {}", design.title());
        search::tune(design, corpus)
    });
    let path = "lab/src/designs/tuned.json";
    fs::write(path, serde_json::to_string_pretty(&tunings)? + "\n").context(path)?;
    Ok(tunings)
}

/// The designs, the peers and the paper's claims.
fn write_comparison(corpus: &Corpus, dualtone: [&dyn Decoder; 2], tunings: [Tuning; 5]) -> anyhow::Result<()> {
    let spandsp = Spandsp::load()?;
    let peers = [
        Entry::measure("spandsp", corpus, &spandsp, &spandsp)?,
        Entry::measure("multimon-ng", corpus, &Multimon, &Multimon)?,
    ];
    let mut contenders = vec![Contender::measure("dualtone", corpus, dualtone, dualtone_cost())?];
    for Tuning { telephone, relaxed } in &tunings {
        let front_end = telephone.front_end;
        contenders.push(Contender::measure(front_end.design.title(), corpus, [telephone, relaxed], front_end.cost())?);
    }

    eprintln!("checking the paper's figures");
    let sweep = paper::Sweep::run();
    let [_, gay, bagchi, ..] = tunings;
    let blocks = [
        ("summary", tables::summary(&contenders, &peers)),
        ("scores", tables::scores(&contenders.iter().map(|each| &each.telephone).chain(&peers).collect::<Vec<_>>())),
        ("relaxed scores", tables::scores(&contenders.iter().map(|each| &each.relaxed).collect::<Vec<_>>())),
        ("thresholds", tables::thresholds(&tunings)),
        ("claims", paper::claims(&gay.telephone, &sweep, bagchi.telephone.front_end)?),
        ("sweep", sweep.grid()),
    ];
    page::fill(Path::new("docs/comparison.md"), &blocks.map(|(name, grid)| (name, grid.markdown())))
}

/// The rows, and dualtone's own edges and talk-off.
fn write_conformance(corpus: &Corpus, [telephone, relaxed]: [&dyn Decoder; 2]) -> anyhow::Result<()> {
    eprintln!("measuring the edges and the copies");
    let measure = |sweep: edges::Sweep| sweep.measure(telephone, SEED, edges::trials_beside(FULL_TRIALS));
    let curves = edges::sweeps(&Settings::default()).into_iter().map(measure).collect::<Result<Vec<_>, _>>()?;
    let talkoff = [corpus.talkoff(telephone, &Variant::ALL)?, corpus.talkoff(relaxed, &Variant::ALL)?];
    let blocks =
        [("rows", tables::rows()), ("edges", report::edge_grid(&curves)), ("talkoff", tables::copies(&talkoff))];
    page::fill(Path::new("docs/conformance.md"), &blocks.map(|(name, grid)| (name, grid.markdown())))
}

fn main() -> anyhow::Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let (folder, searches) = match &args[..] {
        [folder] => (folder, true),
        [folder, flag] if flag == "--no-search" => (folder, false),
        _ => bail!("usage: comparison CORPUS [--no-search]"),
    };
    let corpus = Corpus::read(Path::new(folder))?;
    let tunings = if searches { tune_all(&corpus)? } else { Design::ALL.map(Design::tuning) };
    let [telephone, relaxed] = [Preset::Telephone, Preset::Relaxed].map(Config::from);
    write_comparison(&corpus, [&telephone, &relaxed], tunings)?;
    write_conformance(&corpus, [&telephone, &relaxed])
}
