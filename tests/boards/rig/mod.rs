//! A simulated board, and the things that are wired to its pins.

pub mod audio;
pub mod highway;
pub mod microphones;
pub mod serial;

use dualtone_hdl::board::protocol::Line;
use dualtone_hdl::board::{Board, Ecp5Size, Plan, Spec, TOP};
use dualtone_model::Config;
use dualtone_sim::{Bench, Design, Port, Simulator};

use self::serial::Serial;
use crate::Outcome;

pub const ULX3S: Board = Board::Ulx3s(Ecp5Size::F25);

/// The PLLs pass their input on, and the rig clocks the board at the rate that they would make.
pub const PLLS: &str = include_str!("plls.v");

/// Extra ports that show what the core is fed.
const TAP_PORTS: &str = "output wire tap_taken, output wire [15:0] tap_sample, output wire tap_last,";
const TAPS: &str =
    "assign tap_taken = u_system.u_receiver.u_core.s_axis_tvalid && u_system.u_receiver.u_core.s_axis_tready;
    assign tap_sample = u_system.u_receiver.u_core.s_axis_tdata;
    assign tap_last = u_system.u_receiver.u_core.s_axis_tlast;";

/// Something on the board's audio pins.
pub trait Peer {
    /// Called before each cycle.
    fn drive(&mut self, bench: &mut Bench) -> Outcome;
}

impl Peer for () {
    fn drive(&mut self, _: &mut Bench) -> Outcome {
        Ok(())
    }
}

/// The MT8870 pins from some moment on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mt8870 {
    pub seconds: f64,
    pub code: u64,
    pub st_d: bool,
}

pub struct Rig {
    pub plan: Plan,
    pub bench: Bench,
    pub serial: Serial,
    pub mt8870: Vec<Mt8870>,
    /// Q1 to Q4, and StD.
    mt8870_pins: [Port; 5],
    taps: Option<[Port; 3]>,
    cycle: u64,
}

pub fn plan(spec: Spec) -> Outcome<Plan> {
    Ok(Plan::new(&Config::default(), spec)?)
}

impl Rig {
    /// The Verilog that `synth` gives to yosys, with taps.
    pub fn new(spec: Spec) -> Outcome<Rig> {
        let plan = plan(spec)?;
        let board = plan.verilog("").replace(&format!("module {TOP} ("), &format!("module {TOP} ({TAP_PORTS}"));
        let board = format!("{}{TAPS}\nendmodule\n", board.trim_end().trim_end_matches("endmodule"));
        Rig::of_verilog(
            plan,
            &[PLLS, &dualtone_hdl::generate(&Config::default(), &spec.core_options(), "")?, &board].concat(),
        )
    }

    /// Powers the board up, and waits for its reset to end.
    pub fn of_verilog(plan: Plan, verilog: &str) -> Outcome<Rig> {
        let mut bench = Bench::new(Simulator::Verilator, &Design::new(verilog, TOP))?;
        let mt8870_pins = ["q1", "q2", "q3", "q4", "st_d"];
        let mt8870_pins =
            bench.ports(mt8870_pins).or(bench.ports(["led_q1", "led_q2", "led_q3", "led_q4", "led_st_d"]))?;
        let taps = bench.ports(["tap_taken", "tap_sample", "tap_last"]).ok();
        if let Some([taken, ..]) = taps {
            bench.record_when(&[taken]);
        }
        let serial = Serial::new(&mut bench, "uart_rx", "uart_tx", plan.cycles_per_bit())?;
        let mut rig = Rig { plan, bench, serial, mt8870: Vec::new(), mt8870_pins, taps, cycle: 0 };
        rig.hold_button(false)?;
        rig.run_cycles(160, &mut ())?;
        Ok(rig)
    }

    pub fn hold_button(&mut self, down: bool) -> Outcome {
        let (name, inverted) =
            if self.plan.spec.board == Board::IceBreaker { ("button_n", true) } else { ("button", false) };
        let button = self.bench.port(name)?;
        self.bench.set(button, (down != inverted).into());
        Ok(())
    }

