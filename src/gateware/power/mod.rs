//! The panel's power sequence and the backlight's PWM.
//!
//! [`PowerControl`] depends on nothing but the control clock, so no source, host command or other
//! clock can make it break the panel's sequence. `sim::formal` proves that with all of those left
//! free.

mod control;
pub mod fader;
mod fixed;
pub mod pwm;
pub mod sequencer;
#[cfg(test)]
mod tests;
mod waits;

pub use control::{PowerConfig, PowerControl, PowerPins};
pub use fixed::PowerSequencer;
pub use waits::PowerWaits;
