//! Compares Rust with Verilog on the iCE40, for the design without video, the exported core and the
//! font's RAM.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use super::bench::{Bench, Peer};
use super::host::serial_line;
use super::stimulus::{Random, Stimulus, held, noise, script};
use super::{emit, small_plan, with_fault};
use crate::base::Hertz;
use crate::gateware::hdl::Ram;
use crate::gateware::host::clocks_per_bit;
use crate::gateware::link::lvds::LvdsLink;
use crate::gateware::phy::ice40::Ice40;
use crate::gateware::phy::ice40::lvds::LvdsPhy;
use crate::gateware::phy::{DdcPort, FamilyCells};
use crate::gateware::top::Variant;
use crate::gateware::top::brightness::BrightnessInput;
use crate::gateware::top::core::{CoreOptions, ExportedCore};
use crate::gateware::top::export::Export;
use crate::gateware::top::{Design, DesignBuilder, Timebase, Top};
use crate::plan::Plan;
use crate::plan::testing::even_schedule;
use crate::signal::Backlight;
use crate::sim::serve::{Eeprom, Lines};

fn ddc(top: &Top) -> &DdcPort {
    &top.display.link.peek::<LvdsLink>().ddc_pads[0]
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_design_without_video_agrees_while_a_host_reads_the_edid() {
    let plan = small_plan(1);
    let timebase = Timebase { oscillator: Hertz(4e3), division: 2 };
    let design =
        Design::with_builder(DesignBuilder::with_timebase(&plan, timebase), &Variant::NoVideo, "")
            .unwrap();
    // Read while off, power on, describe, read from two segments, power off.
    let requests = [vec![6, 0, 0], vec![5, 1], vec![0], vec![6, 8, 0], vec![6, 3, 1], vec![5, 0]];
    let cycles_per_bit = clocks_per_bit(timebase.control_clock()) * f64::from(timebase.division);

    let mut eeprom = Eeprom::new((0..=255).chain(0..=255).collect(), None);
    let sda = Rc::new(Cell::new(false));
    let (sda_out, sda_seen) = (sda.clone(), sda.clone());
    let scl = move |b: &Top| {
        let released = Lines { scl: !ddc(b).pull_scl.val(), sda: !ddc(b).pull_sda.val() };
        let lines = eeprom.step(b.panel_vdd_en.val(), released);
        sda_out.set(lines.sda);
        lines.scl
    };
    Bench::new(Top::new(DesignBuilder::with_timebase(&plan, timebase), &Variant::NoVideo).unwrap())
        .against(&design.verilog, "top", &design.ports)
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.uart[0].rx, script(serial_line(&requests, cycles_per_bit as usize)))
        .response(|b| &mut b.display.lvds_link().ddc_pads[0].scl, scl)
        .response(|b| &mut b.display.lvds_link().ddc_pads[0].sda, move |_| sda.get())
        .watch(|b| &mut b.display.lvds_link().ddc_pads[0].pull_scl)
        .watch(|b| &mut b.display.lvds_link().ddc_pads[0].pull_sda)
        .reaches("an answer from the EEPROM", move |b| {
            b.panel_vdd_en.val() && !ddc(b).pull_sda.val() && !sda_seen.get()
        })
        // The pads are open drain with no pull-up, and this design holds the backlight off.
        .steady("ddc$")
        .steady("backlight_")
        .assert_agreement(12_000);
}

