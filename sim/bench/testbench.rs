//! A user's own RustHDL design on the bench.

use rust_hdl::prelude::Block;

use super::design::BenchNetlist;
use super::device::{Device, LinkClocks, check_clock};
use super::end::RunOptions;
use super::lvds::LvdsEnd;
use super::run::Bench;
use crate::base::{Error, Hertz, Result, Role};
use crate::gateware::hdl::{Direction, Port};
use crate::sim::panel::{Observation, PowerView, VirtualPanel};

/// Runs a RustHDL design of your own into a [`VirtualPanel`], many times faster than RustHDL's own
/// simulator. The design runs with the meaning that its Verilog has.
///
/// The bench finds the design's pins by their fields' names:
///
/// | field | is |
/// |---|---|
/// | `clock` | the oscillator, which the bench drives |
/// | `legs`, a `Vec` of bits | the p and the n leg of each pair, as [`Serialiser`](crate::gateware::ice40::Serialiser) orders them. Or name each by its role, such as `lvds0_d0_p` |
/// | `panel_vdd_en`, `backlight_supply_en`, `backlight_pwm`, `backlight_en` | the power pins. Only those that are there are judged |
///
/// Other inputs keep the value that they have. The bench takes a slot on each edge of the serial
/// clock, and runs that clock only until it has seen a whole frame. It does not judge the power-down.
pub struct Testbench<B> {
    design: B,
    oscillator: Hertz,
    pll: Option<(String, Hertz)>,
}

impl<B: Block> Testbench<B> {
    /// `oscillator` is the frequency at the design's `clock`.
    pub fn new(design: B, oscillator: Hertz) -> Self {
        Self { design, oscillator, pll: None }
    }

    /// Names the block that makes the serial clock, such as `pll` or `video.pll`. A PLL has no
    /// model, so the bench drives its output `clock` at `frequency`, and raises its `locked` after 50 µs.
    #[must_use]
    pub fn pll(self, path: &str, frequency: Hertz) -> Self {
        Self { pll: Some((path.to_owned(), frequency)), ..self }
    }

    /// Runs until the panel has seen a whole frame and the backlight, or has waited long enough.
    ///
    /// An error means that the design could not be run: a signal is undriven, a pin is missing, or a
    /// block is only Verilog text. A failure is in the verdict.
    pub fn run(mut self, panel: VirtualPanel) -> Result<Observation> {
        let (pll, serial) = self.pll.ok_or_else(|| {
            Error::design("the testbench has no serial clock")
                .hint("name the design's PLL with `pll`")
        })?;
        check_clock("the oscillator", self.oscillator)?;
        check_clock("the serial clock", serial)?;
        let mut setup = panel.into_setup();
        let legs = setup.claim.link.legs();
        self.design.connect_all();
        let ports = Port::all_of(&self.design, &[("legs", &legs)]);
        let has =
            |role, direction| ports.iter().any(|it| (it.role, it.direction) == (role, direction));
        let absent_leg = legs.iter().find(|&&leg| !has(leg, Direction::Output));
        if let Some(role) =
            (!has(Role::Clock, Direction::Input)).then_some(&Role::Clock).or(absent_leg)
        {
            return Err(Error::design(format!("the design has no pin for {role}"))
                .detail(format!("it needs an input `clock`, and {} outputs in `legs`", legs.len()))
                .hint("see `Testbench` for the names"));
        }
        setup.power = PowerView {
            pins: Role::POWER.map(|role| has(role, Direction::Output)),
            ..PowerView::default()
        };

        let mut wired = BenchNetlist::new(&self.design, &ports, self.oscillator)?;
        if wired.netlist.signal(&format!("{pll}.clock")).is_none() {
            return Err(Error::design(format!(
                "the design has no block `{pll}` with an output `clock`"
            ))
            .hint("give `pll` the name of the PLL's field"));
        }
        if let Some(block) = wired.opaque.iter().find(|block| block.path != pll) {
            return Err(Error::design(format!("the bench cannot run `{}`", block.path))
                .detail(&block.reason)
                .hint("write it with `#[hdl_gen]`, or run the design's Verilog elsewhere into `relight check`"));
        }
        wired.join_pll(&pll, false)?;
        wired.pinout.clocks = LinkClocks::Lvds { serial };
        let options = RunOptions { is_foreign: true, ..RunOptions::default() };
        let end = LvdsEnd::new(setup, options)?;
        Bench::new(Device::new(wired.netlist, &wired.pinout)?, end).run(&mut |_| ())
    }
}
