//! Tests of `ctl`, `probe` and `console` against the simulated board of `sim --serve`. Commands go
//! through its serial port, and their effects are seen at its pins.

pub mod board;
mod console;
mod control;
mod edp;
mod probe;
#[cfg(unix)]
mod sharing;
