//! The port that every link has, and the values that a link is built from.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Crossing, Optional, Plug};
use crate::gateware::host::{EdidReply, EdidRequest};
use crate::gateware::phy::{FamilyCells, PhyRequest, PhyTiming};
use crate::gateware::video::{LvdsSettings, Video};
use crate::signal::Mode;

/// The hierarchical path from an LVDS or eDP link's block to its PHY, by which the place-and-route
/// constraints and the simulation testbench find the PHY's cells.
pub const PHY_PATH: &str = "video_path$0.phy";

/// The two open-drain pins of the I2C bus that leads to an LVDS panel's EDID.
#[derive(LogicInterface, Default)]
pub struct DdcPins {
    pub scl: Signal<InOut, Bit>,
    pub sda: Signal<InOut, Bit>,
}

/// The three pins that go to the transceiver of eDP's AUX channel.
#[derive(LogicInterface, Default)]
pub struct EdpPins {
    pub aux_in: Signal<In, Bit>,
    pub aux_out: Signal<Out, Bit>,
    pub aux_oe: Signal<Out, Bit>,
}

/// The ports of the block that drives a panel's link, LVDS or eDP. A link holds each output that it
/// has no use for at 0.
#[derive(LogicBlock, Default)]
pub struct LinkPort {
    /// The board's clock pin, which feeds the link's PLLs.
    pub oscillator: Signal<In, Clock>,
    /// High while the clocks of the LVDS or eDP link are locked and ready. This output is
    /// asynchronous.
    pub locked: Signal<Out, Bit>,
    /// The clock on which the LVDS pairs shift out their bits. It is a port only so that the timing
    /// constraints can name it.
    pub clock_serial: Signal<Out, Clock>,
    /// The link clock of eDP, with two symbols per lane in each cycle. It is a port only so that
    /// the timing constraints can name it.
    pub clock_link: Signal<Out, Clock>,
    /// The clocks of an eDP PHY besides its link clock and the video's word clock, such as the
    /// transceiver's reference. They are ports only so that the timing constraints can name them.
    pub clock_phy: Vec<Signal<Out, Clock>>,

    /// The word clock, in each cycle of which the link takes a group of pixels. The ports `lvds`,
    /// `run` and `video` are on it.
    pub clock_word: Signal<Out, Clock>,
    pub lvds: Signal<In, LvdsSettings>,
    /// High while the LVDS or eDP link wants the video timing generator to run.
    pub run: Signal<Out, Bit>,
    pub video: Signal<In, Video>,

    /// The control clock, which runs without a PLL. The link's ports for power, backlight, EDID,
    /// status and LEDs are on it.
    pub clock_control: Signal<In, Clock>,
    /// High while the power sequence allows the link to drive its pins.
    pub on: Signal<In, Bit>,
    /// High while the link carries video to the panel.
    pub has_video: Signal<Out, Bit>,
    /// The backlight's enable, for a panel that takes it over the link.
    pub backlight_enable: Signal<In, Bit>,
    /// The backlight's brightness in per cent, for a panel that takes it over the link.
    pub brightness: Signal<In, Bits<7>>,
    pub edid_request: Signal<In, EdidRequest>,
    pub edid_reply: Signal<Out, EdidReply>,
    /// The eDP link's training status for the host, as the serial protocol's `LinkStatus`, with its
    /// first byte lowest.
    pub status: Signal<Out, Bits<16>>,
    /// A code for the eDP link's training state, which the board's LEDs are to show in place of
    /// their usual meaning, while `needs_leds` is high.
    pub leds: Signal<Out, Bits<8>>,
    pub needs_leds: Signal<Out, Bit>,

    /// For each LVDS pair, the pin of the p leg and then that of the n leg.
    pub legs: Vec<Signal<Out, Bit>>,
    pub ddc: Optional<DdcPins>,
    pub edp: Optional<EdpPins>,
    pub edp_hpd: Optional<Signal<In, Bit>>,
    pub stereo_lr: Optional<Signal<Out, Bit>>,
}

only_ports!(LinkPort);

/// The gateware block of an LVDS or eDP link, and the facts that the rest of the design needs about
/// it.
pub struct Link {
    pub block: Plug<LinkPort>,
    /// The PHY's clocks and PLLs. A design without video has no PHY.
    pub phy: Option<PhyTiming>,
    /// The clock domain crossings in the LVDS or eDP link's own logic, outside its PHY.
    pub crossings: Vec<Crossing>,
    /// True if the link has to be trained before it shows anything.
    pub needs_training: bool,
}

/// The facts from which the gateware of an LVDS or eDP link is built: the FPGA family, the board,
/// the clocks and the video mode.
#[derive(Clone, Copy)]
pub struct LinkRequest<'a> {
    pub cells: &'a dyn FamilyCells,
    pub phy: PhyRequest<'a>,
    /// The video mode, or `None` for a design that only reads the EDID.
    pub mode: Option<&'a Mode>,
    pub pixels_per_word: usize,
    pub word_clock: Hertz,
    /// The name under which the timing report lists the control clock, which runs the design's
    /// power and host logic.
    pub control_clock_name: &'static str,
    /// True if a host can ask for the EDID.
    pub reads_edid: bool,
}
