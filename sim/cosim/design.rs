//! Rust against Verilog for whole designs.

use std::fs;
use std::path::Path;

use super::bench::{Bench, Peer};
use super::host::serial_line;
use super::stimulus::{Stimulus, level, script};
use super::{COPY_CELLS, run, small_plan};
use crate::base::Hertz;
use crate::gateware::host::clocks_per_bit;
use crate::gateware::phy::ice40::lvds::LvdsPhy;
use crate::gateware::top::Variant;
use crate::gateware::top::{Design, DesignBuilder, Timebase, Top};
use crate::plan::Plan;
use crate::plan::testing::{UNEVEN_SCHEDULE, for_built_in};
use crate::signal::Pattern;
use crate::sim::bench::direct::Frames;
use crate::sim::panel::LvdsPins;
use crate::sim::panel::lvds::LvdsPanel;

/// A slow timebase that keeps the power sequence short: two control clock cycles per millisecond.
const TIMEBASE: Timebase = Timebase { oscillator: Hertz(4e3), division: 2 };

/// Returns a bench for a whole iCE40 LVDS design. The PLL has no model, so the bench drives its
/// outputs; it loses lock once, around cycle `lock_lost_at`.
fn bench(plan: &Plan, variant: &Variant, lock_lost_at: u64) -> Bench<Top> {
    let locked =
        Stimulus::new(move |cycle, _, _| (cycle > 10 && cycle / 8 != lock_lost_at / 8).into());
    Bench::new(Top::new(DesignBuilder::with_timebase(plan, TIMEBASE), variant).unwrap())
        .clock(|b| &mut b.clock)
        .clock(|b| &mut b.display.lvds_phy::<LvdsPhy>().pll.clock)
        .input(|b| &mut b.display.lvds_phy::<LvdsPhy>().pll.locked, locked)
}

