//! A plan's RustHDL design as a device on the bench, and what its panel is told.

use rust_hdl::prelude::Block;

use super::device::{Device, LinkClocks, Pinout, StartUp};
use super::sources::{RustSources, Sources};
use super::timebase;
use crate::base::{Hertz, Result, Role};
use crate::gateware::hdl::{Direction, Port, verilog};
use crate::gateware::link::{PHY_PATH, lvds};
use crate::gateware::phy::PhyTiming;
use crate::gateware::phy::flash_pads::FlashPads;
use crate::gateware::source::{Screen, Stored};
use crate::gateware::top::{DesignBuilder, Timebase, Top, Variant};
use crate::plan::Plan;
use crate::signal::{Backlight, Link, LinkKind};
use crate::sim::engine::tree::{self, Opaque};
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::flash::{Decoder, FlashChip, FlashFault, FlashPart};
use crate::sim::panel::{Claim, PlannedPower, Setup};

/// Returns the setup of the virtual panel that `plan` was made for. It expects no picture yet.
pub fn setup(plan: &Plan) -> Setup {
    Setup::new(plan.panel.clone(), plan.timing, claim(plan))
}

/// Returns the link format, video timing and power sequence that a design for `plan` claims to
/// send. The virtual panel checks the design's pins against them.
pub fn claim(plan: &Plan) -> Claim {
    let wait_ms = |name: &str| {
        let (_, wait) = plan.power.waits().into_iter().find(|(known, _)| *known == name)?;
        Some(wait.as_millis() as f64)
    };
    let Backlight { percent, frequency, .. } = plan.backlight;
    Claim {
        link: plan.link.clone(),
        pixel_clock: plan.mode.pixel_clock,
        h: plan.mode.h.into(),
        v: plan.mode.v.into(),
        de_polarity: plan.mode.de_polarity,
        power: PlannedPower::new(Some(percent.into()), Some(frequency), wait_ms),
    }
}

/// Builds the design for `plan` and compiles it for simulation, as a device under test.
pub fn device(plan: &Plan, variant: &Variant) -> Result<Device> {
    wire(plan, variant)?.into_device(plan, variant)
}

/// Returns a model of the flash chip that holds the `stored` pictures, and allows writes to their
/// area.
pub fn flash(stored: &Stored, fault: Option<FlashFault>) -> FlashChip {
    let (format, bytes) = (&stored.format, stored.bytes.to_vec());
    let chip = FlashChip::new(format.offset, bytes, fault);
    chip.with_part(FlashPart::with_room_for(format.end)).writable(format.area())
}

/// Returns the reference decoder, which says what a design with `stored` pictures should show.
pub fn decoder<'a>(plan: &Plan, stored: &'a Stored) -> Decoder<'a> {
    let screen = (plan.mode.h.active, plan.mode.v.active, plan.link.bits_per_colour());
    Decoder {
        bytes: &stored.bytes,
        offset: stored.format.offset,
        row_bytes: stored.format.row_bytes,
        screen,
    }
}

/// A RustHDL design as a netlist whose pins and PLLs are joined to the bench.
///
/// Blocks are found by their paths. A path that the design does not have is always an error, so
/// that a block cannot be moved or renamed and then silently be left unconnected.
pub struct BenchNetlist {
    pub netlist: Netlist,
    /// The RustHDL blocks of the design that the logic simulator could not compile.
    pub(super) opaque: Vec<Opaque>,
    pub pinout: Pinout,
    /// True if the design reads the board's button. It does not if a user's pixel source has taken
    /// the button's FPGA pin.
    pub(super) has_button: bool,
}

/// Builds the design for `plan` as a netlist whose pins and PLLs are joined to the simulation
/// bench.
pub fn wire(plan: &Plan, variant: &Variant) -> Result<BenchNetlist> {
    let timebase = match plan.link.kind() {
        LinkKind::Lvds => timebase::for_lvds(plan),
        // AUX needs the real control clock.
        LinkKind::Edp => Timebase::of_board(plan),
    };
    wire_top(DesignBuilder::with_timebase(plan, timebase), variant)
}

/// Builds the design that `builder` gives, as a netlist whose pins and PLLs are joined to the
/// simulation bench.
pub fn wire_top(builder: DesignBuilder, variant: &Variant) -> Result<BenchNetlist> {
    let (plan, top) = (builder.plan, Top::new(builder, variant)?);
    let mut wired = BenchNetlist::new(&top, top.ports(), builder.timebase.oscillator)?;
    wired.pinout.leds_active_low = plan.board.leds.active_low;
    if !top.ddc.is_empty() {
        wired.join_ddc(&format!("{}.{}", Top::LINK, lvds::DDC_PORT_PATH))?;
    }
    if !top.flash.is_empty() {
        wired.join_flash(&format!("{}.{}", Top::FLASH_PADS, FlashPads::IO0_PAD))?;
    }
    if let Some(timing) = &top.display.timing().phy {
        wired.join_phy(plan, &format!("{}.{PHY_PATH}", Top::LINK), timing)?;
    }
    Ok(wired)
}

