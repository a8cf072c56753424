//! The [`Word`], which holds what the data lanes carry in one link clock.

use crate::base::{Lane, Pair};

/// The seven bits that every LVDS data lane carries in one clock period: a byte per lane, as
/// [`byte_of`] orders them, with the first bit to be sent in bit 6.
pub(super) type Word = u64;

/// The mask of the low seven bits in every byte of a [`Word`]. They hold what one LVDS data lane
/// carries in one clock period.
pub(super) const SLOTS: Word = 0x7f7f_7f7f_7f7f_7f7f;

/// Returns the index of the byte in which the virtual LVDS panel keeps the latest bits received on
/// `pair`. The eight data lanes come first, and then the two clock lanes.
pub(super) fn byte_of(pair: Pair) -> usize {
    match pair.lane {
        Lane::Clk => 8 + usize::from(pair.channel),
        lane => 4 * usize::from(pair.channel) + lane as usize,
    }
}
