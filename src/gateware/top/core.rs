//! [`ExportedCore`], a top level without a picture of its own, for use in other HDL projects.

use rust_hdl::prelude::*;

use super::brightness::BrightnessInput;
use super::builder::{DesignBuilder, HostAccess};
use super::display::Display;
use crate::base::{Result, Role};
use crate::gateware::hdl::{Optional, Parameter, Port, Synchroniser, several};
use crate::gateware::host::{EdidRequest, Press, RegisterAccess};
use crate::gateware::link::EdpPins;
use crate::gateware::power::PowerWaits;
use crate::gateware::source::external;
use crate::gateware::storage::ReadReply;
use crate::gateware::video::{Rgb, Settings};

/// The choices that an [`ExportedCore`] is built with, besides the plan for its panel and board.
#[derive(Clone, Copy, Default)]
pub struct CoreOptions {
    /// The number of word-clock cycles that the user's design takes to turn coordinates into
    /// colours.
    pub latency: usize,
    /// True to add the ports `locked`, `video_on` and `brightness`. They are optional because a
    /// design that connects with `.*` must have a net for every port.
    pub has_control_ports: bool,
}

/// The module `relight_core`: a [`Display`] whose pixels come in through ports.
///
/// The file's header, which `export` writes, documents the ports. Designs may connect them by
/// position, so new ones go at the end.
#[derive(LogicBlock, Default)]
pub struct ExportedCore {
    pub clock: Signal<In, Clock>,
    pub power_on: Signal<In, Bit>,
    pub clock_word: Signal<Out, Clock>,
    pub x: Signal<Out, Bits<16>>,
    pub y: Signal<Out, Bits<16>>,
    pub visible: Signal<Out, Bits<4>>,
    pub frame: Signal<Out, Bits<16>>,
    pub frame_end: Signal<Out, Bit>,
    pub red: Signal<In, Bits<32>>,
    pub green: Signal<In, Bits<32>>,
    pub blue: Signal<In, Bits<32>>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    pub legs: Vec<Signal<Out, Bit>>,
    pub edp: Optional<EdpPins>,
    pub edp_hpd: Optional<Signal<In, Bit>>,
    pub stereo_lr: Optional<Signal<Out, Bit>>,
    pub tie_high: Optional<Signal<Out, Bit>>,
    pub locked: Optional<Signal<Out, Bit>>,
    pub video_on: Optional<Signal<Out, Bit>>,
    pub brightness: Optional<Signal<In, Bits<7>>>,
    pub display: Display,
    power_on_sync: Synchroniser,
    brightness_input: Optional<BrightnessInput>,
    rgb: Signal<Local, Rgb>,
    settings: Parameter<Settings>,
    waits: Parameter<PowerWaits>,
    // The core has no button, host or flash, so these inputs of the display are constant.
    no_press: Parameter<Press>,
    no_access: Parameter<RegisterAccess>,
    no_edid_request: Parameter<EdidRequest>,
    no_reply: Parameter<ReadReply>,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
    clock_link: Signal<Local, Clock>,
    clock_phy: Vec<Signal<Local, Clock>>,
    /// The ports that go straight to the FPGA's pins.
    _pins: Vec<Port>,
}

