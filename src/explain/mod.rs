//! Why was it refused? `--explain`, `--plot`, and the hint for a file without keys.
//!
//! The detector alone decides what is a key. Beside it, `scan` finds whatever sounds like two tones and `measure`
//! takes its true values, also far outside the detector's range. `misses` drops those that became keys, and
//! `verdict` holds the rest against the detector's limits.

mod excerpt;
mod hint;
mod measure;
mod misses;
mod plot;
mod scan;
mod spectrum;
mod timeline;
mod verdict;

use std::path::Path;
use std::{fs, mem};

use dualtone_model::{Config, Event, EventKind, SAMPLE_RATE};

use self::excerpt::Excerpt;
use self::hint::Evidence;
use self::misses::{Miss, Misses};
use self::timeline::Timeline;
use crate::input;
use crate::options::DetectorArgs;

/// Follows one input, with its events.
pub struct Inquiry<'a> {
    name: String,
    config: &'a Config,
    channels: usize,
    list: bool,
    /// One for each channel, if all of the input is examined.
    finders: Vec<Misses>,
    timelines: Vec<Timeline>,
    /// If not, parts of it are put by for the hint until a key turns up.
    excerpt: Option<Excerpt>,
    evidence: Evidence,
    lines: Vec<String>,
    key_count: u64,
    miss_count: u64,
}

impl<'a> Inquiry<'a> {
    pub fn new(path: &Path, config: &'a Config, channels: usize, list: bool, plot: bool) -> Self {
        let thorough = list || plot;
        Inquiry {
            name: input::name(path),
            config,
            channels,
            list,
            finders: (0..channels).filter(|_| thorough).map(|_| Misses::default()).collect(),
            timelines: (0..channels).filter(|_| plot).map(|_| Timeline::default()).collect(),
            excerpt: (!thorough).then(|| Excerpt::new(channels)),
            evidence: Evidence::default(),
            lines: Vec::new(),
            key_count: 0,
            miss_count: 0,
        }
    }

    pub fn is_thorough(&self) -> bool {
        !self.finders.is_empty()
    }

    /// Takes interleaved frames.
    pub fn listen(&mut self, frames: &[i16]) {
        if let Some(excerpt) = &mut self.excerpt {
            excerpt.add(frames);
        }
        for (channel, finder) in self.finders.iter_mut().enumerate() {
            finder.listen(frames[channel..].iter().step_by(self.channels).copied(), |levels| {
                self.timelines.get_mut(channel).into_iter().for_each(|timeline| timeline.add_hop(levels));
            });
        }
    }

    pub fn add(&mut self, channel: usize, event: &Event) {
        self.excerpt = None;
        self.key_count += u64::from(event.kind == EventKind::Press);
        if let Some(finder) = self.finders.get_mut(channel) {
            finder.add(event);
        }
        if let Some(timeline) = self.timelines.get_mut(channel).filter(|_| event.kind == EventKind::Release) {
            timeline.add_key(event);
        }
    }

    /// Notes that the events of all frames so far have been added.
    pub fn settle(&mut self) {
        for channel in 0..self.finders.len() {
            self.finders[channel].settle(self.config).into_iter().for_each(|miss| self.record(channel, miss));
        }
    }

    pub fn finish(&mut self) {
        if let Some(excerpt) = self.excerpt.take() {
            self.finders.resize_with(self.channels, Misses::default);
            let is_cut = excerpt.is_closed();
            for frames in excerpt.into_frames().chunks(SAMPLE_RATE as usize * self.channels) {
                self.listen(frames);
                self.settle();
            }
            // Its last tones may have been cut, and would seem too short.
            if is_cut {
                return;
            }
        }
        self.finders.iter_mut().for_each(Misses::finish);
        self.settle();
    }

    fn record(&mut self, channel: usize, miss: Miss) {
        self.miss_count += 1;
        if self.list {
            let place = if self.channels > 1 { format!(" on channel {channel}") } else { String::new() };
            let seconds = miss.pair.span.start as f64 / f64::from(SAMPLE_RATE);
            self.lines.push(format!("{}: near miss at {seconds:.3} s{place}, {miss}", self.name));
        }
        if let Some(timeline) = self.timelines.get_mut(channel) {
            timeline.add_miss(&miss);
        }
        self.evidence.add(miss);
    }

    /// The near misses that have not been printed.
    pub fn take_lines(&mut self) -> Vec<String> {
        mem::take(&mut self.lines)
    }

    /// A last line, if there is something to say.
    pub fn conclusion(&self, detector: &DetectorArgs) -> Option<String> {
        if self.list && self.miss_count == 0 {
            return Some(format!("{}: no near misses", self.name));
        }
        let advice = (self.key_count == 0).then(|| self.evidence.advice(detector))??;
        Some(format!("hint: {}: no keys, but {advice}", self.name))
    }

    pub fn draw(&self, path: &Path) -> anyhow::Result<()> {
        Ok(fs::write(path, plot::svg(&self.name, &self.config.settings(), &self.timelines))?)
    }
}
