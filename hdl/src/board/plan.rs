//! Works out the clock and the buffers that a board needs to keep up.

use dualtone_model::SAMPLE_RATE;

use super::audio::{BacklogSize, I2sInput};
use super::protocol::{LINE_BYTES, WINDOW_BYTES};
use super::system::System;
use super::{Board, Input, Spec, SystemClock, pads};
use crate::verilog::emit;

const FRAME_RATE: f64 = SAMPLE_RATE as f64;
/// The audio's clock may be this much faster than it should be, measured against the board's crystal.
const CLOCK_TOLERANCE: f64 = 1e-3;
const MIN_CYCLES_PER_BIT: f64 = 4.0;
const MIN_BAUD: u32 = 9600;
const MAX_SLOTS: usize = 256;
const MAX_SYNC_DELAY: usize = 8;
/// Besides one for each lane: the synchroniser's three, one to start, and one for the skew between the clocks.
const CYCLES_PER_SLOT: usize = 5;
/// In one hop a channel may release a key and press the next.
const EVENTS_PER_HOP: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub first: usize,
    pub second: usize,
    pub decision: usize,
}
impl Load {
    fn per_second(&self, channels: usize) -> u64 {
        (channels * (41 * (self.first + self.second) + self.decision) * 8000 / 82) as u64
    }
}

/// Why there can be no such board.
#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    #[error("{0}")]
    Invalid(String),
    #[error(
        "cannot keep up with 8 kHz: {channels} channels need {needed} cycles a second, and the clock gives {available}"
    )]
    TooSlow { channels: usize, needed: u64, available: u64 },
    #[error("the design does not fit: {0}")]
    TooLarge(String),
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub spec: Spec,
    pub clock: SystemClock,
    /// In a second, in the worst case.
    pub cycles_needed: u64,
    pub backlog: BacklogSize,
    pub queue_depth: usize,
}

impl Plan {
    pub fn new(spec: Spec, load: Load) -> Result<Plan, PlanError> {
        check(&spec).map_err(PlanError::Invalid)?;
        let (Spec { board, channels, input, .. }, lanes) = (spec, spec.lanes());
        if lanes > board.lanes() {
            let need = format!("{channels} channels of {input} need {lanes} data pins");
            return Err(PlanError::TooLarge(format!("{need}, and the {board} has {}", board.lanes())));
        }
        let plans: Vec<Plan> = SystemClock::choices(spec.board)
            .into_iter()
            .map(|clock| Plan::at(spec, load, clock))
            .filter(|plan| spec.input != Input::I2s || plan.i2s_rate_error().abs() < CLOCK_TOLERANCE)
            .collect();
        let plan = match spec.clock_hz {
            Some(hz) => plans.iter().min_by(|a, b| (a.clock.hz - hz).abs().total_cmp(&(b.clock.hz - hz).abs())),
            None => plans.iter().find(|plan| plan.check_speed().is_ok()).or(plans.last()),
        };
        let plan = *plan.expect("each board has clocks for each input");
        plan.check_speed().map(|()| plan)
    }

    fn at(spec: Spec, load: Load, clock: SystemClock) -> Plan {
        let spram = spec.board == Board::IceBreaker;
        let backlog = if spec.input == Input::Uart {
            BacklogSize { frames: WINDOW_BYTES, frame_words: 1, spram }
        } else {
            let stall = (spec.channels * (load.first + load.second + load.decision)) as f64 / clock.hz;
            // Besides those that come during the stall, one frame is being read and one written.
            let frames = (stall * FRAME_RATE * (1.0 + CLOCK_TOLERANCE)).ceil() as usize + 2;
            BacklogSize { frames, frame_words: spec.channels, spram }
        };
        let queue_depth = (EVENTS_PER_HOP * spec.channels).next_power_of_two().max(256);
        Plan { spec, clock, cycles_needed: load.per_second(spec.channels), backlog, queue_depth }
    }

    fn check_speed(&self) -> Result<(), PlanError> {
        let (hz, megahertz) = (self.clock.hz, self.clock.hz / 1e6);
        if self.cycles_needed as f64 * (1.0 + CLOCK_TOLERANCE) > hz {
            let (channels, needed) = (self.spec.channels, self.cycles_needed);
            return Err(PlanError::TooSlow { channels, needed, available: hz as u64 });
        }
        if self.cycles_per_bit() < MIN_CYCLES_PER_BIT {
            let top = hz / MIN_CYCLES_PER_BIT;
            return Err(PlanError::Invalid(format!("a clock of {megahertz} MHz allows {top} baud at most")));
        }
        match self.spec.input {
            Input::Tdm(tdm) if hz / FRAME_RATE < (tdm.slots * (self.spec.lanes() + CYCLES_PER_SLOT)) as f64 => {
                Err(PlanError::Invalid(format!("a clock of {megahertz} MHz is too slow for {} slots", tdm.slots)))
            }
            _ => Ok(()),
        }
    }

    /// The board's Verilog, which needs a `dualtone_rx` of as many channels beside it.
    pub fn verilog(&self, header: &str) -> String {
        emit(System::new(self), pads::SYSTEM, header) + &pads::verilog(self)
    }

    /// The frames a second that the I2S master asks for.
    pub fn i2s_rate(&self) -> f64 {
        self.clock.hz / (self.cycles_per_i2s_half_bit() * I2sInput::HALF_BITS_PER_FRAME) as f64
    }

    /// How many events the UART can carry in a second.
    pub fn lines_per_second(&self) -> f64 {
        let unused_digits = 3 - (self.spec.channels - 1).max(1).ilog10() as usize;
        // The transmitter rests for a cycle after each byte.
        self.clock.hz / ((10.0 * self.cycles_per_bit() + 1.5) * (LINE_BYTES - unused_digits) as f64)
    }

    pub fn cycles_per_bit(&self) -> f64 {
        self.clock.hz / f64::from(self.spec.baud)
    }

    pub fn cycles_per_i2s_half_bit(&self) -> usize {
        (self.clock.hz / FRAME_RATE / I2sInput::HALF_BITS_PER_FRAME as f64).round() as usize
    }

    fn i2s_rate_error(&self) -> f64 {
        self.i2s_rate() / FRAME_RATE - 1.0
    }
}

fn check(spec: &Spec) -> Result<(), String> {
    let Spec { board, channels, input, baud, .. } = *spec;
    let require = |holds: bool, message: String| if holds { Ok(()) } else { Err(message) };
    require((1..=1024).contains(&channels), format!("a core has 1 to 1024 channels, not {channels}"))?;
    let top_baud = board.top_baud();
    require((MIN_BAUD..=top_baud).contains(&baud), format!("the {board} takes {MIN_BAUD} to {top_baud} baud"))?;
    let crystal = board.crystal_hz();
    let clock_is_valid = spec.clock_hz.is_none_or(|hz| hz.is_finite() && hz >= crystal);
    require(clock_is_valid, format!("the {board}'s clock is {} MHz or more", crystal / 1e6))?;
    if let Input::Tdm(tdm) = input {
        require((1..=MAX_SLOTS).contains(&tdm.slots), format!("a lane has 1 to {MAX_SLOTS} slots"))?;
        require(tdm.sync_delay <= MAX_SYNC_DELAY, format!("the sync delay is 0 to {MAX_SYNC_DELAY} bits"))?;
    }
    Ok(())
}
