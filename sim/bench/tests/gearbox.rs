//! Tests of the gearbox PHY's start-up, on a chip where the reset reaches each block at a different
//! time.

use std::sync::LazyLock;

use crate::base::{Hertz, Pair};
use crate::board::Board;
use crate::gateware::phy::{PhyRequest, cells_of};
use crate::sim::engine::netlist::constant;
use crate::sim::engine::{Engine, Netlist, tree};

const BOARDS: [&str; 2] = ["ulx3s-12f", "tang-nano-9k"];
/// The control clock's period, in half periods of the serial clock. It is odd, so that each step of
/// the start-up sequence meets the serial clock at a different phase.
const CONTROL_PERIOD: u32 = 19;

/// A simulated gearbox PHY with two pairs. Both send the same word, which counts up.
struct Chip {
    engine: Engine,
    half_periods: u32,
    /// For each LVDS bit time so far, the levels of the four output pins: p and n of each pair,
    /// from bit 0.
    sent: Vec<u64>,
}

/// Returns the netlist of the PHY of `board`, for two pairs.
fn phy(board: &str) -> Netlist {
    let board = Board::load(board).unwrap();
    let pll_output = board.family.ratings().lvds().unwrap().clockings(&board, false)[0].pll.output;
    let request = PhyRequest { board: &board, control_clock: Hertz(12e6), pll_output };
    let pairs: Vec<Pair> = Pair::all().take(2).collect();
    tree::read(&cells_of(board.family).lvds(request, &pairs).unwrap().block).0
}

impl Chip {
    /// Builds the PHY of `board`. The reset takes `delays` periods of the PLL's clock to reach the
    /// divider and each of the two gearboxes. If `has_sequence` is false, the clock gate never
    /// closes. The control clock starts at `phase`.
    fn new(board: &str, delays: [usize; 3], has_sequence: bool, phase: u32) -> Self {
        static PHYS: LazyLock<[Netlist; 2]> = LazyLock::new(|| BOARDS.map(phy));
        let mut netlist = PHYS[BOARDS.iter().position(|&known| known == board).unwrap()].clone();
        let named = netlist.clone();
        let signal = |name: &str| named.signal(name).unwrap();
        for name in ["pll.clock", "pll.locked", "port$clock_control", "port$drive"] {
            let input = netlist.input(name, 1, (name == "port$drive").into());
            netlist.drive(&signal(name), &input);
        }
        for (block, delay) in ["divider", "gearboxes$0", "gearboxes$1"].into_iter().zip(delays) {
            let later = (0..delay).fold(signal("start_up.reset"), |reset, _| {
                netlist.register(signal("pll.clock")[0], &reset, &[])
            });
            netlist.drive(&signal(&format!("{block}.reset")), &later);
        }
        if !has_sequence {
            netlist.drive(&signal("gate.stop"), &constant(0, 1));
        }
        let count = netlist.wire("count", &constant(0, 7));
        let next = netlist.add(&count, &constant(1, 7));
        let next = netlist.register(signal("port$clock_word")[0], &next, &[]);
        netlist.drive(&count, &next);
        for pair in 0..2 {
            netlist.drive(&signal(&format!("port$words${pair}")), &count);
        }
        netlist.output(
            "legs",
            &(0..4).flat_map(|leg| signal(&format!("port$legs${leg}"))).collect::<Vec<_>>(),
        );
        netlist.output("word clock", &signal("port$clock_word"));
        netlist.output("serial clock", &signal("port$clock_serial"));
        Self { engine: Engine::new(&netlist).unwrap(), half_periods: phase, sent: Vec::new() }
    }

    fn set(&mut self, name: &str, level: bool) {
        self.engine.set(self.engine.input(name).unwrap(), level.into());
    }

    fn get(&self, name: &str) -> u64 {
        self.engine.get(self.engine.output(name).unwrap())
    }

    fn slot(&mut self, pll_runs: bool) {
        self.half_periods += 1;
        if pll_runs {
            self.set("pll.clock", self.half_periods % 2 == 1);
        }
        self.set("port$clock_control", self.half_periods.is_multiple_of(CONTROL_PERIOD));
        self.sent.push(self.get("legs"));
    }

    fn run(&mut self, control_cycles: u32, pll_runs: bool) {
        self.sent.clear();
        (0..control_cycles * CONTROL_PERIOD).for_each(|_| self.slot(pll_runs));
    }

