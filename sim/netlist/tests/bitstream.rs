//! Runs one whole iCE40 bitstream, as IceStorm unpacks it, on the bench and in Icarus Verilog, and
//! compares the pins.

use std::time::Duration;

use crate::base::{Picoseconds, Role};
use crate::plan::Plan;
use crate::plan::testing::even_schedule;
use crate::sim::bench::{Bench, Lanes, PanelModel, Pins};
use crate::sim::cosim::{icarus, with_fault};
use crate::sim::netlist::reader::Unpacker;
use crate::sim::netlist::{BuiltLogic, Choice, icestorm};
use crate::sim::panel::{LvdsPins, PowerPins};
use crate::sim::verify::tests::faults::build;
use crate::sim::verify::tests::small_plan;
use crate::synth::Report;

/// The number of bit slots at the start of video that are not compared. In Verilog, the pads'
/// registers hold x until their clock has run.
const UNKNOWN_SLOTS: usize = 4;

/// A stand-in for the panel that only records the pins, as lines of text. It logs each change of
/// the control pins with its oscillator cycle, and then the LVDS legs in each bit slot.
#[derive(Default)]
struct Log {
    period: f64,
    control: PowerPins,
    lines: Vec<String>,
    /// The oscillator cycle after which the simulation bench signals that the PLL has locked.
    lock: Option<u64>,
}

impl Log {
    fn cycle_at(&self, time: Picoseconds) -> u64 {
        (time as f64 / self.period) as u64
    }
}

impl PanelModel for Log {
    fn cycle(&mut self, time: Picoseconds, pins: Pins, _lanes: Lanes) {
        if std::mem::replace(&mut self.control, pins.control()) != self.control {
            let changed = (0..16).find(|&bits| PowerPins::from_bits(bits) == self.control);
            self.lines.push(format!("{} {:x}", self.cycle_at(time), changed.unwrap()));
        }
    }

    fn link(&mut self, _time: Picoseconds, [legs, ..]: Lanes) {
        self.lines.push(format!("{legs:x}"));
    }

    fn advance(&mut self, time: Picoseconds, _currents: u64) {
        if time >= 50 * crate::base::MICROSECOND {
            self.lock = self.lock.or(Some(self.cycle_at(time)));
        }
    }

    fn wants_link(&self) -> bool {
        false
    }
}

/// Returns a Verilog testbench that drives module `chip` as the test drives the bench. The PLL
/// locks after oscillator cycle `lock`, and `slots` bit slots are printed.
fn testbench(chip: &str, lock: u64, slots: u64) -> String {
    let header = chip.split_once("module chip").unwrap().1.split_once(';').unwrap().0;
    let legs = LvdsPins::roles().enumerate().map(|(bit, role)| (role, format!("legs[{bit}]")));
    let control = Role::POWER.into_iter().enumerate();
    let control = control.map(|(bit, role)| (role.to_owned(), format!("control[{bit}]")));
    let links = legs.chain(control).filter(|(role, _)| header.contains(&role.to_string()));
    let links: String = links.map(|(role, net)| format!(", .{role}({net})")).collect();
    format!(
        r#"{chip}
        module SB_PLL40_CORE #(parameter FEEDBACK_PATH = 0, DELAY_ADJUSTMENT_MODE_FEEDBACK = 0,
            DELAY_ADJUSTMENT_MODE_RELATIVE = 0, PLLOUT_SELECT = 0, SHIFTREG_DIV_MODE = 0,
            FDA_FEEDBACK = 0, FDA_RELATIVE = 0, DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0,
            ENABLE_ICEGATE = 0, TEST_MODE = 0)
            (input REFERENCECLK, EXTFEEDBACK, BYPASS, RESETB, LATCHINPUTVALUE, SDI, SCLK,
            input [7:0] DYNAMICDELAY, output PLLOUTCORE, PLLOUTGLOBAL, LOCK, SDO);
            assign {{PLLOUTCORE, PLLOUTGLOBAL, LOCK}} = {{bench.serial, bench.serial, bench.lock}};
        endmodule

        module bench;
            reg oscillator = 0, serial = 0, lock = 0;
            reg [3:0] last = 0;
            tri0 [3:0] control;
            tri0 [19:0] legs;
            integer cycle;
            chip chip(.clock(oscillator), .button(1'b1){links});
            initial begin
                for (cycle = 0; last != 15 && cycle < 1000000; cycle = cycle + 1) begin
                    #1 oscillator = 1;
                    #1 oscillator = 0;
                    if (control !== last) $display("= %0d %0h", cycle, control);
                    last = control;
                    if (cycle == {lock}) lock = 1;
                end
                repeat ({slots}) begin
                    serial = !serial;
                    #1 $display("= %0h", legs);
                end
            end
        endmodule
        "#
    )
}

#[test]
#[ignore = "needs the FPGA tools and iverilog"]
fn a_bitstream_agrees_with_icarus_through_its_power_up_and_a_frame() {
    let plan = Plan { power: even_schedule(Duration::from_millis(1)), ..small_plan() };
    let folder = build(&plan, &plan, |_| ());
    let report = Report::read(folder.path()).unwrap();
    let mut logic = BuiltLogic::open(folder.path(), &report, Choice::default()).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let chip = icestorm::IceStorm.unpack(scratch.path(), &logic.bytes, &logic.path, &report);
    let chip = chip.unwrap().unwrap();

    let log = Log { period: 1e12 / plan.board.oscillator.0, ..Log::default() };
    let mut bench = Bench::new(logic.device(&report, &mut |_| ()).unwrap().0, log);
    while bench.end.control != PowerPins::from_bits(15) {
        bench.cycle();
    }
    let (changes, lock) = (bench.end.lines.len(), bench.end.lock.unwrap());
    let slots = u64::from(7 * plan.mode.h.total() * (plan.mode.v.total() + 1) / 2);
    bench.run_link(slots);
    let ours = bench.end.lines;
    assert!(changes >= 4 && ours.iter().collect::<std::collections::HashSet<_>>().len() > 16);

    let first_difference = |chip: &str, slots: u64| {
        let theirs = icarus::play(&testbench(chip, lock, slots), &[]);
        let known = (0..changes).chain(changes + UNKNOWN_SLOTS..changes + slots as usize);
        known.map(|line| (line, ours.get(line), theirs.get(line))).find(|it| it.1 != it.2).map(
            |(line, ours, theirs)| {
                format!("line {line}: {ours:?} on the bench, {theirs:?} in Icarus")
            },
        )
    };
    assert_eq!(first_difference(&chip, slots), None);
    assert!(first_difference(&with_fault(&chip, "negedge", "posedge"), 100).is_some());
}