    /// Whether `led_overrun` or `led_activity` shines.
    pub fn led(&mut self, name: &str) -> Outcome<bool> {
        let (suffix, lit) = if self.plan.spec.board == Board::IceBreaker { ("_n", 0) } else { ("", 1) };
        let led = self.bench.port(&format!("{name}{suffix}"))?;
        Ok(self.bench.get(led)? == lit)
    }

    pub fn run(&mut self, seconds: f64, peer: &mut impl Peer) -> Outcome {
        self.run_cycles((seconds * self.plan.clock.hz) as u64, peer)
    }

    pub fn run_cycles(&mut self, cycles: u64, peer: &mut impl Peer) -> Outcome {
        for _ in 0..cycles {
            peer.drive(&mut self.bench)?;
            self.serial.drive(&mut self.bench)?;
            self.bench.step(1);
            self.cycle += 1;
            if self.cycle.is_multiple_of(8) {
                self.watch_mt8870()?;
            }
        }
        Ok(())
    }

    /// The lines since the last call.
    pub fn lines(&mut self) -> Vec<Line> {
        self.serial.take_lines().iter().map(|text| Line::parse(text.as_bytes()).expect(text)).collect()
    }

    /// What the core has taken since the last call, which must begin with channel 0.
    pub fn samples(&mut self) -> Outcome<Vec<i16>> {
        let [_, sample, last] = self.taps.expect("a netlist has no taps");
        let (mut samples, channels) = (Vec::new(), self.plan.spec.channels);
        self.bench.drain(|cycle| {
            samples.push(cycle.get_signed(sample)? as i16);
            assert_eq!(
                cycle.is_high(last)?,
                samples.len().is_multiple_of(channels),
                "tlast of sample {}",
                samples.len()
            );
            anyhow::Ok(())
        })?;
        Ok(samples)
    }

    /// Holds the board to what it must do with this audio: the lines, the MT8870 pins, and the taps if it has them.
    pub fn expect_keys_of(&mut self, samples: &[i16]) -> Outcome {
        if self.taps.is_some() {
            let taken = self.samples()?;
            let wrong = samples.iter().enumerate().position(|(index, sample)| taken.get(index) != Some(sample));
            assert_eq!(wrong, None, "the first wrong sample of {}, with {} taken", samples.len(), taken.len());
        }
        assert!(!self.led("led_overrun")?);
        let expected = audio::model_events(samples, self.plan.spec.channels);
        assert!(expected.len() >= 2 * self.plan.spec.channels, "the audio must have a key on each channel");
        let mut lines = self.lines();
        lines.retain(|line| matches!(line, Line::Event { .. }));
        assert_eq!(lines, expected);
        self.expect_mt8870(&expected);
        Ok(())
    }

    fn expect_mt8870(&self, events: &[Line]) {
        let codes = events.iter().filter_map(|event| match event {
            Line::Event { channel: 0, key, press: true } => Some(match key.as_char() {
                '0' => 10,
                '*' => 11,
                '#' => 12,
                'D' => 0,
                letter @ 'A'..='C' => 13 + letter as u64 - 'A' as u64,
                digit => digit as u64 - '0' as u64,
            }),
            _ => None,
        });
        let rises: Vec<_> = self.mt8870.windows(2).filter(|pair| pair[1].st_d).collect();
        for pair in &rises {
            let settled = pair[0].code == pair[1].code && pair[1].seconds - pair[0].seconds > 3e-6;
            assert!(!pair[0].st_d && settled, "Q must be stable before StD rises, and while it is high: {pair:?}");
        }
        assert_eq!(rises.iter().map(|pair| pair[1].code).collect::<Vec<_>>(), codes.collect::<Vec<_>>());
        assert!(self.mt8870.last().is_some_and(|pins| !pins.st_d));
    }

    fn watch_mt8870(&mut self) -> Outcome {
        let mut bits = 0;
        for (index, pin) in self.mt8870_pins.into_iter().enumerate() {
            bits |= self.bench.get(pin)? << index;
        }
        let now = Mt8870 { seconds: self.cycle as f64 / self.plan.clock.hz, code: bits & 15, st_d: bits > 15 };
        if self.mt8870.last().is_none_or(|last| (last.code, last.st_d) != (now.code, now.st_d)) {
            self.mt8870.push(now);
        }
        Ok(())
    }
}
