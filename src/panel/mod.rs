//! What a panel asks for: timing, limits, link, power and connector.
//!
//! A [`Panel`] says only what its source says, and leaves the guessing to the planner. There is a
//! reader for each kind of source: `edid` (with `dump` for its many text forms), `devicetree`,
//! `modeline` and `toml_file`. `import` tells them apart.

mod built_in;
mod description;
mod devicetree;
mod display;
mod dump;
mod edid;
pub mod import;
mod modeline;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod toml_file;
mod validate;

pub use built_in::{built_in, built_in_names};
pub use description::*;
pub use edid::from_edid_bytes;
pub use source::{is_panel_file, load_display};
pub use toml_file::{power_intervals, to_toml};
