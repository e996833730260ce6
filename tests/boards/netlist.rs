//! The netlists that go into bitstreams give the model's events, from the pins.
//!
//! Verilog can simulate right and synthesise wrong, and only this shows it.

use std::fs;
use std::path::Path;

use dualtone_hdl::board::{Board, Input, Spec, TOP, Tdm};
use dualtone_sim::{Tool, run};
use serde_json::{Value, json};

use crate::rig::{PLLS, Rig, ULX3S, plan};
use crate::{Outcome, i2s, synth, tdm, uart};

/// The cells for which yosys has no behaviour, or for which the rig has its own.
const REPLACED: [&str; 4] = ["SB_PLL40_PAD", "EHXPLLL", "DP16KD", "MULT18X18D"];

fn rig(spec: Spec) -> Outcome<Rig> {
    // The folder stays, for a look at a failure.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("netlist of {} {}", spec.board, spec.input));
    synth::build(&format!("--board {} --channels {} --input {}", spec.board, spec.channels, spec.input), &folder)?;
    fs::write(folder.join("top.json"), top_module(&fs::read(folder.join("netlist.json"))?)?)?;
    let script = "read_json top.json; setundef -zero -params; splitnets; opt_clean -purge; \
                  write_verilog -noattr netlist.v";
    run(Tool::YOSYS.command()?.current_dir(&folder).args(["-q", "-p", script]))?;
    let family = if spec.board == Board::IceBreaker { "ice40" } else { "ecp5" };
    let yosys = fs::canonicalize(Tool::YOSYS.path()?)?;
    let library = with_includes(&yosys.with_file_name("../share/yosys").join(family).join("cells_sim.v"))?;
    let library = REPLACED
        .iter()
        .fold(library, |text, cell| text.replace(&format!("module {cell}"), &format!("module NO_{cell}")));
    let netlist = fs::read_to_string(folder.join("netlist.v"))?;
    Rig::of_verilog(
        plan(spec)?,
        &["`define NO_ICE40_DEFAULT_ASSIGNMENTS\n", &library, PLLS, &ecp5_cells(), &netlist].concat(),
    )
}

/// The design without the cell library and the notes that a newer yosys adds, which an older one cannot read.
fn top_module(netlist: &[u8]) -> Outcome<String> {
    let mut top = serde_json::from_slice::<Value>(netlist)?["modules"][TOP].take();
    top["cells"].as_object_mut().expect("a module has cells").retain(|_, cell| cell["type"] != "$scopeinfo");
    Ok(json!({ "modules": { TOP: top } }).to_string())
}

fn with_includes(path: &Path) -> Outcome<String> {
    let line = |line: &str| match line.strip_prefix("`include") {
        Some(name) => with_includes(&path.with_file_name(name.trim().trim_matches('"'))),
        None => Ok(format!("{line}\n")),
    };
    fs::read_to_string(path)?.lines().map(line).collect()
}

/// The cells have a port for each bit, so the file names each bus with a macro.
fn ecp5_cells() -> String {
    let bus = |name: &str, bits: Vec<String>| format!("`define {name} {}\n", bits.join(", "));
    let buses = [("ADA", 14), ("ADB", 14), ("DIA", 18), ("DIB", 18), ("DOA", 18), ("DOB", 18), ("CSA", 3), ("CSB", 3)];
    let ports = buses.into_iter().chain([("A", 18), ("B", 18), ("C", 18), ("P", 36)]);
    let ports = ports.map(|(name, width)| bus(name, (0..width).rev().map(|bit| format!("{name}{bit}")).collect()));
    let rows = |suffix: &str| (0..64).rev().map(|row| format!("INITVAL_{row:02X}{suffix}")).collect();
    let contents = [bus("INITVAL", rows("")), bus("INITVAL_DEFAULTS", rows(" = 0"))];
    ports.chain(contents).collect::<String>() + include_str!("rig/ecp5_cells.v")
}

#[test]
#[ignore = "long"]
fn ice40_with_uart() -> Outcome {
    uart::check(&mut rig(Spec::new(Board::IceBreaker, 32, Input::Uart))?)
}

#[test]
#[ignore = "long"]
fn ice40_with_i2s() -> Outcome {
    i2s::check(&mut rig(Spec::new(Board::IceBreaker, 32, Input::I2s))?)
}

#[test]
#[ignore = "long"]
fn ice40_with_four_e1_lines() -> Outcome {
    tdm::check(&mut rig(Spec::new(Board::IceBreaker, 128, Input::Tdm(Tdm::default())))?, 2, |_| ())
}

#[test]
#[ignore = "long"]
fn ecp5_with_an_e1_line() -> Outcome {
    tdm::check(&mut rig(Spec::new(ULX3S, 32, Input::Tdm(Tdm::default())))?, 2, |_| ())
}
