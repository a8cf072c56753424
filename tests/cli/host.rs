//! `ctl`, `probe` and `console` against `sim --serve`: through the pseudo-terminal, at the pins.

pub mod board;
mod console;
mod control;
mod edp;
mod probe;
