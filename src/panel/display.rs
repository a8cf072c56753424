//! What each reader returns: the displays that a file describes.

use super::description::Panel;
use super::text;
use crate::base::{Error, Result};

pub const MOST_DISPLAYS: usize = 64;

pub const MOST_TIMINGS: usize = 1024;

/// One of the displays that a file describes. A fault in one does not spoil the others.
pub struct Display {
    /// The connector or node that the file names it by.
    pub place: Option<String>,
    pub panel: Result<Panel>,
}

impl Display {
    pub fn only(panel: Result<Panel>) -> Self {
        Self { place: None, panel }
    }

    pub fn summary(&self) -> String {
        let place = self.place.as_ref().map(|place| format!(" on {}", text::excerpt(place)));
        let place = place.unwrap_or_default();
        match &self.panel {
            Ok(panel) => {
                let timing = &panel.timings[panel.preferred];
                let name = text::excerpt(&panel.name);
                format!("{name}{place}, {}x{}", timing.h.active, timing.v.active)
            }
            Err(error) => format!("unreadable{place}: {}", text::excerpt(&error.to_string())),
        }
    }
}

pub fn too_many(things: &str, limit: usize) -> Error {
    Error::input(format!("this file holds too many {things}"))
        .detail(format!("the limit is {limit}"))
        .hint("cut it down to the part that describes the panel")
}
