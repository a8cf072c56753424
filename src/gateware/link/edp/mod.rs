//! The eDP link: a DisplayPort source, up to the 10-bit codes that a PHY serialises.
//!
//! [`line_writer`] writes the picture into a line buffer on the word clock. [`main_link`] reads it
//! on the link clock, and passes it through the schedule, the packer, the framer, the scrambler and
//! the 8b/10b encoder. On the control clock, [`manager`] trains the link over AUX, reads the EDID,
//! and serves a backlight that has no pins.

pub mod aux_arbiter;
pub mod aux_channel;
pub mod backlight;
mod blanking;
pub mod dpcd;
pub mod drive;
pub mod edid;
pub mod encoder;
pub mod framer;
pub mod hot_plug;
pub mod line_writer;
pub mod main_link;
pub mod manager;
pub mod manchester;
pub mod output;
pub mod packer;
pub mod schedule;
pub mod scrambler;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod trainer;

use rust_hdl::prelude::*;

use self::manager::LinkManager;
use self::output::EdpOutput;
use super::port::{Link, LinkPort, LinkRequest};
use crate::base::{Hertz, Result, Role};
use crate::gateware::hdl::{Crossing, Optional, Plug, Socket, several};
use crate::signal::EdpFormat;

/// Builds the eDP link for `request`, and lists its clock crossings with their time limits.
pub(super) fn link(format: &EdpFormat, request: &LinkRequest) -> Result<Link> {
    let (board, control_clock) = (request.phy.board, request.phy.control_clock);
    let output = request.mode.map(|mode| EdpOutput::new(mode, format, request)).transpose()?;
    let phy = output.as_ref().map(|output| output.timing().clone());
    let port = LinkPort {
        clock_phy: several(output.as_ref().map_or(0, |output| output.clock_phy.len())),
        edp: Optional::when(true),
        edp_hpd: Optional::when(board.has(Role::EdpHpd) && output.is_some()),
        stereo_lr: Optional::when(board.has(Role::StereoLr)),
        ..LinkPort::default()
    };
    let block = EdpLink {
        port: Socket { port },
        manager: LinkManager::new(request.mode.map(|_| format), control_clock),
        video_path: output.into(),
    };
    let control = request.control_clock_name;
    // A handshake gives its value two cycles of the receiving clock to settle.
    let two_link_cycles = Hertz(format.rate.clock().0 / 2.0);
    let crossings = vec![
        Crossing::within("word", "link", two_link_cycles),
        Crossing::within("link", "word", request.word_clock),
        Crossing::within(control, "word", request.word_clock),
        Crossing::within(control, "link", two_link_cycles),
        Crossing::within("link", control, control_clock),
        Crossing::within("reference", control, control_clock),
    ];
    Ok(Link { block: Plug::new(block), needs_training: phy.is_some(), phy, crossings })
}

/// The whole eDP link behind a `LinkPort`: the AUX channel and the main link. A design that only
/// reads the EDID has no main link.
#[derive(LogicBlock)]
pub struct EdpLink {
    port: Socket<LinkPort>,
    manager: LinkManager,
    pub video_path: Optional<EdpOutput>,
}

pluggable!(EdpLink, LinkPort);

impl Logic for EdpLink {
    #[hdl_gen]
    fn update(&mut self) {
        self.manager.clock.next = self.port.clock_control.val();
        self.manager.on.next = self.port.on.val();
        self.manager.enable.next = self.port.backlight_enable.val();
        self.manager.percent.next = self.port.brightness.val();
        self.manager.edid_request.next = self.port.edid_request.val();
        self.port.edid_reply.next = self.manager.edid_reply.val();
        self.port.has_video.next = self.manager.has_video.val();
        self.port.status.next = self.manager.status.val();
        self.port.leds.next = self.manager.leds.val();
        self.port.needs_leds.next = self.manager.needs_leds.val();
        self.manager.aux_in.next = self.port.edp[0].aux_in.val();
        self.port.edp[0].aux_out.next = self.manager.aux_out.val();
        self.port.edp[0].aux_oe.next = self.manager.aux_oe.val();
        self.manager.hpd.next = false;
        for pin in 0..self.port.edp_hpd.len() {
            self.manager.hpd.next = self.port.edp_hpd[pin].val();
        }

        self.port.locked.next = true;
        self.port.clock_serial.next = false.into();
        self.port.clock_link.next = false.into();
        self.port.clock_word.next = false.into();
        self.port.run.next = false;
        self.manager.serdes_ready.next = false;
        self.manager.streaming.next = false;
        for pin in 0..self.port.stereo_lr.len() {
            self.port.stereo_lr[pin].next = false;
        }
        for i in 0..self.video_path.len() {
            self.video_path[i].oscillator.next = self.port.oscillator.val();
            self.video_path[i].clock_control.next = self.port.clock_control.val();
            self.video_path[i].on.next = self.port.on.val();
            self.video_path[i].levels.next = self.manager.levels.val();
            self.video_path[i].mode.next = self.manager.mode.val();
            self.video_path[i].video.next = self.port.video.val();
            self.port.locked.next = self.video_path[i].locked.val();
            self.port.clock_link.next = self.video_path[i].clock_link.val();
            self.port.clock_word.next = self.video_path[i].clock_word.val();
            self.port.run.next = self.video_path[i].run.val();
            self.manager.serdes_ready.next = self.video_path[i].ready.val();
            self.manager.streaming.next = self.video_path[i].streaming.val();
            for other in 0..self.port.clock_phy.len() {
                self.port.clock_phy[other].next = self.video_path[i].clock_phy[other].val();
            }
            for pin in 0..self.port.stereo_lr.len() {
                // With this gate, the pin is low before VDD falls even if the word clock has
                // stopped.
                self.port.stereo_lr[pin].next =
                    self.video_path[i].left_eye.val() && self.port.on.val();
            }
        }
    }
}
