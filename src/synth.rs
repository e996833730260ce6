//! `dualtone synth`.

mod flow;
mod nextpnr_log;
mod report;
mod target;

use std::path::PathBuf;
use std::process::ExitCode;

use dualtone_hdl::board::{Input, Plan, PlanError};

use self::flow::{Folder, Tools};
use self::report::Report;
use self::target::TargetArgs;
use crate::generate;
use crate::options::DetectorArgs;
use crate::output::Usage;

/// Build a board's bitstream with yosys and nextpnr
///
/// Prints the size, the speed and the cycle budget, and saves them as report.json. If the design does not fit,
/// misses timing or cannot keep up with 8 kHz, it says which and leaves no bitstream.
#[derive(clap::Args)]
pub struct Args {
    /// The folder for the bitstream, the report, the sources and the logs [default: build/BOARD]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The first seed for placement; up to two more are tried if timing is narrowly missed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u16,
    /// Write the Verilog, the constraints and the yosys script, and run no tool
    #[arg(long)]
    sources_only: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: TargetArgs,
    #[command(flatten)]
    detector: DetectorArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let board = args.target.board();
    let folder = Folder::clean(args.output.unwrap_or_else(|| ["build", &board.to_string()].iter().collect()), board)?;
    let (spec, config) = (args.target.spec()?, args.detector.config()?);
    let plan = Plan::new(&config, spec).map_err(|error| match error {
        PlanError::Invalid(_) => Usage(error.to_string()).into(),
        _ => anyhow::Error::new(error),
    })?;
    let command = format!("dualtone synth {} {}", args.target.flags(), args.detector.flags());
    folder.write_sources(&plan, &config, &generate::verilog(&args.detector, &spec.core_options())?, &command)?;
    if args.sources_only {
        return Ok(ExitCode::SUCCESS);
    }
    warn_of_a_slow_uart(&plan, &args.detector);

    let tools = Tools::find(board)?;
    tools.synthesise(&folder)?;
    let report = Report::new(&plan, tools.place_and_route(&folder, &plan, args.seed.into())?, tools.versions()?);
    let json = serde_json::to_string_pretty(&report)?;
    folder.write(flow::REPORT, &format!("{json}\n"))?;
    if report.failure.is_none() {
        note!("Wrote {}", tools.pack(&folder)?.display());
    }
    let printed = outln!("{}", if args.json { json } else { report.to_string() });
    match report.failure {
        Some(failure) => Err(anyhow::anyhow!(failure)),
        None => printed.map(|()| ExitCode::SUCCESS),
    }
}

fn warn_of_a_slow_uart(plan: &Plan, detector: &DetectorArgs) {
    let settings = detector.settings();
    let keys_per_second = 1e3 / f64::from(settings.min_tone_ms + settings.min_gap_ms);
    let (made, carried) = (2.0 * keys_per_second * plan.spec.channels as f64, plan.lines_per_second());
    if plan.spec.input != Input::Uart && made > carried {
        note!(
            "warning: the UART carries {carried:.0} events a second, and all channels dialling without a pause make \
             {made:.0}; a long burst of that would overrun"
        );
    }
}
