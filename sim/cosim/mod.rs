//! Tests that hold the engine and the emitted Verilog to RustHDL's own simulator,
//! cycle for cycle. Those that need outside tools run with `cargo test --lib cosim -- --ignored`.

/// Makes two tests from each named function that takes a [`Peer`]: one against the engine, which
/// needs no tools, and an ignored one that also runs Icarus. A function after `; slow:` gets only
/// the second, which includes the first.
macro_rules! with_each_peer {
    ($($test:ident,)* $(; slow: $($slow:ident,)*)?) => {
        mod engine {
            $(#[test]
            fn $test() {
                super::$test(super::Peer::Engine);
            })*
        }

        with_icarus!($($test,)* $($($slow,)*)?);
    };
}

/// Makes an ignored test against both Icarus and the engine from each named function.
macro_rules! with_icarus {
    ($($test:ident,)*) => {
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
mod comparison;
mod design;
mod ecp5;
mod edp;
mod expressions;
mod gearbox;
mod harness;
mod host;
pub mod icarus;
mod ice40;

pub mod replay;
mod rewrites;
mod slides;
mod stimulus;
mod storage;
mod types;
mod video;

use std::path::Path;
use std::process::Command;

use crate::base::process::stdout_of;
use crate::plan::Plan;
use crate::plan::testing::{UNEVEN_SCHEDULE, resized};

pub use stimulus::*;
pub use types::number;

/// A yosys command that puts its models of the iCE40's cells in `cells.v`.
const COPY_CELLS: &str = "write_file cells.v +/ice40/cells_sim.v";

/// Returns the plan for an LVDS panel of 72x40 pixels that powers up in 34 ms.
pub fn small_plan(channels: u8) -> Plan {
    let name = if channels == 1 { "b101ew05" } else { "b156hw01" };
    Plan { power: UNEVEN_SCHEDULE, ..resized(name, [72, 3, 2, 3], [40, 1, 2, 1]) }
}

/// Returns the Verilog of `block` as module `top`, written as a build would write it.
pub fn emit(block: &mut impl rust_hdl::prelude::Block) -> String {
    block.connect_all();
    crate::gateware::hdl::verilog::emit(block, "top", &[]).unwrap()
}

/// Returns `verilog` with a fault injected: the text `right` replaced by `wrong`. A space in
/// `right` matches any white space. Panics if `right` is not found.
#[track_caller]
pub fn with_fault(verilog: &str, right: &str, wrong: &str) -> String {
    let pattern = regex::Regex::new(&regex::escape(right).replace(' ', r"\s+")).unwrap();
    assert!(pattern.is_match(verilog), "the Verilog no longer has `{right}`");
    pattern.replace_all(verilog, regex::NoExpand(wrong)).into_owned()
}

/// Returns `verilog` with `value` connected to `port` of the instance named `instance`, which must
/// be unique. An `@` in `value` stands for the old connection.
#[track_caller]
pub fn with_connection(verilog: &str, instance: &str, port: &str, value: &str) -> String {
    let [instance_pattern, port_pattern] = [instance, port].map(regex::escape);
    let pattern =
        format!(r" {instance_pattern}\([^;]*?\.{port_pattern}\(([^;]*?)\)(,\s+\.|\s*\);)");
    let pattern = regex::Regex::new(&pattern).unwrap();
    let found: Vec<_> = pattern.captures_iter(verilog).filter_map(|it| it.get(1)).collect();
    assert_eq!(found.len(), 1, "connections to {instance}.{port}");
    let value = value.replace('@', &format!("({})", found[0].as_str()));
    [&verilog[..found[0].start()], &value, &verilog[found[0].end()..]].concat()
}

/// Runs `tool` in `folder`, and returns what it prints. Panics unless it succeeds.
pub fn run(folder: &Path, tool: &str, arguments: &[&str]) -> String {
    let printed = stdout_of(Command::new(tool).args(arguments).current_dir(folder));
    printed.unwrap_or_else(|why| panic!("this test needs {tool}, which failed:\n{why}"))
}
