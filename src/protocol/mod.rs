//! The serial protocol of docs/protocol.md: its numbers, framing and font, for both ends.
//!
//! The gateware takes the numbers and the font from here. The client also takes [`Request`] and
//! the decoding of replies.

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
