//! The multiplier.

use rust_hdl_core::prelude::*;

/// The low `P` bits of the product of two signed numbers, one cycle later.
#[derive(LogicBlock, Default)]
pub struct Multiplier<const A: usize, const B: usize, const P: usize> {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Bits<A>>,
    pub b: Signal<In, Bits<B>>,
    pub product: Signal<Out, Bits<P>>,
}

impl<const A: usize, const B: usize, const P: usize> Logic for Multiplier<A, B, P> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom("always @(posedge clock) product <= $signed(a) * $signed(b);".into())
    }
}