/// Returns a test bench that compares the Rust of relight's exported core with the exported Verilog
/// file. The text `prefix` is put at the start of that file.
fn exported_core(channels: u8, latency: usize, prefix: &str) -> Bench<ExportedCore> {
    // The file is always for the board's own oscillator, where a millisecond is 100 000 cycles.
    let mut plan = Plan { power: even_schedule(Duration::ZERO), ..small_plan(channels) };
    plan.mode.v.active = 4;
    let options = CoreOptions { latency, has_control_ports: false };
    let export = Export::new(&plan, options, "").unwrap();
    let high_but_at = |upset: u64| {
        Stimulus::new(move |cycle, _, _| (cycle > 10 && cycle / 100 != upset / 100).into())
    };
    Bench::new(ExportedCore::new(DesignBuilder::new(&plan), options).unwrap())
        .against(&format!("{prefix}{}", export.verilog), "relight_core", &export.pins)
        .clock(|b| &mut b.clock)
        .clock(|b| &mut b.display.lvds_phy::<LvdsPhy>().pll.clock)
        .input(|b| &mut b.display.lvds_phy::<LvdsPhy>().pll.locked, high_but_at(3000))
        .input(|b| &mut b.power_on, high_but_at(3500))
        .input(|b| &mut b.red, noise())
        .input(|b| &mut b.green, noise())
        .input(|b| &mut b.blue, noise())
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_exported_core_agrees_with_yosyss_cells() {
    exported_core(2, 3, "").assert_agreement(4000);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_exported_core_agrees_with_its_own_stand_ins() {
    exported_core(1, 0, "`define RELIGHT_STAND_INS\n").assert_agreement(4000);
}

fn the_cores_brightness_input_agrees(peer: Peer) {
    let backlight =
        Backlight { percent: 40, min_percent: 20, max_percent: 90, ..small_plan(1).backlight };
    for (word, control) in [(1, 3), (4, 1)] {
        let bench = Bench::new(BrightnessInput::new(&backlight))
            .slow_clock(|b| &mut b.clock_word, word)
            .slow_clock(|b| &mut b.clock_control, control)
            .input(|b| &mut b.percent, held(10));
        let reaches = |bench: Bench<BrightnessInput>, percent: u64| {
            bench.reaches(format!("{percent} %"), move |b| b.registers.val().write_data == percent)
        };
        [0, 20, 90].into_iter().fold(bench, reaches).assert_agreement_with(peer, 4000);
    }
}

/// Returns random words, which show a misplaced bit that a font's blank rows would hide.
fn random_words() -> Vec<u16> {
    let mut random = Random::new(3);
    (0..2048).map(|_| random.number() as u16).collect()
}

/// Returns a bench that reads every address of `ram` in each 2048 cycles, and writes to random
/// addresses from the cycle `first_write`.
fn read_and_write(ram: Ram<16, 11>, first_write: u64) -> Bench<Ram<16, 11>> {
    // An odd stride visits every address.
    let address = Stimulus::new(|cycle, _, _| (cycle * 1531).into());
    let enable =
        Stimulus::new(move |cycle, _, random| (cycle >= first_write && !random.one_in(3)).into());
    Bench::new(ram)
        .clock(|b| &mut b.read_clock)
        .slow_clock(|b| &mut b.write_clock, 3)
        .input(|b| &mut b.read_address, address)
        .input(|b| &mut b.write_enable, enable)
        .input(|b| &mut b.write_address, noise())
        .input(|b| &mut b.write_data, noise())
}

fn the_font_ram_agrees_at_every_address_as_cells_and_as_inferred(peer: Peer) {
    for ram in [Ice40.font_ram(random_words()), Ram::preloaded(random_words())] {
        read_and_write(ram, 2048).assert_agreement_with(peer, 3 * 2048);
    }
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn a_font_ram_that_writes_a_bit_to_the_wrong_place_is_caught() {
    let mut ram = Ice40.font_ram(random_words());
    let good = emit(&mut ram);
    let wrong = with_fault(&good, "write_data[0], 3'd0", "write_data[1], 3'd0");
    let found = read_and_write(ram, 0).against(&wrong, "top", &[]).compare(2048).unwrap_err();
    assert_eq!(found.port, "read_data");
}

with_each_peer! {
    the_cores_brightness_input_agrees,
    the_font_ram_agrees_at_every_address_as_cells_and_as_inferred,
}
