//! Tests how `Testbench` finds a design's serial clock.

use relight::gateware::ice40;
use relight::sim::{Observation, Testbench, VirtualPanel};
use relight::{Hertz, Panel};
use rust_hdl::prelude::*;

use super::{assert_refused, plan};

mod example {
    include!("../../examples/testbench.rs");

    #[test]
    fn the_example_passes_without_naming_its_pll() {
        main().unwrap();
    }
}

/// A design with any number of PLLs, which sends nothing.
#[derive(LogicBlock, Default)]
struct Plls {
    clock: Signal<In, Clock>,
    legs: [Signal<Out, Bit>; 8],
    plls: Vec<ice40::Pll>,
    /// A source of a clock that has no dividers.
    others: Vec<Oscillator>,
}

impl Logic for Plls {
    #[hdl_gen]
    fn update(&mut self) {
        for pll in 0..self.plls.len() {
            self.plls[pll].reference.next = self.clock.val();
        }
        for leg in 0..8 {
            self.legs[leg].next = false;
        }
    }
}

#[derive(LogicBlock, Default)]
struct Oscillator {
    clock: Signal<Out, Clock>,
    locked: Signal<Out, Bit>,
}

impl Logic for Oscillator {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }
}

/// Returns a design with `count` PLLs that are set to make 20 MHz from 10 MHz.
fn with_plls(count: usize) -> Plls {
    let pll = |_| ice40::Pll::new(Hertz(10e6), Hertz(20e6)).unwrap();
    Plls { plls: (0..count).map(pll).collect(), ..Plls::default() }
}

fn run(bench: Testbench<Plls>) -> relight::Result<Observation> {
    bench.run(VirtualPanel::new(&Panel::load("b101ew05")?, plan().lvds().unwrap())?)
}

#[test]
fn a_design_without_exactly_one_pll_must_name_its_serial_clock() {
    assert_refused(run(Testbench::new(with_plls(0), Hertz(10e6))), "has 0 `ice40::Pll`s");
    assert_refused(run(Testbench::new(with_plls(2), Hertz(10e6))), "has 2 `ice40::Pll`s");
    let other = Plls { others: vec![Oscillator::default()], ..Plls::default() };
    let seen = run(Testbench::new(other, Hertz(1e3)).pll("others$0", Hertz(7e3))).unwrap();
    assert!(!seen.verdict.passed());
}

#[test]
fn a_frequency_that_the_dividers_do_not_give_is_refused_with_both_figures() {
    let bench = |oscillator, told| {
        Testbench::new(with_plls(1), Hertz(oscillator)).pll("plls$0", Hertz(told))
    };
    assert_refused(run(bench(10e6, 21e6)), "give 20000000 Hz, not the 21000000 Hz");
    // The PLL was set for another oscillator.
    assert_refused(run(bench(12e6, 20e6)), "give 24000000 Hz, not the 20000000 Hz");
}
