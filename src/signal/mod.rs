//! What travels from board to panel, as plain values: the video mode, the link's format, the power
//! sequence's waits, the pattern's name and the format of stored pictures.
//!
//! The planner chooses these, the gateware takes them as parameters, and the virtual panel holds
//! the pins to them. None of them names an FPGA.

mod drive;
mod edp;
mod link;
mod lvds;
mod mode;
mod pattern;
mod power;
mod stored;

pub use drive::{Drive, Level};
pub use edp::{EdpFormat, LinkRate, TransferUnits, least_blanking_symbols};
pub use link::{Link, LinkKind};
pub use lvds::{Cable, LvdsFormat, Mapping};
pub use mode::{AxisTiming, Mode, Polarity};
pub use pattern::Pattern;
pub use power::{Backlight, PowerSchedule};
pub use stored::PictureFormat;
