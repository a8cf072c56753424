//! The pads of the DDC bus, the I2C bus over which an LVDS panel's EDID is read.

use rust_hdl::prelude::*;

use super::interface::{DdcPort, FamilyCells, PadWires};
use crate::gateware::hdl::{Socket, wrapper};

/// The open-drain pads of the DDC bus's SCL and SDA, made of two of an FPGA family's bidirectional
/// pads.
#[derive(LogicBlock, Default)]
pub struct DdcPads {
    pub port: Socket<DdcPort>,
    _code: String,
}

pluggable!(DdcPads, DdcPort);

impl DdcPads {
    pub fn new(cells: &dyn FamilyCells) -> Self {
        let pad = |line: &str| {
            cells.two_way_pad(PadWires {
                cell: &format!("{line}_io"),
                pin: &format!("port${line}_pad"),
                drive: &format!("port$pull_{line}"),
                level: "1'b0",
                read: &format!("port${line}"),
                is_pulled_up: false,
            })
        };
        Self { _code: ["scl", "sda"].map(pad).concat(), ..Self::default() }
    }
}

impl Logic for DdcPads {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.port.scl_pad.connect();
        self.port.sda_pad.connect();
        self.port.scl.connect();
        self.port.sda.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(self._code.clone())
    }
}
