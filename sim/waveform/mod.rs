//! Anyone's waveform into the virtual LVDS panel: what `relight check` does.
//!
//! `file` reads a value change dump (VCD) as a stream, `signals` finds the pins among its signals,
//! `recovery` samples each channel's slots by its clock lane, and `link` joins the channels and
//! feeds the panel. `undefined` judges what only a four-state simulation shows. Memory does not grow with the file's length.

mod check;
mod dialect;
mod file;
mod link;
mod pins;
mod recovery;
mod replay;
mod signals;
mod undefined;

pub use signals::NamedSignal;
