//! Prints a rust-hdl circuit as one Verilog-2005 file.
//!
//! rust-hdl's own printer makes a module of every register, passes clocks through procedural blocks and leaves widths
//! to Verilog's rules, which are not Rust's. This one prints the same syntax tree with registers in clocked blocks,
//! logic as continuous assignments and every width explicit, so the text means what the Rust means and is lint-clean.

mod expression;
mod hierarchy;
mod module;
mod process;
mod scope;

use rust_hdl_core::prelude::Block;

/// The Verilog of `circuit`, with a top module called `top` and the others `top__instance`.
///
/// `header` becomes the opening comment; its first line should be the command that made the file.
///
/// # Panics
/// If the circuit has an undriven signal or a latch. That is a fault in its source, whatever the user asked for.
pub fn emit(circuit: impl Block, top: &str, header: &str) -> String {
    let mut text = comment(header);
    text += "\n`default_nettype none\n";
    text += "// The design is one file, so its modules cannot each be named after their file.\n";
    text += "/* verilator lint_off DECLFILENAME */\n";
    module::print(&hierarchy::Instance::of(&circuit), top, top, &mut text);
    text + "\n/* verilator lint_on DECLFILENAME */\n`default_nettype wire\n"
}

/// Whether `name` can be a module's name.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !scope::is_keyword(name)
}

fn comment(text: &str) -> String {
    let printable = |line: &str| line.replace(|c: char| c.is_control(), " ");
    text.lines().map(|line| format!("// {}", printable(line)).trim_end().to_owned() + "\n").collect()
}
