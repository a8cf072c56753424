//! Everything that it takes to light a panel, without the board's own pins.

use rust_hdl::prelude::*;

use super::picture::Picture;
use crate::gateware::hdl::{
    ClockSpec, Crossing, Optional, Parameter, Plug, Required, parameter, several,
};
use crate::gateware::host::{EdidReply, EdidRequest, Press, RegisterAccess, registers};
use crate::gateware::link::{DdcPins, EdpPins, Link, LinkPort};
use crate::gateware::phy::{ControlClockPort, PhyTiming};
use crate::gateware::power::{PowerControl, PowerPins, PowerWaits};
use crate::gateware::source::{PINS_IN, PINS_OUT};
use crate::gateware::storage::{ReadReply, ReadRequest};
use crate::gateware::video::{Raster, Settings, Video};
use crate::protocol::picture;

/// What the FPGA tools and the simulation must be told about a [`Display`]'s clocks.
#[derive(Clone, Default)]
pub struct DisplayTiming {
    /// Every clock, the fastest first. Their nets are those of the block that holds the display.
    pub clocks: Vec<ClockSpec>,
    /// Every path between clocks that the display means to have.
    pub crossings: Vec<Crossing>,
    /// The clocks and clock crossings of the link's PHY. A display without video has no PHY.
    pub phy: Option<PhyTiming>,
}

/// The control clock, the power control, the picture and the link of one panel.
///
/// It works with any sources, on either link and on any family. The ports that it shares with
/// [`LinkPort`], [`PowerControl`] or [`Picture`] mean what they do there.
#[derive(LogicBlock, Default)]
pub struct Display {
    /// The board's clock pin.
    pub clock: Signal<In, Clock>,
    /// The board's oscillator, on a global clock network if the FPGA family needs that.
    pub clock_oscillator: Signal<Out, Clock>,
    pub clock_serial: Signal<Out, Clock>,
    pub clock_link: Signal<Out, Clock>,
    pub clock_phy: Vec<Signal<Out, Clock>>,

    /// The control clock, which is derived from the board's oscillator. It clocks the display's
    /// power, button, register and status ports, which are the fields from here to `leds`.
    pub clock_control: Signal<Out, Clock>,
    pub waits: Signal<In, PowerWaits>,
    pub power_allowed: Signal<In, Bit>,
    pub press: Signal<In, Press>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub edid_request: Signal<In, EdidRequest>,
    pub edid_reply: Signal<Out, EdidReply>,
    /// High while the host needs the flash, if it can write it. The backlight then dims if the
    /// slide show is selected.
    pub dims: Optional<Signal<In, Bit>>,
    /// High once the backlight has dimmed, or if it need not.
    pub is_dimmed: Optional<Signal<Out, Bit>>,
    pub millisecond: Signal<Out, Bit>,
    pub lock_seen: Signal<Out, Bit>,
    pub has_video: Signal<Out, Bit>,
    /// The board's LEDs that are to be lit: from bit 0, PLL lock, the panel's VDD, the backlight,
    /// and five bits of the selected picture's number. While an eDP link is on but not yet
    /// delivering video, they show its training state instead.
    pub leds: Signal<Out, Bits<8>>,

    /// The word clock, with one cycle for each 1, 2 or 4 pixels. It clocks the display's video and
    /// flash ports, which are the fields from here to `storage_reply`.
    pub clock_word: Signal<Out, Clock>,
    pub settings: Signal<In, Settings>,
    pub raster: Signal<Out, Raster>,
    pub storage_request: Signal<Out, ReadRequest>,
    pub storage_reply: Signal<In, ReadReply>,

    pub power_pins: Signal<Out, PowerPins>,
    pub legs: Vec<Signal<Out, Bit>>,
    pub ddc: Optional<DdcPins>,
    pub edp: Optional<EdpPins>,
    pub edp_hpd: Optional<Signal<In, Bit>>,
    pub stereo_lr: Optional<Signal<Out, Bit>>,
    pub pins_in: Signal<In, Bits<PINS_IN>>,
    pub pins_out: Signal<Out, Bits<PINS_OUT>>,