fn the_minimal_design_agrees_at_every_pin_for_a_frame(peer: Peer) {
    let variant = Variant::minimal(Pattern::Address);
    // These LEDs show the pattern's number, which never changes here.
    let leds = (3..8).map(|led| format!("leds${led}"));
    let mut plan = small_plan(2);
    (plan.mode.h.active, plan.mode.v.active) = (32, 12);
    // A frame is 1120 cycles.
    leds.fold(bench(&plan, &variant, 1600), Bench::steady)
        .input(|b| &mut b.button[0], level(200, 100))
        .assert_agreement_with(peer, 2000);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_full_design_agrees_at_every_pin_while_a_host_talks_to_it() {
    // Show the console, write text, read the EDID.
    let requests = [vec![2, 0x81], vec![7, 1, 0, b'A', 0x1e], vec![6, 0, 0]];
    let cycles_per_bit = clocks_per_bit(TIMEBASE.control_clock()) * f64::from(TIMEBASE.division);
    let line = serial_line(&requests, cycles_per_bit as usize);
    let button = Stimulus::new(|cycle, _, _| (cycle > 480 || cycle % 160 < 50).into());
    bench(&small_plan(1), &Variant::default(), 300)
        .input(|b| &mut b.button[0], button)
        .input(|b| &mut b.uart[0].rx, script(line))
        .input(|b| &mut b.display.lvds_link().ddc_pads[0].scl, script([true]))
        .input(|b| &mut b.display.lvds_link().ddc_pads[0].sda, level(60, 20))
        // Open drain, and there is no pull-up.
        .steady("ddc$")
        .assert_agreement(5000);
}

/// Returns a Verilog testbench that powers `design` up, stops its oscillator, and then prints the
/// LVDS legs in each of `slots` slots.
fn frame_bench(design: &Design, plan: &Plan, slots: u64) -> String {
    let legs = plan.lvds().unwrap().pairs().into_iter().flat_map(|pair| {
        let link = move |(leg, bit)| format!(".{}_{leg}(legs[{bit}])", pair.name());
        [("p", LvdsPins::position(pair)), ("n", LvdsPins::position(pair) + 1)].map(link)
    });
    let idle = design.ports.iter().filter(|port| port.role.is_pulled_up());
    let links = legs.chain(idle.map(|port| format!(".{}(1'b1)", port.role))).collect::<Vec<_>>();
    let links = links.join(", ");
    format!(
        r#"module SB_PLL40_CORE #(parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0)
            (input REFERENCECLK, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
            assign PLLOUTGLOBAL = bench.serial;
            assign LOCK = 1;
        endmodule

        module bench;
            reg oscillator = 0, serial = 0;
            wire lit;
            tri0 [19:0] legs;
            top block(.clock(oscillator), .backlight_en(lit), {links});
            initial begin
                repeat (1000) if (lit !== 1) #1 oscillator = !oscillator;
                repeat ({slots}) begin
                    serial = !serial;
                    #1 $display("%h", legs);
                end
            end
        endmodule
        "#
    )
}

/// Checks that an outside simulator draws the same frame from the design's Verilog as the engine
/// does. `simulate` must run `bench.v`, `top.v` and `cells.v` in the given folder, and return what
/// they print.
fn assert_same_frame(plan: Plan, variant: Variant, simulate: fn(&Path) -> String) {
    let link = plan.lvds().unwrap().clone();
    let design =
        Design::with_builder(DesignBuilder::with_timebase(&plan, TIMEBASE), &variant, "").unwrap();
    // The raster starts with vertical blanking, and a frame is whole when the next one begins.
    let lines = 2 * plan.mode.v.total() - plan.mode.v.active + 2;
    let slots = 7 * u64::from(lines * plan.mode.h.total()) / u64::from(link.channels);

    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("top.v"), &design.verilog).unwrap();
    fs::write(folder.join("bench.v"), frame_bench(&design, &plan, slots)).unwrap();
    run(folder, "yosys", &["-q", "-p", COPY_CELLS]);
    let printed = simulate(folder);

    let setup = crate::sim::bench::design::setup(&plan).into_lvds();
    let mut panel = LvdsPanel::new(setup).unwrap();
    let slot_ps = 1e12 / (7.0 * link.link_clock(&plan.mode).0);
    for (slot, legs) in printed.lines().take(slots as usize).enumerate() {
        let legs = LvdsPins(u32::from_str_radix(legs, 16).unwrap());
        panel.slot((slot as f64 * slot_ps) as u64, legs);
    }
    assert_eq!(panel.frames(), 1);
    let rust = Frames::new(&plan, variant.content().unwrap()).unwrap().next_frame().unwrap();
    assert_eq!(panel.picture(), &rust);
}

#[test]
#[ignore = "needs verilator and yosys"]
fn verilator_draws_the_same_1080p_frame_from_the_verilog_as_the_engine_does() {
    let plan = Plan { power: UNEVEN_SCHEDULE, ..for_built_in("b156hw01") };
    assert_same_frame(plan, Variant::default(), |folder| {
        // The design leaves this input open, and Verilator cannot test an input for z.
        let cells = fs::read_to_string(folder.join("cells.v")).unwrap();
        fs::write(folder.join("cells.v"), cells.replace("CLOCK_ENABLE === 1'bz", "1'b1")).unwrap();
        let options = "--binary -Wno-fatal -Wno-lint -DNO_ICE40_DEFAULT_ASSIGNMENTS --top-module bench \
                   --timescale 1ps/1ps -MAKEFLAGS OPT_GLOBAL=-O1 bench.v top.v -v cells.v";
        run(folder, "verilator", &options.split(' ').collect::<Vec<_>>());
        run(folder, folder.join("obj_dir/Vbench").to_str().unwrap(), &[])
    });
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn icarus_draws_the_same_frame_from_the_text_as_emitted() {
    let variant = Variant::Full(Pattern::Ramps.into());
    let mut plan = small_plan(2);
    let timing = &mut plan.panel.timings[plan.timing];
    (timing.h.active, timing.v.active) = (plan.mode.h.active, plan.mode.v.active);
    assert_same_frame(plan, variant, |folder| {
        let cells = fs::read_to_string(folder.join("cells.v")).unwrap();
        fs::write(folder.join("cells.v"), cells.replace("SB_PLL40_CORE", "unused")).unwrap();
        let options =
            "-g2012 -DNO_ICE40_DEFAULT_ASSIGNMENTS -s bench -o bench.vvp bench.v top.v cells.v";
        run(folder, "iverilog", &options.split(' ').collect::<Vec<_>>());
        // The timeout guards against `always` blocks that wake one another for ever.
        run(folder, "timeout", &["120", "vvp", "-n", "bench.vvp"])
    });
}

with_icarus! {
    the_minimal_design_agrees_at_every_pin_for_a_frame,
}
