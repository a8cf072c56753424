//! Chooses an LVDS link's channel count and bit mapping: as the options ask, as the panel states,
//! or by a guess.

use super::cable;
use crate::base::{Error, Hertz, Note, Result};
use crate::panel::{self, Panel, Timing};
use crate::plan::options::Options;
use crate::signal::{LvdsFormat, Mapping};

/// Returns the LVDS format that the options and the panel's description call for. Where both are
/// silent it guesses, and adds a note.
pub fn format(
    panel: &Panel,
    timing: &Timing,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<LvdsFormat> {
    let channels = channels(panel, timing, options, notes)?;
    notes.extend(one_channels_figures(timing));
    let plain = LvdsFormat::new(channels, mapping(panel, options, notes))?;
    let cable = cable::plan(panel, options, &plain, notes)?;
    Ok(LvdsFormat { mirror: options.mirror || panel.link.mirror, cable, ..plain })
}

pub(super) fn in_words(channels: u8) -> &'static str {
    if channels == 1 { "one channel" } else { "two channels" }
}

fn channels(
    panel: &Panel,
    timing: &Timing,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<u8> {
    let channels = options.channels.or(panel.link.channels).unwrap_or_else(|| {
        let (guess, reason) = guess_channels(panel, timing);
        notes.push(
            Note::guess(format!(
                "Guessed {}: {reason}; --channels {} changes it.",
                in_words(guess),
                3 - guess
            ))
            .about_wires(),
        );
        guess
    });
    if !(1..=2).contains(&channels) {
        return Err(Error::refused(format!("{} cannot run on {channels} channels", panel.name))
            .detail("relight drives one or two LVDS channels")
            .hint("give --channels 1 or --channels 2"));
    }
    if let Some(stated) = panel.link.channels.filter(|&stated| stated != channels) {
        if panel.connector.is_some() {
            let has = in_words(stated);
            return Err(Error::refused(format!(
                "{} cannot run on {}",
                panel.name,
                in_words(channels)
            ))
            .detail(format!("its connector has the pins of {has}"))
            .hint(format!("this panel has {has}: drop --channels {channels}")));
        }
        notes.push(Note::departure(format!(
            "The link has {} as --channels asks; the description says {stated}.",
            in_words(channels)
        )));
    }
    if !timing.h.active.is_multiple_of(channels.into()) {
        return Err(Error::refused(format!("{} cannot run on two channels", panel.name))
            .detail(format!(
                "they carry pixels in pairs, and its width of {} is odd",
                timing.h.active
            ))
            .hint("check the width, or give --channels 1"));
    }
    Ok(channels)
}

fn guess_channels(panel: &Panel, timing: &Timing) -> (u8, String) {
    let (width, height) = (timing.h.active, timing.v.active);
    let same_size = panel.timings.iter().filter(|t| (t.h.active, t.v.active) == (width, height));
    let fastest = same_size.map(|timing| timing.pixel_clock_hz).max().unwrap_or(0);
    if timing.is_large() {
        (2, format!("panels of {width}x{height} nearly always have two"))
    } else if fastest > Timing::ONE_CHANNEL_HZ {
        (2, format!("no receiver takes {} on one", Hertz(fastest as f64)))
    } else {
        (1, format!("panels of {width}x{height} nearly always have one"))
    }
}

fn mapping(panel: &Panel, options: &Options, notes: &mut Vec<Note>) -> Mapping {
    match (options.mapping, panel.link.mapping) {
        (Some(asked), Some(stated)) if asked != stated => {
            notes.push(Note::departure(format!(
                "The mapping is {} as --mapping asks; the description says {}.",
                asked.name(),
                stated.name()
            )));
            asked
        }
        (Some(mapping), _) | (None, Some(mapping)) => mapping,
        (None, None) => {
            let (guess, reason) = match panel.bits_per_colour {
                Some(8..) => (Mapping::Vesa24, "most panels with 8 bits per colour use it"),
                Some(_) => (Mapping::Jeida18, "it is the only one for 6 bits per colour"),
                None if panel.link.industrial && !panel::is_laptop_model(&panel.name) => {
                    (Mapping::Vesa24, "most industrial panels use it")
                }
                None => (Mapping::Jeida18, "most laptop panels have 6 bits per colour"),
            };
            let note = Note::guess(format!(
                "Guessed the mapping {}: {reason}; --mapping changes it. Counting the \
                 connector's pairs settles the depth: 4 per channel are jeida-18, and 5 are \
                 vesa-24 or jeida-24.",
                guess.name()
            ));
            notes.push(note.about_wires());
            guess
        }
    }
}

/// Returns a warning if the timing looks like one channel's half of a two-channel panel. Datasheets
/// of such panels count pixels per channel, and people copy those figures unchanged.
fn one_channels_figures(timing: &Timing) -> Option<Note> {
    const TWO_CHANNEL_SIZES: [(u32, u32); 10] = [
        (1280, 1024),
        (1400, 1050),
        (1440, 900),
        (1600, 900),
        (1600, 1200),
        (1680, 1050),
        (1920, 1080),
        (1920, 1200),
        (2048, 1152),
        (2048, 1536),
    ];
    let Timing { h, v, .. } = timing;
    let (width, height) = (h.active, v.active);
    TWO_CHANNEL_SIZES.contains(&(2 * width, height)).then(|| {
        let [front, sync, back] = [h.front, h.sync, h.back].map(|length| 2 * length);
        let note = Note::source(format!(
            "{width}x{height} looks like one channel of a {0}x{height} panel, and relight counts \
             the whole picture. If so, state a clock of {1}, a width of {0}, a front porch of \
             {front}, a sync of {sync} and a back porch of {back}, with two channels.",
            2 * width,
            Hertz(2.0 * timing.pixel_clock_hz as f64)
        ));
        note.warning().about_wires()
    })
}
