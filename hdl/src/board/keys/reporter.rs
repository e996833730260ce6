//! Queues events and notes, and sends them as text.

use rust_hdl_core::prelude::*;

use super::printer::Printer;
use super::uart_tx::UartTx;
use crate::board::parts::{Queue, Sink, Source};
use crate::primitive::constant;

#[derive(LogicBlock)]
pub struct Reporter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// In the core's layout.
    pub events: Sink<Bits<32>>,
    /// In the printer's layout. They wait while there are events.
    pub notes: Sink<Bits<19>>,
    pub line: Signal<Out, Bit>,
    queue: Queue<19>,
    printer: Printer,
    transmitter: UartTx,
    message: Signal<Local, Bits<19>>,
    /// Lets synthesis leave bits out of the RAM that no channel number or mark has.
    used_bits: Constant<Bits<19>>,
}

impl Reporter {
    pub fn new(channels: usize, queue_depth: usize, cycles_per_bit: f64) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            events: Default::default(),
            notes: Default::default(),
            line: Default::default(),
            queue: Queue::new(queue_depth),
            printer: Printer::new(),
            transmitter: UartTx::new(cycles_per_bit),
            message: Default::default(),
            used_bits: constant(((channels + 1).next_power_of_two().max(256) << 8) - 1),
        }
    }
}

impl Logic for Reporter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue, printer, transmitter);
        self.message.next = self.notes.data.val();
        if self.events.valid.val() {
            self.message.next = (bit_cast::<19, 10>(self.events.data.val().get_bits::<10>(16)) << 8)
                | (bit_cast::<19, 1>(self.events.data.val().get_bits::<1>(8)) << 7)
                | bit_cast::<19, 7>(self.events.data.val().get_bits::<7>(0));
        }
        self.queue.reset.next = self.reset.val();
        self.queue.back.data.next = self.message.val() & self.used_bits.val();
        self.queue.back.valid.next = self.events.valid.val() || self.notes.valid.val();
        self.events.ready.next = self.queue.back.ready.val();
        self.notes.ready.next = self.queue.back.ready.val() && !self.events.valid.val();
        Source::<Bits<19>>::join(&mut self.queue.front, &mut self.printer.messages);
        Source::<Bits<8>>::join(&mut self.printer.bytes, &mut self.transmitter.bytes);
        self.line.next = self.transmitter.line.val();
    }
}
