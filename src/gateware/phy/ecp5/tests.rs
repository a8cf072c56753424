//! Tests of the ECP5 SERDES's lock detector, reset sequence and drive levels.

use super::drivers::{CURRENTS, selects};
use super::edp::{self, EdpPhy};
use super::lock::LockCounter;
use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::gateware::phy::interface::PhyRequest;
use crate::plan::testing::for_built_in;
use crate::signal::Level;

/// Runs a `LockCounter`, the SERDES's lock detector, for 6000 cycles of its reference, and returns
/// the longest unbroken lock, in cycles. The measured clock is `ratio` times as fast as the
/// reference, and starts at `phase`.
fn longest_lock(ratio: f64, phase: f64) -> u32 {
    let mut counter = LockCounter::default();
    let (mut run, mut longest) = (0, 0);
    for step in 0..6000 * 8 {
        let time = f64::from(step) / 8.0;
        counter.reference.next = (time.fract() >= 0.5).into();
        counter.clock.next = ((time * ratio + phase).fract() >= 0.5).into();
        assert!(settle(&mut counter));
        run = if counter.locked.val() { run + 1 } else { 0 };
        longest = longest.max(run / 8);
    }
    longest
}

#[test]
fn only_a_clock_that_keeps_in_step_is_locked() {
    for phase in [0.0, 0.3, 0.8] {
        assert!(longest_lock(1.0, phase) > 5900, "{phase}");
    }
    assert_eq!(longest_lock(0.0, 0.0), 0);
    // A clock may drift by up to eight cycles, across the whole window, before lock is lost.
    for (ratio, most) in [(0.5, 32), (0.99, 800), (1.01, 800), (1.002, 4000), (0.998, 4000)] {
        assert!(longest_lock(ratio, 0.0) <= most, "{ratio}: {}", longest_lock(ratio, 0.0));
    }
}

#[test]
fn the_lanes_run_only_while_the_transmitters_have_their_clocks() {
    for (panel, has_clock) in [("b156han04.4", false), ("b160hw02", false), ("b160hw02", true)] {
        let plan = for_built_in(panel);
        let (control_clock, pll_output) = (Hertz(100e3), plan.phy.pll.output);
        let request = PhyRequest { board: &plan.board, control_clock, pll_output };
        let mut plug = edp::phy(request, plan.edp()).unwrap().block;
        let phy: &mut EdpPhy = plug.inner();
        phy.port.on.next = true;
        let mut was_ready = false;
        for step in 0..1000 {
            phy.port.clock_control.next = (step % 4 >= 2).into();
            phy.reference_pll.clock.next = (has_clock && step % 2 == 1).into();
            assert!(settle(phy));
            was_ready |= phy.port.ready.val();
        }
        assert_eq!(was_ready, has_clock, "{panel}");
    }
}

#[test]
fn each_level_is_in_its_range_and_has_the_peak_that_the_planner_counts_on() {
    // The swings are those of the B160HW02's datasheet. The boosts are 3.5, 6 and 9.5 dB, to within
    // a fifth.
    let swings = [340..=460, 510..=680, 690..=920, 1020..=1380];
    let boosts = [1.0..=1.0, 1.38..=1.62, 1.74..=2.29, 2.40..=3.72];
    let levels: Vec<_> =
        (0..16).map(Level::from_nibble).filter(|it| it.peak_mv().is_some()).collect();
    assert_eq!(levels.len(), 10);
    for level in levels {
        let choices = u32::from(selects(level)) | 0b0101 << 8;
        let millivolts = |choice: u32| -> i32 {
            let slices = (0..6).filter(|slice| choices >> (2 * slice) & 3 == choice);
            slices.map(|slice| 10 * i32::from(CURRENTS[slice])).sum()
        };
        let (first, later) = (millivolts(1) + millivolts(3), millivolts(1) - millivolts(3));
        assert_eq!(Some(first as u32), level.peak_mv());
        assert!(swings[usize::from(level.swing)].contains(&later), "{level:?}");
        let boost = f64::from(first) / f64::from(later);
        assert!(boosts[usize::from(level.pre_emphasis)].contains(&boost), "{level:?}");
    }
}
