//! [`Number`], a constant of any width, with the arithmetic that constant folding needs.

use std::cmp::Ordering;

use rust_hdl::core::ast::VerilogLiteral;

/// The bits of an unsigned constant, least significant first. Arithmetic wraps at its width.
#[derive(Clone, Debug, PartialEq)]
pub struct Number(pub Vec<bool>);

impl Number {
    /// Returns a constant made of the low `width` bits of `value`.
    pub fn new(value: u64, width: usize) -> Self {
        Self((0..width).map(|bit| bit < 64 && value >> bit & 1 == 1).collect())
    }

    /// Returns the value of `literal`, which RustHDL reveals only as text.
    pub fn of(literal: &VerilogLiteral) -> Self {
        Self::parse(&format!("{literal:x}")).unwrap_or(Self::new(0, 1))
    }

    /// Parses a sized hexadecimal literal such as `8'h1f`. RustHDL writes a negative one as
    /// `8'h-5`.
    pub fn parse(text: &str) -> Option<Self> {
        let (width, digits) = text.split_once("'h")?;
        let mut bits = Vec::new();
        for digit in digits.trim_start_matches('-').chars().rev() {
            bits.extend(Self::new(digit.to_digit(16)?.into(), 4).0);
        }
        let magnitude = Self(bits).slice(0, width.parse::<usize>().ok()?.max(1));
        Some(if digits.starts_with('-') { magnitude.negated() } else { magnitude })
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// Returns the number of this constant's bits up to and including the highest 1.
    pub fn significant(&self) -> usize {
        self.0.iter().rposition(|&bit| bit).map_or(0, |highest| highest + 1)
    }

    /// Returns this constant's value, or `usize::MAX` if it needs more than 31 bits.
    pub fn saturated(&self) -> usize {
        match self.significant() {
            32.. => usize::MAX,
            bits => self.0[..bits].iter().rfold(0, |value, &bit| 2 * value + usize::from(bit)),
        }
    }

    /// Returns `width` bits of this constant, starting at bit `low`. Bits beyond the number's end
    /// are 0.
    pub fn slice(&self, low: usize, width: usize) -> Self {
        Self(self.0.iter().copied().skip(low).chain(std::iter::repeat(false)).take(width).collect())
    }

    /// Combines each bit of this constant with the same bit of `other`.
    pub fn bitwise(&self, other: &Self, combine: fn(bool, bool) -> bool) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| combine(a, b)).collect())
    }

    pub fn inverted(&self) -> Self {
        self.bitwise(self, |bit, _| !bit)
    }

    /// Returns this constant negated in two's complement, at the same width.
    pub fn negated(&self) -> Self {
        self.inverted().plus(&Self::new(1, self.width()))
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (mut sum, mut carry) = (Vec::new(), false);
        for (&a, &b) in self.0.iter().zip(&other.0) {
            sum.push(a ^ b ^ carry);
            carry = if a == b { a } else { carry };
        }
        Self(sum)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::new(0, self.width());
        for shift in (0..other.width()).filter(|&bit| other.0[bit]) {
            product = product.plus(&Self([&vec![false; shift][..], &self.0].concat()));
        }
        product
    }

    /// Compares this constant with one of the same width, as two's complement if `is_signed`.
    pub fn compare(&self, other: &Self, is_signed: bool) -> Ordering {
        let order = self.0.iter().rev().cmp(other.0.iter().rev());
        if is_signed && self.0.last() != other.0.last() { order.reverse() } else { order }
    }

    /// Returns this constant as a sized Verilog literal. It is hexadecimal if the value needs more
    /// than 16 bits or is a non-zero mask (`is_mask`), else decimal. A single bit is binary.
    pub fn literal(&self, is_mask: bool) -> String {
        let (width, significant) = (self.width(), self.significant());
        if width == 1 {
            return format!("1'b{significant}");
        }
        if significant <= if is_mask { 0 } else { 16 } {
            return format!("{width}'d{}", self.saturated());
        }
        let digit = |index| format!("{:x}", self.slice(4 * index, 4).saturated());
        format!("{width}'h{}", (0..significant.div_ceil(4)).rev().map(digit).collect::<String>())
    }
}
