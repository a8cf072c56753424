//! Anyone's waveform into the virtual LVDS panel: what `relight check` does.
//!
//! `file` reads a value change dump (VCD) as a stream, `signals` finds the pins among its signals,
//! `recovery` samples each channel's slots by its clock lane, and `link` joins the channels and
//! feeds the panel. Memory does not grow with the file's length.

mod check;
mod dialect;
mod file;
mod link;
mod recovery;
mod signals;

pub use signals::NamedSignal;
