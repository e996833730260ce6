//! `dualtone play`.

mod link;
mod session;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Context;
use dualtone_hdl::board::protocol::BAUD;
use dualtone_model::SAMPLE_RATE;

use self::link::Link;
use self::session::{BoardEvent, Session};
use crate::input::{self, InputArgs};
use crate::keyline::{Keyline, Press};
use crate::output;

/// Frames sent between two looks at the clock and at the board's answers: 20 ms.
const CHUNK_FRAMES: usize = SAMPLE_RATE as usize / 50;
/// Silence after the file, for a key at its very end: a quarter of a second.
const TAIL_FRAMES: usize = SAMPLE_RATE as usize / 4;

/// Stream a file to a board, and print the keys that come back
///
/// The board must run a bitstream from `dualtone synth --input uart`, with at least as many channels as the file.
#[derive(clap::Args)]
pub struct Args {
    /// Audio of any kind that `decode` reads; - is standard input
    file: PathBuf,
    /// The board's serial port, such as /dev/ttyUSB1 (iCEBreaker) or /dev/ttyUSB0 (ULX3S)
    #[arg(long, value_name = "DEVICE")]
    port: PathBuf,
    /// The rate that the bitstream was built for
    #[arg(long, value_name = "RATE", default_value_t = BAUD, value_parser = clap::value_parser!(u32).range(9600..))]
    baud: u32,
    /// How long a silent board is waited for
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// Send no faster than the audio would sound, so that the LEDs and the MT8870 pins keep its time
    #[arg(long)]
    real_time: bool,
    /// Print a line of keys for each channel
    #[arg(long)]
    per_channel: bool,
    #[command(flatten)]
    input: InputArgs,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.01..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give 0.01 to 3600 seconds")
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut audio = args.input.open(&args.file)?;
    let channels = audio.channels();
    let mut session = Session::start(Link::open(&args.port, args.baud, args.timeout)?, channels)?;
    let mut keys = Keys { lines: args.per_channel.then(|| vec![String::new(); channels]), ..Keys::default() };
    let (began, mut frames) = (Instant::now(), 0);
    let mut play = |samples: &[i16]| {
        for chunk in samples.chunks(CHUNK_FRAMES * channels) {
            if args.real_time {
                let due = Duration::from_secs_f64(frames as f64 / f64::from(SAMPLE_RATE));
                std::thread::sleep(due.saturating_sub(began.elapsed()));
            }
            frames += chunk.len() / channels;
            session.send(chunk)?;
            keys.print(session.take_events())?;
        }
        anyhow::Ok(())
    };
    let mut stream = || {
        while let Some(block) = audio.next_block().with_context(|| input::name(&args.file))? {
            play(block)?;
        }
        play(&vec![0; TAIL_FRAMES * channels])
    };
    let outcome = stream().and_then(|()| session.finish());
    // The keys so far are worth having, whatever went wrong.
    keys.print(session.take_events()).and_then(|()| keys.end())?;
    input::warnings(&args.file, &mut audio).chain(session.warnings()).for_each(|warning| note!("{warning}"));
    outcome.map(|()| ExitCode::SUCCESS)
}

/// Prints keys as `decode` does. The order of the board's events stands in for their times.
#[derive(Default)]
struct Keys {
    merged: Keyline,
    lines: Option<Vec<String>>,
    time: u64,
}

impl Keys {
    fn print(&mut self, events: Vec<BoardEvent>) -> anyhow::Result<()> {
        for BoardEvent { channel, key, press } in events {
            match &mut self.lines {
                Some(lines) => lines[channel].extend(press.then(|| key.as_char())),
                None if press => self.merged.add(Press { channel, key, start: self.time, end: u64::MAX }),
                None => self.merged.release(channel, self.time),
            }
            self.time += 1;
        }
        output::write(self.merged.settle(self.time))
    }

    fn end(&self) -> anyhow::Result<()> {
        let Some(lines) = &self.lines else { return outln!("") };
        let label = |channel| if io::stdout().is_terminal() { format!("channel {channel}: ") } else { String::new() };
        lines.iter().enumerate().try_for_each(|(channel, keys)| outln!("{}{keys}", label(channel)))
    }
}
