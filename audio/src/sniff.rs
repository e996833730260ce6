//! Names a format from its first bytes.

/// Enough for every signature.
pub const SIGNATURE_BYTES: usize = 12;

/// Enough to find a run of MPEG frames in a stream that was joined in mid-frame.
pub const MPEG_BYTES: usize = 8192;

/// Who reads a format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reader {
    Wav,
    Aiff,
    Au,
    Symphonia,
    Ffmpeg,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub name: &'static str,
    /// ffmpeg's name for it. ffmpeg is never left to guess, or it would follow playlists.
    pub demuxer: &'static str,
    pub reader: Reader,
}

const fn format(name: &'static str, demuxer: &'static str, reader: Reader) -> Format {
    Format { name, demuxer, reader }
}

pub const FLAC: Format = format("FLAC", "flac", Reader::Symphonia);
pub const MATROSKA: Format = format("Matroska", "matroska", Reader::Symphonia);
pub const MP3: Format = format("MP3", "mp3", Reader::Symphonia);
pub const MP4: Format = format("MP4", "mov", Reader::Symphonia);
pub const OGG: Format = format("Ogg", "ogg", Reader::Symphonia);
const AAC: Format = format("AAC", "aac", Reader::Symphonia);
const WAV: Format = format("WAV", "wav", Reader::Wav);
const AU: Format = format("AU", "au", Reader::Au);

/// `?` stands for any byte.
const SIGNATURES: &[(&[u8], Format)] = &[
    (b"RIFF????WAVE", WAV),
    (b"RIFX????WAVE", WAV),
    (b"RF64????WAVE", WAV),
    (b"BW64????WAVE", WAV),
    (b"FORM????AIF", format("AIFF", "aiff", Reader::Aiff)),
    (b".snd", AU),
    (b"dns.", AU),
    (b"fLaC", FLAC),
    (b"OggS\0", OGG),
    (b"ID3\x02", MP3),
    (b"ID3\x03", MP3),
    (b"ID3\x04", MP3),
    (b"????ftyp", MP4),
    (b"caff\0", format("CAF", "caf", Reader::Ffmpeg)),
    (b"\x1a\x45\xdf\xa3", MATROSKA),
    (b"#!AMR", format("AMR", "amr", Reader::Ffmpeg)),
    (b"riff\x2e\x91\xcf\x11", format("Wave64", "w64", Reader::Ffmpeg)),
    (b"\x30\x26\xb2\x75\x8e\x66", format("WMA", "asf", Reader::Ffmpeg)),
    (b"wvpk", format("WavPack", "wv", Reader::Ffmpeg)),
    (b"NIST_1A", format("NIST SPHERE", "nistsphere", Reader::Ffmpeg)),
    (b"Creative Voi", format("VOC", "voc", Reader::Ffmpeg)),
    (b"RIFF????AVI ", format("AVI", "avi", Reader::Ffmpeg)),
    (b"FLV\x01", format("FLV", "flv", Reader::Ffmpeg)),
];

/// Headerless codecs that only a name can tell.
pub fn by_extension(extension: &str) -> Option<Format> {
    match extension {
        "gsm" => Some(format("GSM 06.10", "gsm", Reader::Ffmpeg)),
        "g722" => Some(format("G.722", "g722", Reader::Ffmpeg)),
        "g729" => Some(format("G.729", "g729", Reader::Ffmpeg)),
        _ => None,
    }
}

pub fn by_signature(head: &[u8]) -> Option<Format> {
    let matches = |signature: &[u8]| {
        head.len() >= signature.len() && signature.iter().zip(head).all(|(want, got)| *want == b'?' || want == got)
    };
    SIGNATURES.iter().find(|(signature, _)| matches(signature)).map(|&(_, format)| format)
}

/// MP3 or AAC without a tag. One frame header is easily chance, so four must follow each other from the start of `bytes`.
pub fn by_frames(bytes: &[u8]) -> Option<Format> {
    let (format, _) = frame(bytes)?;
    let mut rest = bytes;
    for _ in 0..4 {
        let (_, length) = frame(rest).filter(|_| rest[1] == bytes[1])?;
        rest = rest.get(length..).unwrap_or_default();
    }
    Some(format)
}

/// Whether `bytes` open with what could be a frame header.
pub fn opens_frame(bytes: &[u8]) -> bool {
    frame(bytes).is_some()
}

/// The format and length of a frame of MPEG audio layer II or III, or of AAC in ADTS.
fn frame(bytes: &[u8]) -> Option<(Format, usize)> {
    const MPEG1_LAYER2_KBPS: [usize; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
    const MPEG1_LAYER3_KBPS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    const MPEG2_KBPS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

    let [0xFF, kind @ 0xE0..=0xFF, rates, third, fourth, fifth] = bytes.first_chunk::<6>()?.map(usize::from) else {
        return None;
    };
    let (kbps, rate_divisor, samples) = match (kind >> 3 & 3, kind >> 1 & 3) {
        (2 | 3, 0) => {
            return Some((AAC, (third & 3) << 11 | fourth << 3 | fifth >> 5)).filter(|&(_, length)| length > 7);
        }
        (3, 2) => (MPEG1_LAYER2_KBPS, 1, 1152),
        (3, 1) => (MPEG1_LAYER3_KBPS, 1, 1152),
        (2, 2) => (MPEG2_KBPS, 2, 1152),
        (2, 1) => (MPEG2_KBPS, 2, 576),
        (0, 1) => (MPEG2_KBPS, 4, 576),
        _ => return None,
    };
    let bytes_per_second = kbps.get((rates >> 4).checked_sub(1)?)? * 125;
    let rate = [44100, 48000, 32000].get(rates >> 2 & 3)? / rate_divisor;
    Some((MP3, samples * bytes_per_second / rate + (rates >> 1 & 1)))
}
