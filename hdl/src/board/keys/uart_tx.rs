//! A UART transmitter.

use rust_hdl_core::prelude::*;

use crate::board::parts::{Sink, Ticker};
use crate::dff_setup;
use crate::primitive::Dff;

/// Sends 8N1 bytes. It has no reset, so a byte that has begun is always finished.
#[derive(LogicBlock, Default)]
pub struct UartTx {
    pub clock: Signal<In, Clock>,
    pub bytes: Sink<Bits<8>>,
    pub line: Signal<Out, Bit>,
    ticker: Ticker,
    bits_left: Dff<Bits<4>>,
    shifted: Dff<Bits<9>>,
}

impl UartTx {
    pub fn new(cycles_per_bit: f64) -> Self {
        Self { ticker: Ticker::new(cycles_per_bit, cycles_per_bit), shifted: Dff::new(0x1ff.into()), ..Self::default() }
    }
}

impl Logic for UartTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bits_left, shifted);
        clock!(self, clock, ticker);
        self.bytes.ready.next = self.bits_left.q.val() == 0;
        self.ticker.restart.next = self.bytes.ready.val();
        self.line.next = self.shifted.q.val().get_bit(0);
        if self.bytes.ready.val() {
            if self.bytes.valid.val() {
                self.shifted.d.next = bit_cast::<9, 8>(self.bytes.data.val()) << 1;
                self.bits_left.d.next = 10.into();
            }
        } else if self.ticker.tick.val() {
            self.shifted.d.next = (self.shifted.q.val() >> 1) | 0x100;
            self.bits_left.d.next = self.bits_left.q.val() - 1;
        }
    }
}
