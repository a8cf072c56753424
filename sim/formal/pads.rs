//! Proves the limits that protect a panel for a whole design, at the enables of its real pads.
//!
//! The design is cut at the FPGA's own cells, which are found by the vendors' names for them. Each
//! PLL's lock becomes an input, and each pad's enable an output. Every register that is not on the
//! control clock is replaced by a free input, so the proof holds whatever the other clocks do.

use std::time::Duration;

use serde_json::{Value, json};

use super::solver::{Outcomes, Solver, assert_proved};
use super::{CYCLES_PER_MS, ON_FAULT};
use crate::base::Hertz;
use crate::board::Board;
use crate::gateware::hdl::verilog;
use crate::gateware::top::Variant;
use crate::gateware::top::{DesignBuilder, Timebase, Top};
use crate::panel;
use crate::plan::testing::UNEVEN_SCHEDULE;
use crate::plan::{Options, Plan};
use crate::sim::cosim::{with_connection, with_fault};

/// The most control-clock cycles that may pass between a loss of PLL lock and its effect at the
/// FPGA's pins.
const LATENCY: u32 = 7;

/// A whole design whose power sequence is to be formally proved, with a description of the pad
/// cells that show whether its video link is driven.
struct Subject {
    board: &'static str,
    panel: &'static str,
    /// The vendor's name for the cell that drives the link's pins.
    pad: &'static str,
    /// The names of the pad cell's inputs that turn its drivers on or off.
    enables: &'static [&'static str],
    enables_are_low: bool,
    /// The number of output-enable inputs that the video link's pad cells must have in all.
    count: usize,
}

const ICE40: Subject = Subject {
    board: "alchitry-cu",
    panel: "b156hw01",
    pad: "SB_IO",
    enables: &["OUTPUT_ENABLE"],
    enables_are_low: false,
    count: 16,
};
const ECP5: Subject = Subject {
    board: "ulx3s-12f",
    panel: "b156hw01",
    pad: "OBZ",
    enables: &["T"],
    enables_are_low: true,
    count: 8,
};
const GOWIN: Subject =
    Subject { board: "tang-nano-9k", pad: "TLVDS_TBUF", enables: &["OEN"], ..ECP5 };
const EDP: Subject = Subject {
    board: "ecp5-5g-evn",
    panel: "b160hw02",
    pad: "DCUA",
    enables: &["CH0_FFC_EI_EN", "CH1_FFC_EI_EN"],
    enables_are_low: true,
    count: 4,
};

impl Subject {
    fn is_edp(&self) -> bool {
        self.pad == EDP.pad
    }

    /// Returns the Verilog of the default design for the proof's board and panel, with short waits
    /// in its power sequence and a slow control clock.
    fn verilog(&self) -> String {
        let (panel, board) = (panel::built_in(self.panel).unwrap(), Board::load(self.board));
        let plan = Plan::new(&panel, &board.unwrap(), &Options::default()).unwrap();
        let plan = Plan { power: UNEVEN_SCHEDULE, ..plan };
        let oscillator = Hertz(f64::from(CYCLES_PER_MS) * 1e3);
        let parts = DesignBuilder::with_timebase(&plan, Timebase { oscillator, division: 1 });
        let top = Top::new(parts, &Variant::default()).unwrap();
        verilog::emit(&top, "top", top.ports()).unwrap()
    }

    /// Prepares the flattened yosys `module` for a formal proof by cutting out the FPGA's own
    /// cells: PLL locks become inputs and pad enables become outputs. Returns the number of PLLs
    /// found.
    fn cut(&self, module: &mut Value) -> usize {
        let control_clock = module["netnames"]["clock_control"]["bits"].clone();
        let (mut locks, mut enables) = (Vec::new(), Vec::new());
        module["cells"].as_object_mut().unwrap().retain(|_, cell| {
            let (kind, pins) = (cell["type"].as_str().unwrap(), &cell["connections"]);
            locks.extend(pins["LOCK"].get(0).cloned());
            // On the iCE40 the pads of the DDC bus are the same cell, but have no clock.
            if kind == self.pad && (kind != ICE40.pad || pins["OUTPUT_CLK"].is_array()) {
                enables.extend(self.enables.iter().filter_map(|&pin| pins[pin].get(0).cloned()));
            }
            let is_logic = kind.starts_with('$') && !kind.starts_with("$mem");
            is_logic && (pins["CLK"].is_null() || pins["CLK"] == control_clock)
        });
        assert_eq!(enables.len(), self.count, "the enables of {}", self.pad);
        let (plls, ports) = (locks.len(), module["ports"].as_object_mut().unwrap());
        ports.retain(|name, _| name.starts_with("backlight") || name == "panel_vdd_en");
        ports.insert("pll_locks".into(), json!({"direction": "input", "bits": locks}));
        ports.insert("pad_enables".into(), json!({"direction": "output", "bits": enables}));
        plls
    }

