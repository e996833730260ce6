//! `dualtone conform`: the conformance table, the edges and talk-off.

mod subject;
mod talkoff;
mod verilog;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use dualtone_lab::edges::{self, Sweep};
use dualtone_lab::report::{Report, RowResult};
use dualtone_lab::table::{FULL_TRIALS, ROWS, Row};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::subject::{Subject, SubjectArgs};
use crate::input;
use crate::options::DetectorArgs;

/// Runs the conformance table and finds the detector's real edges
///
/// Each of the 28 rows is a kind of signal with a pass mark: the limits of ITU-T Q.24, singly and all at once, then
/// noise, echo, hum and dial tone. Exits 1 if a row fails, or if --talkoff finds a false key.
#[derive(clap::Args)]
pub struct Args {
    /// Trials in each row
    #[arg(long, value_name = "N", default_value_t = FULL_TRIALS, value_parser = RangedU64ValueParser::<usize>::from(1..=1_000_000))]
    trials: usize,
    /// Decides every trial: the same seed gives the same results
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Run only this row, and no edges; may be repeated
    #[arg(long = "row", value_name = "NAME", value_parser = row_parser(), ignore_case = true)]
    #[arg(allow_hyphen_values = true, hide_possible_values = true)]
    rows: Vec<&'static Row>,
    /// Count false keys in the audio under this folder, and in shifted, louder, quieter and resampled copies of it
    ///
    /// The table then runs only for --report or --row. With the relaxed preset false keys are counted but do not fail.
    #[arg(long, value_name = "DIR")]
    talkoff: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page with the table and plots of the edges
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    subject: SubjectArgs,
    #[command(flatten)]
    detector: DetectorArgs,
}

fn row_parser() -> impl TypedValueParser<Value = &'static Row> {
    PossibleValuesParser::new(ROWS.iter().map(|row| row.name)).try_map(|name| Row::named(&name).ok_or("no such row"))
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let subject = Subject::new(&args.subject, &args.detector)?;
    if let Some(path) = &args.report {
        check_writable(path).with_context(|| format!("cannot write {}", input::name(path)))?;
    }
    let mut report = Report {
        detector: subject.title.clone(),
        seed: args.seed,
        excuses_false_keys: subject.excuses_false_keys(),
        ..Report::default()
    };
    let mut read_everything = true;
    if let Some(folder) = &args.talkoff {
        let count = talkoff::count(subject.decoder(), folder)?;
        (report.talkoff, read_everything) = (Some(count.talkoff), count.unreadable == 0);
    }

    let runs_everything = args.rows.is_empty() && (args.talkoff.is_none() || args.report.is_some());
    let (rows, sweeps): (Vec<&Row>, Vec<Sweep>) = match runs_everything {
        true => (ROWS.iter().collect(), edges::sweeps(&args.detector.settings())),
        false => {
            (ROWS.iter().filter(|row| args.rows.iter().any(|chosen| chosen.name == row.name)).collect(), Vec::new())
        }
    };
    let progress = progress_bar(rows.len() + sweeps.len());
    for row in rows {
        progress.set_message(row.name);
        report.rows.push(RowResult::new(row, &row.run(subject.decoder_for(row), args.seed, args.trials)?));
        progress.inc(1);
    }
    progress.set_message("edges");
    for sweep in sweeps {
        report.edges.push(sweep.measure(subject.decoder(), args.seed, edges::trials_beside(args.trials))?);
        progress.inc(1);
    }
    drop(progress);

    // The page comes first, so that a reader who closes the pipe early does not lose it.
    let page = args.report.as_ref().map_or(Ok(()), |path| {
        fs::write(path, report.html()).with_context(|| format!("cannot write {}", input::name(path)))
    });
    outln!("{}", if args.json { report.json() } else { report.text() })?;
    page?;
    Ok(if report.passed() && read_everything { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Finds out before a long run, and leaves the file as it was.
fn check_writable(path: &std::path::Path) -> std::io::Result<()> {
    match fs::File::create_new(path) {
        Ok(_) => fs::remove_file(path),
        Err(_) => fs::File::options().append(true).create(true).open(path).map(drop),
    }
}

/// Shows only on a terminal, and goes when it is dropped.
fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {msg}").expect("the template is valid");
    ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}
