//! A user's picture files as the bytes of a board's flash.
//!
//! `file` reads one, `scale` fits it to the panel, and `rows` encodes it with the fits that `blocks`
//! finds. `album` lays the results out behind a directory.

mod album;
mod bits;
mod blocks;
mod file;
mod rows;
mod scale;
#[cfg(test)]
pub mod tests;

pub use album::{Album, Show};
pub use scale::Fit;
