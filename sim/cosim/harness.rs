//! Tests that the co-simulation bench itself fails when it should.

use rust_hdl::prelude::*;

use super::bench::{Bench, Peer};
use super::stimulus::{level, script};

/// A counter whose Rust and Verilog differ: in Rust its sum wraps at 4 bits, while in Verilog the
/// literal widens the sum to 32.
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
fn the_engine_gives_a_sum_the_width_that_it_has_in_verilog() {
    let bench = widened().input(|b| &mut b.step, script([1u8]));
    let found = bench.compare_with(Peer::Engine, 100).unwrap_err();
    assert_eq!((found.cycle, &*found.rust, &*found.verilog), (14, "1", "0"), "{found:?}");
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn a_sum_that_is_wider_in_verilog_is_caught_in_the_cycle_it_wraps() {
    let found = widened().input(|b| &mut b.step, script([1u8])).compare(100).unwrap_err();
    // The fifteenth rising edge is in cycle 14.
    assert_eq!((found.cycle, &*found.rust, &*found.verilog), (14, "1", "0"), "{found:?}");
}

#[test]
#[should_panic = "output wraps never changed"]
fn stimulus_that_moves_no_output_is_refused() {
    widened().input(|b| &mut b.step, level(1, 1)).assert_agreement_with(Peer::Engine, 10);
}

#[test]
#[should_panic = "nothing drives input step"]
fn an_input_that_is_left_out_is_refused() {
    widened().assert_agreement_with(Peer::Engine, 10);
}

#[test]
#[should_panic = "never reached [\"a count of 12\"]"]
fn stimulus_that_misses_a_state_is_refused() {
    widened()
        .input(|b| &mut b.step, script([true]))
        .reaches("a count of 5", |b| b.count.q.val() == 5)
        .reaches("a count of 12", |b| b.count.q.val() == 12)
        .assert_agreement_with(Peer::Engine, 10);
}
