//! A [`Bit`] of a netlist, a [`Bus`] of them, and the operations on buses that need no logic.

use std::ops::Not;

/// The index of a node in its netlist.
pub type NodeId = usize;

/// The most bits that one node of a netlist can have.
pub const WORD: usize = 64;

/// One output bit of a node, or its inverse. Slicing, joining and inverting buses therefore cost no
/// logic. Node 0 is the constant 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

/// A signal of any number of bits, the least significant first.
pub type Bus = Vec<Bit>;

impl Bit {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub(in crate::sim::engine) fn of(node: NodeId, index: usize) -> Self {
        Self((node << 7 | index << 1) as u32)
    }

    pub(in crate::sim::engine) fn node(self) -> NodeId {
        (self.0 >> 7) as usize
    }

    pub(in crate::sim::engine) fn index(self) -> usize {
        (self.0 >> 1 & 63) as usize
    }

    pub(in crate::sim::engine) fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub(in crate::sim::engine) fn uninverted(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// Returns the bit's level if it is a constant.
    pub fn level(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_inverted())
    }
}

impl From<bool> for Bit {
    fn from(level: bool) -> Self {
        Self(level.into())
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// Returns the low `width` bits of `value` as a constant bus.
pub fn constant(value: u64, width: usize) -> Bus {
    (0..width).map(|bit| Bit::from(bit < WORD && value >> bit & 1 == 1)).collect()
}

/// Returns the value of `bus` if every bit is a constant. A value above `u64::MAX` is given as
/// that.
pub fn value_of(bus: &[Bit]) -> Option<u64> {
    bus.iter().rev().try_fold(0u64, |value, bit| {
        Some(value.saturating_mul(2).saturating_add(bit.level()?.into()))
    })
}

/// Returns `bus` cut to `width` bits, or extended to it with zeros or, if `is_signed`, with its
/// sign.
pub fn resized(bus: &[Bit], width: usize, is_signed: bool) -> Bus {
    let fill = bus.last().copied().filter(|_| is_signed).unwrap_or(Bit::ZERO);
    bus.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub fn inverse(bus: &[Bit]) -> Bus {
    bus.iter().map(|&bit| !bit).collect()
}

/// Returns `bus` without the constant zeros at its top.
pub fn significant(bus: &[Bit]) -> &[Bit] {
    &bus[..bus.iter().rposition(|&bit| bit != Bit::ZERO).map_or(0, |top| top + 1)]
}

/// Returns a mask with the low `width` bits set.
pub fn ones(width: usize) -> u64 {
    u64::MAX.checked_shr((WORD - width) as u32).unwrap_or(0)
}
