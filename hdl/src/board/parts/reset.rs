//! The board's reset.

use rust_hdl_core::prelude::*;

use crate::dff_setup;
use crate::primitive::Dff;

/// Holds `reset` high from power-up until `run` has been high for 128 cycles: iCE40 block RAM needs a moment to wake.
#[derive(LogicBlock, Default)]
pub struct Reset {
    pub clock: Signal<In, Clock>,
    /// May change at any time.
    pub run: Signal<In, Bit>,
    pub reset: Signal<Out, Bit>,
    run_unsettled: Dff<Bit>,
    run_settled: Dff<Bit>,
    waited: Dff<Bits<8>>,
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, run_unsettled, run_settled, waited);
        self.run_unsettled.d.next = self.run.val();
        self.run_settled.d.next = self.run_unsettled.q.val();
        self.reset.next = !self.waited.q.val().get_bit(7);
        if !self.run_settled.q.val() {
            self.waited.d.next = 0.into();
        } else if self.reset.val() {
            self.waited.d.next = self.waited.q.val() + 1;
        }
    }
}
