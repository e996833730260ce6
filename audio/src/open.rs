//! Picks the source for an input: by the user's word, then by content, then by extension.

use std::io::Seek;

use symphonia::core::io::MediaSource;

use crate::adpcm::Adpcm;
use crate::compressed::Compressed;
use crate::ffmpeg::Ffmpeg;
use crate::header::{Codec, Header, aiff, au, ogg, wav};
use crate::input::Input;
use crate::payload::Length;
use crate::pcm::Pcm;
use crate::sniff::{self, Format, Reader};
use crate::source::{Source, Spec, Warnings};
use crate::{Encoding, Endian, Error};

/// The layout of headerless samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Raw {
    pub encoding: Encoding,
    pub rate: u32,
    pub channels: usize,
}

impl Raw {
    /// The extensions of Asterisk and sox.
    fn by_extension(extension: &str) -> Option<Raw> {
        let linear = Encoding::S16(Endian::Little);
        let (encoding, rate) = match extension {
            "ulaw" | "mulaw" | "ul" | "mu" | "ulw" | "pcmu" => (Encoding::Ulaw, 8000),
            "alaw" | "al" | "alw" | "pcma" => (Encoding::Alaw, 8000),
            "sln" | "slin" => (linear, 8000),
            "sln44" => (linear, 44100),
            "sln12" | "sln16" | "sln24" | "sln32" | "sln48" | "sln96" | "sln192" => {
                (linear, extension[3..].parse::<u32>().ok()? * 1000)
            }
            _ => return None,
        };
        Some(Raw { encoding, rate, channels: 1 })
    }

    fn source(self, input: Input) -> Opened {
        Ok(Box::new(Pcm::new(input, Length::Unknown, Spec::new(self.rate, self.channels)?, self.encoding)))
    }
}

type Opened = Result<Box<dyn Source>, Error>;

/// `extension` is in lower case.
pub fn source(mut input: Input, extension: &str, raw: Option<Raw>, warnings: &mut Warnings) -> Opened {
    let head = input.peek(sniff::SIGNATURE_BYTES)?;
    if head.is_empty() {
        return Err(Error::Empty);
    }
    let mut format = sniff::by_signature(&head);
    if let Some(raw) = raw {
        if let Some(Format { name, .. }) = format {
            warnings.add("raw", || format!("this looks like {name}, but --raw takes it for headerless samples"));
        }
        return raw.source(input);
    }
    if format.is_none() && sniff::opens_frame(&head) {
        format = look_further(&mut input, sniff::by_frames)?;
    }
    if let Some(format) = format.or_else(|| sniff::by_extension(extension)) {
        return formatted(input, format, warnings);
    }
    if let Some(raw) = Raw::by_extension(extension) {
        return raw.source(input);
    }
    let midway = |head: &[u8]| (0..head.len()).find_map(|start| sniff::by_frames(&head[start..]));
    let format = look_further(&mut input, midway)?.ok_or(Error::NotAudio)?;
    formatted(input, format, warnings)
}

/// Peeks a little at a time, because a slow stream may take seconds to fill the whole look-ahead.
fn look_further(input: &mut Input, find: impl Fn(&[u8]) -> Option<Format>) -> Result<Option<Format>, Error> {
    for count in (512..=sniff::MPEG_BYTES).step_by(512) {
        if let Some(format) = find(&input.peek(count)?) {
            return Ok(Some(format));
        }
    }
    Ok(None)
}

fn formatted(mut input: Input, format: Format, warnings: &mut Warnings) -> Opened {
    let header = match format.reader {
        Reader::Wav => Some(wav::read(&mut input)?),
        Reader::Au => Some(au::read(&mut input)?),
        Reader::Aiff => aiff::read(&mut input)?,
        Reader::Symphonia => return compressed(input, format, warnings),
        Reader::Ffmpeg => None,
    };
    let Some(Header { spec, codec, length }) = header else { return by_ffmpeg(input, format, format.name.into()) };
    match codec {
        Codec::Pcm(encoding) => Ok(Box::new(Pcm::new(input, length, spec, encoding))),
        Codec::Adpcm { flavour, block_bytes } => Ok(Box::new(Adpcm::new(input, length, spec, flavour, block_bytes)?)),
        Codec::Other(name) => {
            if let Some(bytes) = input.byte_len() {
                length.check(bytes.saturating_sub(input.position()), warnings);
            }
            by_ffmpeg(input, format, name)
        }
    }
}

fn compressed(mut input: Input, format: Format, warnings: &mut Warnings) -> Opened {
    if format == sniff::OGG && input.is_seekable() {
        if ogg::is_cut_short(&mut input)? {
            warnings.add("end", || "the file is cut short".into());
        }
        input.rewind()?;
    }
    if format == sniff::MP4 {
        input.make_seekable()?;
    }
    match Compressed::open(input.clone(), format) {
        Ok(source) => Ok(Box::new(source)),
        Err(Error::NeedsFfmpeg(codec)) => by_ffmpeg(input, format, codec),
        // ffmpeg reads some unusual files that symphonia takes for damaged.
        Err(error @ Error::Undecodable { .. }) => by_ffmpeg(input, format, format.name.into()).map_err(|_| error),
        Err(error) => Err(error),
    }
}

fn by_ffmpeg(mut input: Input, format: Format, codec: String) -> Opened {
    input.rewind()?;
    Ok(Box::new(Ffmpeg::open(input, format.demuxer, codec)?))
}