    fn macros(&self, plls: usize) -> String {
        let longest = |wait: Duration| wait.as_millis() as u32 * CYCLES_PER_MS + 1;
        // A wait may end up to a millisecond early.
        let shortest = |wait: Duration| (wait.as_millis() as u32 - 1) * CYCLES_PER_MS;
        let schedule = UNEVEN_SCHEDULE;
        let macros = [
            ("PLLS", plls as u32),
            ("PADS", self.count as u32),
            ("ENABLES_ARE_LOW", self.enables_are_low.into()),
            ("LATENCY", LATENCY),
            ("BITS", 5),
            ("OFF_TIME", shortest(schedule.off_time)),
            ("VIDEO_OFF_TO_VDD_OFF", shortest(schedule.video_off_to_vdd_off)),
            ("LONGEST_VIDEO_OFF_TO_VDD_OFF", longest(schedule.video_off_to_vdd_off)),
            ("LONGEST_VDD_TO_VIDEO", longest(schedule.vdd_to_video)),
        ];
        let macros = macros.into_iter().chain(self.is_edp().then_some(("EDP", 1)));
        macros.map(|(name, value)| format!("`define {name} {value}\n")).collect()
    }

    fn solve(&self, verilog: &str, wanted: &str) -> Outcomes {
        let solver = Solver::new();
        solver.write("top.v", verilog);
        // The host block, the link manager and the picture are replaced by free outputs, which
        // covers anything that they could do.
        solver.yosys(
            "read_verilog -defer top.v; hierarchy -top top; cutpoint c:host$0 c:manager c:picture$0; \
             hierarchy -top top; proc; flatten; write_json flat.json",
        );
        let mut flat: Value = serde_json::from_str(&solver.read("flat.json")).unwrap();
        let mut top = flat["modules"]["top"].take();
        let plls = self.cut(&mut top);
        solver.write("cut.json", &json!({"modules": {"top": top}}).to_string());
        let rules = concat!(include_str!("age.v"), include_str!("pads.v"));
        solver.solve("read_json cut.json", &self.macros(plls), rules, wanted)
    }

    #[track_caller]
    fn assert_breaks(&self, verilog: &str, rule: &str) {
        let rule = format!("broken_{rule}");
        assert_eq!(self.solve(verilog, &rule), [(rule, true)], "on the {}", self.board);
    }
}

#[test]
#[ignore = "needs yosys"]
fn every_family_keeps_the_limits_at_its_pads_whenever_lock_is_lost() {
    for subject in [ICE40, ECP5, GOWIN, EDP] {
        let rules = if subject.is_edp() { 6 } else { 8 };
        assert_proved(&subject.solve(&subject.verilog(), "*"), rules, 3);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_when_a_loss_of_lock_takes_the_ordinary_way_down() {
    let ordinary =
        |subject: &Subject| with_fault(&subject.verilog(), "if (steps[1] && !lock_seen)", "if (0)");
    for subject in [ICE40, ECP5, GOWIN, EDP] {
        subject.assert_breaks(&ordinary(&subject), "vdd_stays_without_lock");
    }
    // With this fault the iCE40 drives its pairs from the unlocked clock. The other families
    // release theirs.
    ICE40.assert_breaks(&ordinary(&ICE40), "driven_without_lock");
    GOWIN.assert_breaks(&ordinary(&GOWIN), "vdd_stays_without_video");
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_faults_between_the_sequencer_and_the_pins() {
    let good = ECP5.verilog();
    let fault = |right, wrong| with_fault(&good, right, wrong);
    for (faulty, rule) in [
        (fault("(port$drive && port$locked)", "(port$locked)"), "driven_without_vdd"),
        (with_connection(&good, "drivers$3", "drive", "1'b0"), "vdd_stays_without_video"),
        (with_connection(&good, "power", "locked", "1'b1"), "lit_without_lock"),
        (
            fault("assign backlight_supply_en =", "assign backlight_supply_en = 1 |"),
            "backlight_without_vdd",
        ),
        (fault("sequencer$vdd // panel_vdd_en", "video_on"), "video_off_to_vdd_off"),
        (fault("interval = waits$off_time", "interval = 1"), "off_time"),
        (fault(ON_FAULT, "steps <= 0"), "video_off_to_vdd_off"),
    ] {
        ECP5.assert_breaks(&faulty, rule);
    }
}
