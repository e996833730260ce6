//! symphonia's demuxers and decoders, a packet at a time, going on past damage.

use std::io::ErrorKind;

use symphonia::core::codecs::audio::{AudioDecoder, well_known as codecs};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;
use symphonia::default::{get_codecs, get_probe};

use crate::Error;
use crate::guard::guarded;
use crate::input::Input;
use crate::sniff::{self, Format};

/// A longer jump in the timestamps is not believed.
const LONGEST_GAP_SECONDS: u64 = 60;

/// After this many bad packets in a row, the rest is taken for lost.
const MAX_BAD_PACKETS: u32 = 1000;

pub struct Packets {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    pub track: Track,
    format: Format,
    /// Whether running out of bytes is the normal way to end.
    open_ended: bool,
    next_timestamp: Option<i64>,
    /// The latest packet's interleaved samples.
    pub floats: Vec<f32>,
    /// Its rate and channel count.
    pub layout: (u32, usize),
    /// Frames that were lost before it.
    pub lost: u64,
    /// Why they were lost.
    pub damage: Option<Fault>,
}

impl Packets {
    /// Decodes the first packet too, since only that tells the true rate.
    pub fn open(input: Input, format: Format) -> Result<Self, Error> {
        let undecodable = |fault| Error::Undecodable { format: format.name.into(), cause: describe(&fault) };
        let open_ended = format == sniff::MATROSKA && !input.is_seekable();
        let bytes = MediaSourceStream::new(Box::new(input), Default::default());
        let reader = guarded(|| get_probe().probe(&Default::default(), bytes, Default::default(), Default::default()))
            .map_err(undecodable)?;
        let (track, decoder) = audio_track(&*reader).map_err(|fault| match fault {
            Fault::Unsupported(_) => Error::NeedsFfmpeg(format!("{} in {}", codec_name(&*reader), format.name)),
            _ => undecodable(fault),
        })?;
        let mut packets = Packets {
            reader,
            decoder,
            track,
            format,
            open_ended,
            next_timestamp: None,
            floats: Vec::new(),
            layout: (0, 0),
            lost: 0,
            damage: None,
        };
        match packets.decode().map_err(undecodable)? {
            true => Ok(packets),
            false => Err(undecodable(packets.damage.unwrap_or(Fault::DecodeError("it holds no audio")))),
        }
    }

    /// Decodes the next good packet. False at the end.
    pub fn decode(&mut self) -> Result<bool, Fault> {
        let mut bad_packets = 0;
        loop {
            let mut packet = match guarded(|| self.reader.next_packet()) {
                Ok(Some(packet)) if packet.track_id == self.track.id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(false),
                // Another stream is chained to this one.
                Err(Fault::ResetRequired) => {
                    (self.track, self.decoder) = audio_track(&*self.reader)?;
                    self.next_timestamp = None;
                    continue;
                }
                Err(Fault::IoError(error)) if self.open_ended && error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(false);
                }
                Err(fault) => return Err(fault),
            };
            self.note_gap(&packet);
            if self.format == sniff::MP3 {
                // symphonia trims all that lies past the stated length, which is wrong for joined files and often a guess.
                packet.trim_end = Duration::ZERO;
            }
            let decoded = guarded(|| {
                let audio = self.decoder.decode(&packet)?;
                audio.copy_to_vec_interleaved(&mut self.floats);
                Ok((audio.spec().rate(), audio.spec().channels().count()))
            });
            match decoded {
                Ok(layout) => {
                    self.layout = layout;
                    return Ok(true);
                }
                // Once a packet has been decoded, an unsupported feature is damage too.
                Err(fault @ Fault::Unsupported(_)) if self.layout == (0, 0) => return Err(fault),
                Err(fault) if bad_packets < MAX_BAD_PACKETS => {
                    bad_packets += 1;
                    self.lose(packet.dur.get(), fault);
                }
                Err(fault) => return Err(fault),
            }
        }
    }

    /// A span in the track's time units, as frames.
    pub fn frames(&self, span: u64) -> u64 {
        let Some(unit) = self.track.time_base else { return span };
        let rate = self.decoder.codec_params().sample_rate.unwrap_or(self.layout.0);
        (span as f64 * f64::from(unit.numer.get()) * f64::from(rate) / f64::from(unit.denom.get())).round() as u64
    }

    fn note_gap(&mut self, packet: &Packet) {
        // Where timestamps are exact, a jump shows what the demuxer skipped.
        let (start, exact) = (packet.pts.get(), [sniff::FLAC, sniff::OGG].contains(&self.format));
        if let Some(due) = self.next_timestamp.filter(|&due| exact && start > due) {
            self.lose(start.abs_diff(due), Fault::DecodeError("a stretch is unreadable"));
        }
        self.next_timestamp = start.checked_add_unsigned(packet.block_dur().get());
    }

    fn lose(&mut self, span: u64, fault: Fault) {
        let most = LONGEST_GAP_SECONDS * u64::from(self.layout.0);
        self.lost = self.lost.saturating_add(self.frames(span)).min(most);
        self.damage.get_or_insert(fault);
    }
}

fn audio_track(reader: &dyn FormatReader) -> Result<(Track, Box<dyn AudioDecoder>), Fault> {
    let track = reader.default_track(TrackType::Audio).ok_or(Fault::DecodeError("no audio track in a known codec"))?;
    let parameters = track.codec_params.as_ref().and_then(|any| any.audio()).ok_or(Fault::Unsupported("codec"))?;
    Ok((track.clone(), guarded(|| get_codecs().make_audio_decoder(parameters, &Default::default()))?))
}

fn codec_name(reader: &dyn FormatReader) -> &'static str {
    let codec =
        reader.default_track(TrackType::Audio).and_then(|track| Some(track.codec_params.as_ref()?.audio()?.codec));
    match codec {
        Some(codecs::CODEC_ID_OPUS) => "Opus",
        Some(codecs::CODEC_ID_SPEEX) => "Speex",
        Some(codecs::CODEC_ID_AAC) => "HE-AAC or surround AAC",
        Some(codecs::CODEC_ID_AC3 | codecs::CODEC_ID_EAC3) => "AC-3",
        _ => "the codec",
    }
}

/// A fault in the user's terms.
pub fn describe(fault: &Fault) -> String {
    match fault {
        Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => "the file is cut short".into(),
        Fault::Unsupported(what) if what.contains("probe") => "no audio follows its signature".into(),
        Fault::Unsupported(what) if what.contains("moov") => {
            "its index is missing, as when a recording is cut off".into()
        }
        Fault::DecodeError(what) | Fault::LimitError(what) => (*what).into(),
        _ => fault.to_string(),
    }
}
