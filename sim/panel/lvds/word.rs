//! What the data lanes carry in one link clock.

use crate::base::{Lane, Pair};

/// The seven slots of every data lane in one link clock: a byte per lane, as [`byte_of`] orders
/// them, with slot 0 in bit 6.
pub(super) type Word = u64;

/// The seven slots of every byte of a [`Word`].
pub(super) const SLOTS: Word = 0x7f7f_7f7f_7f7f_7f7f;

/// Where the receiver keeps a pair's last slots: the eight data lanes, then the two clocks.
pub(super) fn byte_of(pair: Pair) -> usize {
    match pair.lane {
        Lane::Clk => 8 + usize::from(pair.channel),
        lane => 4 * usize::from(pair.channel) + lane as usize,
    }
}
