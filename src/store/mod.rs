//! The layout of a slide show in a board's flash, and the way to change it that survives a power
//! cut. docs/store.md specifies both. Nothing here does I/O.
//!
//! A [`SlideShow`] is stored as pictures and a directory. The directory has `entries` for the
//! gateware, and a `catalogue` for the host. [`image`] lays a show out for a build. [`Contents`]
//! reads one back, through the `journal`, and a [`Change`] lists the erases and writes that replace
//! it, in the free `space`.

mod catalogue;
mod change;
mod contents;
mod directory;
mod entries;
mod flash;
mod image;
mod journal;
mod show;
mod space;
#[cfg(test)]
mod tests;

pub use change::{Change, Placement};
pub use contents::Contents;
pub use flash::{Action, Memory};
pub use image::{image, show_in_image};
pub use show::{Added, MOST_SLIDES, Picture, Slide, SlideShow, Step};
