//! The flags that describe a board and its input.

use clap::ValueEnum;
use dualtone_hdl::board::protocol::BAUD;
use dualtone_hdl::board::{Board, Ecp5Size, Edge, Input, Law, Spec, Tdm};

use crate::output::Usage;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum BoardName {
    /// iCE40UP5K
    Icebreaker,
    /// ECP5
    Ulx3s,
}

#[derive(Clone, Copy, ValueEnum)]
enum SizeName {
    #[value(name = "12f")]
    F12,
    #[value(name = "25f")]
    F25,
    #[value(name = "45f")]
    F45,
    #[value(name = "85f")]
    F85,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum InputName {
    /// From `dualtone play`
    Uart,
    /// From microphones or ADCs, with the FPGA as master
    I2s,
    /// From a PCM highway, with an outside bit clock and frame sync
    Tdm,
}

#[derive(Clone, Copy, ValueEnum)]
enum LawName {
    Alaw,
    Ulaw,
}

#[derive(Clone, Copy, ValueEnum)]
enum EdgeName {
    Rising,
    Falling,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Board")]
pub struct TargetArgs {
    /// The board
    #[arg(long, value_enum, ignore_case = true)]
    board: BoardName,
    /// The size of the ULX3S's chip [default: 25f]
    #[arg(long, value_enum, ignore_case = true)]
    size: Option<SizeName>,
    /// How many channels to receive, 1 to 1024
    #[arg(long, value_name = "N", default_value_t = 1)]
    channels: usize,
    /// Where the audio comes from
    #[arg(long, value_enum, ignore_case = true, default_value = "uart")]
    input: InputName,
    /// The UART's rate
    #[arg(long, value_name = "RATE", default_value_t = BAUD)]
    baud: u32,
    /// Use the nearest clock to this that the board can make [default: the slowest that will do]
    #[arg(long, value_name = "MHZ")]
    clock_mhz: Option<f64>,
    /// TDM: the companding law [default: alaw]
    #[arg(long, value_enum)]
    law: Option<LawName>,
    /// TDM: time slots to take from each data lane; 24 for T1 [default: 32]
    #[arg(long, value_name = "N")]
    slots: Option<usize>,
    /// TDM: bits from the rise of the frame sync to slot 0; 0 for a long sync [default: 1]
    #[arg(long, value_name = "BITS")]
    sync_delay: Option<usize>,
    /// TDM: the bit clock's edge at which data and sync are read [default: falling]
    #[arg(long, value_enum, value_name = "EDGE")]
    sample_edge: Option<EdgeName>,
}

impl TargetArgs {
    pub fn board(&self) -> Board {
        match (self.board, self.size) {
            (BoardName::Icebreaker, _) => Board::IceBreaker,
            (_, Some(SizeName::F12)) => Board::Ulx3s(Ecp5Size::F12),
            (_, Some(SizeName::F25) | None) => Board::Ulx3s(Ecp5Size::F25),
            (_, Some(SizeName::F45)) => Board::Ulx3s(Ecp5Size::F45),
            (_, Some(SizeName::F85)) => Board::Ulx3s(Ecp5Size::F85),
        }
    }

    pub fn spec(&self) -> Result<Spec, Usage> {
        if self.size.is_some() && self.board != BoardName::Ulx3s {
            return Err(Usage("--size is only for --board ulx3s".into()));
        }
        if let Some(flag) = self.tdm_flags().next().filter(|_| self.input != InputName::Tdm) {
            return Err(Usage(format!("{flag} is only for --input tdm")));
        }
        let input = match self.input {
            InputName::Uart => Input::Uart,
            InputName::I2s => Input::I2s,
            InputName::Tdm => Input::Tdm(self.tdm()),
        };
        let clock_hz = self.clock_mhz.map(|megahertz| megahertz * 1e6);
        Ok(Spec { board: self.board(), channels: self.channels, input, baud: self.baud, clock_hz })
    }

    /// Flags that give the same board again.
    pub fn flags(&self) -> String {
        let flags = [
            Some(format!("--board {}", name(self.board))),
            self.size.map(|size| format!("--size {}", name(size))),
            Some(format!("--channels {} --input {}", self.channels, name(self.input))),
            (self.baud != BAUD).then(|| format!("--baud {}", self.baud)),
            self.clock_mhz.map(|megahertz| format!("--clock-mhz {megahertz}")),
        ];
        flags.into_iter().flatten().chain(self.tdm_flags()).collect::<Vec<_>>().join(" ")
    }

    fn tdm(&self) -> Tdm {
        let default = Tdm::default();
        Tdm {
            law: self.law.map_or(default.law, |law| match law {
                LawName::Alaw => Law::Alaw,
                LawName::Ulaw => Law::Ulaw,
            }),
            slots: self.slots.unwrap_or(default.slots),
            sync_delay: self.sync_delay.unwrap_or(default.sync_delay),
            sample_edge: self.sample_edge.map_or(default.sample_edge, |edge| match edge {
                EdgeName::Rising => Edge::Rising,
                EdgeName::Falling => Edge::Falling,
            }),
        }
    }

    fn tdm_flags(&self) -> impl Iterator<Item = String> {
        let flags = [
            self.law.map(|law| format!("--law {}", name(law))),
            self.slots.map(|slots| format!("--slots {slots}")),
            self.sync_delay.map(|bits| format!("--sync-delay {bits}")),
            self.sample_edge.map(|edge| format!("--sample-edge {}", name(edge))),
        ];
        flags.into_iter().flatten()
    }
}

fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().expect("no value is hidden").get_name().into()
}
