//! Talk-off on a folder of audio.

use std::path::Path;

use anyhow::{bail, ensure};
use dualtone_audio::{Audio, Error};
use dualtone_lab::Decoder;
use dualtone_lab::talkoff::{Talkoff, Variant, files_under};

use super::progress_bar;
use crate::input;

pub struct Count {
    pub talkoff: Talkoff,
    /// Audio files that could not be read, and so are missing from the count.
    pub unreadable: usize,
}

/// Listens to every file under `folder`. One that is not audio, such as a licence, is passed over with a note.
pub fn count(decoder: &dyn Decoder, folder: &Path) -> anyhow::Result<Count> {
    let files = files_under(folder)?;
    ensure!(!files.is_empty(), "{}: there are no files in this folder", input::name(folder));
    let progress = progress_bar(files.len()).with_message("talk-off");
    let (mut parts, mut unreadable) = (Vec::new(), 0);
    for path in &files {
        let name = input::name(path);
        match read_channels(path) {
            Ok((channels, warnings)) => {
                warnings.iter().for_each(|warning| progress.suspend(|| note!("{warning}")));
                parts.push(Talkoff::listen(decoder, &name, &channels, &Variant::ALL)?);
            }
            Err(Error::NotAudio | Error::Empty) => progress.suspend(|| note!("skipped {name}: not audio")),
            Err(error) => {
                progress.suspend(|| note!("error: {name}: {error}"));
                unreadable += 1;
            }
        }
        progress.inc(1);
    }
    let talkoff: Talkoff = parts.into_iter().sum();
    if talkoff.minutes == 0.0 {
        bail!("{}: found no audio to listen to", input::name(folder));
    }
    Ok(Count { talkoff, unreadable })
}

/// Each channel's samples, and warnings about damage.
fn read_channels(path: &Path) -> Result<(Vec<Vec<i16>>, Vec<String>), Error> {
    let mut audio = Audio::open(path, None)?;
    let count = audio.channels();
    let mut channels = vec![Vec::new(); count];
    while let Some(block) = audio.next_block()? {
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(block.iter().skip(index).step_by(count));
        }
    }
    Ok((channels, input::warnings(path, &mut audio).collect()))
}
