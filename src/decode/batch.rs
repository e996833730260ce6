//! Works on several files at once, and prints what they give in the order of the command line.

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use dualtone_model::SAMPLE_RATE;
use indicatif::{ProgressBar, ProgressStyle};

use crate::{input, output};

/// How many files, and how many messages of each, may wait for their turn. This bounds the memory.
const FILES_AHEAD: usize = 64;
const MESSAGES_AHEAD: usize = 1024;

/// A file that takes less than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

enum Message {
    Results(String),
    Note(String),
    End(anyhow::Result<()>),
}

/// Frames decoded, and the share of the file that they are if that is known.
type Progress = Arc<Mutex<Option<(u64, Option<f64>)>>>;

/// Where the work on one file puts its output.
pub struct Outbox {
    messages: SyncSender<Message>,
    progress: Progress,
}

impl Outbox {
    /// Text for standard output.
    pub fn results(&self, text: String) -> anyhow::Result<()> {
        if text.is_empty() { Ok(()) } else { self.send(Message::Results(text)) }
    }

    /// Lines for standard error.
    pub fn notes(&self, lines: impl IntoIterator<Item = String>) -> anyhow::Result<()> {
        lines.into_iter().try_for_each(|line| self.send(Message::Note(line)))
    }

    pub fn progress(&self, frames: u64, share: Option<f64>) {
        *self.progress.lock().expect("never held in a panic") = Some((frames, share));
    }

    fn send(&self, message: Message) -> anyhow::Result<()> {
        self.messages.send(message).ok().context("the command is ending")
    }
}

struct Job {
    path: PathBuf,
    messages: Receiver<Message>,
    progress: Progress,
}

/// Runs `work` on each file. A failure is reported in its turn, and does not stop the others.
pub fn run<Work>(files: Vec<PathBuf>, work: Work) -> anyhow::Result<ExitCode>
where
    Work: Fn(&Path, &Outbox) -> anyhow::Result<()> + Send + Sync + 'static,
{
    let workers = thread::available_parallelism().map_or(1, NonZero::get).min(files.len());
    let (announce, jobs) = sync_channel(FILES_AHEAD);
    let shared = Arc::new((Mutex::new((files.into_iter(), announce)), work));
    // Nobody waits for these threads: when the output closes, one may be blocked on a silent pipe.
    for shared in std::iter::repeat_n(shared, workers) {
        thread::spawn(move || {
            let (queue, work) = &*shared;
            let take = || {
                let (files, announce) = &mut *queue.lock().ok()?;
                let (path, progress) = (files.next()?, Progress::default());
                let (sender, messages) = sync_channel(MESSAGES_AHEAD);
                announce.send(Job { path: path.clone(), messages, progress: progress.clone() }).ok()?;
                Some((path, Outbox { messages: sender, progress }))
            };
            while let Some((path, outbox)) = take() {
                let _ = outbox.send(Message::End(work(&path, &outbox)));
            }
        });
    }

    let mut status = ExitCode::SUCCESS;
    for job in jobs {
        if let Err(failure) = job.print()? {
            status = output::report(&failure);
        }
    }
    Ok(status)
}

impl Job {
    /// The outer error is one of printing, the inner one the file's.
    fn print(&self) -> anyhow::Result<anyhow::Result<()>> {
        let (mut bar, mut next_draw) = (None::<ProgressBar>, Instant::now() + PATIENCE);
        let shares_terminal = io::stdout().is_terminal() && io::stderr().is_terminal();
        let mut line_is_open = false;
        loop {
            let message = self.messages.recv_timeout(REDRAW);
            if Instant::now() >= next_draw {
                self.draw(&mut bar);
                next_draw = Instant::now() + REDRAW;
            }
            let mut print = |message| match message {
                Message::Results(text) => {
                    line_is_open = !text.ends_with('\n');
                    output::write(text).map(|()| None)
                }
                Message::Note(line) => {
                    let fresh_line = if std::mem::take(&mut line_is_open) && shares_terminal { "\n" } else { "" };
                    note!("{fresh_line}{line}");
                    Ok(None)
                }
                Message::End(result) => Ok(Some(result)),
            };
            let end = match (message, &bar) {
                (Ok(message), Some(bar)) => bar.suspend(|| print(message))?,
                (Ok(message), None) => print(message)?,
                (Err(RecvTimeoutError::Timeout), _) => None,
                (Err(RecvTimeoutError::Disconnected), _) => bail!("{}: decoding stopped", input::name(&self.path)),
            };
            if let Some(result) = end {
                return Ok(result);
            }
        }
    }

    /// indicatif draws only on a terminal, and clears the bar when it is dropped.
    fn draw(&self, bar: &mut Option<ProgressBar>) {
        let Some((frames, share)) = *self.progress.lock().expect("never held in a panic") else { return };
        let bar = bar.get_or_insert_with(|| {
            let template = if share.is_some() { "{prefix} {wide_bar} {percent:>3}% {msg}" } else { "{prefix} {msg}" };
            let style = ProgressStyle::with_template(template).expect("a valid template");
            ProgressBar::new(1000).with_style(style).with_prefix(input::name(&self.path))
        });
        let seconds = frames / u64::from(SAMPLE_RATE);
        bar.set_position((share.unwrap_or(0.0) * 1000.0) as u64);
        bar.set_message(format!("at {}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
    }
}
