//! `relight_core` as one Verilog file that explains itself.

use super::core::ExportedCore;
use super::parts::{DesignBuilder, Timebase};
use crate::base::{Result, Role, printable};
use crate::gateware::hdl::{ClockSpec, Direction, Port, verilog};
use crate::plan::Plan;
use crate::signal::LvdsFormat;

/// How every exported file starts, after its comment sign. A file without it is not ours to replace.
pub const MARK: &str = "relight_core, written by relight";

/// The clock constraints reach into the core by this instance name.
pub const INSTANCE: &str = "core";

/// The PHY's path in a design that holds the core.
pub const PHY: &str = "core.lvds.phy";

const PRELUDE: &str = "\
// RustHDL writes 32-bit literals and one process a module, which Verilator would remark on.
/* verilator lint_save */
/* verilator lint_off WIDTH */
/* verilator lint_off UNOPTFLAT */
/* verilator lint_off DECLFILENAME */
`ifdef VERILATOR
`ifndef RELIGHT_VENDOR_CELLS
`define RELIGHT_STAND_INS
`endif
`endif
";

const STAND_INS: &str = "\
// Stand-ins for the FPGA's cells, which Verilator lacks. The PLL passes its reference on.
// To use the vendor's models and a PLL model of your own instead, define RELIGHT_VENDOR_CELLS.
`ifdef RELIGHT_STAND_INS";

pub struct Export {
    pub verilog: String,
    /// The ports that go to the board's pins, and any pin that the board needs only for its pull-up.
    pub pins: Vec<Port>,
    pub clocks: Vec<ClockSpec>,
}

impl Export {
    pub fn new(plan: &Plan, link: &LvdsFormat, latency: usize) -> Result<Self> {
        let parts = DesignBuilder { plan, timebase: Timebase::of_board(plan) };
        let core = ExportedCore::new(parts, link, latency)?;
        let mut pins = parts.ports(&core);
        let modules = verilog::emit(&core, "relight_core", &pins)?;
        // Only the constraints need this pin. A new port would break a design that connects with `.*`.
        let pull_up =
            Port { role: Role::PullUp, direction: Direction::Input, signal: String::new() };
        pins.extend(plan.board.has(Role::PullUp).then_some(pull_up));
        let stand_ins = parts.cells().stand_ins();
        let verilog = [
            &header(plan, link, &pins, latency),
            PRELUDE,
            &rename_cells(&modules, &stand_ins),
            STAND_INS,
            &stand_ins,
            "`endif\n/* verilator lint_restore */\n",
        ];
        Ok(Self {
            verilog: verilog.join("\n"),
            pins,
            clocks: parts.clocks(Some(core.lvds.timing())),
        })
    }
}

/// Names each cell so that Verilator takes the stand-in. Declaring the real names instead would hide
/// the real cells from the rest of the user's design.
fn rename_cells(modules: &str, stand_ins: &str) -> String {
    let declared = stand_ins.lines().filter_map(|line| line.strip_prefix("module relight_"));
    let cells: Vec<&str> = declared.filter_map(|rest| rest.split([' ', '(']).next()).collect();
    let word = |word: &str| match cells.contains(&word.trim()) {
        true => format!("`ifdef RELIGHT_STAND_INS relight_{word}`else {word}`endif "),
        false => word.to_owned(),
    };
    modules.split_inclusive([' ', '\n']).map(word).collect()
}

fn header(plan: &Plan, link: &LvdsFormat, pins: &[Port], latency: usize) -> String {
    // yosys turns a line comment into a block comment.
    let as_comment = |text: &str| printable(text).replace("*/", "* /");
    let (panel, board) = (as_comment(&plan.panel.name), as_comment(&plan.board.title));
    let (width, height, refresh) = (plan.mode.h.active, plan.mode.v.active, plan.mode.refresh());
    let (pixels, bits) = (plan.pixels_per_word(), link.mapping.bits_per_colour());
    let (oscillator, word, serial) =
        (plan.board.oscillator, plan.word_clock(), plan.phy.pll.output);
    let (channels, mapping, percent) = (link.channels, link.mapping.name(), plan.backlight.percent);
    let has_n = pins.iter().all(|pin| pin.direction != Direction::Implied);
    let legs = if has_n { "lvds*_p, lvds*_n" } else { "lvds*_p         " };
    let tie_high = match plan.board.has(Role::TieHigh) {
        true => "\n  tie_high                out  always high; the board or its I/O bank needs it",
        false => "",
    };
    let pull_up = match plan.board.has(Role::PullUp) {
        true => {
            "\n  Also give your top module an unused input `pull_up`: the board needs that pin's pull-up."
        }
        false => "",
    };
    let text = format!(
        "\
{MARK} {version}. Write it again rather than edit it.
It has only been simulated, and has never run on a real panel.

Panel    {panel}: {width}x{height} at {refresh}, {mapping} on {channels} LVDS channel(s)
Board    {board}
Latency  {latency}: colours are due that many cycles of clock_word after x and y
Name the instance `{INSTANCE}`, and your top module's pins as below: the constraints beside
this file expect both. The core uses one PLL and needs no reset.

Pins
  clock                   in   the board's oscillator, {oscillator}
  panel_vdd_en            out  switches the panel's logic supply
  backlight_supply_en     out  switches the backlight's supply
  backlight_pwm           out  {percent} % at {pwm}
  backlight_en            out  high while the panel is lit
  {legs}        out  straight to the pins: the core holds their I/O cells,
                               which run on a serial clock of {serial}{tie_high}{pull_up}

Power
  power_on                in   any clock. High powers the panel up, low powers it down, each
                               in the datasheet's order; pulses cannot upset the sequence

Picture: {pixels} pixels on each rising edge of clock_word
  clock_word              out  {word}, on a global buffer
  x[15:0]                 out  the leftmost of the {pixels} pixels, from 0; counts on in blanking
  y[15:0]                 out  from 0 at the top; counts on in blanking
  visible[3:0]            out  bit i: pixel x + i is on the screen
  frame[15:0]             out  from 0 at power-up; changes in vertical blanking
  frame_end               out  high for one cycle after each frame's last pixel
  red, green, blue[31:0]  in   bits 8i+7 to 8i are pixel x + i, for i below {pixels}; the top
                               {bits} bits of each byte reach the panel",
        version = env!("CARGO_PKG_VERSION"),
        pwm = plan.backlight.frequency,
    );
    text.lines().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
}
