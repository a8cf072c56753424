//! The user's statement of what a panel should show: a built-in pattern or a PNG file.

use std::path::{Path, PathBuf};

use super::pixels::Expected;
use super::reference;
use crate::base::{Error, Image, Result};
use crate::signal::Pattern;

/// The picture that the user expects the panel to show.
pub enum Expectation<'a> {
    Pattern(Pattern),
    /// The path of a PNG file that holds the expected first frame.
    Picture(&'a Path),
}

impl Expectation<'_> {
    /// Returns a function that gives the picture that a panel should show in each frame, and the
    /// number of frames for which that picture is known. If this reads a PNG file, it adds the
    /// file's path to `inputs`.
    pub fn frames(
        self,
        (width, height, bits): (u32, u32, u8),
        inputs: &mut Vec<PathBuf>,
    ) -> Result<(Expected, u32)> {
        match self {
            Expectation::Pattern(pattern) => {
                Ok((reference::expected(pattern, width, height, bits), u32::MAX))
            }
            Expectation::Picture(path) => {
                inputs.push(path.to_owned());
                let picture = Image::read_png(path)?.with_bits(bits);
                if (picture.width, picture.height) != (width, height) {
                    let size = format!("{}x{}", picture.width, picture.height);
                    return Err(Error::input(format!(
                        "{} is not the panel's size",
                        path.display()
                    ))
                    .detail(format!("it is {size}; the panel shows {width}x{height}"))
                    .hint("give a picture of the whole first frame"));
                }
                Ok((Box::new(move |_| picture.clone()), 1))
            }
        }
    }
}
