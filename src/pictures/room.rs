//! How many pictures one slide show can have, and the errors for more.

use std::path::Path;

use crate::base::{Error, counted};
use crate::signal::PictureFormat;
use crate::store::MOST_SLIDES;

/// Returns the largest number of picture files that one slide show can have.
pub(super) fn most_slides(format: &PictureFormat) -> u32 {
    format.capacity().min(MOST_SLIDES as u32)
}

pub(super) fn too_many_pictures(count: usize, format: &PictureFormat) -> Error {
    too_many(format!("{count} pictures do not fit"), most_slides(format), format)
}

fn too_many(summary: String, most: u32, format: &PictureFormat) -> Error {
    let (each, size) = (format.picture_bytes().div_ceil(1000), counted(most, "picture"));
    Error::refused(summary)
        .detail(format!("the flash has room for {size} for this panel, at {each} kB each"))
}

pub(super) fn too_long(path: &Path, room: u32, format: &PictureFormat) -> Error {
    too_many(format!("the frames of {} do not fit", path.display()), format.capacity(), format)
        .detail("each frame of an animation is one")
        .hint(format!("shorten it to {}, or leave other pictures out", counted(room, "frame")))
}
