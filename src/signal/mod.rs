//! Plain values that describe the signal from board to panel: the video [`Mode`], the [`Link`] and
//! its format, the [`PowerSchedule`], the [`Pattern`] and the [`PictureFormat`] of stored pictures.
//!
//! The planner chooses these values, the gateware takes them as parameters, and the virtual panel
//! checks the pins against them. None of them depends on the FPGA.

mod console;
mod drive;
mod edp;
mod link;
mod lvds;
mod mode;
mod pattern;
mod power;
mod stored;

pub use console::ConsoleGrid;
pub use drive::{Drive, Level};
pub use edp::{EdpFormat, LinkRate, TransferUnits, min_blanking_symbols};
pub use link::{Link, LinkKind};
pub use lvds::{Cable, LvdsFormat, Mapping};
pub use mode::{AxisTiming, Mode, Polarity};
pub use pattern::Pattern;
pub use power::{Backlight, PowerSchedule};
pub use stored::{FlashTiming, PictureFormat};
