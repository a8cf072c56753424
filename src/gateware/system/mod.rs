//! Everything on the control clock, which comes from the oscillator and so keeps running if a PLL
//! loses lock. Nothing here knows the link or the FPGA.
//!
//! [`Control`] joins the [`PowerSequencer`], the backlight's PWM and the button. With a serial port
//! it also holds the host interface: UART, HDLC framing, command decoder and DDC reader.

pub mod button;
pub mod commands;
mod control;
pub mod ddc;
pub mod hdlc;
pub mod host;
pub mod pwm;
mod sequencer;
pub mod slides;
#[cfg(test)]
mod tests;
pub mod uart;

pub use control::{Control, ControlConfig};
pub use sequencer::PowerSequencer;
