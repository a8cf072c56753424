//! The I2C pins.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Socket, wrapper};
use crate::gateware::phy::interface::DdcPort;

/// Two `SB_IO`.
#[derive(LogicBlock, Default)]
pub struct DdcPads {
    pub port: Socket<DdcPort>,
}

pluggable!(DdcPads, DdcPort);

impl Logic for DdcPads {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.port.scl_pad.connect();
        self.port.sda_pad.connect();
        self.port.scl.connect();
        self.port.sda.connect();
    }

    fn hdl(&self) -> Verilog {
        let pad = |line| {
            format!(
                "SB_IO #(.PIN_TYPE(6'b101001)) {line}_io(.PACKAGE_PIN(port${line}_pad),\n    \
                 .OUTPUT_ENABLE(port$pull_{line}), .D_OUT_0(1'b0), .D_IN_0(port${line}));\n"
            )
        };
        wrapper(["scl", "sda"].map(pad).concat())
    }
}
