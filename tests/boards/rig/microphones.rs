//! I2S microphones, two to a lane.

use dualtone_sim::{Bench, Port};

use super::{Peer, Rig};
use crate::Outcome;

/// They know only the clocks that the board sends, and count them.
pub struct Microphones {
    pub cycles: u64,
    /// The cycle of each fall of `fsync`.
    pub frame_starts: Vec<u64>,
    /// The cycle of each edge of `mclk`.
    pub mclk_edges: Vec<u64>,
    samples: Vec<i16>,
    channels: usize,
    clocks: [Port; 3],
    lanes: Vec<Port>,
    before: [u64; 3],
    /// Falls of `bclk` since `fsync` changed. `None` until a frame has begun.
    bit: Option<u32>,
}

impl Microphones {
    /// The frame under way is silent, and so are those after `samples`.
    pub fn new(rig: &mut Rig, samples: Vec<i16>) -> Outcome<Microphones> {
        let lanes = (0..rig.plan.spec.lanes()).map(|lane| rig.bench.port(&format!("data{lane}")));
        let lanes = lanes.collect::<Result<_, _>>()?;
        let (clocks, channels) = (rig.bench.ports(["mclk", "bclk", "fsync"])?, rig.plan.spec.channels);
        let before = [rig.bench.get(clocks[0])?, rig.bench.get(clocks[1])?, rig.bench.get(clocks[2])?];
        let (frame_starts, mclk_edges) = Default::default();
        Ok(Microphones { cycles: 0, frame_starts, mclk_edges, samples, channels, clocks, lanes, before, bit: None })
    }
}

impl Peer for Microphones {
    fn drive(&mut self, bench: &mut Bench) -> Outcome {
        let [mclk, bclk, fsync] = [bench.get(self.clocks[0])?, bench.get(self.clocks[1])?, bench.get(self.clocks[2])?];
        let [old_mclk, old_bclk, old_fsync] = std::mem::replace(&mut self.before, [mclk, bclk, fsync]);
        self.cycles += 1;
        if mclk != old_mclk {
            self.mclk_edges.push(self.cycles);
        }
        if bclk >= old_bclk {
            assert_eq!(fsync, old_fsync, "fsync changes only as bclk falls");
            return Ok(());
        }
        self.bit = self.bit.map(|bit| bit + 1);
        if fsync != old_fsync {
            assert!(self.bit.is_none_or(|bit| bit == 32), "a word has 32 bits");
            self.frame_starts.extend((fsync == 0).then_some(self.cycles));
            self.bit = (!self.frame_starts.is_empty()).then_some(0);
        }
        let Some(bit) = self.bit else { return Ok(()) };
        for (lane, &pin) in self.lanes.iter().enumerate() {
            let index = (self.frame_starts.len() - 1) * self.channels + 2 * lane + fsync as usize;
            // One bit of delay, then 24 bits of which the board must drop the low eight.
            let word = u32::from(self.samples.get(index).unwrap_or(&0).cast_unsigned()) << 15 | 0x8000_5a80;
            bench.set(pin, (word >> (31 - bit) & 1).into());
        }
        Ok(())
    }
}
