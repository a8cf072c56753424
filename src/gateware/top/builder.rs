//! Builds the blocks that a plan calls for.

use rust_hdl::prelude::Block;

use super::display::{Display, DisplayTiming};
use super::picture::Picture;
use super::variant::Variant;
use crate::base::{Hertz, Result, Role};
use crate::gateware::hdl::{ClockSpec, Crossing, Direction, Port, RoleList};
use crate::gateware::link::{self, LinkRequest};
use crate::gateware::phy::{FamilyCells, PhyRequest, cells_of};
use crate::gateware::power::{PowerConfig, PowerControl, PowerWaits};
use crate::gateware::source::{self, Content, Screen, Source, SourceBuilder, SourceRequest};
use crate::gateware::storage::Storage;
use crate::gateware::video::{
    LvdsSettings, PixelSettings, RasterCounter, Settings, TimingSettings,
};
use crate::plan::{self, Plan};
use crate::protocol::picture;
use crate::signal::{LinkKind, Pattern, PictureFormat};

/// Above this word clock, the picture's long paths get pipeline registers. The iCE40's word clock
/// is always below it, and there the registers would only cost cells.
const PIPELINED_ABOVE: Hertz = Hertz(50e6);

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

    /// Returns the control clock's name in the report. Undivided, it is the oscillator itself.
    fn control_clock_name(self) -> &'static str {
        if self.division > 1 { "control" } else { "oscillator" }
    }
}

/// What the block that holds a [`Display`] may access in it: nothing, its registers, or those and
/// the panel's EDID. The logic for any other access is left out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HostAccess {
    None,
    Registers,
    RegistersAndEdid,
}

/// Builds the RustHDL blocks that drive one panel from one board, as a `Plan` specifies, from the
/// primitives of the board's FPGA family.
#[derive(Clone, Copy)]
pub struct DesignBuilder<'a> {
    pub plan: &'a Plan,
    pub timebase: Timebase,
    /// The kinds of picture source (test patterns, slide show and so on) that a design may have.
    pub sources: &'a [SourceBuilder],
}

impl<'a> DesignBuilder<'a> {
    /// Returns the builder of the gateware for a real bitstream, with the board's own oscillator
    /// and every kind of picture source.
    pub fn new(plan: &'a Plan) -> Self {
        Self::with_timebase(plan, Timebase::of_board(plan))
    }

    pub fn with_timebase(plan: &'a Plan, timebase: Timebase) -> Self {
        Self { plan, timebase, sources: source::SOURCES }
    }

