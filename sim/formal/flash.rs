//! Proves that the storage block erases and programs only the pictures' area, and never writes a
//! status register. `flash.v` states the rules at the flash's pads.
//!
//! Only the reader, the writer, the choice between them and the pads' registers are kept. All that
//! commands them is replaced by free inputs, so the proof holds whatever the host, the slide show,
//! the other clock and the flash do.

use std::ops::Range;

use super::solver::{Method, Outcomes, Solver, assert_proved};
use crate::board::{self, Board};
use crate::gateware::top::DesignBuilder;
use crate::panel;
use crate::plan::{Options, Plan};
use crate::sim::cosim::{emit, with_connection, with_fault};

/// The yosys commands that load the storage block. The ports of each block that is cut out become
/// ports of the whole, and so do the signals that `flash_invariant.v` reads. The last command fails
/// if a register or a memory on the control clock is left.
const READ_DESIGN: &str = "read_verilog -defer top.v; hierarchy -top top; proc; \
    setattr -set keep_hierarchy 1 c:requests c:*_crossing c:*_buffer c:runner c:*_pad; flatten; \
    expose -evert top/t:top*; expose top/w:*writer.* top/w:reader.*; hierarchy -top top; \
    opt_clean; select -assert-none w:host$0$clock %co t:$dff t:$mem* %u %i";

/// A storage block to prove, with the figures that its rules need. They are typed here, so that
/// a mistake in the planner cannot reach both the design and the rules.
struct Subject {
    /// The name of a built-in board, and some replacements for text in its file.
    board: (&'static str, &'static [[&'static str; 2]]),
    panel: &'static str,
    area: Range<u32>,
    /// The word clock's cycles in a period of SCK.
    cycles: u32,
}

const ICE40: Subject = Subject {
    board: ("alchitry-cu", &[]),
    panel: "b156hw01",
    area: 0x3_0000..0x40_0000,
    cycles: 1,
};
const GOWIN: Subject =
    Subject { board: ("tang-nano-9k", &[]), panel: "b101ew05", area: 0..0x40_0000, cycles: 2 };
/// A bootloader keeps the first 2 MiB, and the last 64 KiB.
const BOOTLOADER: Subject = Subject {
    board: ("ulx3s-25f", &[["keep = false", "keep = true"], ["4_194_304", "16_777_216"]]),
    panel: "b156hw01",
    area: 0x2c_0000..0xff_0000,
    cycles: 2,
};
const EDP: Subject = Subject {
    board: ("ecp5-5g-evn", &[]),
    panel: "b156han04.4",
    area: 0x24_0000..0x100_0000,
    cycles: 1,
};

impl Subject {
    /// Returns the Verilog of the storage block, as the top level builds it. The reader's wait for
    /// the flash to wake is left free, which covers every clock and keeps the traces short.
    fn verilog(&self) -> String {
        let (name, edits) = self.board;
        let text = board::built_in_text(name).unwrap().to_owned();
        let text = edits.iter().fold(text, |text, [old, new]| text.replace(old, new));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let board = Board::load(file.path().to_str().unwrap()).unwrap();
        let panel = panel::built_in(self.panel).unwrap();
        let plan = Plan::new(&panel, &board, &Options::default()).unwrap();
        let format = plan.picture_format().unwrap();
        assert_eq!(plan.flash_timing(&format).words_per_clock, self.cycles, "on the {name}");
        let verilog = emit(&mut DesignBuilder::new(&plan).storage(&format, true));
        with_fault(
            &verilog,
            "localparam [13:0] waking =",
            "wire [13:0] waking; localparam unused =",
        )
    }

    fn solve(&self, method: Method, verilog: &str, wanted: &str) -> Outcomes {
        let solver = Solver::using(method);
        solver.write("top.v", verilog);
        let (Range { start, end }, cycles) = (&self.area, self.cycles);
        let macros =
            format!("`define START 25'd{start}\n`define END 25'd{end}\n`define CYCLES_{cycles}\n");
        let rules = concat!(include_str!("flash.v"), include_str!("flash_invariant.v"));
        solver.solve(READ_DESIGN, &macros, rules, wanted)
    }

    #[track_caller]
    fn assert_breaks(&self, verilog: &str, rule: &str) {
        let rule = format!("broken_{rule}");
        assert_eq!(self.solve(Method::Search, verilog, &rule), [(rule, true)]);
    }
}

#[test]
#[ignore = "needs yosys"]
fn only_the_pictures_area_is_written_whatever_host_slide_show_and_flash_do() {
    for subject in [ICE40, GOWIN, BOOTLOADER, EDP] {
        let verilog = subject.verilog();
        let rules = subject.solve(Method::Induction, &verilog, "broken_*");
        let states = subject.solve(Method::Search, &verilog, "reached_*");
        let rule_count = if subject.cycles == 2 { 7 } else { 6 };
        assert_proved(&[rules, states].concat(), rule_count, 12);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_a_faulty_check_of_the_address() {
    let good = ICE40.verilog();
    for (right, wrong) in [
        ("first_block = 9'd3", "first_block = 9'd2"),
        ("end_block = 9'd64", "end_block = 9'd65"),
        ("if (start && is_allowed)", "if (start)"),
        // These send the address or the operation as it is later, and not as it was checked.
        ("shifter <= block", "shifter <= wanted_block"),
        (
            "is_last_byte <= index",
            "if (step == Step$Gap) operation <= job[3:0]; is_last_byte <= index",
        ),
    ] {
        ICE40.assert_breaks(&with_fault(&good, right, wrong), "address");
    }
    // The invariant is checked too, by the method that proves it.
    let unchecked = with_fault(&good, "if (start && is_allowed)", "if (start)");
    let rule = "broken_invariant";
    assert_eq!(ICE40.solve(Method::Induction, &unchecked, rule), [(rule.into(), true)]);
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_a_wrong_or_garbled_command() {
    let good = ICE40.verilog();
    let fault = |right, wrong| with_fault(&good, right, wrong);
    let shared_select = "@ | {3'b0, reader$outputs[0]}";
    let shared = with_connection(&good, "pads", "outputs", shared_select);
    for (faulty, rule) in [
        // These two write a status register and erase the chip.
        (fault("global_unlock = 8'd152", "global_unlock = 8'h01"), "opcode"),
        (fault("block_erase = 8'd216", "block_erase = 8'hc7"), "opcode"),
        // The reader goes on with a read that it never began, so the clock alone spells FFh.
        (fault("request$seeks || step == Step$Idle", "request$seeks"), "opcode"),
        // The reader keeps the flash selected, so that its command and the writer's run together.
        (with_connection(&shared, "reader", "deselect", "1'b0"), "opcode"),
        (fault("last_index = 9'd3", "last_index = 9'd4"), "erase_length"),
        (fault("{1'b0, job$last[7:0]} + 9'd4", "{1'b0, job$last[7:0]} + 9'd3"), "program_length"),
        (fault("Unlock: last_index = 9'd0", "Unlock: last_index = 9'd1"), "enable_length"),
    ] {
        ICE40.assert_breaks(&faulty, rule);
    }
    let early = with_fault(&GOWIN.verilog(), "pulsing && !sck_tick", "pulsing && sck_tick");
    GOWIN.assert_breaks(&early, "hold");
}
