//! [`Simulation`], which runs relight's own design for a plan into the virtual panel, as `relight
//! sim` does.

use super::design;
use super::device::{Device, LinkClocks, check_clock};
use super::direct::Reference;
use super::end::{Progress, RunOptions};
use super::judge::judge;
use crate::base::{Error, Hertz, Result, Role};
use crate::gateware::top::{Timebase, Variant};
use crate::plan::Plan;
use crate::signal::{Backlight, LinkKind, Mode, Pattern, PowerSchedule};
use crate::sim::panel::{Observation, Setup};

/// The whole design that `relight build` would synthesise for a [`Plan`], with the panel that the
/// plan was made for. It serves both LVDS and eDP.
///
/// A run covers the power-up, one whole frame and, if the board has a button, the power-down. That
/// takes a few seconds for a 1080p panel. It stops at the FPGA's cells: no analogue effect is
/// modelled.
///
/// ```no_run
/// use relight::{Board, Options, Panel, Pattern, Plan, sim::Simulation};
///
/// let (panel, board) = (Panel::load("b101ew05")?, Board::load("alchitry-cu")?);
/// let plan = Plan::new(&panel, &board, &Options::default())?;
/// let observation = Simulation::new(&plan, Pattern::Bars).run()?;
/// assert!(observation.verdict.passed(), "{}", observation.verdict);
/// # Ok::<(), relight::Error>(())
/// ```
pub struct Simulation {
    plan: Plan,
    variant: Variant,
    pub(crate) setup: Setup,
    /// The ratio of the simulated pixel clock to the one that the PLLs were set for. It is 1 unless
    /// `Simulation::with_mode` changes the clock.
    overspeed: f64,
}

impl Simulation {
    /// Returns a simulation of the minimal design for `plan`, which shows only `pattern`.
    pub fn new(plan: &Plan, pattern: Pattern) -> Self {
        Self::of_variant(plan, Variant::minimal(pattern))
    }

    pub(crate) fn of_variant(plan: &Plan, variant: Variant) -> Self {
        let mut setup = design::setup(plan);
        setup.power.needs_power_down = plan.board.has(Role::Button);
        Self { plan: plan.clone(), variant, setup, overspeed: 1.0 }
    }

    /// Makes the simulation build its design for the video mode `mode` in place of the planned one,
    /// to see how the virtual panel judges it. The pixel clock need not be one that the board can
    /// make.
    #[must_use]
    pub fn with_mode(mut self, mode: Mode) -> Self {
        self.overspeed *= mode.pixel_clock.0 / self.plan.mode.pixel_clock.0;
        self.plan.mode = mode;
        self.setup.claim = design::claim(&self.plan);
        self
    }

    /// Builds the design with the waits of `power` in its power sequence, in place of the plan's,
    /// to see how the panel judges them.
    #[must_use]
    pub fn with_power(mut self, power: PowerSchedule) -> Self {
        self.plan.power = power;
        self.setup.claim = design::claim(&self.plan);
        self
    }

    /// Builds the design with a backlight PWM of this `frequency` and duty cycle, which the panel
    /// need not allow. The period becomes the nearest whole number of control clock cycles from 100
    /// to 1,000,000.
    #[must_use]
    pub fn with_pwm(mut self, frequency: Hertz, percent: u8) -> Self {
        let clock = Timebase::of_board(&self.plan).control_clock();
        let period = ((clock.0 / frequency.0).round() as u32).clamp(100, 1_000_000);
        let (frequency, percent) = (Hertz(clock.0 / f64::from(period)), percent.min(100));
        self.plan.backlight = Backlight { frequency, period, percent, ..self.plan.backlight };
        self.setup.claim = design::claim(&self.plan);
        self
    }

    /// Ends the run once the backlight is lit, without the power-down. The run then takes less than
    /// half as long.
    #[must_use]
    pub fn without_power_down(mut self) -> Self {
        self.setup.power.needs_power_down = false;
        self
    }

    /// Runs the simulation, and returns what the virtual panel saw. A signal that the panel rejects
    /// gives a failing verdict; an error means that the design could not be built.
    pub fn run(self) -> Result<Observation> {
        self.run_with(&mut |_| ())
    }

    pub(crate) fn run_with(mut self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let (device, reference) = self.prepare()?;
        let limits = match self.plan.link.kind() {
            LinkKind::Lvds => "with a slower oscillator; `relight verify` runs the bitstream",
            LinkKind::Edp => "up to the SERDES's ports; `relight verify` runs the routed netlist",
        };
        let mut observation = judge(self.setup, RunOptions::default(), |_| Ok(device), progress)?;
        reference.check()?;
        let verdict = &mut observation.verdict;
        verdict.add_not_judged("the bitstream", format!("this is the RustHDL design {limits}"));
        verdict.notes.extend(reference.notes());
        Ok(observation)
    }

    fn prepare(&mut self) -> Result<(Device, Reference)> {
        let (plan, variant) = (&self.plan, &self.variant);
        let content = variant.content().ok_or_else(|| {
            Error::input("a design without video gives the virtual panel nothing to judge")
                .hint("add --serve, and try `relight probe` on it")
        })?;
        check_clock("the pixel clock", plan.mode.pixel_clock)?;
        let mut wired = design::wire(plan, variant)?;
        self.setup.power.needs_power_down &= wired.has_button;
        if let LinkClocks::Lvds { serial: clock } | LinkClocks::Edp { word: clock, .. } =
            &mut wired.pinout.clocks
        {
            clock.0 *= self.overspeed;
        }
        let (device, reference) =
            (wired.into_device(plan, variant)?, Reference::new(plan, content)?);
        self.setup.expected = Some(reference.expected());
        Ok((device, reference))
    }

    /// Returns the panel's setup and the device under test, for a test that drives the device
    /// itself.
    #[cfg(test)]
    pub(crate) fn into_parts(mut self) -> (Setup, Device) {
        let (device, _) = self.prepare().unwrap();
        (self.setup, device)
    }
}
