//! Tests `verify` on correct and faulty bitstreams, for a panel and an FPGA that are small enough
//! to be quick.

pub mod faults;
pub mod gearboxes;
mod inputs;
mod own_pins;
#[cfg(feature = "cli")]
mod pictures;

use std::path::Path;

use crate::board::Board;
use crate::panel::Panel;
use crate::plan::{Options, Plan};
use crate::sim::netlist::Choice;

pub fn small_plan() -> Plan {
    let file = |name| format!("{}/sim/verify/tests/{name}", env!("CARGO_MANIFEST_DIR"));
    let panel = Panel::load(&file("panel.toml")).unwrap();
    let board = Board::load(&file("board.toml")).unwrap();
    Plan::new(&panel, &board, &Options::default()).unwrap()
}

/// Returns the error that `verify` gives for a folder that it cannot run.
fn refusal(folder: &Path) -> String {
    let outcome = super::Verification::open(folder, None, Choice::default())
        .and_then(|it| it.run(&mut |_| ()));
    outcome.expect_err("it should be refused").to_string()
}
