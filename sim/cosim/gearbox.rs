//! Compares the exported core's Rust with its Verilog, on the ECP5 and on Gowin. The file's
//! stand-ins take the place of the cells, so each cell's connections and each stand-in are checked
//! as well.

use std::time::Duration;

use super::bench::Bench;
use super::stimulus::{Stimulus, noise, script};
use super::with_fault;
use crate::board::Board;
use crate::gateware::phy::gearbox::GearboxPhy;
use crate::gateware::top::DesignBuilder;
use crate::gateware::top::core::{CoreOptions, ExportedCore};
use crate::gateware::top::export::Export;
use crate::panel;
use crate::plan::testing::{axis_timing, even_schedule};
use crate::plan::{Options, Plan};

/// Returns a test bench that compares the Rust of relight's exported core for `board` with the
/// exported Verilog, after `edit` has changed that text.
fn exported_core(board: &str, edit: impl Fn(&str) -> String) -> Bench<ExportedCore> {
    let (panel, board) = (panel::built_in("b156hw01").unwrap(), Board::load(board).unwrap());
    let mut plan = Plan::new(&panel, &board, &Options::default()).unwrap();
    plan.power = even_schedule(Duration::ZERO);
    (plan.mode.h, plan.mode.v) = (axis_timing([72, 4, 2, 4]), axis_timing([4, 1, 2, 1]));
    let options = CoreOptions { latency: 1, has_control_ports: false };
    let export = Export::new(&plan, options, "").unwrap();
    let core = ExportedCore::new(DesignBuilder::new(&plan), options);
    let locked = Stimulus::new(|cycle, _, _| (cycle > 10 && cycle / 10 != 250).into());
    Bench::new(core.unwrap())
        .against(
            &format!("`define RELIGHT_STAND_INS\n{}", edit(&export.verilog)),
            "relight_core",
            &export.pins,
        )
        .clock(|b| &mut b.clock)
        .clock(|b| &mut b.display.lvds_phy::<GearboxPhy>().pll.clock)
        .input(|b| &mut b.display.lvds_phy::<GearboxPhy>().pll.locked, locked)
        .input(|b| &mut b.power_on, script([true]))
        .input(|b| &mut b.red, noise())
        .input(|b| &mut b.green, noise())
        .input(|b| &mut b.blue, noise())
        .steady("tie_high")
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_core_agrees_with_its_stand_ins_on_each_family() {
    for board in ["ulx3s-12f", "tang-nano-9k"] {
        exported_core(board, str::to_owned).assert_agreement(3000);
    }
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn a_cell_that_is_wired_wrongly_is_caught() {
    let wrong = |verilog: &str| with_fault(verilog, ".CE(stop)", ".CE(!stop)");
    assert!(exported_core("tang-nano-9k", wrong).compare(300).is_err());
}
