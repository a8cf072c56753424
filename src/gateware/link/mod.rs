//! The links. Each turns pixels into the parallel words that a PHY serialises, and names no FPGA.

pub mod edp;
pub mod lvds;
