//! The LVDS link as FPD-Link defines it, with seven bits per pair in each link clock, and its DDC
//! bus.

pub mod ddc;
mod fixed;
pub mod output;
pub mod packer;
#[cfg(test)]
mod tests;

use rust_hdl::prelude::*;

use self::ddc::DdcReader;
use self::output::LvdsOutput;
use super::port::{Link, LinkPort, LinkRequest};
use crate::base::Result;
use crate::gateware::hdl::{Crossing, Optional, Plug, Socket, several};
use crate::gateware::phy::DdcPort;
use crate::gateware::phy::ddc_pads::DdcPads;
use crate::signal::LvdsFormat;

pub use self::fixed::LvdsPacker;

/// The hierarchical path from the LVDS link's block to the ports of its DDC pads, by which the
/// simulation testbench finds them.
pub const DDC_PORT_PATH: &str = "ddc_pads$0.port";

pub(super) fn link(format: &LvdsFormat, request: &LinkRequest) -> Result<Link> {
    let output = request.mode.map(|_| LvdsOutput::new(format, request)).transpose()?;
    let phy = output.as_ref().map(|output| output.timing().clone());
    let port = LinkPort {
        legs: several(output.as_ref().map_or(0, |output| output.legs.len())),
        ddc: Optional::when(request.reads_edid),
        ..LinkPort::default()
    };
    let block = LvdsLink {
        port: Socket { port },
        video_path: output.into(),
        ddc_reader: request.reads_edid.then(|| DdcReader::new(request.phy.control_clock)).into(),
        ddc_pads: request.reads_edid.then(|| Plug::new(DdcPads::new(request.cells))).into(),
    };
    let crossings = vec![Crossing::within(request.control_clock_name, "word", request.word_clock)];
    Ok(Link { block: Plug::new(block), phy, crossings, needs_training: false })
}

/// The whole LVDS link to a panel: the pairs that carry video, and the DDC bus that reads the EDID.
/// A design may lack either.
#[derive(LogicBlock)]
pub struct LvdsLink {
    port: Socket<LinkPort>,
    pub video_path: Optional<LvdsOutput>,
    ddc_reader: Optional<DdcReader>,
    pub ddc_pads: Optional<Plug<DdcPort>>,
}

pluggable!(LvdsLink, LinkPort);

impl Logic for LvdsLink {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.has_video.next = self.port.on.val();
        self.port.clock_link.next = false.into();
        self.port.status.next = 0.into();
        self.port.leds.next = 0.into();
        self.port.needs_leds.next = false;

        self.port.locked.next = true;
        self.port.clock_serial.next = false.into();
        self.port.clock_word.next = false.into();
        self.port.run.next = false;
        for i in 0..self.video_path.len() {
            self.video_path[i].oscillator.next = self.port.oscillator.val();
            self.video_path[i].clock_control.next = self.port.clock_control.val();
            self.video_path[i].on.next = self.port.on.val();
            self.video_path[i].settings.next = self.port.lvds.val();
            self.video_path[i].video.next = self.port.video.val();
            self.port.locked.next = self.video_path[i].locked.val();
            self.port.clock_serial.next = self.video_path[i].clock_serial.val();
            self.port.clock_word.next = self.video_path[i].clock_word.val();
            self.port.run.next = self.video_path[i].run.val();
            for leg in 0..self.port.legs.len() {
                self.port.legs[leg].next = self.video_path[i].legs[leg].val();
            }
        }

        self.port.edid_reply.next.done = true;
        self.port.edid_reply.next.data = 0.into();
        self.port.edid_reply.next.fault = 0.into();
        for i in 0..self.ddc_reader.len() {
            self.ddc_reader[i].clock.next = self.port.clock_control.val();
            // The link comes on once VDD has settled, and goes off before VDD falls.
            self.ddc_reader[i].powered.next = self.port.on.val();
            self.ddc_reader[i].request.next = self.port.edid_request.val();
            self.port.edid_reply.next = self.ddc_reader[i].reply.val();
            self.ddc_reader[i].scl.next = self.ddc_pads[i].port.scl.val();
            self.ddc_reader[i].sda.next = self.ddc_pads[i].port.sda.val();
            self.ddc_pads[i].port.pull_scl.next = self.ddc_reader[i].pull_scl.val();
            self.ddc_pads[i].port.pull_sda.next = self.ddc_reader[i].pull_sda.val();
            Signal::<InOut, Bit>::link(
                &mut self.port.ddc[i].scl,
                &mut self.ddc_pads[i].port.scl_pad,
            );
            Signal::<InOut, Bit>::link(
                &mut self.port.ddc[i].sda,
                &mut self.ddc_pads[i].port.sda_pad,
            );
        }
    }
}
