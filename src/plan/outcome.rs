//! What the planner decides.

use crate::base::{Hertz, Note};
use crate::board::{Board, LinkBudget, PllSetting};
use crate::panel::Panel;
use crate::signal::{Backlight, Link, LvdsFormat, Mode, PowerSchedule};

/// All that a design needs to know to light one panel from one board. It keeps the limits of both.
// The fields are open to the crate so that tests can make faulty plans.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) panel: Panel,
    /// The index in `panel.timings` that `mode` was made from.
    pub(crate) timing: usize,
    pub(crate) board: Board,
    pub(crate) mode: Mode,
    pub(crate) link: Link,
    pub(crate) phy: PhyPlan,
    pub(crate) power: PowerSchedule,
    pub(crate) backlight: Backlight,
    /// A slower mode to fall back on, if the panel allows one.
    pub(crate) slowest: Option<Slowest>,
    pub(crate) notes: Vec<Note>,
}

impl Plan {
    /// The timing to be built, with a pixel clock that the board's PLL can make.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The link's format. `None` for an eDP panel.
    pub fn lvds(&self) -> Option<&LvdsFormat> {
        match &self.link {
            Link::Lvds(format) => Some(format),
            Link::Edp(_) => None,
        }
    }

    /// The pixels that the board's PHY takes in each cycle of its word clock: 1, 2 or 4.
    pub fn pixels_per_word(&self) -> usize {
        self.phy.pixels_per_word as usize
    }

    /// The waits of the power sequence.
    pub fn power(&self) -> PowerSchedule {
        self.power
    }

    /// One for each guess, each departure from the panel's description, and each risk.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether nothing shows that the panel has the planned link, or something speaks against it.
    pub(crate) fn is_link_in_doubt(&self) -> bool {
        let has_doubt = self.panel.evidence().is_some_and(|it| it.against.is_some());
        self.panel.link.kind != Some(self.link.kind()) || has_doubt
    }

    /// Returns what follows from the figures of the link budget, a sentence each. It is empty for eDP.
    pub(crate) fn budget_conclusion(&self) -> Vec<String> {
        let budget = self.phy.budget.zip(self.lvds());
        budget.map(|(it, link)| it.conclusion(link.link_clock(&self.mode))).unwrap_or_default()
    }

    /// In Mb/s per pair: what the board's outputs are rated for. `None` for eDP.
    pub(crate) fn rated_bit_rate(&self) -> Option<f64> {
        let phy = self.board.family.ratings().lvds().filter(|_| self.lvds().is_some())?;
        Some(phy.top_bit_rate(&self.board, false))
    }

    pub(crate) fn word_clock(&self) -> Hertz {
        Hertz(self.mode.pixel_clock.0 / f64::from(self.phy.pixels_per_word))
    }
}

/// What the family's ratings say of the chosen clock.
#[derive(Clone, Debug, PartialEq)]
pub struct PhyPlan {
    /// A line's total is a multiple of this.
    pub pixels_per_word: u32,
    /// The PLL that sets the pixel clock: it makes LVDS's serial clock, or eDP's word clock.
    pub pll: PllSetting,
    /// For eDP: the PLL that makes the transceiver's reference clock.
    pub reference_pll: Option<PllSetting>,
    /// For LVDS.
    pub budget: Option<LinkBudget>,
}

/// The mode with the lowest clock that the panel allows.
#[derive(Clone, Debug, PartialEq)]
pub struct Slowest {
    /// For `relight build`, quoted for a shell.
    pub arguments: String,
    pub budget: LinkBudget,
    pub link_clock: Hertz,
    pub refresh: Hertz,
    /// Whether the panel states a lowest rate. If not, this mode rests on a usual one.
    pub has_stated_floor: bool,
}
