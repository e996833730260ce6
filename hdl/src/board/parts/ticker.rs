//! A divider for periods that are no whole number of cycles.

use rust_hdl_core::prelude::*;

use crate::dff_setup;
use crate::primitive::{Dff, Known};

const FRACTION_BITS: usize = 20;

/// Ticks at the edge nearest to each ideal moment.
#[derive(LogicBlock, Default)]
pub struct Ticker {
    pub clock: Signal<In, Clock>,
    /// Time counts from the last edge at which this was high.
    pub restart: Signal<In, Bit>,
    pub tick: Signal<Out, Bit>,
    phase: Dff<Bits<21>>,
    start: Known<21>,
    increment: Known<21>,
}

impl Ticker {
    /// The first tick comes `first` cycles after a restart, at least 1.5, and the others `period` cycles apart.
    pub fn new(first: f64, period: f64) -> Self {
        let phase_of = |cycles: f64| (cycles / period * f64::from(1 << FRACTION_BITS)).round() as usize;
        Self {
            // The carry takes a cycle to show, and comes half a cycle late on average.
            start: Known::new(phase_of(period - (first - 1.5))),
            increment: Known::new(phase_of(1.0)),
            ..Self::default()
        }
    }
}

impl Logic for Ticker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.tick.next = self.phase.q.val().get_bit(20);
        self.phase.d.next = bit_cast::<21, 20>(self.phase.q.val().get_bits::<20>(0)) + self.increment.val();
        if self.restart.val() {
            self.phase.d.next = self.start.val();
        }
    }
}
