//! A plan's RustHDL design as a device on the bench, and what its panel is told.

use rust_hdl::prelude::Block;

use super::device::{Device, LinkClocks, Pinout, StartUp};
use super::sources::{RustSources, Sources};
use super::timebase;
use crate::base::{Hertz, Result, Role};
use crate::gateware::hdl::{Direction, Port, verilog};
use crate::gateware::phy::flash_pads::FlashPads;
use crate::gateware::top::{DesignBuilder, Timebase, Top};
use crate::gateware::video::source::Screen;
use crate::gateware::video::{Content, Stored};
use crate::plan::Plan;
use crate::signal::{Backlight, Link, LinkKind};
use crate::sim::engine::tree::{self, Opaque};
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::flash::{Decoder, FlashChip, FlashFault};
use crate::sim::panel::{Claim, PlannedPower, Setup};

/// The panel that `plan` was made for, expecting no picture yet.
pub fn setup(plan: &Plan) -> Setup {
    Setup::new(plan.panel.clone(), plan.timing, claim(plan))
}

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

pub fn device(plan: &Plan, content: &Content) -> Result<Device> {
    wire(plan, content)?.into_device(plan, content)
}

pub fn flash(stored: &Stored, fault: Option<FlashFault>) -> FlashChip {
    FlashChip::new(stored.format.offset, stored.bytes.to_vec(), fault)
}

/// What a design with `stored` pictures should show.
pub fn decoder<'a>(plan: &Plan, stored: &'a Stored) -> Decoder<'a> {
    let screen = (plan.mode.h.active, plan.mode.v.active, plan.link.bits_per_colour());
    Decoder {
        bytes: &stored.bytes,
        offset: stored.format.offset,
        row_bytes: stored.format.row_bytes,
        screen,
    }
}

/// A design whose pins and PLLs are joined to the bench.
pub struct BenchNetlist {
    pub netlist: Netlist,
    pub(super) opaque: Vec<Opaque>,
    pub pinout: Pinout,
}

pub fn wire(plan: &Plan, content: &Content) -> Result<BenchNetlist> {
    let timebase = match plan.link.kind() {
        LinkKind::Lvds => timebase::for_lvds(plan),
        // AUX needs the real control clock.
        LinkKind::Edp => Timebase::of_board(plan),
    };
    let top = Top::new(DesignBuilder { plan, timebase }, content)?;
    let mut wired = BenchNetlist::new(&top, top.ports(), timebase.oscillator)?;
    wired.pinout.leds_active_low = plan.board.leds.active_low;
    wired.join_ddc(Top::DDC_PORT);
    if content.stored().is_some() {
        wired.join_flash(&format!("{}.{}", Top::FLASH_PADS, FlashPads::IO0_PAD));
    }
    let Some((phy, timing)) = top.phy() else { return Ok(wired) };
    let (mut link, mut word) = Default::default();
    for pll in &timing.plls {
        wired.join_pll(&format!("{phy}.{}", pll.name), pll.is_word_clock);
        *if pll.is_word_clock { &mut word } else { &mut link } = pll.output;
    }
    wired.pinout.clocks = match &plan.link {
        Link::Lvds(_) => {
            wired.pinout.start_up = StartUp::new(plan.board.family, timing.start_up_cycles);
            LinkClocks::Lvds { serial: link }
        }
        Link::Edp(format) => {
            wired.join_lanes(&format!("{phy}.port"), format.lanes);
            let currents =
                |lane| wired.signal(&format!("{phy}.{}.currents${lane}", timing.transceiver));
            wired.pinout.currents = (0..format.lanes).flat_map(currents).collect();
            LinkClocks::Edp { link, word }
        }
    };
    Ok(wired)
}

impl BenchNetlist {
    pub(super) fn new(top: &impl Block, ports: &[Port], oscillator: Hertz) -> Result<Self> {
        verilog::check(top)?;
        let (netlist, opaque) = tree::read(top);
        let mut wired = Self { netlist, opaque, pinout: Pinout::new(oscillator) };
        for Port { role, direction, signal } in ports {
            match direction {
                Direction::Input => wired.join_input(signal, *role),
                Direction::Output | Direction::Implied => wired.join_output(signal, *role),
                Direction::Bidirectional => {}
            }
        }
        Ok(wired)
    }

    /// A user's pixel source that the engine cannot compile runs beside it.
    pub fn into_device(self, plan: &Plan, content: &Content) -> Result<Device> {
        let Self { mut netlist, opaque, pinout } = self;
        let screen = Screen::of(&plan.mode, plan.link.bits_per_colour());
        let sources = Sources::find(screen, &netlist, &opaque, content);
        let ports = sources.filter(Sources::is_opaque).map(|sources| sources.cut_out(&mut netlist));
        let mut device = Device::new(netlist, &pinout)?;
        device.sources =
            ports.map(|sources| RustSources::new(sources, device.engine())).transpose()?;
        content.stored().into_iter().for_each(|stored| device.fit_flash(flash(stored, None)));
        Ok(device)
    }

    /// Empty if the design has no such signal.
    pub(super) fn signal(&self, path: &str) -> Bus {
        self.netlist.signal(path).unwrap_or_default()
    }

    fn drive(&mut self, path: &str, value: Bit) {
        self.netlist.drive(&self.signal(path), &[value]);
    }

    fn join_input(&mut self, path: &str, role: Role) {
        let value = Pinout::input(&mut self.netlist, role).unwrap_or(Bit::ONE);
        self.drive(path, value);
    }

    fn join_output(&mut self, path: &str, role: Role) {
        self.pinout.outputs.extend(self.signal(path).first().map(|&bit| (role, bit)));
    }

    fn join_ddc(&mut self, port: &str) {
        for (line, role) in [("scl", Role::DdcScl), ("sda", Role::DdcSda)] {
            self.join_input(&format!("{port}${line}"), role);
            self.join_output(&format!("{port}$pull_{line}"), role);
        }
    }

    fn join_flash(&mut self, pad: &str) {
        let [drive, level] = ["drive", "level"].map(|name| self.signal(&format!("{pad}.{name}")));
        let answer = Pinout::input(&mut self.netlist, Role::FlashIo0).unwrap_or(Bit::ONE);
        let wire = self.netlist.mux(drive[0], &level, &[answer])[0];
        self.drive(&format!("{pad}.read"), wire);
        self.pinout.outputs.insert(Role::FlashIo0, wire);
    }

    pub(super) fn join_pll(&mut self, pll: &str, is_word_clock: bool) {
        let clock = if is_word_clock { Pinout::word_clock } else { Pinout::link_clock };
        let (clock, locked) = (clock(&mut self.netlist), Pinout::pll_locked(&mut self.netlist));
        self.drive(&format!("{pll}.clock"), clock);
        self.drive(&format!("{pll}.locked"), locked);
    }

    fn join_lanes(&mut self, port: &str, lanes: u8) {
        let is_driven = self.signal(&format!("{port}$ready"))[0];
        self.pinout.lanes_powered = self.signal(&format!("{port}$on"))[0];
        let codes: Vec<Bus> =
            (0..lanes).map(|lane| self.signal(&format!("{port}$codes${lane}"))).collect();
        let sent = |codes: &Bus| self.netlist.and(codes, &vec![is_driven; codes.len()]);
        (self.pinout.lanes, self.pinout.lanes_driven) =
            (codes.iter().map(sent).collect(), is_driven);
    }
}
