//! Clocks the RustHDL design for an eDP panel.

use rust_hdl::prelude::Block;

use super::bench::{Clock, Device, Edge, Outputs, Samples};
use super::panel::SourcePins;
use crate::error::{Error, Result};
use crate::gateware::clocked::settle;
use crate::gateware::ecp5::top::Top;
use crate::gateware::timebase::Timebase;
use crate::gateware::{Content, verilog};
use crate::plan::{EdpLink, Plan};
use crate::sim::panel::ControlPins;
use crate::sim::timebase::slow_clock;
use crate::units::Hertz;

pub const SHORT_CUTS: &str = "this is the RustHDL design up to the SERDES's ports, and its clocks \
    stop or slow while it only waits; `relight verify` runs the synthesised netlist";

const SLOWEST_CLOCK: Hertz = Hertz(200e3);

/// Cycles that the link's manager is given after it seems to have nothing more to do.
const WIND_DOWN: u32 = 16;

/// The design on a board whose oscillator is the control clock. Power-up is ten million cycles of
/// that, so the power sequencer runs on a slower clock of its own, and the link's manager is not
/// clocked while it only waits. `relight verify` takes neither short cut.
pub struct Rig {
    pub top: Top,
    frequencies: [Hertz; 3],
    /// Cycles of the oscillator to one of the power sequencer's clock.
    pub slowdown: u32,
    until_slow_edge: u32,
    wind_down: u32,
    leds_active_low: bool,
    outputs: Outputs,
}

impl Rig {
    pub fn new(plan: &Plan, link: &EdpLink, content: &Content) -> Result<Self> {
        let slow = slow_clock(plan, SLOWEST_CLOCK);
        // A whole number of the oscillator's cycles to each of the slow clock's.
        let slowdown = (Timebase::of_board(plan).control_clock().0 / slow.0).ceil();
        let timebase = Timebase { oscillator: Hertz(slow.0 * slowdown), division: 1 };
        let mut top = Top::new(plan, link, content, timebase, Some(slow))?;
        verilog::check(&top)?;
        if !settle(&mut top) {
            return Err(Error::new("the design never settles")
                .hint("break its combinational loop with a register"));
        }
        let [word, reference] =
            [link.word_pll, link.reference_pll].map(|pll| pll.output(plan.board.oscillator));
        Ok(Self {
            top,
            frequencies: [timebase.oscillator, word, reference],
            slowdown: slowdown as u32,
            until_slow_edge: 1,
            wind_down: WIND_DOWN,
            leds_active_low: plan.board.leds.active_low,
            outputs: Outputs::default(),
        })
    }

    fn only_waits(&self, is_quiet: bool) -> bool {
        let Top { control, manager, datapath, .. } = &self.top;
        let is_on = control.video_on.val();
        manager.resting.val()
            // The manager's own inputs stand still with its clock.
            && !control.edid_port.iter().any(|port| port.read.val())
            && (!is_on || (is_quiet && manager.has_video.val()) || datapath.is_empty())
            && datapath.iter().all(|datapath| datapath.serdes.powered.val() == is_on)
    }

    fn oscillator(&mut self, edge: Edge, is_quiet: bool) {
        self.wind_down =
            if self.only_waits(is_quiet) { self.wind_down.saturating_sub(1) } else { WIND_DOWN };
        self.until_slow_edge = self.until_slow_edge.checked_sub(1).unwrap_or(self.slowdown - 1);
        let (fast, slow) = (self.wind_down > 0, self.until_slow_edge == 0);
        if !fast && !slow {
            return;
        }
        let top = &mut self.top;
        top.edp_aux_in.next = edge.aux;
        top.edp_hpd.iter_mut().for_each(|hpd| hpd.next = edge.hpd);
        top.button.iter_mut().for_each(|button| button.next = !edge.pressed);
        pulse(top, |top, level| {
            top.clock.next = (level && fast).into();
            top.slow_clock.iter_mut().for_each(|clock| clock.next = (level && slow).into());
        });
        let lit = top.leds.iter().rev().map(|led| u8::from(led.val() != self.leds_active_low));
        let control = ControlPins {
            panel_vdd_en: top.panel_vdd_en.val(),
            backlight_supply_en: top.backlight_supply_en.val(),
            backlight_pwm: top.backlight_pwm.val(),
            backlight_en: top.backlight_en.val(),
        };
        let pins = SourcePins {
            control,
            aux: top.edp_aux_oe.val().then(|| top.edp_aux_out.val()),
            stereo_lr: top.stereo_lr.iter().any(|pin| pin.val()),
            lanes_driven: top.datapath.iter().any(|datapath| datapath.serdes.sent().is_some()),
        };
        let leds = (top.leds.len() == 8).then(|| lit.fold(0, |leds, lit| 2 * leds + lit));
        self.outputs = Outputs { pins, leds };
    }
}

/// One cycle of a clock. Its fall follows its rise through the design, which halves the passes.
fn pulse<B: Block>(block: &mut B, drive: impl Fn(&mut B, bool)) {
    drive(block, true);
    block.update_all();
    drive(block, false);
    settle(block);
}

impl Device for Rig {
    fn frequencies(&self) -> [Hertz; 3] {
        self.frequencies
    }

    fn run(&mut self, edges: &[Edge], is_quiet: bool, samples: &mut Samples) -> Result<()> {
        for &edge in edges {
            if edge.clock == Clock::Oscillator {
                self.oscillator(edge, is_quiet);
                samples.outputs.push(self.outputs);
                continue;
            }
            // The rest of the design sees the datapath only on the oscillator's next edge.
            let Some(datapath) = self.top.datapath.first_mut() else { continue };
            pulse(datapath, |datapath, level| match edge.clock {
                Clock::Word => datapath.word_pll.drive(level),
                _ => datapath.reference_pll.drive(level),
            });
            if edge.clock == Clock::Link {
                samples.words.push(datapath.serdes.sent().unwrap_or_default());
            }
        }
        Ok(())
    }
}
