//! A PCM highway with a clock of its own.

use dualtone_hdl::board::{Edge, Input, Plan, Tdm};
use dualtone_sim::{Bench, Port};

use super::{Peer, Rig, audio};
use crate::Outcome;

pub struct Highway {
    /// Frames a second. It starts as fast as a board must cope with.
    pub frame_rate: f64,
    /// At least the slots' bits.
    pub frame_bits: usize,
    pub sync_bits: usize,
    /// A frame, and the number of bits after which it is cut off.
    pub short_frame: Option<(usize, usize)>,
    plan: Plan,
    format: Tdm,
    /// Channels in turn. Silence follows.
    codes: Vec<u8>,
    silence: u8,
    bclk: Port,
    fsync: Port,
    lanes: Vec<Port>,
    half_bits_due: f64,
    launched: bool,
    /// `None` in the end of a frame that began before the board did.
    frame: Option<usize>,
    bit: usize,
}

impl Highway {
    pub fn new(rig: &Rig, codes: Vec<u8>) -> Outcome<Highway> {
        let Input::Tdm(format) = rig.plan.spec.input else { panic!("not a TDM board") };
        let [bclk, fsync] = rig.bench.ports(["bclk", "fsync"])?;
        let lanes = (0..rig.plan.spec.lanes()).map(|lane| rig.bench.port(&format!("data{lane}")));
        Ok(Highway {
            frame_rate: 8007.0,
            frame_bits: 8 * format.slots,
            sync_bits: 1,
            short_frame: None,
            plan: rig.plan,
            format,
            codes,
            silence: audio::compress(format.law, &[0])[0],
            bclk,
            fsync,
            lanes: lanes.collect::<Result<_, _>>()?,
            half_bits_due: 0.0,
            launched: false,
            frame: None,
            bit: 4 * format.slots + 3,
        })
    }

    fn length(&self) -> usize {
        self.short_frame.filter(|&(frame, _)| Some(frame) == self.frame).map_or(self.frame_bits, |(_, bits)| bits)
    }

    fn put(&self, bench: &mut Bench, inverted: bool) {
        let (slot, channels) = (self.bit / 8, self.plan.spec.channels);
        let since_sync = (self.bit + self.format.sync_delay) % self.length();
        bench.set(self.fsync, ((since_sync < self.sync_bits) != inverted).into());
        for (lane, &pin) in self.lanes.iter().enumerate() {
            let channel = lane * self.format.slots + slot;
            let code = match self.frame.filter(|_| slot < self.format.slots && channel < channels) {
                Some(frame) => self.codes.get(frame * channels + channel).copied().unwrap_or(self.silence),
                None => 0x96,
            };
            bench.set(pin, ((code >> (7 - self.bit % 8) & 1 == 1) != inverted).into());
        }
        bench.settle();
    }
}

impl Peer for Highway {
    fn drive(&mut self, bench: &mut Bench) -> Outcome {
        self.half_bits_due += 2.0 * self.frame_bits as f64 * self.frame_rate / self.plan.clock.hz;
        while self.half_bits_due >= 1.0 {
            self.half_bits_due -= 1.0;
            self.launched = !self.launched;
            bench.set(self.bclk, (self.launched == (self.format.sample_edge == Edge::Falling)).into());
            bench.settle();
            // The pins are wrong at the other edge, so a board that reads them there fails.
            self.put(bench, !self.launched);
            if !self.launched {
                self.bit = (self.bit + 1) % self.length();
                if self.bit == 0 {
                    self.frame = Some(self.frame.map_or(0, |frame| frame + 1));
                }
            }
        }
        Ok(())
    }
}
