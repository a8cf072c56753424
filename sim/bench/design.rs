//! A plan's RustHDL design as a device, and its run into the virtual panel: `relight sim`.

use super::sources::{RustSources, Sources};
use super::{Device, LinkClocks, Pinout, Progress, RunOptions, Setup, timebase};
use crate::error::Result;
use crate::gateware::design::{Direction, Port};
use crate::gateware::picture::source::Screen;
use crate::gateware::timebase::Timebase;
use crate::gateware::{Content, ecp5, ice40, verilog};
use crate::plan::{EdpLink, Link, LvdsLink, Plan};
use crate::sim::direct::Reference;
use crate::sim::engine::tree::{self, Opaque};
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::panel::{self, Observation, PlannedPower};

pub struct Simulation {
    pub setup: Setup,
    device: Device,
    reference: Reference,
}

impl Simulation {
    /// One frame, and the power-down if the board has a button.
    pub fn new(plan: &Plan, content: &Content) -> Result<Self> {
        let mut setup = match &plan.link {
            Link::Lvds(link) => Setup::Lvds(Box::new(lvds_setup(plan, link))),
            Link::Edp(link) => Setup::Edp(Box::new(edp_setup(plan, link))),
        };
        let (device, reference) = (device(plan, content)?, Reference::new(plan, content)?);
        setup.expect(reference.expected(), u32::MAX);
        if plan.board.pins.contains_key("button") {
            setup.ask_for_power_down();
        }
        Ok(Self { setup, device, reference })
    }

    pub fn run(self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let limits = match self.setup {
            Setup::Lvds(_) => "with a slower oscillator; `relight verify` runs the bitstream",
            Setup::Edp(_) => "up to the SERDES's ports; `relight verify` runs the routed netlist",
        };
        let mut observation =
            self.setup.judge(RunOptions::default(), |_| Ok(self.device), progress)?;
        self.reference.check()?;
        observation.verdict.notes.push(format!("this is the RustHDL design {limits}"));
        observation.verdict.notes.extend(self.reference.notes());
        Ok(observation)
    }

    /// For a test that drives the device itself.
    #[cfg(test)]
    pub fn into_parts(self) -> (Setup, Device) {
        (self.setup, self.device)
    }
}

/// The panel that `plan` was made for, expecting no picture yet.
pub fn lvds_setup(plan: &Plan, link: &LvdsLink) -> panel::Setup {
    let signal = panel::Signal {
        channels: link.channels,
        mapping: link.mapping,
        mirror: link.mirror,
        cable: link.cable.clone(),
        pixel_clock: plan.mode.pixel_clock,
        h: plan.mode.h.as_axis(),
        v: plan.mode.v.as_axis(),
        de_polarity: plan.mode.de_polarity,
        power: planned_power(plan),
    };
    panel::Setup::new(plan.panel.clone(), plan.timing, signal)
}

/// As [`lvds_setup`].
pub fn edp_setup(plan: &Plan, link: &EdpLink) -> crate::sim::edp::panel::Setup {
    let signal = crate::sim::edp::panel::Signal {
        lanes: link.lanes,
        bits_per_colour: link.bits_per_colour,
        pixel_clock: plan.mode.pixel_clock,
        h: plan.mode.h.as_axis(),
        v: plan.mode.v.as_axis(),
        power: planned_power(plan),
    };
    crate::sim::edp::panel::Setup::new(plan.panel.clone(), plan.timing, signal)
}

fn planned_power(plan: &Plan) -> PlannedPower {
    let wait_ms = |name: &str| {
        let (_, wait) = plan.power.waits().into_iter().find(|(known, _)| *known == name)?;
        Some(wait.as_millis() as f64)
    };
    PlannedPower::new(Some(plan.backlight.percent.into()), Some(plan.backlight.frequency), wait_ms)
}

pub fn device(plan: &Plan, content: &Content) -> Result<Device> {
    let Wired { mut netlist, opaque, pinout } = wire(plan, content)?;
    let screen = Screen::of(&plan.mode, plan.link.bits_per_colour());
    let sources = Sources::find(screen, &netlist, &opaque, content);
    let ports = sources.filter(Sources::is_opaque).map(|sources| sources.cut_out(&mut netlist));
    let mut device = Device::new(netlist, &pinout)?;
    device.sources = ports.map(|sources| RustSources::new(sources, device.engine())).transpose()?;
    Ok(device)
}

