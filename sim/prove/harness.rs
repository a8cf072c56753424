//! The harness itself is shown to fail.

use rust_hdl::prelude::*;

use super::{Bench, level, noise, script};

/// RustHDL emits `a & b == b` as it stands, which Verilog reads as `a & (b == b)`.
#[derive(LogicBlock, Default)]
struct Ungrouped {
    a: Signal<In, Bits<4>>,
    b: Signal<In, Bits<4>>,
    has_all: Signal<Out, Bit>,
}

impl Logic for Ungrouped {
    #[hdl_gen]
    fn update(&mut self) {
        self.has_all.next = self.a.val() & self.b.val() == self.b.val();
    }
}

/// In Rust the sum wraps at 4 bits; in Verilog the literal widens it to 32.
#[derive(LogicBlock, Default)]
struct Widened {
    clock: Signal<In, Clock>,
    step: Signal<In, Bit>,
    wraps: Signal<Out, Bit>,
    count: DFF<Bits<4>>,
}

impl Logic for Widened {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        if self.step.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.wraps.next = (self.count.q.val() + 1) == 0;
    }
}

fn widened() -> Bench<Widened> {
    Bench::new(Widened::default()).clock(|b| &mut b.clock)
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn operators_that_group_differently_in_verilog_are_caught() {
    let bench = Bench::new(Ungrouped::default()).input(|b| &mut b.a, noise());
    let found = bench.input(|b| &mut b.b, noise()).compare(100).unwrap_err();
    assert_eq!(found.port, "has_all");
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn a_sum_that_is_wider_in_verilog_is_caught_in_the_cycle_it_wraps() {
    let found = widened().input(|b| &mut b.step, script([1u8])).compare(100).unwrap_err();
    // The fifteenth rising edge is in cycle 14.
    assert_eq!((found.cycle, &*found.rust, &*found.verilog), (14, "1", "0"), "{found:?}");
}

#[test]
#[ignore = "needs iverilog and yosys"]
#[should_panic = "output wraps never changed"]
fn stimulus_that_moves_no_output_is_refused() {
    widened().input(|b| &mut b.step, level(1, 1)).assert_agreement(10);
}

#[test]
#[should_panic = "nothing drives input step"]
fn an_input_that_is_left_out_is_refused() {
    widened().assert_agreement(10);
}

#[test]
#[ignore = "needs iverilog and yosys"]
#[should_panic = "never reached [\"a count of 12\"]"]
fn stimulus_that_misses_a_state_is_refused() {
    widened()
        .input(|b| &mut b.step, script([true]))
        .reaches("a count of 5", |b| b.count.q.val() == 5)
        .reaches("a count of 12", |b| b.count.q.val() == 12)
        .assert_agreement(10);
}
