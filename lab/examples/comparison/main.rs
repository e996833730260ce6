//! Tunes the published designs, measures them beside dualtone and its peers, and writes the figures into the docs.
//!
//! `make comparison` runs this in the checkout's root, with the folder of the talk-off corpus as its argument.

mod corpus;
mod page;
mod paper;
mod search;
mod tables;

use std::fs;
use std::path::Path;

use anyhow::Context;
use dualtone_lab::designs::{Design, Reference};
use dualtone_lab::peers::{Multimon, Spandsp};
use dualtone_lab::table::{FULL_TRIALS, ROWS, Score};
use dualtone_lab::talkoff::Variant;
use dualtone_lab::{Decoder, edges, report};
use dualtone_model::{Config, Preset, Settings};

use crate::corpus::Corpus;
use crate::search::Goal;

/// The seed that `dualtone conform` takes by default.
const SEED: u64 = 1;

/// How one detector did.
struct Entry {
    name: &'static str,
    scores: Vec<Score>,
    false_keys: usize,
}

impl Entry {
    fn measure<'a>(
        name: &'static str,
        corpus: &Corpus,
        decoder_for: impl Fn(Preset) -> &'a dyn Decoder,
    ) -> anyhow::Result<Entry> {
        eprintln!("measuring {name}");
        let scores =
            ROWS.iter().map(|row| row.run(decoder_for(row.preset), SEED, FULL_TRIALS)).collect::<Result<_, _>>()?;
        let false_keys = corpus.talkoff(decoder_for(Preset::Telephone), &[Variant::Original])?.false_keys.len();
        Ok(Entry { name, scores, false_keys })
    }

    fn rows_passed(&self) -> usize {
        ROWS.iter().zip(&self.scores).filter(|(row, score)| row.is_passed_by(score)).count()
    }
}

/// A published design with its best thresholds, and how it does when tuned for the table alone.
struct Tuned {
    reference: Reference,
    balanced: Entry,
    rows_only: Entry,
}

fn tune(design: Design, corpus: &Corpus) -> anyhow::Result<Tuned> {
    eprintln!("tuning {}", design.title());
    let [reference, rows_only] = search::tune(design, corpus, [Goal::Balanced, Goal::RowsOnly]);
    let measure = |reference: &Reference| Entry::measure(design.title(), corpus, |_| reference);
    Ok(Tuned { reference, balanced: measure(&reference)?, rows_only: measure(&rows_only)? })
}

/// The designs, the peers and the paper's claims.
fn write_comparison(corpus: &Corpus, dualtone: &Entry) -> anyhow::Result<()> {
    let spandsp = Spandsp::load()?;
    let peers =
        [Entry::measure("spandsp", corpus, |_| &spandsp)?, Entry::measure("multimon-ng", corpus, |_| &Multimon)?];
    let designs = Design::ALL.into_iter().map(|design| tune(design, corpus)).collect::<Result<Vec<_>, _>>()?;
    let references: Vec<Reference> = designs.iter().map(|tuned| tuned.reference).collect();
    fs::write("lab/src/designs/tuned.json", serde_json::to_string_pretty(&references)? + "\n")?;

    eprintln!("checking the paper's figures");
    let sweep = paper::Sweep::run();
    let reference = |design| references.iter().find(|each| each.front_end.design == design).expect("all are tuned");
    let claims = paper::claims(reference(Design::Gay), &sweep, reference(Design::Bagchi).front_end)?;
    let entries: Vec<&Entry> =
        [dualtone].into_iter().chain(designs.iter().map(|tuned| &tuned.balanced)).chain(&peers).collect();
    let blocks = [
        ("summary", tables::summary(dualtone, &designs, &peers)),
        ("scores", tables::scores(&entries)),
        ("thresholds", tables::thresholds(&designs)),
        ("claims", claims),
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
    let folder = std::env::args_os().nth(1).context("give the folder of the talk-off corpus")?;
    let corpus = Corpus::read(Path::new(&folder))?;
    let [telephone, relaxed] = [Preset::Telephone, Preset::Relaxed].map(Config::from);
    let dualtone =
        Entry::measure("dualtone", &corpus, |preset| if preset == Preset::Relaxed { &relaxed } else { &telephone })?;
    write_comparison(&corpus, &dualtone)?;
    write_conformance(&corpus, [&telephone, &relaxed])
}
