//! The planner: turns a panel, a board and [`Options`] into a [`Plan`] or a refusal. It does no
//! I/O.
//!
//! `link_kind` chooses the link. `lvds` or `edp` then asks the board's family for the clocks that
//! it can make, and hands them to the search in `mode`. `select`, `axis`, `mode`, `power` and
//! `backlight` know neither the link nor the family, and nothing here names a family.

mod axis;
mod backlight;
mod block_ram;
mod control_clock;
mod departures;
mod edp;
mod link_kind;
mod lvds;
mod mode;
mod options;
mod outcome;
mod pictures;
mod power;
pub mod record;
mod request;
mod select;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use control_clock::{TICK_ERROR, control_division};
pub use link_kind::{SEE_METER_TEST, default_board};
pub use options::{Blanking, EdpOptions, Inversion, Options};
pub use outcome::Plan;
pub use pictures::PicturesRecord;

use self::request::Request;
use crate::base::{Note, Result};
use crate::board::{self, Board};
use crate::panel::Panel;
use crate::signal::{Link, LinkKind, LvdsFormat};

impl Plan {
    /// Finds a mode, a link and a power sequence that keep the limits of both panel and board. If
    /// there is none, the error says which limit stands in the way and what to try.
    pub fn new(panel: &Panel, board: &Board, options: &Options) -> Result<Self> {
        Self::for_board(panel, board, options).map_err(|refusal| {
            // A refusal of the kind of link already names a suitable board.
            if !matches!(link_kind::choose(panel, board, options), Ok((LinkKind::Lvds, _))) {
                return refusal;
            }
            if let Some(reason) = link_kind::suspected_edp(panel, options) {
                return refusal.detail(format!("this may be an eDP panel, not LVDS: {reason}"));
            }
            let others = board::all_built_in().filter_map(|other| {
                let (flags, plan) = Self::compared(panel, &other, options);
                Some((flags, plan.ok().filter(|plan| plan.lvds().is_some())?))
            });
            // Suggest the first of the boards that reach the highest refresh rate.
            match others.min_by_key(|(_, plan)| -plan.mode.refresh().0.round() as i64) {
                Some((flags, plan)) => {
                    refusal.or(format!("{flags} drives it at {}", plan.mode.refresh()))
                }
                None => refusal,
            }
        })
    }

    /// Plans a panel on one board for a comparison of boards, and returns the command-line flags
    /// that ask for that plan, with the plan or its refusal. The kind of link, LVDS or eDP, is the
    /// one that the panel would get with no board named. A panel that is probably eDP is not
    /// planned as LVDS unless the user insists.
    pub(crate) fn compared(
        panel: &Panel,
        board: &Board,
        options: &Options,
    ) -> (String, Result<Self>) {
        let is_foreign = panel.evidence().is_some_and(|it| it.is_certain());
        let suspicion = link_kind::suspected_edp(panel, options);
        let lvds = link_kind::wanted(panel, options).is_none()
            && suspicion.is_none()
            && !is_foreign
            && board.links()[0] != LinkKind::Lvds;
        let flags = format!("--board {}{}", board.name, if lvds { " --lvds" } else { "" });
        let plan = Self::for_board(
            panel,
            board,
            &Options { lvds: lvds || options.lvds, ..options.clone() },
        );
        match suspicion.filter(|_| board.links()[0] == LinkKind::Lvds) {
            Some(_) => (flags, Err(link_kind::probably_edp(panel))),
            None => (flags, plan),
        }
    }

    /// Plans a panel on one board. Unlike [`Plan::new`], it does not look for another board to
    /// suggest in a refusal.
    fn for_board(panel: &Panel, board: &Board, asked: &Options) -> Result<Self> {
        let (kind, choice) = link_kind::choose(panel, board, asked)?;
        let mut notes: Vec<Note> = panel.notes().collect();
        let (timing, options) = select::choose(panel, asked, &mut notes)?;
        let options = &options;
        notes.extend(choice);
        let request = Request { panel, timing: &panel.timings[timing], board, options };
        let ratings = board.family.ratings();
        let (mode, link, phy, slowest) = match (kind, ratings.lvds(), ratings.edp()) {
            (LinkKind::Lvds, Some(ratings), _) => {
                let (mode, format, phy) = lvds::plan(request, ratings, &mut notes)?;
                let slowest = lvds::slowest(
                    Request { options: asked, ..request },
                    ratings,
                    format.link_clock(&mode),
                );
                (mode, Link::Lvds(format), phy, slowest)
            }
            (LinkKind::Edp, _, Some(ratings)) => {
                let (mode, format, phy) = edp::plan(request, ratings, &mut notes)?;
                (mode, Link::Edp(format), phy, None)
            }
            _ => unreachable!("a board offers only links that its family has a PHY for"),
        };
        let backlight = backlight::settings(request, &mut notes)?;
        let lock_time = ratings.lvds().map(|phy| phy.lock_time()).unwrap_or_default();
        let power = power::schedule(panel, backlight.frequency, lock_time, &mut notes)?;
        let panel = panel.clone();
        let board = match &link {
            Link::Lvds(format) => board.for_channels(format.channels),
            Link::Edp(_) => board.clone(),
        };
        Ok(Self { panel, timing, board, mode, link, phy, power, backlight, slowest, notes })
    }
}

/// Returns the index of the chosen timing in `panel.timings`, and the LVDS format that a panel
/// expects, without regard to any board. Adds a note for each guess.
pub fn lvds_input(
    panel: &Panel,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<(usize, LvdsFormat)> {
    let (timing, _) = select::choose(panel, options, notes)?;
    Ok((timing, lvds::format(panel, &panel.timings[timing], options, notes)?))
}
