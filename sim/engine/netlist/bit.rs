//! One bit of a netlist, and buses of them.

use std::ops::Not;

/// A node's place in its netlist.
pub type NodeId = usize;

/// The most bits that a node has.
pub const WORD: usize = 64;

/// A bit of a node, or its inverse. Slicing, joining and inverting therefore cost no logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

/// Any number of bits, the lowest first.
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

    /// Its level, if it is a constant.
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

/// The low `width` bits of `value`.
pub fn constant(value: u64, width: usize) -> Bus {
    (0..width).map(|bit| Bit::from(bit < WORD && value >> bit & 1 == 1)).collect()
}

/// The value of a constant bus, or `u64::MAX` if it is larger than that.
pub fn value_of(bus: &[Bit]) -> Option<u64> {
    bus.iter().rev().try_fold(0u64, |value, bit| {
        Some(value.saturating_mul(2).saturating_add(bit.level()?.into()))
    })
}

/// `bus` cut to `width`, or filled up to it with zeros or with its sign.
pub fn resized(bus: &[Bit], width: usize, is_signed: bool) -> Bus {
    let fill = bus.last().copied().filter(|_| is_signed).unwrap_or(Bit::ZERO);
    bus.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub fn inverse(bus: &[Bit]) -> Bus {
    bus.iter().map(|&bit| !bit).collect()
}

/// `bus` without the zeros at its top.
pub fn significant(bus: &[Bit]) -> &[Bit] {
    &bus[..bus.iter().rposition(|&bit| bit != Bit::ZERO).map_or(0, |top| top + 1)]
}

/// Ones in the low `width` bits.
pub fn ones(width: usize) -> u64 {
    u64::MAX.checked_shr((WORD - width) as u32).unwrap_or(0)
}
