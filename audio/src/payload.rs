//! The sample bytes after a header, whose length field may be missing or wrong.

use std::io::{self, Read};

use crate::input::Input;
use crate::source::Warnings;

/// What a header says about the length of its samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    /// Nothing: they run to the end of the input.
    Unknown,
    /// This many bytes, and then other chunks.
    Inner(u64),
    /// This many bytes, and then the end of the file.
    Last(u64),
}

impl Length {
    /// Whether a 32-bit length is what a writer leaves when it cannot go back: 0, or about 2 or 4 GiB.
    pub fn is_placeholder(length: u32) -> bool {
        matches!(length, 0 | 0x7EFF_0000..=0x7F00_FFFF | 0x7FFE_0000..=0x8000_FFFF | 0xFFFE_0000..)
    }

    /// Warns if the input ends after fewer bytes than were stated.
    pub fn check(self, found: u64, warnings: &mut Warnings) {
        if let Length::Inner(stated) | Length::Last(stated) = self
            && found < stated
        {
            warnings.add("length", || {
                format!("the file is cut short: its header promises {stated} bytes of audio, and it has {found}")
            });
        }
    }
}

/// Tags and chunks that programs append without correcting the header.
const TRAILERS: [&[u8]; 8] = [b"ID3", b"id3 ", b"TAG", b"APET", b"LIST", b"JUNK", b"cue ", b"bext"];

/// Fewer bytes than this past the stated end are padding.
const PADDING: u64 = 64;

/// Reads the payload in whole units (frames or blocks), as many at a time as have arrived.
pub struct Payload {
    input: Input,
    length: Length,
    unit: usize,
    buffer: Vec<u8>,
    filled: usize,
    handed_out: usize,
    total: u64,
    ended: bool,
}

impl Payload {
    pub fn new(input: Input, length: Length, unit: usize, capacity: usize) -> Self {
        input.commit();
        let buffer = vec![0; capacity.max(unit) + PADDING as usize];
        Payload { input, length, unit, buffer, filled: 0, handed_out: 0, total: 0, ended: false }
    }

    /// One or more units. At the end comes whatever part of a unit is left, and then nothing.
    pub fn next(&mut self, warnings: &mut Warnings) -> io::Result<&[u8]> {
        self.buffer.copy_within(self.handed_out..self.filled, 0);
        self.filled -= self.handed_out;
        while self.filled < self.unit && !self.ended {
            self.fill(warnings)?;
        }
        self.handed_out = if self.ended { self.filled } else { self.filled - self.filled % self.unit };
        Ok(&self.buffer[..self.handed_out])
    }

    fn fill(&mut self, warnings: &mut Warnings) -> io::Result<()> {
        let stated = match self.length {
            Length::Unknown => u64::MAX,
            Length::Inner(bytes) | Length::Last(bytes) => bytes,
        };
        if self.total == stated {
            return self.look_past_the_end(warnings);
        }
        let room = self.buffer.len() - PADDING as usize;
        let count = self.input.by_ref().take(stated - self.total).read(&mut self.buffer[self.filled..room])?;
        self.filled += count;
        self.total += count as u64;
        self.ended = count == 0;
        if self.ended {
            self.length.check(self.total, warnings);
        }
        Ok(())
    }

    /// A recorder that was cut off may have updated its header some time before, and written on.
    fn look_past_the_end(&mut self, warnings: &mut Warnings) -> io::Result<()> {
        self.ended = true;
        if matches!(self.length, Length::Inner(_)) {
            return Ok(());
        }
        let mut rest = Vec::new();
        self.input.by_ref().take(PADDING).read_to_end(&mut rest)?;
        let follows = |tag: &[u8]| rest.starts_with(tag) || rest.get(1..).is_some_and(|padded| padded.starts_with(tag));
        if [b"RIFF", b"FORM", b".snd"].into_iter().any(|tag| follows(tag)) {
            warnings.add("length", || "a second file is joined to this one, and was not decoded".into());
        } else if rest.len() as u64 == PADDING && !TRAILERS.into_iter().any(follows) {
            warnings.add("length", || "the audio goes on past the length in its header; reading to the end".into());
            self.buffer[self.filled..][..rest.len()].copy_from_slice(&rest);
            self.filled += rest.len();
            (self.length, self.ended) = (Length::Unknown, false);
        }
        Ok(())
    }
}
