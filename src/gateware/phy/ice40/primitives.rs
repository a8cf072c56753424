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

/// Returns the Verilog body of a `Rom` of 4096 `bytes`, as eight `SB_RAM40_4K` cells that each hold
/// two bits of half the bytes. yosys would infer the same, but takes over half a second for each
/// cell.
pub fn rom_cells(bytes: &[u8]) -> String {
    let mut text = String::from("reg upper = 0;\nalways @(posedge clock) upper <= address[11];\n");
    for (half, bytes) in bytes.chunks(2048).enumerate() {
        for pair in 0..4 {
            // Address bits 7:0 choose a word, and 10:8 one bit of each of its two bytes.
            let word = |index: usize| -> u16 {
                let bit =
                    |n: usize| u16::from(bytes[n % 8 * 256 + index] >> (2 * pair + n / 8) & 1);
                (0..16).map(|n| bit(n) << n).sum()
            };
            text += &format!("wire [15:0] read{half}{pair};\nSB_RAM40_4K #(");
            for row in 0..16 {
                let words: String =
                    (0..16).rev().map(|n| format!("{:04x}", word(16 * row + n))).collect();
                text += &format!(".INIT_{row:X}(256'h{words}),\n    ");
            }
            text += &format!(
                ".READ_MODE(3), .WRITE_MODE(3)) ram{half}{pair}(.RDATA(read{half}{pair}),\n    \
                 .RADDR(address[10:0]), .RCLK(clock), .RCLKE(1'b1), .RE(1'b1), .WCLK(1'b0),\n    \
                 .WCLKE(1'b0), .WE(1'b0), .WADDR(11'd0), .WDATA(16'd0), .MASK(16'd0));\n"
            );
        }
    }
    let byte = |half| {
        [3, 2, 1, 0].map(|pair| format!("read{half}{pair}[11], read{half}{pair}[3]")).join(", ")
    };
    text + &format!("always @(*) data = upper ? {{{}}}\n    : {{{}}};\n", byte(1), byte(0))
}
