//! What a user says that a panel should show.

use std::path::{Path, PathBuf};

use super::pixels::Expected;
use super::reference;
use crate::base::{Error, Image, Result};
use crate::signal::Pattern;

/// What the panel should show.
pub enum Expectation<'a> {
    Pattern(Pattern),
    /// A PNG of the first frame.
    Picture(&'a Path),
}

impl Expectation<'_> {
    /// What each frame should hold, and how many frames that is known for. Adds a file that it
    /// reads to `inputs`.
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
