//! The port between the flash's reader and its client. The flash gives two bits, a *dibit*, at a
//! time.

use rust_hdl::prelude::*;

/// A request to the serial flash's reader from its client, such as the slide show. A client that
/// asks nothing keeps every field at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ReadRequest {
    /// High while the flash reader's client, such as the slide show, uses the flash. When it falls,
    /// the reader lets go of the flash at once.
    pub is_active: Bit,
    /// Begins a read of the flash, unless one is under way.
    pub start: Bit,
    /// Valid with `start`: the flash read is from `address`, and not from where the last one ended.
    pub seeks: Bit,
    /// The byte address in the flash at which a read begins if `seeks` is high. It must stay as it
    /// is while the reader is busy.
    pub address: Bits<24>,
    /// The number of dibits (pairs of bits) to read from the flash, less one. It must stay as it is
    /// while the reader is busy.
    pub last: Bits<14>,
    /// High while the client can do without the flash. Once the reply `is_wanted` too, this must
    /// stay high for as long as that does. The client's next read must then seek.
    pub lends: Bit,
}

/// The flash reader's answer to a [`ReadRequest`]. It depends on registers alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ReadReply {
    /// High from the cycle after a flash read's `start` until after its last two bits have arrived.
    pub is_busy: Bit,
    /// High if a chip pulled IO1 low when the flash was last asked for its identity, or has
    /// answered the writer since.
    pub has_answered: Bit,
    /// High for one cycle for each pair of bits (`dibit`) that is read from the flash.
    pub valid: Bit,
    /// The next two bits from the flash, the earlier one above the later.
    pub dibit: Bits<2>,
    /// High while the host waits for the flash or uses it. Unless the flash `is_held`, the host
    /// needs it only for a read that fits between two frames.
    pub is_wanted: Bit,
    /// High while the host needs the flash for longer than a frame.
    pub is_held: Bit,
    /// High for one cycle as the host begins to change the flash's contents, and each time that it
    /// asks whether the change has ended.
    pub is_changing: Bit,
}
