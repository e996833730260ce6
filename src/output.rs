//! Standard output, standard error and the exit status.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

/// Writes a line of results to standard output. Pass its error on with `?`.
macro_rules! outln {
    ($($format:tt)*) => { $crate::output::write(format_args!("{}\n", format_args!($($format)*))) };
}

/// Writes a line to standard error, if anyone is listening.
macro_rules! note {
    ($($format:tt)*) => { $crate::output::write_note(format_args!($($format)*)) };
}

/// Wrong usage that the argument parser cannot see. Ends the command with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// The reader of standard output has what it wanted, as `head` does. Ends the command quietly.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
struct Closed;

/// Writes results to standard output at once.
pub fn write(text: impl fmt::Display) -> anyhow::Result<()> {
    write_bytes(text.to_string().as_bytes())
}

/// As [`write`], for results that are not text.
pub fn write_bytes(bytes: &[u8]) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Closed.into(),
        _ => anyhow::Error::new(error).context("cannot write to standard output"),
    })
}

#[doc(hidden)]
pub fn write_note(text: impl fmt::Display) {
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Tells the user of an error, and gives the exit status for it.
pub fn report(error: &anyhow::Error) -> ExitCode {
    if error.is::<Closed>() {
        return ExitCode::SUCCESS;
    }
    note!("error: {error:#}");
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}
