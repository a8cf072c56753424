//! Relight's own panel file. `docs/panels.md` is its reference.

mod entry;
mod keys;
mod read;
mod recognise;
mod write;

pub use keys::power_intervals;
pub use read::read;
pub use recognise::{is_begun, is_recognised, read_saved};
pub use write::to_toml;