    clocks: Required<Plug<ControlClockPort>>,
    pub power: PowerControl,
    /// The block that generates the video. It is absent from a design that only reads the panel's
    /// EDID.
    picture: Optional<Picture>,
    pub link: Required<Plug<LinkPort>>,
    /// The number of the picture that the button or the host has selected.
    selected: Signal<Local, Bits<8>>,
    /// The picture number that a design without video reports.
    no_picture: Parameter<Bits<8>>,
    slide_show: Parameter<Bits<8>>,
    no_raster: Parameter<Raster>,
    no_video: Parameter<Video>,
    no_request: Parameter<ReadRequest>,
    picture_address: Parameter<Bits<4>>,
    /// The register addresses at which the host reads the two bytes of the video link's status.
    status_addresses: Vec<Parameter<Bits<4>>>,
    _timing: DisplayTiming,
}

impl Display {
    pub(super) fn new(
        clocks: Plug<ControlClockPort>,
        power: PowerControl,
        picture: Option<Picture>,
        link: Link,
        timing: DisplayTiming,
    ) -> Self {
        let port = &link.block.port;
        Self {
            clock_phy: several(port.clock_phy.len()),
            legs: several(port.legs.len()),
            ddc: port.ddc.like(),
            edp: port.edp.like(),
            edp_hpd: port.edp_hpd.like(),
            stereo_lr: port.stereo_lr.like(),
            dims: power.dims.like(),
            is_dimmed: power.is_dimmed.like(),
            slide_show: parameter(picture::STORED),
            clocks: clocks.into(),
            power,
            picture: picture.into(),
            link: link.block.into(),
            no_picture: parameter(picture::OWN_PIXELS),
            no_raster: Parameter::zero(),
            no_video: Parameter::zero(),
            no_request: Parameter::zero(),
            picture_address: parameter(registers::PICTURE),
            status_addresses: [0, 1].map(|byte| parameter(registers::LINK_STATUS + byte)).into(),
            _timing: timing,
            ..Self::default()
        }
    }

    pub fn timing(&self) -> &DisplayTiming {
        &self._timing
    }
}

/// Access to the display's link and PHY, for a testbench that must itself drive a block, such as a
/// PLL, which has no simulation model.
#[cfg(test)]
impl Display {
    pub fn lvds_link(&mut self) -> &mut crate::gateware::link::lvds::LvdsLink {
        self.link.inner()
    }

    /// Returns the LVDS link's PHY, which must be of the type `P`.
    pub fn lvds_phy<P: 'static>(&mut self) -> &mut P {
        self.lvds_link().video_path[0].phy.inner()
    }

    /// Returns the eDP link's PHY, which must be of the type `P`.
    pub fn edp_phy<P: 'static>(&mut self) -> &mut P {
        self.link.inner::<crate::gateware::link::edp::EdpLink>().video_path[0].phy.inner()
    }
}

