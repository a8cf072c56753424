//! The design without its picture, for other HDL projects to put theirs on.

use rust_hdl::prelude::*;

use super::clocks::Clocks;
use super::serialiser::Serialiser;
use crate::gateware::Content;
use crate::gateware::control::Control;
use crate::gateware::counting::Synchroniser;
use crate::gateware::lvds::packer::Packer;
use crate::gateware::picture::{align::Align, raster::Raster};
use crate::gateware::timebase::Timebase;
use crate::pattern::Pattern;
use crate::plan::{LvdsLink, Plan};

/// Module `relight_core`. Its header, in `gateware::export`, documents the ports.
#[derive(LogicBlock)]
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
    pub clocks: Clocks,
    allowed: Synchroniser<Bit>,
    control: Control,
    running: Synchroniser<Bit>,
    raster: Raster,
    align: Align,
    packer: Packer,
    serialiser: Serialiser,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
}

impl ExportedCore {
    /// Ready to be emitted. Colours are due `latency` cycles after their coordinates.
    pub fn new(plan: &Plan, link: &LvdsLink, timebase: Timebase, latency: usize) -> Self {
        let one_picture = Content::BuiltIn { pattern: Pattern::default(), minimal: true };
        let pairs = link.pairs().len();
        let mut core = Self {
            clock: Signal::default(),
            power_on: Signal::default(),
            clock_word: Signal::default(),
            x: Signal::default(),
            y: Signal::default(),
            visible: Signal::default(),
            frame: Signal::default(),
            frame_end: Signal::default(),
            red: Signal::default(),
            green: Signal::default(),
            blue: Signal::default(),
            panel_vdd_en: Signal::default(),
            backlight_supply_en: Signal::default(),
            backlight_pwm: Signal::default(),
            backlight_en: Signal::default(),
            legs: (0..2 * pairs).map(|_| Signal::default()).collect(),
            clocks: Clocks::new(link.pll, timebase.division),
            allowed: Synchroniser::default(),
            control: Control::new(plan, &one_picture, timebase.control_clock()),
            running: Synchroniser::default(),
            raster: Raster::new(&plan.mode, plan.link.pixels_per_word()),
            align: Align::new(latency),
            packer: Packer::new(&plan.mode, link),
            serialiser: Serialiser::new(pairs),
            clock_oscillator: Signal::default(),
            clock_control: Signal::default(),
            clock_serial: Signal::default(),
        };
        core.clock.connect();
        core.power_on.connect();
        [&mut core.red, &mut core.green, &mut core.blue].into_iter().for_each(Logic::connect);
        core.connect_all();
        core
    }
}

impl Logic for ExportedCore {
    #[hdl_gen]
    fn update(&mut self) {
        self.clocks.oscillator.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.buffered.val();
        self.clock_control.next = self.clocks.control.val();
        self.clock_serial.next = self.clocks.serial.val();
        self.clock_word.next = self.serialiser.clock_word.val();

        clock!(self, clock_control, allowed, control);
        self.allowed.raw.next = self.power_on.val();
        self.control.power_allowed.next = self.allowed.synced.val();
        self.control.locked.next = self.clocks.locked.val();
        self.control.pressed.next = false;
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next = self.control.backlight_supply_en.val();
        self.backlight_pwm.next = self.control.backlight_pwm.val();
        self.backlight_en.next = self.control.backlight_en.val();

        clock!(self, clock_word, running, raster, align);
        self.running.raw.next = self.control.video_on.val();
        self.raster.run.next = self.running.synced.val();
        self.x.next = self.raster.x.val();
        self.y.next = self.raster.y.val();
        self.visible.next = self.raster.de.val();
        self.frame.next = self.raster.frame.val();
        self.frame_end.next = self.raster.frame_end.val();
        self.align.raster_de.next = self.raster.de.val();
        self.align.raster_hs.next = self.raster.hs.val();
        self.align.raster_vs.next = self.raster.vs.val();
        self.align.painted_red.next = self.red.val();
        self.align.painted_green.next = self.green.val();
        self.align.painted_blue.next = self.blue.val();
        self.packer.red.next = self.align.red.val();
        self.packer.green.next = self.align.green.val();
        self.packer.blue.next = self.align.blue.val();
        self.packer.de.next = self.align.de.val();
        self.packer.hs.next = self.align.hs.val();
        self.packer.vs.next = self.align.vs.val();

        self.serialiser.clock_serial.next = self.clock_serial.val();
        self.serialiser.drive.next = self.control.video_on.val();
        for i in 0..self.packer.words.len() {
            self.serialiser.words[i].next = self.packer.words[i].val();
        }
        for i in 0..self.legs.len() {
            self.legs[i].next = self.serialiser.legs[i].val();
        }
    }
}
