//! What a user chooses for a board.

use std::fmt;

use crate::Options;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Board {
    /// An iCE40UP5K.
    IceBreaker,
    Ulx3s(Ecp5Size),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ecp5Size {
    F12 = 12,
    F25 = 25,
    F45 = 45,
    F85 = 85,
}

impl Board {
    pub fn crystal_hz(self) -> f64 {
        match self {
            Board::IceBreaker => 12e6,
            Board::Ulx3s(_) => 25e6,
        }
    }

    /// The data pins in its constraints file.
    pub fn lanes(self) -> usize {
        match self {
            Board::IceBreaker => 16,
            Board::Ulx3s(_) => 32,
        }
    }

    /// What its FTDI chip can do.
    pub fn top_baud(self) -> u32 {
        match self {
            Board::IceBreaker => 12_000_000,
            Board::Ulx3s(_) => 3_000_000,
        }
    }

    pub fn chip(self) -> String {
        match self {
            Board::IceBreaker => "iCE40UP5K".into(),
            Board::Ulx3s(size) => format!("LFE5U-{}F", size as u8),
        }
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Board::IceBreaker => "icebreaker",
            Board::Ulx3s(_) => "ulx3s",
        })
    }
}

/// Where the audio comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Uart,
    I2s,
    Tdm(Tdm),
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Input::Uart => "uart",
            Input::I2s => "i2s",
            Input::Tdm(_) => "tdm",
        })
    }
}

/// The format of a PCM highway.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tdm {
    pub law: Law,
    /// The time slots that are taken from each lane, from the start of the frame.
    pub slots: usize,
    /// Bits from the first one in which the frame sync is high to the first of slot 0.
    pub sync_delay: usize,
    /// The edge of the bit clock at which data and sync are stable.
    pub sample_edge: Edge,
}

impl Default for Tdm {
    /// An E1's worth of slots, with the short frame sync of most codecs.
    fn default() -> Self {
        Tdm { law: Law::Alaw, slots: 32, sync_delay: 1, sample_edge: Edge::Falling }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    Alaw,
    Ulaw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Rising,
    Falling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spec {
    pub board: Board,
    pub channels: usize,
    pub input: Input,
    pub baud: u32,
    /// The nearest clock to this is used. With `None`, it is the slowest that will do.
    pub clock_hz: Option<f64>,
}

impl Spec {
    pub fn new(board: Board, channels: usize, input: Input) -> Spec {
        Spec { board, channels, input, baud: super::protocol::BAUD, clock_hz: None }
    }

    /// The core for this board.
    pub fn core_options(&self) -> Options {
        let is_ice40 = self.board == Board::IceBreaker;
        // LUT RAM saves five block RAMs, but doubles the logic and the time to route it.
        let lut_ram = !is_ice40 && self.channels > 512;
        Options { channels: self.channels, spram: is_ice40, lut_ram, ..Options::default() }
    }

    /// The data pins in use.
    pub fn lanes(&self) -> usize {
        match self.input {
            Input::Uart => 0,
            Input::I2s => self.channels.div_ceil(super::audio::I2sInput::SLOTS),
            Input::Tdm(tdm) => self.channels.div_ceil(tdm.slots),
        }
    }
}
