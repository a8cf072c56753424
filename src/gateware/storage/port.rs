//! The port between the flash's reader and its client. The flash gives two bits, a *dibit*, at a time.

use rust_hdl::prelude::*;

/// What a client asks of the flash. A client that asks nothing keeps every field at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ReadRequest {
    /// High while the client uses the flash. When it falls, the reader lets go of the flash at once.
    pub is_active: Bit,
    /// Begins a read, unless one is under way.
    pub start: Bit,
    /// Valid with `start`: the read is from `address`, and not from where the last one ended.
    pub seeks: Bit,
    /// The byte at which a read that seeks begins. It must stay as it is while the reader is busy.
    pub address: Bits<24>,
    /// The number of dibits to read, less one. It must stay as it is while the reader is busy.
    pub last: Bits<14>,
}

/// The reader's answer to a [`ReadRequest`]. It depends on registers alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ReadReply {
    /// High from the cycle after `start` until after the last dibit.
    pub is_busy: Bit,
    /// High if a chip pulled IO1 low when the flash was last asked for its identity.
    pub has_answered: Bit,
    /// High for one cycle for each `dibit`.
    pub valid: Bit,
    /// The next two bits from the flash, the earlier one above the later.
    pub dibit: Bits<2>,
}
