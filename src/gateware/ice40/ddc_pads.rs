//! The I2C pins.

use rust_hdl::prelude::*;

use crate::gateware::primitive::wrapper;

/// Two `SB_IO` as open-drain pads without pull-ups, which would power a panel that is off.
/// Combinational. It has no model: a testbench drives `scl` and `sda`.
#[derive(LogicBlock, Default)]
pub struct DdcPads {
    pub scl_pad: Signal<InOut, Bit>,
    pub sda_pad: Signal<InOut, Bit>,
    pub pull_scl: Signal<In, Bit>,
    pub pull_sda: Signal<In, Bit>,
    pub scl: Signal<Out, Bit>,
    pub sda: Signal<Out, Bit>,
}

impl Logic for DdcPads {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.scl_pad.connect();
        self.sda_pad.connect();
        self.scl.connect();
        self.sda.connect();
    }

    fn hdl(&self) -> Verilog {
        let pad = |line| {
            format!(
                "SB_IO #(.PIN_TYPE(6'b101001)) {line}_io(.PACKAGE_PIN({line}_pad),\n    \
                 .OUTPUT_ENABLE(pull_{line}), .D_OUT_0(1'b0), .D_IN_0({line}));\n"
            )
        };
        wrapper(["scl", "sda"].map(pad).concat())
    }
}
