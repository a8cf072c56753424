//! For testbenches: a block on the engine, and plans small enough to run many frames.

use std::time::Duration;

use rust_hdl::core::atom::AtomKind;
use rust_hdl::prelude::Block;

use crate::panel::{Axis, Mapping, Polarity, Timing};
use crate::plan::{self, Link, LvdsLink, Mode, Options, Plan, PowerSchedule, Span};
use crate::sim::engine::{Engine, tree};
use crate::units::Hertz;

/// A block on the engine, for a testbench that RustHDL's own simulator would make long. Ports have
/// their names in Verilog, such as `orders$value`.
pub struct Compiled(Engine);

impl Compiled {
    pub fn new(block: &impl Block) -> Self {
        let (mut netlist, _) = tree::read(block);
        tree::visit_signals(block, 1, |name, atom| match (atom.kind(), netlist.signal(name)) {
            (AtomKind::InputParameter, Some(wire)) => {
                let input = netlist.input(name, wire.len(), 0);
                netlist.drive(&wire, &input);
            }
            (AtomKind::OutputParameter, Some(bus)) => netlist.output(name, &bus),
            _ => {}
        });
        Self(Engine::new(&netlist).unwrap())
    }

    pub fn set(&mut self, input: &str, value: impl Into<u64>) {
        self.0.set(self.0.input(input).unwrap(), value.into());
    }

    pub fn get(&self, output: &str) -> usize {
        self.0.get(self.0.output(output).unwrap()) as usize
    }

    pub fn is_high(&self, output: &str) -> bool {
        self.get(output) != 0
    }

    /// One cycle of the input `clock`.
    pub fn cycle(&mut self) {
        self.0.pulse(self.0.input("clock").unwrap());
    }
}

pub fn span([active, front, sync, back]: [u32; 4]) -> Span {
    Span { active, front, sync, back, polarity: Polarity::High }
}

pub fn mode(h: [u32; 4], v: [u32; 4]) -> Mode {
    Mode { pixel_clock: Hertz(1e6), h: span(h), v: span(v), de_polarity: Polarity::High }
}

/// A 40x12 panel with the B156HW03's power limits.
pub fn tiny_plan(channels: u8, mapping: Mapping) -> Plan {
    let mut panel = crate::panel::built_in("b156hw03").unwrap();
    let axis = |active, front, sync, back| Axis { active, front, sync, back, polarity: None };
    let (h, v) = (axis(640, 16, 96, 48), axis(480, 10, 2, 33));
    panel.timings = vec![Timing { pixel_clock_hz: 25_175_000, h, v, ..Timing::default() }];
    (panel.link.channels, panel.link.mapping) = (Some(channels), Some(mapping));
    let board = crate::board::load(crate::board::DEFAULT).unwrap();
    let mut plan = plan::plan(&panel, &board, &Options::default()).unwrap();
    // The PLL cannot run slowly enough to plan so small a panel at 60 Hz.
    (plan.mode.h, plan.mode.v) = (span([40, 6, 4, 6]), span([12, 2, 2, 3]));
    let timing = &mut plan.panel.timings[0];
    (timing.h, timing.v) = (axis(40, 6, 4, 6), axis(12, 2, 2, 3));
    plan
}

/// Makes every wait of the power sequence 2 ms, for tests of the link alone.
pub fn hurried(mut plan: Plan) -> Plan {
    plan.power = even_schedule(Duration::from_millis(2));
    plan
}

pub fn even_schedule(wait: Duration) -> PowerSchedule {
    PowerSchedule {
        off_time: wait,
        vdd_to_video: wait,
        video_to_supply: wait,
        supply_to_pwm: wait,
        pwm_to_enable: wait,
        enable_off_to_pwm_off: wait,
        pwm_off_to_supply_off: wait,
        supply_off_to_video_off: wait,
        video_off_to_vdd_off: wait,
    }
}

pub fn lvds(plan: &mut Plan) -> &mut LvdsLink {
    match &mut plan.link {
        Link::Lvds(link) => link,
        Link::Edp(_) => panic!("the plan is for eDP"),
    }
}
