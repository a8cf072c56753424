//! Panel, board and options to a [`Plan`] or a refusal. Pure: no I/O.
//!
//! `select`, `axis`, `mode`, `power` and `backlight` know nothing of the link or the FPGA.

mod axis;
mod backlight;
mod budget;
mod cable;
mod control_clock;
mod departures;
mod edp;
mod ice40_pll;
mod json;
mod lvds;
mod mode;
mod options;
mod outcome;
mod power;
mod select;
#[cfg(test)]
mod tests;

pub use budget::{LinkBudget, Slowest};
pub use control_clock::{TICK_ERROR, control_division};
pub use edp::{Ecp5Pll, EdpLink, EdpOptions, TransferUnits, line_symbols};
pub use options::{Blanking, Inversion, Options};
pub use outcome::*;

use crate::board::{self, Board, Family};
use crate::error::Result;
use crate::panel::{LinkKind, Panel};

pub fn plan(panel: &Panel, board: &Board, options: &Options) -> Result<Plan> {
    let mut notes = panel.remarks.clone();
    let options = &match board.family {
        Family::Ice40 => options.clone(),
        Family::Ecp5 => edp::choose_timing(panel, options)?,
    };
    let timing = select::timing(panel, options.mode.as_deref(), &mut notes)?;
    let request = Request { panel, timing: &panel.timings[timing], board, options };
    let (mode, link) = match board.family {
        Family::Ice40 => {
            let planned = lvds::plan(request, &mut notes)?;
            edp::check_unused(request)?;
            planned
        }
        Family::Ecp5 => edp::plan(request, &mut notes)?,
    };
    let backlight = backlight::settings(request, &mut notes)?;
    let power = power::schedule(panel, backlight.frequency, &mut notes)?;
    Ok(Plan {
        panel: panel.clone(),
        timing,
        board: board.clone(),
        slowest: budget::slowest(request, &link),
        mode,
        power,
        backlight,
        link,
        notes,
    })
}

/// The built-in board for a panel, when none is named.
pub fn default_board(panel: &Panel, options: &Options) -> &'static str {
    let is_edp = match panel.link.kind {
        Some(kind) => kind == LinkKind::Edp,
        None => options.edp != EdpOptions::default(),
    };
    if is_edp && !options.insists_on_lvds() { board::DEFAULT_FOR_EDP } else { board::DEFAULT }
}

/// What is asked for, once the timing is chosen.
#[derive(Clone, Copy)]
struct Request<'a> {
    panel: &'a Panel,
    timing: &'a crate::panel::Timing,
    board: &'a Board,
    options: &'a Options,
}

/// The default plan of a built-in panel on the default board.
#[cfg(test)]
pub fn for_built_in(name: &str) -> Plan {
    let panel = crate::panel::built_in(name).expect("a built-in panel");
    let board = board::load(default_board(&panel, &Options::default())).unwrap();
    plan(&panel, &board, &Options::default()).unwrap()
}
