//! The RustHDL design against each panel's datasheet: `cargo test --test datasheets`.
//!
//! A panel's file starts with its tables, typed from the datasheet and not from relight's own panel
//! file. Its tests run the whole design, from the oscillator to the pins, and hold what the virtual
//! panel measures there to those tables. They then push the design to each limit and just past it.
//! Add `-- --nocapture` to see each value beside its limit. The B160HW02 runs in all ten of its modes,
//! but to save time only its default mode is pushed to the limits unless you add `--include-ignored`.
//!
//! The limits on a supply's rise and fall are left out: they are for the switch, not the FPGA. The
//! datasheets' power figures are missing from our copies, so what each T number means is inferred
//! from its limits and from other makers' sheets.

mod b101ew05;
mod b156han04_4;
mod b156hw01;
mod b156hw03;
mod b160hw02;
mod corner;
mod table;
mod testbench;
