//! Chooses between LVDS and eDP. The panel's description decides first, then the options, and only
//! then the board.

use super::options::{EdpOptions, Options};
use crate::base::{Error, Note, Result};
use crate::board::{self, Board};
use crate::panel::{Evidence, Interface, Panel, Weight};
use crate::signal::LinkKind;

/// Returns the kind of link that the panel's description or the options call for, or `None` if
/// neither does.
pub(super) fn wanted(panel: &Panel, options: &Options) -> Option<LinkKind> {
    let asks_for_edp = options.edp != EdpOptions::default();
    (options.insists_on_lvds().then_some(LinkKind::Lvds))
        .or(panel.link.kind)
        .or(asks_for_edp.then_some(LinkKind::Edp))
}

/// Returns any reason to suspect that the panel is eDP, if neither its description nor the options
/// choose between LVDS and eDP.
pub(super) fn suspected_edp(panel: &Panel, options: &Options) -> Option<String> {
    panel.edp_hint().filter(|_| wanted(panel, options).is_none())
}

/// Returns the refusal that a comparison of boards shows for an LVDS board when the panel is
/// probably eDP.
pub(super) fn probably_edp(panel: &Panel) -> Error {
    Error::refused(format!(
        "{} is probably eDP; if you know that it is LVDS, add --lvds",
        panel.name
    ))
}

/// Returns the name of the built-in board to use for a panel when the user names no board.
pub fn default_board(panel: &Panel, options: &Options) -> &'static str {
    board::default_for(wanted(panel, options).unwrap_or(LinkKind::Lvds))
}

/// Chooses the kind of link for this panel and board. Returns it with notes on the evidence for the
/// choice, and warnings about any evidence against it.
pub(super) fn choose(
    panel: &Panel,
    board: &Board,
    options: &Options,
) -> Result<(LinkKind, Vec<Note>)> {
    let offered = board.links();
    let kind = wanted(panel, options).filter(|kind| offered.contains(kind)).unwrap_or(offered[0]);
    let insists = options.insists_on_lvds();
    let evidence = panel.evidence();
    let (support, doubt) = match &evidence {
        Some(it) if it.interface.link() == Some(kind) => (Some(it), None),
        other => (None, other.as_ref()),
    };
    let foreign = doubt.filter(|it| it.is_certain() && it.interface.link().is_none());
    let title = kind.title();
    let choice = match (panel.link.kind, foreign) {
        // An EDID can be wrong about the interface. A connector's pinout cannot.
        (Some(LinkKind::Edp), _)
            if kind == LinkKind::Lvds && insists && panel.connector.is_none() =>
        {
            let note = "the panel declares DisplayPort but is planned as LVDS, as you insist. Check its connector before you wire it.";
            Some(Note::departure(note).warning().about_wires())
        }
        (Some(stated), _) if stated != kind => return Err(wrong_link(panel, board, stated)),
        (Some(_), _) => support.map(|it| {
            let note = Note::source(format!("The link is {title}, because {}.", it.reason));
            if it.weight == Weight::Statement { note } else { note.about_wires() }
        }),
        (None, Some(foreign)) if wanted(panel, options).is_none() => {
            return Err(undrivable(panel, foreign));
        }
        (None, _) if kind == LinkKind::Lvds && insists => None,
        (None, _) if wanted(panel, options) == Some(kind) => {
            Some(Note::guess("The link is eDP, because the options are for eDP.").about_wires())
        }
        (None, _) => Some(guess(kind, support, &offered)),
    };
    if let Some(flag) = options.flag_foreign_to(kind) {
        return Err(foreign_flag(&flag, kind, board));
    }
    let warnings = [
        doubt.map(|it| {
            format!("this may be {} panel, not {title}: {}", with_article(it.interface), it.reason)
        }),
        support
            .and_then(|it| it.against.as_ref())
            .map(|against| format!("this may not be {title} after all: {against}")),
    ];
    let cure = match kind {
        LinkKind::Lvds => {
            format!("An eDP panel needs --board {}", board::default_for(LinkKind::Edp))
        }
        LinkKind::Edp => "Check its connector".to_owned(),
    };
    let warn = |text: String| {
        Note::source(format!("{text}. {cure}; the wrong cable can destroy panel and board."))
            .warning()
            .about_wires()
    };
    Ok((kind, choice.into_iter().chain(warnings.into_iter().flatten().map(warn)).collect()))
}

