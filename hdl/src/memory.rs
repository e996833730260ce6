//! The 16-bit words of every channel: the subband filter's delays, then the decision's history.
//!
//! The two take turns, so one single-port RAM serves both. Word `w` of channel `c` is at `w * channels + c`, which
//! wastes no address whatever the counts.

use rust_hdl_core::prelude::*;

use crate::primitive::{Dff, SinglePortRam};
use crate::{CHANNEL_BITS, dff_setup};

/// Cycles from `offset` to `word`.
pub const LATENCY: usize = 3;

/// One user's side of the memory.
#[derive(LogicInterface, Default)]
#[join = "MemoryPort"]
pub struct MemoryUser {
    /// The word's number times the count of channels.
    pub offset: Signal<Out, Bits<16>>,
    pub write: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<16>>,
    /// Makes the next cycle's `word` zero. This is how a word reads that has not been written since the reset.
    pub blank: Signal<Out, Bit>,
    pub word: Signal<In, Bits<16>>,
}

#[derive(LogicInterface, Default)]
#[join = "MemoryUser"]
pub struct MemoryPort {
    pub offset: Signal<In, Bits<16>>,
    pub write: Signal<In, Bit>,
    pub data: Signal<In, Bits<16>>,
    pub blank: Signal<In, Bit>,
    pub word: Signal<Out, Bits<16>>,
}

#[derive(LogicBlock, Default)]
pub struct Memory {
    pub clock: Signal<In, Clock>,
    pub channel: Signal<In, Bits<CHANNEL_BITS>>,
    /// It is the turn of `history`.
    pub deciding: Signal<In, Bit>,
    pub delays: MemoryPort,
    pub history: MemoryPort,
    ram: SinglePortRam<16, 16>,
    address: Dff<Bits<16>>,
    writing: Dff<Bit>,
    written: Dff<Bits<16>>,
    word: Dff<Bits<16>>,
    offset: Signal<Local, Bits<16>>,
}

impl Memory {
    pub fn new(depth: usize, spram: bool) -> Self {
        Self { ram: SinglePortRam::new(depth, spram), ..Self::default() }
    }
}

impl Logic for Memory {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address, writing, written, word);
        clock!(self, clock, ram);
        if self.deciding.val() {
            self.offset.next = self.history.offset.val();
            self.written.d.next = self.history.data.val();
        } else {
            self.offset.next = self.delays.offset.val();
            self.written.d.next = self.delays.data.val();
        }
        self.address.d.next = self.offset.val() + bit_cast::<16, CHANNEL_BITS>(self.channel.val());
        self.writing.d.next = self.delays.write.val() || self.history.write.val();

        self.ram.address.next = self.address.q.val();
        self.ram.write_enable.next = self.writing.q.val();
        self.ram.write_data.next = self.written.q.val();

        self.word.d.next = self.ram.read_data.val();
        if self.delays.blank.val() || self.history.blank.val() {
            self.word.d.next = 0.into();
        }
        self.delays.word.next = self.word.q.val();
        self.history.word.next = self.word.q.val();
    }
}
