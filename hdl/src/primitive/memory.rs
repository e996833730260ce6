//! Memories of `W`-bit words behind `A` address bits. Their depth is any run-time value, and reads take one cycle.

use rust_hdl_core::prelude::*;

/// The low bits of `port` that address `depth` words.
fn index(port: &str, depth: usize) -> String {
    format!("{port}[{}:0]", index_bits(depth) - 1)
}

fn index_bits(depth: usize) -> usize {
    clog2(depth).max(1)
}

/// Declares `words`, and tells lint about the address bits beyond its depth.
fn declare<const W: usize, const A: usize>(attribute: &str, depth: usize, ports: &[&str]) -> String {
    assert!(A > 1 && depth <= 1 << A, "{depth} words need more than {A} address bits");
    let mut code = format!("{attribute}reg [{}:0] words [0:{}];\n", W - 1, depth.max(2) - 1);
    if index_bits(depth) < A {
        let spare: Vec<_> = ports.iter().map(|port| format!("{port}[{}:{}]", A - 1, index_bits(depth))).collect();
        code += &format!("wire unused = &{{1'b0, {}}};  // beyond the depth\n", spare.join(", "));
    }
    code
}

/// The block that fills `words` at power-up.
fn initial<const W: usize>(contents: &[(u64, String)]) -> String {
    let line = |(address, (word, note)): (usize, &(u64, String))| {
        let (word, digits) = (word & (u64::MAX >> (64 - W)), W.div_ceil(4));
        let note = if note.is_empty() { String::new() } else { format!("  // {note}") };
        format!("    words[{address}] = {W}'h{word:0digits$x};{note}\n")
    };
    let lines: String = contents.iter().enumerate().map(line).collect();
    if lines.is_empty() { lines } else { format!("\ninitial begin\n{lines}end\n") }
}

/// A RAM with a write port and a read port.
///
/// Reading a word in the cycle that writes it is undefined in block RAM. Simulation returns the old word inverted,
/// so that a design which relies on it fails its tests.
#[derive(LogicBlock, Default)]
pub struct Ram<const W: usize, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub write_enable: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<A>>,
    pub write_data: Signal<In, Bits<W>>,
    /// While low, `read_data` holds.
    pub read_enable: Signal<In, Bit>,
    pub read_address: Signal<In, Bits<A>>,
    pub read_data: Signal<Out, Bits<W>>,
    _depth: usize,
    _contents: Vec<(u64, String)>,
    _lut_ram: bool,
}

impl<const W: usize, const A: usize> Ram<W, A> {
    /// It powers up unknown.
    pub fn new(depth: usize) -> Self {
        Self { _depth: depth, ..Self::default() }
    }

    /// It powers up with these words, each with a comment. `lut_ram` asks for LUT RAM, which the iCE40 lacks.
    pub fn preloaded(contents: Vec<(u64, String)>, lut_ram: bool) -> Self {
        Self { _depth: contents.len(), _contents: contents, _lut_ram: lut_ram, ..Self::default() }
    }
}

impl<const W: usize, const A: usize> Logic for Ram<W, A> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        let style = if self._lut_ram { ", ram_style = \"distributed\"" } else { "" };
        let attribute = format!("(* no_rw_check{style} *) ");
        let words = declare::<W, A>(&attribute, self._depth, &["write_address", "read_address"]);
        let words = words + &initial::<W>(&self._contents);
        let (write, read) = (index("write_address", self._depth), index("read_address", self._depth));
        Verilog::Custom(format!(
            "{words}
always @(posedge clock) begin
    if (write_enable) words[{write}] <= write_data;
    if (read_enable) read_data <= words[{read}];
`ifndef SYNTHESIS
    // Block RAM leaves this case undefined. The design never uses the result, and spoiling it proves that.
    if (read_enable && write_enable && {read} == {write})
        read_data <= ~words[{read}];
`endif
end"
        ))
    }
}

/// A RAM that either writes or reads in a cycle. It powers up unknown, and so is `read_data` after a write.
#[derive(LogicBlock, Default)]
pub struct SinglePortRam<const W: usize, const A: usize> {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<A>>,
    pub write_enable: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<W>>,
    pub read_data: Signal<Out, Bits<W>>,
    _depth: usize,
    _spram: bool,
}

impl<const W: usize, const A: usize> SinglePortRam<W, A> {
    /// `spram` asks yosys for the iCE40 UltraPlus's large RAMs, and is an error on other chips.
    pub fn new(depth: usize, spram: bool) -> Self {
        Self { _depth: depth, _spram: spram, ..Self::default() }
    }
}

impl<const W: usize, const A: usize> Logic for SinglePortRam<W, A> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        let attribute = if self._spram { "(* ram_style = \"huge\" *) " } else { "" };
        let (words, address) = (declare::<W, A>(attribute, self._depth, &["address"]), index("address", self._depth));
        Verilog::Custom(format!(
            "{words}
always @(posedge clock) begin
    if (write_enable) words[{address}] <= write_data;
    else read_data <= words[{address}];
end"
        ))
    }
}

/// A table.
#[derive(LogicBlock, Default)]
pub struct Rom<const W: usize, const A: usize> {
    pub clock: Signal<In, Clock>,
    /// While low, `data` holds.
    pub enable: Signal<In, Bit>,
    pub address: Signal<In, Bits<A>>,
    pub data: Signal<Out, Bits<W>>,
    _words: Vec<(u64, String)>,
    _in_luts: bool,
}

impl<const W: usize, const A: usize> Rom<W, A> {
    /// Keeps the low `W` bits of each word.
    pub fn new(words: impl IntoIterator<Item = u64>) -> Self {
        Self::annotated(words.into_iter().map(|word| (word, String::new())))
    }

    /// Each word comes with a comment for the Verilog.
    pub fn annotated(words: impl IntoIterator<Item = (u64, String)>) -> Self {
        Self { _words: words.into_iter().collect(), ..Self::default() }
    }

    /// If `wanted`, asks synthesis to make it of logic, however large it is.
    pub fn in_luts(self, wanted: bool) -> Self {
        Self { _in_luts: wanted, ..self }
    }
}

impl<const W: usize, const A: usize> Logic for Rom<W, A> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        let depth = self._words.len();
        let attribute = if self._in_luts { "(* rom_style = \"logic\" *) " } else { "" };
        let (words, address) = (declare::<W, A>(attribute, depth, &["address"]), index("address", depth));
        let contents = initial::<W>(&self._words);
        Verilog::Custom(format!("{words}{contents}\nalways @(posedge clock) if (enable) data <= words[{address}];"))
    }
}