/// A design whose pins and PLLs are joined to the bench.
pub struct Wired {
    pub netlist: Netlist,
    opaque: Vec<Opaque>,
    pub pinout: Pinout,
}

pub fn wire(plan: &Plan, content: &Content) -> Result<Wired> {
    let oscillator = plan.board.oscillator;
    let mut wired = match &plan.link {
        Link::Lvds(_) if matches!(content, Content::NoVideo) => {
            let timebase = timebase::for_lvds(plan);
            let top = ice40::probe::Probe::new(plan, timebase)?;
            let mut wired = Wired::new(&top, &ice40::probe::Probe::ports(), timebase)?;
            wired.join_ddc("ddc");
            wired
        }
        Link::Lvds(link) => {
            let timebase = timebase::for_lvds(plan);
            let mut top = ice40::top::Top::new(plan, link, content, timebase)?;
            top.connect_pins();
            let mut wired = Wired::new(&top, &ice40::ports(&top, link), timebase)?;
            wired.join_ddc("ddc$0");
            wired.join_pll("clocks.pll", Pinout::link_clock);
            wired.pinout.clocks = LinkClocks::Lvds { serial: link.pll.output(oscillator) };
            wired
        }
        Link::Edp(link) => {
            let timebase = Timebase::of_board(plan);
            let top = ecp5::top::Top::new(plan, link, content, timebase)?;
            let mut wired = Wired::new(&top, &ecp5::ports(&top), timebase)?;
            if !top.datapath.is_empty() {
                wired.join_pll("datapath$0.reference_pll", Pinout::link_clock);
                wired.join_pll("datapath$0.word_pll", Pinout::word_clock);
                wired.join_serdes("datapath$0.serdes", link.lanes);
                let [link, word] =
                    [link.reference_pll, link.word_pll].map(|it| it.output(oscillator));
                wired.pinout.clocks = LinkClocks::Edp { link, word };
            }
            wired
        }
    };
    wired.pinout.leds_active_low = plan.board.leds.active_low;
    Ok(wired)
}

impl Wired {
    fn new(
        top: &impl rust_hdl::prelude::Block,
        ports: &[Port],
        timebase: Timebase,
    ) -> Result<Self> {
        verilog::check(top)?;
        let (netlist, opaque) = tree::read(top);
        let mut wired = Self { netlist, opaque, pinout: Pinout::new(timebase.oscillator) };
        for Port { role, direction, signal, .. } in ports {
            match direction {
                Direction::Input => wired.join_input(signal, role),
                Direction::Output => wired.join_output(signal, role),
                Direction::OpenDrain => {}
            }
        }
        Ok(wired)
    }

    /// Empty if the design has no such signal.
    fn signal(&self, path: &str) -> Bus {
        self.netlist.signal(path).unwrap_or_default()
    }

    fn drive(&mut self, path: &str, value: Bit) {
        self.netlist.drive(&self.signal(path), &[value]);
    }

    fn join_input(&mut self, path: &str, role: &str) {
        let value = Pinout::input(&mut self.netlist, role).unwrap_or(Bit::ONE);
        self.drive(path, value);
    }

    fn join_output(&mut self, path: &str, role: &str) {
        self.pinout.outputs.extend(self.signal(path).first().map(|&bit| (role.to_owned(), bit)));
    }

    fn join_ddc(&mut self, pads: &str) {
        for line in ["scl", "sda"] {
            self.join_input(&format!("{pads}.{line}"), &format!("ddc_{line}"));
            self.join_output(&format!("{pads}.pull_{line}"), &format!("pull_{line}"));
        }
    }

    fn join_pll(&mut self, pll: &str, clock: fn(&mut Netlist) -> Bit) {
        let (clock, locked) = (clock(&mut self.netlist), Pinout::pll_locked(&mut self.netlist));
        self.drive(&format!("{pll}.clock"), clock);
        self.drive(&format!("{pll}.locked"), locked);
    }

    fn join_serdes(&mut self, serdes: &str, lanes: u8) {
        let port = |name: &str| self.signal(&format!("{serdes}.{name}"));
        let codes: Vec<Bus> = (0..lanes).map(|lane| port(&format!("codes${lane}"))).collect();
        let conditions = [port("lanes_run")[0], !port("unlocked")[0]];
        let is_driven = self.netlist.all(&conditions);
        self.pinout.outputs.insert("lanes_driven".into(), is_driven);
        let sent = |codes: &Bus| self.netlist.and(codes, &vec![is_driven; codes.len()]);
        self.pinout.lanes = codes.iter().map(sent).collect();
    }
}