    /// Signals PLL lock to the simulated PHY, and returns true if both LVDS pairs then start
    /// together and send the test's counting words without a gap.
    fn starts_well(&mut self) -> bool {
        self.set("pll.locked", true);
        self.run(60, true);
        let first =
            self.sent.iter().position(|&legs| legs != 0).expect("the pairs are never driven");
        let slots = &self.sent[first..];
        let counts = |skipped: usize| {
            let word =
                |slots: &[u64]| slots.iter().rev().fold(0, |word, legs| word << 1 | legs & 1);
            let words: Vec<u64> = slots[skipped..].chunks_exact(7).map(word).collect();
            words.windows(2).all(|two| two[1] == (two[0] + 1) % 128)
        };
        slots.len() > 350
            && slots.iter().all(|legs| [0b0101, 0b1010].contains(legs))
            && (0..7).any(counts)
    }
}

/// Returns the start-up cases for the LVDS gearbox PHY: each combination of reset delays, for the
/// clock divider and for one gearbox, with each phase of the control clock.
fn every_start() -> impl Iterator<Item = ([usize; 3], u32)> {
    let lags = (0..7).flat_map(|divider| (0..7).map(move |lane| [divider, 0, lane]));
    lags.flat_map(|delays| (0..2 * CONTROL_PERIOD).map(move |phase| (delays, phase)))
}

#[test]
fn every_phase_starts_well_and_again_after_a_loss_of_lock() {
    // The families differ only in their cells' text, so one takes every start and the other a
    // sample.
    for (board, step) in BOARDS.into_iter().zip([1, 37]) {
        for (delays, phase) in every_start().step_by(step) {
            let mut chip = Chip::new(board, delays, true, phase);
            assert!(chip.starts_well(), "{board}: {delays:?}, phase {phase}");
            chip.set("pll.locked", false);
            chip.run(5, phase % 4 < 2);
            assert_eq!(chip.sent.last(), Some(&0), "the pairs are let go, even if the PLL is dead");
            assert!(chip.starts_well(), "{board}, again: {delays:?}, phase {phase}");
        }
    }
}

#[test]
fn without_the_sequence_a_late_gearbox_or_divider_spoils_the_words() {
    let starts_well = |delays| Chip::new(BOARDS[0], delays, false, 0).starts_well();
    assert!(starts_well([0, 0, 0]));
    assert!((1..7).all(|lag| !starts_well([0, 0, lag])));
    // As in the vendors' models, one of the divider's seven phases loses words.
    assert_eq!((0..7).filter(|&lag| !starts_well([lag, 0, 0])).count(), 1);
}

#[test]
fn a_lock_that_is_lost_at_any_step_of_the_sequence_does_no_harm() {
    for cycles in 0..40 {
        let mut chip = Chip::new(BOARDS[1], [3, 0, 1], true, 0);
        chip.set("pll.locked", true);
        chip.run(cycles, true);
        chip.set("pll.locked", false);
        chip.run(1, true);
        chip.set("pll.locked", true);
        chip.run(5, true);
        assert!(chip.starts_well(), "lost after {cycles} cycles");
    }
}

#[test]
fn the_pairs_are_undriven_before_lock_and_while_the_panel_is_off() {
    let mut chip = Chip::new(BOARDS[0], [0; 3], true, 0);
    chip.run(100, true);
    assert!(chip.sent.iter().all(|&legs| legs == 0));
    assert!(chip.starts_well());
    chip.set("port$drive", false);
    assert_eq!(chip.get("legs"), 0, "that needs no clock");
}

/// Checks the LVDS clock divider against Lattice's and Gowin's models, in which the word clock
/// rises at the second edge of the serial clock and is high for four bit times of seven.
#[test]
fn the_divider_keeps_the_vendors_timing() {
    let mut chip = Chip::new(BOARDS[0], [0; 3], true, 0);
    chip.set("pll.locked", true);
    chip.run(24, true);
    while chip.get("serial clock") == 0 {
        chip.slot(true);
    }
    let level = |_| {
        let level = if chip.get("word clock") == 1 { '^' } else { '_' };
        chip.slot(true);
        level
    };
    assert_eq!((0..18).map(level).collect::<String>(), "__^^^^___^^^^___^^");
}
