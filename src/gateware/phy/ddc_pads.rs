//! The I2C pins.

use rust_hdl::prelude::*;

use super::interface::DdcPort;
use crate::gateware::hdl::{Plug, Socket, wrapper};

/// Two of a family's bidirectional pads.
#[derive(LogicBlock, Default)]
pub struct DdcPads {
    pub port: Socket<DdcPort>,
    _code: String,
}

pluggable!(DdcPads, DdcPort);

impl DdcPads {
    /// `pad` instantiates the cell for the line `scl` or `sda`.
    pub fn plug(pad: fn(&str) -> String) -> Plug<DdcPort> {
        Plug::new(Self { _code: ["scl", "sda"].map(pad).concat(), ..Self::default() })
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
