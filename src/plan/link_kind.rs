//! Which link to plan. The panel decides, then the options, and only then the board.

use super::options::{EdpOptions, Options};
use crate::base::{Error, Note, Result};
use crate::board::{self, Board};
use crate::panel::Panel;
use crate::signal::LinkKind;
/// The link that the panel or the options call for, if either does.
fn wanted(panel: &Panel, options: &Options) -> Option<LinkKind> {
    let asks_for_edp = options.edp != EdpOptions::default();
    (options.insists_on_lvds().then_some(LinkKind::Lvds))
        .or(panel.link.kind)
        .or(asks_for_edp.then_some(LinkKind::Edp))
}

/// The built-in board for a panel, when none is named.
pub fn default_board(panel: &Panel, options: &Options) -> &'static str {
    board::default_for(wanted(panel, options).unwrap_or(LinkKind::Lvds))
}

/// Also gives a note, if the choice is a guess or goes against the panel's word.
pub(super) fn choose(
    panel: &Panel,
    board: &Board,
    options: &Options,
) -> Result<(LinkKind, Option<Note>)> {
    let offered = board.links();
    let kind = wanted(panel, options).filter(|kind| offered.contains(kind)).unwrap_or(offered[0]);
    let insists = options.insists_on_lvds();
    let note = match (panel.link.kind, kind) {
        // An EDID can be wrong about the interface. A connector's pinout cannot.
        (Some(LinkKind::Edp), LinkKind::Lvds) if insists && panel.connector.is_none() => {
            Some(Note::departure(
                "The panel declares DisplayPort but is planned as LVDS, as you insist: check its \
             connector before wiring it.",
            ))
        }
        (Some(stated), _) if stated != kind => return Err(wrong_link(panel, board, stated)),
        (None, LinkKind::Lvds) if !insists => Some(Note::guess(
            "Guessed LVDS, as the description names no interface; an eDP panel needs another --board.",
        )),
        (None, LinkKind::Edp) => {
            Some(Note::guess("Guessed eDP from the board, as the description names no interface."))
        }
        _ => None,
    };
    match options.flag_foreign_to(kind) {
        Some(flag) => Err(foreign_flag(&flag, kind, board)),
        None => Ok((kind, note)),
    }
}

/// Such as `an ECP5 with --board ecp5-5g-evn`.
fn usual_source(link: LinkKind) -> String {
    let name = board::default_for(link);
    let family = board::built_in(name).map_or("FPGA", |board| board.family.ratings().title());
    format!("an {family} with --board {name}")
}

fn wrong_link(panel: &Panel, board: &Board, stated: LinkKind) -> Error {
    let (name, title, source) = (&panel.name, &board.title, usual_source(stated));
    if stated == LinkKind::Lvds {
        return Error::refused(format!("{name} is an LVDS panel"))
            .detail(format!("the {title} sends only eDP"))
            .hint(format!("drive it from {source}"));
    }
    let rate = board.family.ratings().lvds().map_or(0.0, |phy| phy.top_bit_rate(false));
    let insist =
        if panel.connector.is_some() { "" } else { "; if you know that it is LVDS, add --lvds" };
    Error::refused(format!("{name} is a DisplayPort (eDP) panel"))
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
