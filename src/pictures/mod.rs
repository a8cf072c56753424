//! Turns a user's picture files into slides to store in a board's flash. The main type is
//! [`Album`].
//!
//! `selection` finds the pictures in folders, and `skipped` says what it left out. `file` decodes
//! one file, with `source` for its bytes, `orientation` for its rotation, and `profile` and `cmyk`
//! for its colours. `background` fills its transparent parts, `scale` fits it to the panel, and
//! `rows` encodes it with the encodings that `blocks` finds. `album` makes slides of the results.

mod album;
mod background;
mod bits;
mod blocks;
mod cmyk;
mod file;
mod order;
mod orientation;
mod profile;
mod room;
mod rows;
mod scale;
mod selection;
mod skipped;
mod source;
#[cfg(test)]
pub mod tests;

pub use album::{Album, STANDARD_INPUT, Show, test_slide};
pub use background::Background;
pub use scale::Fit;
pub use selection::inputs;
pub use skipped::Skipped;
pub use source::{STANDARD_INPUT_NAME, check_exists, read_standard_input};