impl Logic for Display {
    #[hdl_gen]
    fn update(&mut self) {
        self.clocks.port.pin.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.port.oscillator.val();
        self.clock_control.next = self.clocks.port.control.val();
        self.clock_word.next = self.link.port.clock_word.val();
        self.clock_serial.next = self.link.port.clock_serial.val();
        self.clock_link.next = self.link.port.clock_link.val();
        for i in 0..self.clock_phy.len() {
            self.clock_phy[i].next = self.link.port.clock_phy[i].val();
        }

        self.power.clock.next = self.clock_control.val();
        self.power.waits.next = self.waits.val();
        self.power.locked.next = self.link.port.locked.val();
        self.power.power_allowed.next = self.power_allowed.val();
        self.power.toggle.next = self.press.val().long;
        self.power.registers.next = self.registers.val();
        for i in 0..self.power.no_video.len() {
            self.power.no_video[i].next = !self.link.port.has_video.val();
        }
        self.power_pins.next = self.power.pins.val();
        self.millisecond.next = self.power.millisecond.val();
        self.lock_seen.next = self.power.lock_seen.val();

        self.link.port.oscillator.next = self.clock.val();
        self.link.port.clock_control.next = self.clock_control.val();
        self.link.port.on.next = self.power.video_on.val();
        self.link.port.backlight_enable.next = self.power.pins.val().backlight_en;
        self.link.port.brightness.next = self.power.brightness.val();
        self.link.port.edid_request.next = self.edid_request.val();
        self.link.port.lvds.next = self.settings.val().lvds;
        self.edid_reply.next = self.link.port.edid_reply.val();
        self.has_video.next = self.link.port.has_video.val();
        for i in 0..self.legs.len() {
            self.legs[i].next = self.link.port.legs[i].val();
        }
        for i in 0..self.ddc.len() {
            DdcPins::link(&mut self.ddc[i], &mut self.link.port.ddc[i]);
        }
        for i in 0..self.edp.len() {
            EdpPins::link(&mut self.edp[i], &mut self.link.port.edp[i]);
        }
        for i in 0..self.edp_hpd.len() {
            self.link.port.edp_hpd[i].next = self.edp_hpd[i].val();
        }
        for i in 0..self.stereo_lr.len() {
            self.stereo_lr[i].next = self.link.port.stereo_lr[i].val();
        }

        self.read_data.next = self.power.read_data.val();
        self.selected.next = self.no_picture.val();
        self.raster.next = self.no_raster.val();
        self.link.port.video.next = self.no_video.val();
        self.storage_request.next = self.no_request.val();
        self.pins_out.next = 0.into();
        for i in 0..self.picture.len() {
            self.picture[i].clock_word.next = self.clock_word.val();
            self.picture[i].timing.next = self.settings.val().timing;
            self.picture[i].pixels.next = self.settings.val().pixels;
            self.picture[i].run.next = self.link.port.run.val();
            self.picture[i].storage_reply.next = self.storage_reply.val();
            self.picture[i].clock_control.next = self.clock_control.val();
            self.picture[i].registers.next = self.registers.val();
            self.picture[i].press.next = self.press.val();
            self.picture[i].pins_in.next = self.pins_in.val();
            self.read_data.next = self.read_data.val() | self.picture[i].read_data.val();
            self.selected.next = self.picture[i].selected.val();
            self.raster.next = self.picture[i].raster.val();
            self.link.port.video.next = self.picture[i].video.val();
            self.storage_request.next = self.picture[i].storage_request.val();
            self.pins_out.next = self.picture[i].pins_out.val();
        }

        for i in 0..self.dims.len() {
            self.power.dims[i].next =
                self.dims[i].val() && (self.selected.val() == self.slide_show.val());
            self.is_dimmed[i].next =
                self.power.is_dimmed[i].val() || (self.selected.val() != self.slide_show.val());
        }

        if self.registers.val().read_address == self.picture_address.val() {
            self.read_data.next = self.selected.val();
        }
        for i in 0..2 {
            if self.registers.val().read_address == self.status_addresses[i].val() {
                self.read_data.next = self.link.port.status.val().get_bits::<8>(8 * i);
            }
        }

        // On the LEDs, the sources other than the patterns count from 28.
        self.leds.next = self.selected.val() << 3;
        if self.selected.val().get_bit(7) {
            self.leds.next = self.leds.val() ^ (28 << 3);
        }
        self.leds.next = self.leds.val().replace_bit(0, self.power.lock_seen.val());
        self.leds.next = self.leds.val().replace_bit(1, self.power.pins.val().panel_vdd_en);
        self.leds.next = self.leds.val().replace_bit(2, self.power.pins.val().backlight_en);
        if self.link.port.needs_leds.val() {
            self.leds.next = self.link.port.leds.val();
        }
    }
}