impl BenchNetlist {
    /// Converts the RustHDL design `top` to a netlist, and joins its `ports` to the simulation
    /// bench.
    pub(crate) fn new(top: &impl Block, ports: &[Port], oscillator: Hertz) -> Result<Self> {
        verilog::check(top)?;
        let (netlist, opaque) = tree::read(top);
        let has_button = ports.iter().any(|port| port.role == Role::Button);
        let mut wired = Self { netlist, opaque, pinout: Pinout::new(oscillator), has_button };
        for Port { role, direction, signal } in ports {
            match direction {
                Direction::Input => wired.join_input(signal, *role)?,
                Direction::Output | Direction::Implied => wired.join_output(signal, *role)?,
                Direction::Bidirectional => {}
            }
        }
        Ok(wired)
    }

    /// Compiles the netlist into a device. If the engine cannot compile a user's pixel source, that
    /// runs beside it on RustHDL's own simulator.
    pub fn into_device(self, plan: &Plan, variant: &Variant) -> Result<Device> {
        let Self { mut netlist, opaque, pinout, .. } = self;
        let screen = Screen::of(&plan.mode, plan.link.bits_per_colour());
        let factory = variant.content().and_then(|content| content.own.as_ref());
        let sources = factory.map(|it| Sources::find(it, screen, &netlist, &opaque)).transpose()?;
        let sources = sources.filter(Sources::is_opaque).map(|it| it.cut_out(&mut netlist));
        let sources = sources.transpose()?;
        let mut device = Device::new(netlist, &pinout)?;
        device.sources = sources.map(|it| RustSources::new(it, device.engine())).transpose()?;
        variant.stored().into_iter().for_each(|stored| device.fit_flash(flash(stored, None)));
        Ok(device)
    }

    /// Joins the PLLs of the PHY at the path `phy` to the bench's clocks, and an eDP PHY's lanes to
    /// the panel.
    pub(crate) fn join_phy(&mut self, plan: &Plan, phy: &str, timing: &PhyTiming) -> Result<()> {
        let (mut link, mut word) = Default::default();
        for pll in &timing.plls {
            self.join_pll(&format!("{phy}.{}", pll.name), pll.is_word_clock)?;
            *if pll.is_word_clock { &mut word } else { &mut link } = pll.output;
        }
        self.pinout.clocks = match &plan.link {
            Link::Lvds(_) => {
                self.pinout.start_up = StartUp::new(plan.board.family, timing.start_up_cycles);
                LinkClocks::Lvds { serial: link }
            }
            Link::Edp(format) => {
                self.join_lanes(phy, timing.transceiver, format.lanes)?;
                LinkClocks::Edp { link, word }
            }
        };
        Ok(())
    }

    fn bit(&self, path: &str) -> Result<Bit> {
        Ok(self.netlist.required_signal(path)?[0])
    }

    fn drive(&mut self, path: &str, value: Bit) -> Result<()> {
        self.netlist.drive(&[self.bit(path)?], &[value]);
        Ok(())
    }

    fn join_input(&mut self, path: &str, role: Role) -> Result<()> {
        let value = Pinout::input(&mut self.netlist, role).unwrap_or(Bit::ONE);
        self.drive(path, value)
    }

    fn join_output(&mut self, path: &str, role: Role) -> Result<()> {
        self.pinout.outputs.insert(role, self.bit(path)?);
        Ok(())
    }

    fn join_ddc(&mut self, port: &str) -> Result<()> {
        for (line, role) in [("scl", Role::DdcScl), ("sda", Role::DdcSda)] {
            self.join_input(&format!("{port}${line}"), role)?;
            self.join_output(&format!("{port}$pull_{line}"), role)?;
        }
        Ok(())
    }

    fn join_flash(&mut self, pad: &str) -> Result<()> {
        let (drive, level) =
            (self.bit(&format!("{pad}.drive"))?, self.bit(&format!("{pad}.level"))?);
        let answer = Pinout::input(&mut self.netlist, Role::FlashIo0).unwrap_or(Bit::ONE);
        let wire = self.netlist.mux(drive, &[level], &[answer])[0];
        self.pinout.outputs.insert(Role::FlashIo0, wire);
        self.drive(&format!("{pad}.read"), wire)
    }

    pub(super) fn join_pll(&mut self, pll: &str, is_word_clock: bool) -> Result<()> {
        let clock = if is_word_clock { Pinout::word_clock } else { Pinout::link_clock };
        let (clock, locked) = (clock(&mut self.netlist), Pinout::pll_locked(&mut self.netlist));
        self.drive(&format!("{pll}.clock"), clock)?;
        self.drive(&format!("{pll}.locked"), locked)
    }

    fn join_lanes(&mut self, phy: &str, transceiver: &str, lanes: u8) -> Result<()> {
        let is_driven = self.bit(&format!("{phy}.port$ready"))?;
        self.pinout.lanes_driven = is_driven;
        self.pinout.lanes_powered = self.bit(&format!("{phy}.port$on"))?;
        for lane in 0..lanes {
            let codes: Bus = self.netlist.required_signal(&format!("{phy}.port$codes${lane}"))?;
            self.pinout.lanes.push(self.netlist.and(&codes, &vec![is_driven; codes.len()]));
            let currents = format!("{phy}.{transceiver}.currents${lane}");
            self.pinout.currents.extend(self.netlist.required_signal(&currents)?);
        }
        Ok(())
    }
}
