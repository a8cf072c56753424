//! The port through which the host's requests about the flash reach the storage block.

use rust_hdl::prelude::*;

/// One of the host's flash requests as it passes through the command decoder, on the control clock.
/// Its command byte comes first, then each argument, then `run`, and last the reply's data is
/// taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlashRequest {
    /// High while `data` is the command byte of a request.
    pub has_command: Bit,
    /// High for one cycle while `data` is the next argument byte of a flash request.
    pub has_argument: Bit,
    pub data: Bits<8>,
    /// High from the end of a flash request until its reply is `done`.
    pub run: Bit,
    /// High for one cycle when a byte of the reply's data has been taken.
    pub taken: Bit,
}

/// The storage block's answer to a [`FlashRequest`]. It must always come.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlashReply {
    /// High for one cycle when the request has been carried out or refused.
    pub done: Bit,
    /// One of the codes of `protocol::result`. It is valid while `done` is high.
    pub result: Bits<4>,
    /// High if the reply to this request has data when it succeeds.
    pub has_data: Bit,
    /// The next byte of the reply's data. It is valid two cycles after `done` or `taken`.
    pub data: Bits<8>,
    /// High if `data` is the reply's last byte.
    pub is_last: Bit,
}
