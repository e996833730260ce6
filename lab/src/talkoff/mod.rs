//! Talk-off: keys heard in speech and music that holds none.

mod variant;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;
pub use variant::Variant;
use walkdir::WalkDir;

use crate::signal::RATE;
use crate::{Decoder, Error, Heard};

/// A key that should not have been heard.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FalseKey {
    /// The recording.
    pub file: String,
    /// Its channel, from 0.
    pub channel: usize,
    /// The copy that gave the key.
    pub copy: Variant,
    /// Seconds into the original, if the decoder tells.
    pub time: Option<f64>,
    /// The key.
    pub key: char,
}

/// The false keys in some recordings and their copies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Talkoff {
    /// How many recordings.
    pub files: usize,
    /// The length of the originals, each channel counted.
    pub minutes: f64,
    /// By file, channel, copy and time.
    pub false_keys: Vec<FalseKey>,
}

impl Talkoff {
    /// Decodes the copies of each channel of one recording.
    pub fn listen(
        decoder: &dyn Decoder,
        file: &str,
        channels: &[Vec<i16>],
        copies: &[Variant],
    ) -> Result<Talkoff, Error> {
        let mut false_keys = Vec::new();
        for (channel, samples) in channels.iter().enumerate() {
            let listen = |&copy: &Variant| {
                let false_key = move |heard: Heard| {
                    let time = heard.sample.map(|sample| (copy.sample_in_original(sample) / RATE * 1e3).round() / 1e3);
                    FalseKey { file: file.to_owned(), channel, copy, time, key: heard.key.as_char() }
                };
                Ok(decoder.decode_each(&[copy.of(samples)])?.into_iter().flatten().map(false_key).collect())
            };
            false_keys.extend(copies.par_iter().map(listen).collect::<Result<Vec<Vec<_>>, Error>>()?.concat());
        }
        let minutes = channels.iter().map(Vec::len).sum::<usize>() as f64 / RATE / 60.0;
        Ok(Talkoff { files: 1, minutes, false_keys })
    }

    /// The false keys in one copy of all the recordings.
    pub fn count(&self, copy: Variant) -> usize {
        self.false_keys.iter().filter(|key| key.copy == copy).count()
    }
}

impl std::iter::Sum for Talkoff {
    fn sum<I: Iterator<Item = Talkoff>>(parts: I) -> Talkoff {
        parts.fold(Talkoff::default(), |mut all, part| {
            all.files += part.files;
            all.minutes += part.minutes;
            all.false_keys.extend(part.false_keys);
            all
        })
    }
}

/// Every file in a folder and below it, in order of name, and only once however many links lead to it.
pub fn files_under(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut seen = std::collections::HashSet::new();
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        match entry {
            Ok(entry)
                if entry.file_type().is_file()
                    && seen.insert(entry.path().canonicalize().unwrap_or_else(|_| entry.path().into())) =>
            {
                files.push(entry.into_path());
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                // The only other error is a link back to a folder that is being listed.
                if let Some(cause) = error.into_io_error() {
                    return Err(Error::Folder { path, cause });
                }
            }
        }
    }
    Ok(files)
}
