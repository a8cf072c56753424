//! Reads and writes relight's own TOML panel file. `docs/panels.md` is the format's reference.

mod entry;
mod keys;
mod read;
mod recognise;
mod write;

#[cfg(feature = "cli")]
pub use entry::{Entry, Table};
pub use keys::power_intervals;
pub use read::read;
pub use recognise::{has_name_key, is_marked, is_recognised, read_saved};
pub use write::to_toml;
