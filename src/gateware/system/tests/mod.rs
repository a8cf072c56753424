//! Testbenches for the blocks on the control clock.

mod commands;
mod control;
mod ddc;
