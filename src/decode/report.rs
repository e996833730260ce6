//! Events to text, in the three forms of output.

use std::io::{self, IsTerminal};
use std::mem;
use std::path::Path;

use dualtone_model::{Event, EventKind, SAMPLE_RATE, Settings};
use serde::Serialize;

use super::Args;
use crate::input;
use crate::keyline::{Keyline, Press};

/// A key in noise is recognised up to this much later than a clean one. Other channels' keys wait that long for it.
const SLOW_KEY_MS: f32 = 60.0;

enum Form {
    /// `wait` is in frames.
    Line {
        keys: Keyline,
        wait: u64,
    },
    PerChannel(Vec<String>),
    Json {
        file: String,
    },
}

pub struct Report {
    form: Form,
    prefix: String,
    /// A file's line is printed whole; a live stream's grows key by key.
    live: bool,
    text: String,
}

/// The fields are a contract.
#[derive(Serialize)]
struct JsonPress<'a> {
    file: &'a str,
    channel: usize,
    key: char,
    start: f64,
    duration: f64,
    level_dbm0: f64,
    twist_db: f64,
}

impl Report {
    pub fn new(path: &Path, args: &Args, settings: &Settings, channels: usize, live: bool) -> Self {
        let prefix = if args.files.len() > 1 { format!("{}: ", input::name(path)) } else { String::new() };
        let wait_ms = if channels == 1 { 0.0 } else { settings.min_tone_ms.max(settings.min_gap_ms) + SLOW_KEY_MS };
        let wait = (wait_ms / 1000.0 * SAMPLE_RATE as f32) as u64;
        let (form, text) = match (args.json, args.per_channel) {
            (true, _) => (Form::Json { file: path.to_string_lossy().into() }, String::new()),
            (false, true) if channels > 1 => (Form::PerChannel(vec![String::new(); channels]), String::new()),
            (false, _) => (Form::Line { keys: Keyline::default(), wait }, prefix.clone()),
        };
        Report { form, prefix, live, text }
    }

    pub fn add(&mut self, channel: usize, event: &Event) {
        let Event { key, start, duration, .. } = *event;
        match (&mut self.form, event.kind) {
            (Form::Line { keys, .. }, EventKind::Press) => keys.add(Press { channel, key, start, end: u64::MAX }),
            (Form::Line { keys, .. }, EventKind::Release) => keys.release(channel, start + duration),
            (Form::PerChannel(lines), EventKind::Press) => lines[channel].push(key.as_char()),
            (Form::Json { file }, EventKind::Release) => {
                // Adding zero turns -0.0 into 0.0.
                let tenths = |db: f64| (db * 10.0).round() / 10.0 + 0.0;
                let press = JsonPress {
                    file,
                    channel,
                    key: key.as_char(),
                    start: seconds(start),
                    duration: seconds(duration),
                    level_dbm0: tenths(event.level_dbm0.to_num()),
                    twist_db: tenths(event.twist_db.to_num()),
                };
                self.text += &serde_json::to_string(&press).expect("plain fields");
                self.text.push('\n');
            }
            _ => {}
        }
    }

    /// Notes that all events up to this frame have been added.
    pub fn settle(&mut self, frame: u64) {
        if let Form::Line { keys, wait } = &mut self.form {
            self.text += &keys.settle(frame.saturating_sub(*wait));
        }
    }

    /// What can be printed now.
    pub fn take(&mut self) -> String {
        if self.live || matches!(self.form, Form::Json { .. }) { mem::take(&mut self.text) } else { String::new() }
    }

    /// The rest.
    pub fn finish(self) -> String {
        match self.form {
            Form::Line { mut keys, .. } => format!("{}{}\n", self.text, keys.settle(u64::MAX)),
            Form::PerChannel(lines) => {
                // A program counts the lines; a person needs labels.
                let labelled = io::stdout().is_terminal();
                let label = |channel| if labelled { format!("channel {channel}: ") } else { String::new() };
                lines
                    .iter()
                    .enumerate()
                    .map(|(channel, keys)| format!("{}{}{keys}\n", self.prefix, label(channel)))
                    .collect()
            }
            Form::Json { .. } => self.text,
        }
    }
}

pub fn seconds(frames: u64) -> f64 {
    frames as f64 / f64::from(SAMPLE_RATE)
}