/// The words that end the warning that the choice of LVDS or eDP is a guess. The wiring sheet
/// replaces them with the instructions for telling the two apart with a multimeter.
pub const SEE_METER_TEST: &str = "do the meter test that `relight wiring` gives.";

/// Returns the warning that the kind of link, LVDS or eDP, is a guess. A wrong guess can destroy
/// the panel.
fn guess(kind: LinkKind, support: Option<&Evidence>, offered: &[LinkKind]) -> Note {
    let reason = support.map_or("the description names no interface", |it| &it.reason);
    let guess = match kind {
        LinkKind::Lvds => format!("Guessed LVDS, as {reason}. An eDP panel needs another --board"),
        LinkKind::Edp => {
            let flag = if offered.contains(&LinkKind::Lvds) { "--lvds" } else { "another --board" };
            format!("Guessed eDP from the board, because {reason}. An LVDS panel needs {flag}")
        }
    };
    let text = format!("{guess}, and the wrong cable can destroy it: {SEE_METER_TEST}");
    Note::guess(text).warning().about_wires()
}

fn with_article(interface: Interface) -> String {
    format!("{} {}", if interface.link().is_some() { "an" } else { "a" }, interface.title())
}

/// Returns the refusal of a panel whose interface is neither LVDS nor eDP.
fn undrivable(panel: &Panel, evidence: &Evidence) -> Error {
    let needs = match evidence.interface {
        Interface::Dsi => "it takes packets and set-up commands at other levels than LVDS",
        _ => "it takes 18 or 24 single-ended colour wires and a clock",
    };
    Error::refused(format!(
        "{} is {} panel, which relight cannot drive",
        panel.name,
        with_article(evidence.interface)
    ))
    .detail(format!("because {}", evidence.reason))
    .detail(needs)
    .hint("if the panel itself is LVDS, behind a bridge chip on that board, add --lvds")
}

/// Returns a phrase that names the default board for a kind of link, such as `an ECP5 with --board
/// ecp5-5g-evn`.
fn usual_source(link: LinkKind) -> String {
    let name = board::default_for(link);
    let family = board::built_in(name).map_or("FPGA", |board| board.family.ratings().title());
    format!("an {family} with --board {name}")
}

fn wrong_link(panel: &Panel, board: &Board, stated: LinkKind) -> Error {
    let because = panel.link.evidence.iter().filter(|it| it.interface.link() == Some(stated));
    let because: String = because.map(|it| format!("because {}", it.reason)).collect();
    let (name, title, source) = (&panel.name, &board.title, usual_source(stated));
    if stated == LinkKind::Lvds {
        return Error::refused(format!("{name} is an LVDS panel"))
            .detail(because)
            .detail(format!("the {title} sends only eDP"))
            .hint(format!("drive it from {source}"));
    }
    let rate = board.family.ratings().lvds().map_or(0.0, |phy| phy.top_bit_rate(board, false));
    let insist =
        if panel.connector.is_some() { "" } else { "; if you know that it is LVDS, add --lvds" };
    Error::refused(format!("{name} is a DisplayPort (eDP) panel"))
        .detail(because)
        .detail(format!(
            "eDP needs at least 1620 Mb/s per lane; the {title} sends LVDS at up to {rate}"
        ))
        .hint(format!("drive it from {source}{insist}"))
}

fn foreign_flag(flag: &str, link: LinkKind, board: &Board) -> Error {
    let other = if link == LinkKind::Lvds { LinkKind::Edp } else { LinkKind::Lvds };
    let error = Error::refused(format!("{flag} means nothing on an {} link", link.title()));
    if board.links().contains(&other) {
        return error.detail(format!("it is for {}", other.title())).hint(format!("drop {flag}"));
    }
    let (usual, link, other) = (board::default_for(other), link.title(), other.title());
    error
        .detail(format!("it is for {other}, and the {} sends only {link}", board.title))
        .hint(format!("drop {flag}, or for an {other} panel give --board {usual}"))
}
