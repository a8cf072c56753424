//! The examples of an earlier release still compile and work with today's library and core.
//!
//! The Rust examples are modules of this test, so the compiler checks them. Release 19fc342 had the
//! same `tartan.rs`, `plasma.rs` and `verilog/` as 8eaf5c9.

use assert_cmd::Command;
use predicates::str::contains;

use super::stored;

// The `main` of these two parses the process's arguments, so a test cannot call it.
#[allow(dead_code)]
#[path = "8eaf5c9/examples/plasma.rs"]
mod plasma;
#[allow(dead_code)]
#[path = "8eaf5c9/examples/tartan.rs"]
mod tartan;

mod testbench {
    include!("8eaf5c9/examples/testbench.rs");

    #[test]
    fn the_released_testbench_passes() {
        main().unwrap();
    }
}

/// `top.v` connects the core with `.*`, so it also fails if the core gains a port.
#[test]
#[ignore = "needs make and the iCE40 tools"]
fn the_released_verilog_example_passes_verify() {
    for example in stored("examples/verilog") {
        let out = tempfile::tempdir().unwrap();
        Command::new("make")
            .current_dir(example)
            .args(["verify", concat!("RELIGHT=", env!("CARGO_BIN_EXE_relight"))])
            .arg(format!("OUT={}", out.path().display()))
            .assert()
            .success()
            .stdout(contains("PASS"));
    }
}
