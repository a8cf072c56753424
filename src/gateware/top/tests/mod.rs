//! Testbenches for whole designs.

mod button;
mod control_ports;
mod lvds;
mod memories;
mod sources;
