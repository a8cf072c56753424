//! Tests the library's blocks, bench and build through its public items alone, as a user would.

#[path = "blocks/build.rs"]
mod build;

#[path = "blocks/testbench.rs"]
mod testbench;

use std::time::Duration;

use relight::gateware::{LvdsPacker, PowerSequencer, TimingGenerator, ice40, verilog};
use relight::sim::{Testbench, VirtualPanel};
use relight::{
    AxisTiming, Board, ErrorKind, Hertz, LvdsFormat, Mapping, Mode, Options, Panel, Plan,
    PowerSchedule,
};
use rust_hdl::prelude::*;

fn plan() -> Plan {
    let (panel, board) = (Panel::load("b101ew05").unwrap(), Board::load("alchitry-cu").unwrap());
    Plan::new(&panel, &board, &Options::default()).unwrap()
}

/// Checks that `result` is an error that contains `why` and has a hint, and returns its kind.
#[track_caller]
fn assert_refused<T>(result: relight::Result<T>, why: &str) -> ErrorKind {
    let error = result.err().expect("it was accepted");
    let message = error.to_string();
    assert!(message.contains(why) && message.contains("\nhint: "), "{message}");
    error.kind()
}

#[test]
fn each_block_checks_its_parameters() {
    let plan = plan();
    let (mode, link) = (plan.mode(), plan.lvds().unwrap());
    let with_front = |front| Mode { h: AxisTiming { front, ..mode.h }, ..mode };
    assert_eq!(assert_refused(TimingGenerator::new(&mode, 3), "3"), ErrorKind::Design);
    assert_refused(
        TimingGenerator::new(&with_front(mode.h.front + 1), 2),
        "no whole number of words",
    );
    assert_refused(TimingGenerator::new(&with_front(0), 1), "timing generator");
    assert_refused(TimingGenerator::new(&with_front(u32::MAX), 1), "8191");
    assert_refused(LvdsPacker::new(&mode, link, 4), "give it 1 or 2");
    assert_refused(LvdsFormat::new(3, Mapping::Vesa24), "3");
    assert_refused(ice40::Serialiser::new(0), "cannot drive 0 pairs");
    assert_refused(
        ice40::Pll::new(Hertz(100e6), Hertz(251e6)),
        "nearest that it makes is 250000000",
    );
    assert_refused(ice40::Pll::new(Hertz(1e6), Hertz(250e6)), "10 to 133 MHz");
    assert_refused(ice40::Pll::new(Hertz(100e6), Hertz(f64::NAN)), "cannot make");
    for off_time in [Duration::from_secs(5), Duration::from_micros(1500)] {
        assert_refused(
            PowerSequencer::new(&PowerSchedule { off_time, ..plan.power() }),
            "off_time is",
        );
    }
}

#[test]
fn verilog_is_written_only_for_a_constructed_block_with_a_plain_name() {
    let mut timing = TimingGenerator::new(&plan().mode(), 1).unwrap();
    let text = verilog(&mut timing, "raster").unwrap();
    assert!(
        text.starts_with("module raster(\n    input wire clock,\n    input wire run,"),
        "{text}"
    );
    assert_refused(verilog(&mut timing, "a; endmodule"), "cannot name a Verilog module");
    assert_refused(verilog(&mut TimingGenerator::default(), "top"), "nothing drives");
}

/// The expected bits of the three LVDS data lanes follow the JEIDA mapping's table, with the first
/// bit to be sent lowest: G0 R5..R0, B1 B0 G5..G1, DE VS HS B5..B2.
#[test]
fn the_packer_serves_a_serialiser_of_one_link_clock_per_word() {
    let plan = plan();
    let mut packer = LvdsPacker::new(&plan.mode(), plan.lvds().unwrap(), 1).unwrap();
    packer.red.next = 0b1100_0000.into();
    packer.blue.next = 0b0000_0100.into();
    packer.de.next = 1.into();
    assert!(simulate(&mut packer, 10));
    let words: Vec<u16> = packer.words.iter().map(|word| word.val().to_u16()).collect();
    assert_eq!(words, [0b000_0110, 0b000_0010, 0b000_0111, 0b110_0011]);
}

/// A test design with a PLL and any number of LVDS output pins, which it holds low.
#[derive(LogicBlock, Default)]
struct Silent {
    clock: Signal<In, Clock>,
    legs: Vec<Signal<Out, Bit>>,
    pll: ice40::Pll,
}

impl Logic for Silent {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.clock.val();
        for leg in 0..self.legs.len() {
            self.legs[leg].next = false;
        }
    }
}

#[test]
fn the_bench_names_what_a_design_lacks_and_fails_one_that_sends_nothing() {
    let (oscillator, serial) = (Hertz(10e6), Hertz(20e6));
    let bench = |legs: usize| {
        let legs = (0..legs).map(|_| Signal::default()).collect();
        let pll = ice40::Pll::new(oscillator, serial).unwrap();
        Testbench::new(Silent { legs, pll, ..Silent::default() }, oscillator)
    };
    let panel = |name| VirtualPanel::new(&Panel::load(name).unwrap(), plan().lvds().unwrap());
    let run = |bench: Testbench<Silent>| bench.run(panel("b101ew05").unwrap());
    assert_refused(panel("b160hw02"), "it is an eDP panel");
    assert_refused(run(bench(6).pll("pll", serial)), "no pin for lvds0_clk_p");
    assert_refused(run(bench(8).pll("clocks", serial)), "no block `clocks`");
    assert_refused(run(bench(8).pll("pll", Hertz(0.0))), "serial clock");
    assert!(!run(bench(8).pll("pll", serial)).unwrap().verdict.passed());
}
