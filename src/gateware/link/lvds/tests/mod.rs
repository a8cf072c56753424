//! Testbenches for the LVDS packer and the DDC reader.

mod ddc;
mod packer;
