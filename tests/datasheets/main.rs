//! Tests the RustHDL design against each panel's datasheet: `cargo test --test datasheets`.
//!
//! Each panel's file starts with its tables, typed from the datasheet and not from relight's own
//! panel file. Its tests run the whole design, from the oscillator to the pins, and check the
//! virtual panel's measurements against those tables. They then push the design to each limit and
//! just past it. Add `-- --nocapture` to see each value beside its limit. The B160HW02 runs in all
//! ten of its modes, but to save time it is pushed to its limits only if you add
//! `--include-ignored`, as CI does.
//!
//! The limits on a supply's rise and fall times are left out, because they apply to the power
//! switch and not to the FPGA. Our copies of the datasheets lack the power sequence diagrams, so
//! the meaning of each T number is inferred from its limits and from other makers' datasheets.

mod b101ew05;
mod b156han04_4;
mod b156hw01;
mod b156hw03;
mod b160hw02;
mod corner;
mod table;
mod testbench;
