//! The serial protocol of docs/protocol.md, shared by the gateware and the client: its numbers,
//! messages, framing and font.
//!
//! The gateware uses the numbers and the font. The client also uses [`Request`] and the decoding of
//! replies.

pub mod flash;
pub mod font;
pub mod hdlc;
mod link_status;
mod messages;
mod numbers;
mod slides;

pub use link_status::{LinkStatus, TrainingFault, TrainingStep};
pub use messages::*;
pub use numbers::{BAUD, TCP_PREFIX, VERSION, command, picture, result};
pub use slides::{FlashState, SlideStatus};