    pub(super) fn cells(self) -> &'static dyn FamilyCells {
        cells_of(self.plan.board.family)
    }

    /// Returns whether a design of this variant has a serial port.
    pub fn has_host(self, variant: &Variant) -> bool {
        !variant.is_minimal() && self.has_serial_port()
    }

    fn has_serial_port(self) -> bool {
        self.has_pins([Role::UartRx, Role::UartTx])
    }

    /// Returns whether the board has the pins to read the panel's EDID. eDP always has.
    pub(super) fn can_read_edid(self) -> bool {
        self.plan.link.kind() == LinkKind::Edp || self.has_pins([Role::DdcScl, Role::DdcSda])
    }

    fn has_pins(self, roles: [Role; 2]) -> bool {
        roles.into_iter().all(|role| self.plan.board.has(role))
    }

    /// Returns the video timing, pixel format and LVDS layout, as the constants that a bitstream
    /// for one video mode is built with.
    pub fn settings(self) -> Settings {
        let Plan { mode, link, .. } = self.plan;
        Settings {
            timing: TimingSettings::new(mode),
            pixels: PixelSettings::new(mode, self.plan.pixels_per_word(), link.bits_per_colour()),
            lvds: self.plan.lvds().map(|link| LvdsSettings::new(mode, link)).unwrap_or_default(),
        }
    }

    /// Returns the waits of the panel's power sequence, as the constants that a bitstream is built
    /// with.
    pub fn waits(self) -> Result<PowerWaits> {
        PowerWaits::new(&self.plan.power)
    }

    fn is_pipelined(self) -> bool {
        self.plan.word_clock() > PIPELINED_ABOVE
    }

    /// Returns the block that generates a design's video, or `None` if the design has no video.
    pub fn picture(self, variant: &Variant) -> Result<Option<Picture>> {
        variant.content().map(|content| self.picture_for(content, variant.is_minimal())).transpose()
    }

    /// Returns the block that generates the video. It shows `content` and, unless `is_minimal`,
    /// also has every other picture source that fits.
    pub fn picture_for(self, content: &Content, is_minimal: bool) -> Result<Picture> {
        let plan = self.plan;
        let request = SourceRequest {
            content,
            is_minimal,
            has_host: !is_minimal && self.has_serial_port(),
            screen: Screen::of(&plan.mode, plan.link.bits_per_colour()),
            pixels_per_word: plan.pixels_per_word(),
            is_pipelined: self.is_pipelined(),
            console: plan.console(content.stored.is_some()).ok(),
            cells: self.cells(),
        };
        let sources = source::build(self.sources, &request)?;
        let mut choices: Vec<u8> = sources.iter().map(|source| source.number).collect();
        // Where the patterns are not fixed, their one source shows each of them.
        if !is_minimal && choices[0] < picture::COLOUR {
            choices.splice(..1, 0..Pattern::all().len() as u8);
        }
        self.picture_of(sources, content.first_picture(), &choices)
    }

    /// Returns the block that generates the video from these picture `sources`. The other arguments
    /// are those of [`Picture::new`].
    pub(super) fn picture_of(
        self,
        sources: Vec<Source>,
        first: u8,
        choices: &[u8],
    ) -> Result<Picture> {
        let counter = RasterCounter::new(&self.plan.mode, self.plan.pixels_per_word())?;
        Ok(Picture::new(counter, sources, first, choices, self.is_pipelined()))
    }

    /// Returns the block that reads pictures of `format` from the flash. With `has_host`, it can
    /// also write them.
    pub fn storage(self, format: &PictureFormat, has_host: bool) -> Storage {
        let control_clock = has_host.then(|| self.timebase.control_clock());
        Storage::new(self.cells(), format, &self.plan.flash_timing(format), control_clock)
    }

    /// Returns the values for the power control of an LVDS design with video and a serial port.
    pub fn power_config(self) -> Result<PowerConfig> {
        Ok(PowerConfig {
            clock: self.timebase.control_clock(),
            waits: self.waits()?,
            backlight: self.plan.backlight,
            has_video: true,
            waits_for_video: false,
            is_dimmable: true,
            fades: false,
        })
    }

    /// Returns the facts that the gateware of the planned LVDS or eDP link is built from.
    pub fn link_request(self, has_video: bool, reads_edid: bool) -> LinkRequest<'a> {
        let plan = self.plan;
        LinkRequest {
            cells: self.cells(),
            phy: PhyRequest {
                board: &plan.board,
                control_clock: self.timebase.control_clock(),
                pll_output: plan.phy.pll.output,
            },
            mode: has_video.then_some(&plan.mode),
            pixels_per_word: plan.pixels_per_word(),
            word_clock: plan.word_clock(),
            control_clock_name: self.timebase.control_clock_name(),
            reads_edid,
        }
    }

    /// Returns a display that shows `picture`. Without a picture, it drives no video.
    pub(super) fn display(self, picture: Option<Picture>, access: HostAccess) -> Result<Display> {
        let reads_edid = access == HostAccess::RegistersAndEdid;
        let Self { plan, timebase, .. } = self;
        let link = link::build(&plan.link, &self.link_request(picture.is_some(), reads_edid))?;
        let power = PowerControl::new(PowerConfig {
            has_video: picture.is_some(),
            waits_for_video: link.needs_training,
            is_dimmable: access != HostAccess::None,
            fades: access != HostAccess::None
                && picture.as_ref().is_some_and(|it| it.choices().contains(&picture::STORED)),
            ..self.power_config()?
        });

        let clock = |name, net, frequency| ClockSpec { name, net, frequency };
        let mut timing = DisplayTiming { phy: link.phy.clone(), ..DisplayTiming::default() };
        if let Some(phy) = &link.phy {
            timing.clocks = phy.clocks.clone();
            timing.clocks.push(clock("word", "clock_word", plan.word_clock()));
            timing.crossings = [&phy.crossings[..], &link.crossings].concat();
        }
        let oscillator_net = self.cells().oscillator_net(timebase.division);
        timing.clocks.push(clock("oscillator", oscillator_net, timebase.oscillator));
        if timebase.division > 1 {
            timing.clocks.push(clock("control", "clock_control", timebase.control_clock()));
        }
        if picture.as_ref().is_some_and(Picture::has_handshakes) {
            timing.crossings.push(self.word_to_control());
        }
        let clocks = self.cells().control_clock(timebase.division);
        Ok(Display::new(clocks, power, picture, link, timing))
    }

    /// Returns the clock crossing, for timing analysis, that a handshake between the word clock and
    /// the control clock adds.
    pub(super) fn word_to_control(self) -> Crossing {
        Crossing::within("word", self.timebase.control_clock_name(), self.timebase.control_clock())
    }

    /// Returns the pins of an FPGA top level. `lists` gives the pin roles of its `Vec` ports, other
    /// than `legs`, which holds the LVDS pins.
    pub(super) fn ports(self, top: &impl Block, lists: &[RoleList]) -> Vec<Port> {
        let legs = self.plan.link.legs();
        let mut ports = Port::all_of(top, &[&[("legs", &legs[..])], lists].concat());
        for port in &mut ports {
            if self.cells().drives_pin_itself(port.role) {
                port.direction = Direction::Implied;
            }
        }
        ports
    }
}
