//! The [`Word`], which holds what the data lanes carry in one link clock.

use crate::base::{Lane, Pair};

/// The seven slots of every data lane in one link clock: a byte per lane, as [`byte_of`] orders
/// them, with slot 0 in bit 6.
pub(super) type Word = u64;

/// The mask of the seven slots in every byte of a [`Word`].
pub(super) const SLOTS: Word = 0x7f7f_7f7f_7f7f_7f7f;

/// Returns the index of the byte in which the receiver keeps the last slots of `pair`. The eight
/// data lanes come first, and then the two clock lanes.
pub(super) fn byte_of(pair: Pair) -> usize {
    match pair.lane {
        Lane::Clk => 8 + usize::from(pair.channel),
        lane => 4 * usize::from(pair.channel) + lane as usize,
    }
}
