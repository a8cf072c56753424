//! Reads numbers from RustHDL's Verilog text, and from its syntax tree, which keeps their values
//! private.

use rust_hdl::core::ast::VerilogLiteral;

use crate::sim::engine::netlist::{Bit, Bus, inverse, resized};

pub fn bits_of(literal: &VerilogLiteral) -> Bus {
    parse(&format!("{literal:x}")).unwrap_or_default()
}

/// Returns the bits of a sized literal such as `8'h1f` or `3'b101`. RustHDL writes a negative one
/// as `8'h-5`.
pub fn parse(text: &str) -> Option<Bus> {
    let (width, digits) = text.split_once('\'')?;
    let (base, digits) = digits.split_at_checked(1)?;
    let bits_per_digit = [("h", 4), ("b", 1)].into_iter().find(|(name, _)| *name == base)?.1;
    let mut bits = Vec::new();
    for digit in digits.trim_start_matches('-').chars().rev() {
        let value = digit.to_digit(1 << bits_per_digit)?;
        bits.extend((0..bits_per_digit).map(|bit| Bit::from(value >> bit & 1 == 1)));
    }
    let mut bits = resized(&bits, width.parse().ok()?, false);
    if digits.starts_with('-') {
        let above_lowest_one = bits.iter().position(|&bit| bit == Bit::ONE)? + 1;
        let upper = inverse(&bits.split_off(above_lowest_one));
        bits.extend(upper);
    }
    Some(bits)
}
