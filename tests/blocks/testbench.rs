//! Tests how `Testbench` finds a design's serial clock, and the waveform that it writes.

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

    /// Runs an example design on the small test panel, whose frame makes a waveform of 2 MB, and
    /// gives that waveform to `relight check`.
    #[test]
    fn check_accepts_the_waveform_and_judges_its_pixels() {
        let folder = tempfile::tempdir().unwrap();
        let (description, path) =
            (folder.path().join("panel.toml"), folder.path().join("pins.vcd"));
        let small = include_str!("../../sim/verify/tests/panel.toml");
        std::fs::write(&description, small.replace("channels = 2", "channels = 1")).unwrap();
        let panel = Panel::load(description.to_str().unwrap()).unwrap();
        let board = Board::load("alchitry-cu").unwrap();
        let plan = Plan::new(&panel, &board, &Options::default()).unwrap();
        let virtual_panel = || VirtualPanel::new(&panel, plan.lvds().unwrap()).unwrap();
        // The second run replaces the first one's file.
        for _ in 0..2 {
            let bench = Testbench::new(Ramp::new(&plan, &board).unwrap(), board.oscillator());
            bench.vcd(&path).run(virtual_panel()).unwrap().verdict.result().unwrap();
        }
        let check = |green: u8| {
            let panel = virtual_panel().expecting(move |_, y, _| [y as u8, green, 0]);
            panel.check_vcd(std::fs::File::open(&path).unwrap()).unwrap().verdict
        };
        assert!(check(0).passed(), "{}", check(0));
        assert!(check(0).to_string().contains("VDD to video") && !check(255).passed());
    }
}

/// A design with any number of PLLs, which sends nothing.
#[derive(LogicBlock, Default)]
struct Plls {
    clock: Signal<In, Clock>,
    legs: [Signal<Out, Bit>; 8],
    plls: Vec<ice40::Pll>,
    /// Oscillator blocks: clock sources that, unlike a PLL, have no dividers.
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

/// Returns a test design with `count` PLLs that are set to make 20 MHz from 10 MHz.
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

#[test]
fn a_waveform_never_replaces_a_file_of_the_users() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "mine").unwrap();
    assert_refused(run(Testbench::new(with_plls(1), Hertz(10e6)).vcd(&file)), "a VCD from relight");
    assert_eq!(std::fs::read(&file).unwrap(), b"mine");
}