impl ExportedCore {
    /// Builds the exportable module `relight_core` for the plan of `builder`. Its inputs are marked
    /// as driven, so that it passes RustHDL's checks as a top level.
    pub fn new(builder: DesignBuilder, options: CoreOptions) -> Result<Self> {
        let (plan, has_control_ports) = (builder.plan, options.has_control_ports);
        let source = external::source(options.latency);
        let number = source.number;
        let access = if has_control_ports { HostAccess::Registers } else { HostAccess::None };
        let display =
            builder.display(Some(builder.picture_of(vec![source], number, &[number])?), access)?;
        let mut core = Self {
            legs: several(display.legs.len()),
            edp: display.edp.like(),
            edp_hpd: display.edp_hpd.like(),
            stereo_lr: display.stereo_lr.like(),
            tie_high: Optional::when(plan.board.has(Role::TieHigh)),
            locked: Optional::when(has_control_ports),
            video_on: Optional::when(has_control_ports),
            brightness: Optional::when(has_control_ports),
            clock_phy: several(display.clock_phy.len()),
            display,
            brightness_input: has_control_ports
                .then(|| BrightnessInput::new(&plan.backlight))
                .into(),
            settings: Parameter::new(builder.settings()),
            waits: Parameter::new(builder.waits()?),
            no_press: Parameter::zero(),
            no_access: Parameter::zero(),
            no_edid_request: Parameter::zero(),
            no_reply: Parameter::zero(),
            ..Self::default()
        };
        core.clock.connect();
        [&mut core.red, &mut core.green, &mut core.blue].into_iter().for_each(Logic::connect);
        core.brightness.iter_mut().for_each(Logic::connect);
        let aux = core.edp.iter_mut().map(|pins| &mut pins.aux_in);
        aux.chain(&mut *core.edp_hpd).chain([&mut core.power_on]).for_each(Logic::connect);
        core.connect_all();
        core._pins = builder.ports(&core, &[]);
        Ok(core)
    }

    /// Returns the exported core's ports that must go straight to the FPGA's pins.
    pub fn pins(&self) -> &[Port] {
        &self._pins
    }
}

impl Logic for ExportedCore {
    #[hdl_gen]
    fn update(&mut self) {
        self.display.clock.next = self.clock.val();
        self.display.settings.next = self.settings.val();
        self.display.waits.next = self.waits.val();
        self.display.press.next = self.no_press.val();
        self.display.edid_request.next = self.no_edid_request.val();
        self.display.storage_reply.next = self.no_reply.val();
        self.clock_oscillator.next = self.display.clock_oscillator.val();
        self.clock_control.next = self.display.clock_control.val();
        self.clock_word.next = self.display.clock_word.val();
        self.clock_serial.next = self.display.clock_serial.val();
        self.clock_link.next = self.display.clock_link.val();
        for i in 0..self.clock_phy.len() {
            self.clock_phy[i].next = self.display.clock_phy[i].val();
        }

        clock!(self, clock_control, power_on_sync);
        self.power_on_sync.raw.next = self.power_on.val();
        self.display.power_allowed.next = self.power_on_sync.synced.val();
        self.display.registers.next = self.no_access.val();
        for i in 0..self.brightness_input.len() {
            self.brightness_input[i].clock_word.next = self.clock_word.val();
            self.brightness_input[i].percent.next = self.brightness[i].val();
            self.brightness_input[i].clock_control.next = self.clock_control.val();
            self.display.registers.next = self.brightness_input[i].registers.val();
            self.locked[i].next = self.display.lock_seen.val();
            self.video_on[i].next = self.display.has_video.val();
        }

        self.x.next = self.display.raster.val().x;
        self.y.next = self.display.raster.val().y;
        self.visible.next = self.display.raster.val().de;
        self.frame.next = self.display.raster.val().frame;
        self.frame_end.next = self.display.raster.val().frame_end;
        self.rgb.next.red = self.red.val();
        self.rgb.next.green = self.green.val();
        self.rgb.next.blue = self.blue.val();
        self.display.pins_in.next = self.rgb.val().into();

        self.panel_vdd_en.next = self.display.power_pins.val().panel_vdd_en;
        self.backlight_supply_en.next = self.display.power_pins.val().backlight_supply_en;
        self.backlight_pwm.next = self.display.power_pins.val().backlight_pwm;
        self.backlight_en.next = self.display.power_pins.val().backlight_en;
        for i in 0..self.legs.len() {
            self.legs[i].next = self.display.legs[i].val();
        }
        for i in 0..self.edp.len() {
            EdpPins::link(&mut self.edp[i], &mut self.display.edp[i]);
        }
        for i in 0..self.edp_hpd.len() {
            self.display.edp_hpd[i].next = self.edp_hpd[i].val();
        }
        for i in 0..self.stereo_lr.len() {
            self.stereo_lr[i].next = self.display.stereo_lr[i].val();
        }
        for i in 0..self.tie_high.len() {
            self.tie_high[i].next = true;
        }
    }
}
