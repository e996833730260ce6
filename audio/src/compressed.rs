//! FLAC, MP3, Vorbis, AAC and ALAC in their containers, as frames whose times are true to the file.

use std::io::{Seek, SeekFrom};

use symphonia::core::errors::Error as Fault;

use crate::header::mp4;
use crate::input::Input;
use crate::packets::{Packets, describe};
use crate::sniff::{self, Format};
use crate::source::{Source, Spec, Warnings};
use crate::{Error, float};

pub struct Compressed {
    packets: Packets,
    spec: Spec,
    /// Whether `packets.floats` holds a packet that has not been handed out.
    waiting: bool,
    /// Frames of the encoder's run-in that are still to be dropped.
    run_in: u64,
    /// The length that the file states, where that is not a guess.
    stated_frames: Option<u64>,
    frames: u64,
    samples: Vec<i16>,
    ended: bool,
}

impl Compressed {
    pub fn open(mut input: Input, format: Format) -> Result<Self, Error> {
        let packets = Packets::open(input.clone(), format)?;
        let spec = Spec::new(packets.layout.0, packets.layout.1)?;
        input.commit();

        let mut run_in = 0;
        if format == sniff::MP4 {
            let position = input.position();
            run_in = packets.frames(mp4::run_in(&mut input, packets.track.id).unwrap_or(0));
            input.seek(SeekFrom::Start(position))?;
        }
        // Without the encoder's tag, which also gives the delay, an MP3's length is guessed from its first frames.
        let stated = format == sniff::FLAC || format == sniff::MP3 && packets.track.delay.is_some();
        let stated_frames = packets.track.num_frames.filter(|_| stated);
        Ok(Compressed {
            packets,
            spec,
            waiting: true,
            run_in,
            stated_frames,
            frames: 0,
            samples: Vec::new(),
            ended: false,
        })
    }

    fn seconds(&self, frames: u64) -> String {
        format!("{:.2} s", frames as f64 / f64::from(self.spec.rate()))
    }

    /// Decodes the next packet, or ends the stream and says why if that is early.
    fn advance(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        let result = self.packets.decode();
        let missing = self.stated_frames.map_or(0, |stated| stated.saturating_sub(self.frames + self.packets.lost));
        let early_end = match result {
            Ok(true) if self.packets.layout == (self.spec.rate(), self.spec.channels()) => {
                self.waiting = true;
                return Ok(());
            }
            Ok(true) => Some("the sample rate or the channel count changes".into()),
            Ok(false) if missing > 0 => {
                Some(format!("the file is damaged or cut short, and lacks {}", self.seconds(missing)))
            }
            Ok(false) => None,
            Err(Fault::IoError(error)) if error.raw_os_error().is_some() => return Err(error.into()),
            Err(fault) => Some(describe(&fault)),
        };
        if let Some(cause) = early_end {
            warnings.add("end", || format!("decoding ends at {}: {cause}", self.seconds(self.frames)));
        }
        self.ended = true;
        Ok(())
    }
}

impl Source for Compressed {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn read(&mut self, warnings: &mut Warnings) -> Result<Option<&[i16]>, Error> {
        let channels = self.spec.channels();
        self.samples.clear();
        while self.samples.is_empty() && !self.ended {
            if !self.waiting {
                self.advance(warnings)?;
            } else if self.packets.lost > 0 {
                // Silence in place of what was lost keeps later times true.
                let frames = self.packets.lost.min(1024);
                self.samples.resize(frames as usize * channels, 0);
                self.packets.lost -= frames;
            } else {
                let dropped = self.run_in.min((self.packets.floats.len() / channels) as u64);
                let kept = &self.packets.floats[dropped as usize * channels..];
                self.samples.extend(kept.iter().map(|sample| float::nearest(sample * 32768.0)));
                (self.run_in, self.waiting) = (self.run_in - dropped, false);
            }
            if let Some(fault) = self.packets.damage.take() {
                warnings.add("packet", || {
                    format!("the file is damaged at {}: {}", self.seconds(self.frames), describe(&fault))
                });
            }
        }
        self.frames += (self.samples.len() / channels) as u64;
        Ok((!self.samples.is_empty()).then_some(&self.samples))
    }
}
