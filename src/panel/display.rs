//! What each reader returns: the displays that a file describes.

use super::description::{Evidence, Panel};
use super::text;
use crate::base::{Error, Result};

pub const MOST_DISPLAYS: usize = 64;

pub const MOST_TIMINGS: usize = 1024;

/// One of the displays that a file describes. A fault in one does not spoil the others.
pub struct Display {
    /// The connector or node that the file names it by.
    pub place: Option<String>,
    /// Other names that it may be chosen by.
    pub names: Vec<String>,
    pub panel: Result<Panel>,
}

impl Display {
    pub fn only(panel: Result<Panel>) -> Self {
        Self::on_output(None, panel)
    }

    /// `output` is a graphics output's name, such as `eDP-1`, which tells of the link.
    pub fn on_output(output: Option<String>, mut panel: Result<Panel>) -> Self {
        if let (Some(output), Ok(panel)) = (&output, &mut panel) {
            panel.link.weigh(Evidence::of_output(output, "its output is named"));
        }
        Self { place: output, names: Vec::new(), panel }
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
            Err(error) => {
                let name = self
                    .names
                    .first()
                    .filter(|_| place.is_empty())
                    .map(|it| format!(" {}", text::excerpt(it)));
                format!(
                    "unreadable{}: {}",
                    name.unwrap_or(place),
                    text::excerpt(&error.to_string())
                )
            }
        }
    }
}

pub fn too_many(things: &str, limit: usize) -> Error {
    Error::input(format!("this file holds too many {things}"))
        .detail(format!("the limit is {limit}"))
        .hint("cut it down to the part that describes the panel")
}

/// The display that `--display` names: by its index, by a whole name, or by a part of one.
pub fn choose(mut displays: Vec<Display>, choice: Option<&str>) -> Result<Panel> {
    const LISTED: usize = 64;
    let (count, index) = (displays.len(), choice.and_then(|it| it.trim().parse::<usize>().ok()));
    let found: Vec<usize> = match (choice, index) {
        (None, _) => (0..count).collect(),
        (_, Some(index)) if index < count => vec![index],
        // Some models are only a number.
        (_, Some(..1000)) => Vec::new(),
        (Some(name), _) => named(&displays, name),
    };
    let summary = match (&found[..], choice.map(text::excerpt)) {
        (&[only], _) => return displays.swap_remove(only).panel,
        (_, None) => format!("this file describes {count} displays"),
        ([], Some(choice)) => format!("there is no display {choice}"),
        (_, Some(choice)) => format!("{} displays fit `{choice}`", found.len()),
    };
    let listed = if found.is_empty() { (0..count).collect() } else { found };
    let rows =
        listed.iter().take(LISTED).map(|&index| format!("{index}: {}", displays[index].summary()));
    let more = (listed.len() > LISTED).then(|| format!("and {} more", listed.len() - LISTED));
    Err(rows
        .chain(more)
        .fold(Error::input(summary), Error::detail)
        .hint("choose one with --display N, or with --display NAME"))
}

/// Letter case and punctuation do not count.
fn named(displays: &[Display], name: &str) -> Vec<usize> {
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let wanted = plain(name);
    let fitting = |fits: fn(&str, &str) -> bool| {
        let has_name = |display: &Display| {
            let own = display.panel.iter().map(|panel| &panel.name);
            own.chain(&display.place).chain(&display.names).any(|name| fits(&plain(name), &wanted))
        };
        (0..displays.len())
            .filter(|&index| !wanted.is_empty() && has_name(&displays[index]))
            .collect::<Vec<_>>()
    };
    let rules: [fn(&str, &str) -> bool; 3] =
        [|a, b| a == b, |a, b| a.ends_with(b), |a, b| a.contains(b)];
    rules.into_iter().map(fitting).find(|found| !found.is_empty()).unwrap_or_default()
}
