//! Audio files and streams in, 8 kHz channels out. Internal to the dualtone command: no stable API.
//!
//! Bytes go one way: `input` reads them, `sniff` names their format, `open` picks a source (`pcm`, `adpcm`,
//! `compressed` or `ffmpeg`), and `audio` takes the source's samples through `resample`.

mod adpcm;
mod audio;
mod compressed;
mod encoding;
mod error;
mod ffmpeg;
mod float;
mod guard;
mod header;
mod input;
mod open;
mod packets;
mod payload;
mod pcm;
mod resample;
mod sniff;
mod source;
mod write;

pub use audio::{Audio, Recording};
pub use encoding::{Encoding, Endian};
pub use error::Error;
pub use open::Raw;
pub use source::{CHANNELS, RATES};
pub use write::wav_bytes;
