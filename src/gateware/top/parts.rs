//! The blocks that a plan calls for, and how they are to be timed.

use rust_hdl::prelude::Block;

use super::host_config::HostConfig;
use crate::base::{Error, Hertz, Result};
use crate::gateware::hdl::{ClockSpec, Crossing, Direction, Port};
use crate::gateware::phy::{FamilyCells, PhyRequest, PhyTiming, cells_of};
use crate::gateware::system::{Control, ControlConfig};
use crate::gateware::video::console::Console;
use crate::gateware::video::{Content, Picture};
use crate::plan::{self, Plan};
use crate::protocol::font;
use crate::signal::LinkKind;

/// How the control clock is made from the oscillator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timebase {
    pub oscillator: Hertz,
    pub division: u32,
}

impl Timebase {
    pub fn of_board(plan: &Plan) -> Self {
        Self { oscillator: plan.board.oscillator, division: plan::control_division(&plan.board) }
    }

    pub fn control_clock(self) -> Hertz {
        Hertz(self.oscillator.0 / f64::from(self.division))
    }
}

/// Builds blocks for one plan, from its board's family.
#[derive(Clone, Copy)]
pub struct DesignBuilder<'a> {
    pub plan: &'a Plan,
    pub timebase: Timebase,
}

impl<'a> DesignBuilder<'a> {
    pub(super) fn cells(self) -> &'static dyn FamilyCells {
        cells_of(self.plan.board.family)
    }

    pub(super) fn phy_request(self) -> PhyRequest<'a> {
        PhyRequest {
            board: &self.plan.board,
            control_clock: self.timebase.control_clock(),
            pll_output: self.plan.phy.pll.output,
        }
    }

    /// For a block that the board's family does not have.
    pub(super) fn lacking(self, what: &str) -> Error {
        let family = self.plan.board.family.ratings().title();
        Error::refused(format!("relight has no {what} for the {family}"))
            .hint("use another --board")
    }

    /// The pins of a top level.
    pub(super) fn ports(self, top: &impl Block) -> Vec<Port> {
        let mut ports = Port::all_of(top, &self.plan.link.legs());
        for port in &mut ports {
            if self.cells().implies(port.role) {
                port.direction = Direction::Implied;
            }
        }
        ports
    }

    pub fn control(self, content: &Content, host: Option<&HostConfig>) -> Result<Control> {
        Control::new(ControlConfig {
            clock: self.timebase.control_clock(),
            power: self.plan.power,
            backlight: self.plan.backlight,
            pattern: content.pattern(),
            has_every_pattern: content.has_every_pattern(),
            has_slides: content.stored().is_some(),
            starts_off: !content.has_video(),
            waits_for_video: self.plan.link.kind() == LinkKind::Edp,
            host: host.map(|host| &host.description),
        })
    }

    pub fn picture(self, content: &Content, host: Option<&HostConfig>) -> Result<Picture> {
        let (mode, pixels) = (&self.plan.mode, self.plan.pixels_per_word());
        let picture = Picture::new(mode, pixels, self.plan.link.bits_per_colour(), content)?;
        let Some(host) = host else { return Ok(picture) };
        let console = |layout| Console::new(layout, self.cells().rom(font::rom()), mode, pixels);
        Ok(picture.with_overlay(host.console.map(console)))
    }

    /// Every clock of the design, the fastest first. `phy` is `None` for a design without video.
    pub(super) fn clocks(self, phy: Option<&PhyTiming>) -> Vec<ClockSpec> {
        let spec = |name, net, frequency| ClockSpec { name, net, frequency };
        let mut clocks = phy.map_or(Vec::new(), |phy| phy.clocks.clone());
        clocks.extend(phy.map(|_| spec("word", "clock_word", self.plan.word_clock())));
        let oscillator_net = self.cells().oscillator_net(self.timebase.division);
        clocks.push(spec("oscillator", oscillator_net, self.timebase.oscillator));
        if self.timebase.division > 1 {
            clocks.push(spec("control", "clock_control", self.timebase.control_clock()));
        }
        clocks
    }

    /// Every path between clocks that a design with video means to have.
    pub(super) fn crossings(self, phy: &PhyTiming, content: &Content) -> Vec<Crossing> {
        let control = if self.timebase.division > 1 { "control" } else { "oscillator" };
        let (word_clock, control_clock) = (self.plan.word_clock(), self.timebase.control_clock());
        let of_link = match self.plan.link.kind() {
            LinkKind::Lvds => vec![Crossing::within(control, "word", word_clock)],
            LinkKind::Edp => vec![
                Crossing::within("word", "link", word_clock),
                Crossing::within(control, "word", control_clock),
                Crossing::within(control, "link", control_clock),
                Crossing::within("link", control, control_clock),
                Crossing::within("reference", control, control_clock),
            ],
        };
        let of_slides = content.stored().map(|stored| {
            let budget = stored.format.fabric_budget();
            let with_pins = [("word", Crossing::PINS), (Crossing::PINS, "word")];
            let with_pins = with_pins.map(|(from, to)| Crossing { from, to, budget });
            [&with_pins[..], &[Crossing::within("word", control, control_clock)]].concat()
        });
        [phy.crossings.clone(), of_link, of_slides.unwrap_or_default()].concat()
    }
}
