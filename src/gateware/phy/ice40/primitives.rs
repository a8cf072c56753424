//! The iCE40's own cells: for each, the Verilog that names it and a Rust model.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Edge, EdgeDff, Primitive};

/// A register made of one `SB_DFF` or `SB_DFFN` for each bit, starting at 0. Unlike with RustHDL's
/// `DFF`, synthesis neither merges copies of it nor gives it an enable or a reset, which are too
/// slow for the LVDS serial clock.
pub type Register<T> = Primitive<EdgeDff<T>>;

impl<T: Synth> Register<T> {
    pub fn new(edge: Edge) -> Self {
        Self::with_attributes(edge, "keep")
    }

    fn with_attributes(edge: Edge, attributes: &str) -> Self {
        let cell = if edge == Edge::Rising { "SB_DFF" } else { "SB_DFFN" };
        let flop = |bit: usize| {
            let index = if T::BITS == 1 { String::new() } else { format!("[{bit}]") };
            format!("(* {attributes} *) {cell} flop{bit}(.C(clock), .D(d{index}), .Q(q{index}));\n")
        };
        Self::wrapping(EdgeDff::new(edge), (0..T::BITS).map(flop).collect())
    }
}

impl<T: Synth> Default for Register<T> {
    fn default() -> Self {
        Self::new(Edge::Rising)
    }
}

impl Register<Bit> {
    /// Returns a flip-flop that is fixed in the logic tile at `x`, `y`, where the placer must leave
    /// it.
    pub fn at(edge: Edge, x: u8, y: u8) -> Self {
        Self::with_attributes(edge, &format!("keep, BEL=\"X{x}/Y{y}/lc0\""))
    }
}

/// A multiplexer with an inverted output, as one `SB_LUT4`. Left to itself, synthesis shares a
/// plain multiplexer and puts an inverter after it.
pub type InvertingMux = Primitive<InvertingMuxModel>;

#[derive(LogicBlock, Default)]
pub struct InvertingMuxModel {
    pub select: Signal<In, Bit>,
    pub if_high: Signal<In, Bit>,
    pub if_low: Signal<In, Bit>,
    pub inverse: Signal<Out, Bit>,
}

impl Logic for InvertingMuxModel {
    #[hdl_gen]
    fn update(&mut self) {
        self.inverse.next = !self.if_low.val();
        if self.select.val() {
            self.inverse.next = !self.if_high.val();
        }
    }
}

impl Default for InvertingMux {
    fn default() -> Self {
        // I3 is the table's quickest input.
        let code = "SB_LUT4 #(.LUT_INIT(16'h330f)) lut(.I0(1'b0), .I1(if_high), .I2(if_low),\n    \
                    .I3(select), .O(inverse));";
        Self::wrapping(InvertingMuxModel::default(), code.into())
    }
}

/// `SB_IO` as a double-data-rate output with an unregistered enable.
pub type DdrPad = Primitive<DdrPadModel>;

#[derive(LogicBlock, Default)]
pub struct DdrPadModel {
    pub clock: Signal<In, Clock>,
    /// The first of the two bits that a DDR output pad sends in a clock cycle. It is sampled on the
    /// rising edge, and is on the pad while the clock is high.
    pub first: Signal<In, Bit>,
    /// The second of the two bits that a DDR output pad sends in a clock cycle. It is sampled on
    /// the falling edge, and is on the pad while the clock is low.
    pub second: Signal<In, Bit>,
    /// The DDR pad's output enable, which takes effect without a clock.
    pub drive: Signal<In, Bit>,
    /// The level on a DDR output pad's pin. In the simulation model it is low when undriven, as the
    /// external resistor network that makes the LVDS levels leaves it.
    pub pad: Signal<Out, Bit>,
    rising: EdgeDff<Bit>,
    falling: EdgeDff<Bit>,
}

impl Logic for DdrPadModel {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rising, falling);
        self.rising.d.next = self.first.val();
        self.falling.d.next = self.second.val();
        self.pad.next = self.drive.val() & self.falling.q.val();
        if self.clock.val() == true.into() {
            self.pad.next = self.drive.val() & self.rising.q.val();
        }
    }
}

impl Default for DdrPad {
    fn default() -> Self {
        let model = DdrPadModel { falling: EdgeDff::new(Edge::Falling), ..Default::default() };
        let code = "SB_IO #(.PIN_TYPE(6'b100001)) io(.PACKAGE_PIN(pad), .OUTPUT_CLK(clock),\n    \
                    .OUTPUT_ENABLE(drive), .D_OUT_0(first), .D_OUT_1(second));";
        Self::wrapping(model, code.into())
    }
}

/// The Verilog body of the iCE40's global buffer, which puts a pin's clock or a signal from the
/// fabric on a global clock network.
pub const GLOBAL_BUFFER: &str =
    "SB_GB buffer(.USER_SIGNAL_TO_GLOBAL_BUFFER(level), .GLOBAL_BUFFER_OUTPUT(clock));";

/// Returns the Verilog body of a `Ram` that starts with these 2048 `words`, as eight `SB_RAM40_4K`
/// cells that each hold two bits of every word. yosys would infer the same, but takes over half a
/// second for each cell.
pub fn ram_cells(words: &[u16]) -> String {
    let mut text = String::new();
    for cell in 0..8 {
        let (low, high) = (2 * cell, 2 * cell + 1);
        // Address bits 7:0 choose one of the cell's own words, and 10:8 a bit of each of its bytes.
        let stored = |index: usize| -> u16 {
            (0..16).map(|n| (words[n % 8 * 256 + index] >> (low + n / 8) & 1) << n).sum()
        };
        text += &format!("wire [15:0] read{cell};\nSB_RAM40_4K #(");
        for row in 0..16 {
            let digits: String =
                (0..16).rev().map(|n| format!("{:04x}", stored(16 * row + n))).collect();
            text += &format!(".INIT_{row:X}(256'h{digits}),\n    ");
        }
        // In mode 3, which is 2048 x 2, the data is on bits 3 and 11 of each port.
        text += &format!(
            ".READ_MODE(3), .WRITE_MODE(3)) ram{cell}(.RDATA(read{cell}),\n    \
             .RADDR(read_address), .RCLK(read_clock), .RCLKE(1'b1), .RE(1'b1),\n    \
             .WADDR(write_address), .WCLK(write_clock), .WCLKE(write_enable), .WE(1'b1),\n    \
             .WDATA({{4'd0, write_data[{high}], 7'd0, write_data[{low}], 3'd0}}), .MASK(16'd0));\n"
        );
    }
    let bits = [7, 6, 5, 4, 3, 2, 1, 0].map(|cell| format!("read{cell}[11], read{cell}[3]"));
    text + &format!("always @(*) read_data = {{{}}};\n", bits.join(",\n    "))
}
