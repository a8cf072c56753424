//! Testbenches for whole designs.

mod button;
mod lvds;
mod memories;
mod sources;
