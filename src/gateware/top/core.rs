//! The design without its picture, for other HDL projects to put theirs on.

use rust_hdl::prelude::*;

use super::lvds::LvdsOutput;
use super::parts::DesignBuilder;
use crate::base::{Result, Role};
use crate::gateware::hdl::{Optional, Plug, Required, Synchroniser, several};
use crate::gateware::phy::ControlClockPort;
use crate::gateware::system::Control;
use crate::gateware::video::align::Aligner;
use crate::gateware::video::{Content, TimingGenerator};
use crate::signal::{LvdsFormat, Pattern};

/// Module `relight_core`. Its header, in `export`, documents the ports.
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
    pub tie_high: Optional<Signal<Out, Bit>>,
    clocks: Required<Plug<ControlClockPort>>,
    allowed: Synchroniser<Bit>,
    control: Control,
    running: Synchroniser<Bit>,
    timing: TimingGenerator,
    align: Aligner,
    pub lvds: LvdsOutput,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
}

impl ExportedCore {
    /// Ready to be emitted. Colours are due `latency` cycles after their coordinates.
    pub fn new(parts: DesignBuilder, format: &LvdsFormat, latency: usize) -> Result<Self> {
        let one_picture = Content::BuiltIn { pattern: Pattern::default(), minimal: true };
        let mut core = Self {
            legs: several(format.legs().len()),
            tie_high: Optional::when(parts.plan.board.has(Role::TieHigh)),
            clocks: parts.cells().control_clock(parts.timebase.division).into(),
            control: parts.control(&one_picture, None)?,
            timing: TimingGenerator::new(&parts.plan.mode, parts.plan.pixels_per_word())?,
            align: Aligner::new(latency),
            lvds: LvdsOutput::new(parts, format)?,
            ..Self::default()
        };
        core.clock.connect();
        core.power_on.connect();
        [&mut core.red, &mut core.green, &mut core.blue].into_iter().for_each(Logic::connect);
        core.connect_all();
        Ok(core)
    }
}

impl Logic for ExportedCore {
    #[hdl_gen]
    fn update(&mut self) {
        self.clocks.port.pin.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.port.oscillator.val();
        self.clock_control.next = self.clocks.port.control.val();
        self.lvds.oscillator.next = self.clock.val();
        self.lvds.clock_control.next = self.clock_control.val();
        self.clock_serial.next = self.lvds.clock_serial.val();
        self.clock_word.next = self.lvds.clock_word.val();

        clock!(self, clock_control, allowed, control);
        self.allowed.raw.next = self.power_on.val();
        self.control.power_allowed.next = self.allowed.synced.val();
        self.control.locked.next = self.lvds.locked.val();
        self.control.pressed.next = false;
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next = self.control.backlight_supply_en.val();
        self.backlight_pwm.next = self.control.backlight_pwm.val();
        self.backlight_en.next = self.control.backlight_en.val();

        clock!(self, clock_word, running, timing, align);
        self.running.raw.next = self.control.video_on.val();
        self.timing.run.next = self.running.synced.val();
        self.x.next = self.timing.x.val();
        self.y.next = self.timing.y.val();
        self.visible.next = self.timing.de.val();
        self.frame.next = self.timing.frame.val();
        self.frame_end.next = self.timing.frame_end.val();
        self.align.timing_de.next = self.timing.de.val();
        self.align.timing_hs.next = self.timing.hs.val();
        self.align.timing_vs.next = self.timing.vs.val();
        self.align.painted_red.next = self.red.val();
        self.align.painted_green.next = self.green.val();
        self.align.painted_blue.next = self.blue.val();
        self.lvds.red.next = self.align.red.val();
        self.lvds.green.next = self.align.green.val();
        self.lvds.blue.next = self.align.blue.val();
        self.lvds.de.next = self.align.de.val();
        self.lvds.hs.next = self.align.hs.val();
        self.lvds.vs.next = self.align.vs.val();

        self.lvds.drive.next = self.control.video_on.val();
        for i in 0..self.tie_high.len() {
            self.tie_high[i].next = true;
        }
        for i in 0..self.legs.len() {
            self.legs[i].next = self.lvds.legs[i].val();
        }
    }
}
