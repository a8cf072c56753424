//! Tests that hold the engine and the emitted Verilog to RustHDL's own simulator, and the Verilog to
//! the power rules. Those that need outside tools run with `cargo test --lib prove -- --ignored`.

/// Makes two tests of each function of a [`Peer`]: one that needs no tools, and one that does.
macro_rules! with_each_peer {
    ($($test:ident,)*) => {
        mod engine {
            $(#[test]
            fn $test() {
                super::$test(super::Peer::Engine);
            })*
        }

        mod icarus {
            $(#[test]
            #[ignore = "needs iverilog and yosys"]
            fn $test() {
                super::$test(super::Peer::IcarusAndEngine);
            })*
        }
    };
}

mod bench;
mod blocks;
mod design;
mod ecp5;
mod edp;
mod expressions;
mod harness;
mod host;
pub mod icarus;
mod ice40;
mod power;
pub mod replay;
mod rewrites;
mod stimulus;

use std::path::Path;
use std::process::Command;

pub use bench::{Bench, Peer};
pub use stimulus::*;

use crate::gateware::testing::even_schedule;
use crate::plan::{self, Link, LvdsLink, Plan};

/// A yosys command that puts its models of the iCE40's cells in `cells.v`.
const COPY_CELLS: &str = "write_file cells.v +/ice40/cells_sim.v";

/// A panel of 72x40 pixels that powers up in 34 ms.
pub fn small_plan(channels: u8) -> Plan {
    let mut plan = plan::for_built_in(if channels == 1 { "b101ew05" } else { "b156hw01" });
    plan.mode.h = plan::Span { active: 72, front: 3, sync: 2, back: 3, ..plan.mode.h };
    plan.mode.v = plan::Span { active: 40, front: 1, sync: 2, back: 1, ..plan.mode.v };
    plan.power = power::SCHEDULE;
    plan
}

fn lvds(plan: &Plan) -> LvdsLink {
    let Link::Lvds(link) = &plan.link else { panic!("the plan is for eDP") };
    link.clone()
}

/// `block` as module `top`, in the text that a build would use.
fn emit(block: &mut impl rust_hdl::prelude::Block) -> String {
    block.connect_all();
    crate::gateware::verilog::emit(block, "top", &[]).unwrap()
}

/// `verilog` with one fault put in. A space in `right` stands for any white space.
#[track_caller]
pub fn with_fault(verilog: &str, right: &str, wrong: &str) -> String {
    let pattern = regex::Regex::new(&regex::escape(right).replace(' ', r"\s+")).unwrap();
    assert!(pattern.is_match(verilog), "the Verilog no longer has `{right}`");
    pattern.replace_all(verilog, regex::NoExpand(wrong)).into_owned()
}

/// What `tool` prints. Panics unless it succeeds.
pub fn run(folder: &Path, tool: &str, arguments: &[&str]) -> String {
    let output = Command::new(tool).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|cause| panic!("this test needs {tool}: {cause}"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{tool} failed:\n{stderr}\n{stdout}");
    stdout
}
