//! Runs a waveform from any simulator into the virtual LVDS panel. This is `relight check`.
//!
//! The data passes through these modules in turn:
//!
//! | module | job |
//! |---|---|
//! | `file` | tells the two formats apart, and opens the reader in `vcd` or `fst` |
//! | `header` | collects the signals that the file declares, and its timescale |
//! | `signals`, `pins` | find the panel's pins among those signals |
//! | `levels` | turns the file's value changes into the levels of all pins at each time |
//! | `replay` | passes the levels on, and lists what the file leaves unjudged |
//! | `undefined` | judges `x` on the power pins |
//! | `recovery`, `link` | sample each channel's slots by its clock lane, and feed the panel |
//!
//! A VCD is read a line at a time and an FST a block at a time, so memory use does not grow with
//! the length of the simulation.

mod check;
mod file;
mod fst;
mod header;
mod levels;
mod link;
mod pins;
mod recovery;
mod replay;
mod signals;
mod undefined;
mod vcd;

pub use file::WaveformSource;
pub use signals::NamedSignal;
