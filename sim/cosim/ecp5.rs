//! Rust against Verilog for the ECP5's PHY and whole designs, up to the ports of its PLLs and
//! SERDES.

use super::bench::{Bench, Peer};
use super::edp::sink::Sink;
use super::edp::{small_plan, training};
use super::host::serial_line;
use super::stimulus::{Stimulus, fields, held, high_from, level, noise, script};
use super::{emit, with_fault};
use crate::base::Hertz;
use crate::gateware::host::clocks_per_bit;
use crate::gateware::link::edp::output::EdpOutput;
use crate::gateware::phy::ecp5::drivers::LevelWriter;
use crate::gateware::phy::ecp5::edp::EdpPhy;
use crate::gateware::phy::ecp5::lock::LockCounter;
use crate::gateware::phy::ecp5::serdes_reset::SerdesReset;
use crate::gateware::top::Variant;
use crate::gateware::top::{Design, DesignBuilder, Timebase, Top};

/// The slowest control clock at which AUX works.
const CONTROL_CLOCK: Hertz = Hertz(4e6);

/// Makes `bench` drive the outputs of the design's PLLs and SERDES, and compare the SERDES's
/// inputs. The link clock has an edge every `link` ticks, and the word clock a third as often.
fn cut_at_primitives<B: rust_hdl::prelude::Block + 'static>(
    bench: Bench<B>,
    phy: fn(&mut B) -> &mut EdpPhy,
    lanes: usize,
    link: u64,
) -> Bench<B> {
    let duals = 0..lanes.div_ceil(2);
    let bench =
        duals.fold(bench, |bench, dual| bench.modelled(move |b| &mut phy(b).serdes.clocks[dual]));
    (0..lanes)
        .fold(bench, |bench, lane| bench.watch(move |b| &mut phy(b).serdes.codes[lane]))
        .watch(move |b| &mut phy(b).serdes.reference)
        .watch(move |b| &mut phy(b).serdes.word_clock)
        .watch(move |b| &mut phy(b).serdes.powered)
        .watch(move |b| &mut phy(b).serdes.pll_runs)
        .watch(move |b| &mut phy(b).serdes.lanes_run)
        .slow_clock(move |b| &mut phy(b).reference_pll.clock, link)
        .slow_clock(move |b| &mut phy(b).word_pll.clock, 3 * link)
        .input(move |b| &mut phy(b).reference_pll.locked, high_from(10))
        .input(move |b| &mut phy(b).word_pll.locked, high_from(20))
        .watch(move |b| &mut phy(b).serdes.register_lane)
        .watch(move |b| &mut phy(b).serdes.register_write)
}

fn the_serdes_reset_agrees(peer: Peer) {
    // The reset is 10 cycles, lock takes 20, and the timeout is 300.
    Bench::new(SerdesReset::new(Hertz(100e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.on, level(1500, 10))
        .input(|b| &mut b.unlocked, level(200, 40))
        .assert_agreement_with(peer, 8000);
}

fn the_level_writer_agrees(peer: Peer) {
    Bench::new(LevelWriter::new())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.run, level(200, 10))
        .input(|b| &mut b.levels, held(10))
        .assert_agreement_with(peer, 1500);
}

fn the_lock_counter_agrees(peer: Peer) {
    Bench::new(LockCounter::default())
        .clock(|b| &mut b.reference)
        .slow_clock(|b| &mut b.clock, 1)
        .assert_agreement_with(peer, 500);
}

fn output(lanes: u8, bits: u8) -> EdpOutput {
    let (mut plan, link) = small_plan(lanes, bits);
    plan.mode.v.active = 6;
    let timebase = Timebase { oscillator: Hertz(100e3), division: 1 };
    EdpOutput::new(
        &plan.mode,
        &link,
        &DesignBuilder::with_timebase(&plan, timebase).link_request(true, false),
    )
    .unwrap()
}

/// Returns the stimulus for a video sync signal in the tests' tiny video mode. `sync` computes the
/// level from the column and line of a word of pixels, and each word lasts six cycles.
fn raster(sync: fn(u64, u64) -> u128) -> Stimulus {
    Stimulus::new(move |cycle, _, _| sync(cycle / 6 % 25, cycle / 150 % 9))
}

fn drive_output(block: EdpOutput, lanes: usize) -> Bench<EdpOutput> {
    let de = |column, line| match (column, line) {
        (..17, ..6) => 0b1111,
        (17, ..6) => 0b0011,
        _ => 0,
    };
    cut_at_primitives(Bench::new(block), |b| b.phy.inner(), lanes, 1)
        // The oscillator feeds only the PLLs.
        .slow_clock(|b| &mut b.oscillator, 100)
        .slow_clock(|b| &mut b.clock_control, 2)
        .input(|b| &mut b.on, script([false, true]))
        .input(|b| &mut b.mode, training(150))
        .input(|b| &mut b.levels, held(100))
        .input(
            |b| &mut b.video,
            fields([
                (96, noise()),
                (4, raster(de)),
                (4, raster(|column, _| if column == 21 { 0b1110 } else { 0 })),
                (1, raster(|_, line| (line == 7).into())),
            ]),
        )
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_edp_output_agrees_for_two_frames_of_noise() {
    drive_output(output(4, 8), 4).assert_agreement(3300);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn a_wrong_pixel_is_caught_at_the_serdes() {
    let mut block = output(2, 6);
    let good = emit(&mut block);
    let crossed = with_fault(&good, ".words$3(line_buffer$3$", ".words$3(line_buffer$1$");
    let found = drive_output(block, 2).against(&crossed, "top", &[]).compare(1000).unwrap_err();
    // Pixel 3 of a word is on lane 1, and video starts in cycle 450.
    assert!(found.port == "phy.serdes.codes$1" && found.cycle > 450, "{found:?}");
}

/// Returns a bench for the eDP top level as it is built, with a model of a panel on AUX. A host
/// sends each of `requests` over the UART, no earlier than the cycle given with it.
fn top(variant: &Variant, division: u32, requests: &[(usize, &[u8])]) -> Bench<Top> {
    let (plan, _) = small_plan(2, 6);
    let timebase = Timebase { oscillator: Hertz(CONTROL_CLOCK.0 * f64::from(division)), division };
    let design =
        Design::with_builder(DesignBuilder::with_timebase(&plan, timebase), variant, "").unwrap();
    let cycles_per_bit = clocks_per_bit(CONTROL_CLOCK) * f64::from(division);
    let mut line = Vec::new();
    for &(cycle, request) in requests {
        line.resize(line.len().max(cycle), true);
        line.extend(serial_line(&[request.into()], cycles_per_bit.round() as usize));
    }
    let mut sink = Sink::new(timebase.oscillator, &[]);
    Bench::new(Top::new(DesignBuilder::with_timebase(&plan, timebase), variant).unwrap())
        .against(&design.verilog, "top", &design.ports)
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.uart[0].rx, script(line))
        .response(
            |b| &mut b.edp[0].aux_in,
            move |b| sink.step(b.edp[0].aux_oe.val(), b.edp[0].aux_out.val()),
        )
        .reaches("a byte of EDID", |b| {
            b.display.edid_reply.val().done
                && b.display.edid_reply.val().data == u64::from(Sink::EDID)
        })
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_full_design_agrees_from_power_up_through_training_to_video_and_back() {
    // Write text, show the console, read the EDID, ask for the status, show a pattern, power off.
    let requests: [(usize, &[u8]); 6] = [
        (0, &[7, 1, 0, b'A', 0x1e]),
        (0, &[2, 0x81]),
        (14_000, &[6, 8, 0]),
        (0, &[1]),
        (20_000, &[2, 14]),
        (23_000, &[5, 0]),
    ];
    cut_at_primitives(top(&Variant::default(), 1, &requests), |b| b.display.edp_phy(), 2, 3)
        .input(|b| &mut b.button[0], script([true]))
        .response(|b| &mut b.edp_hpd[0], |b| b.panel_vdd_en.val())
        .reaches("video", |b| b.display.has_video.val())
        .assert_agreement(27_000);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_design_without_video_agrees_while_a_host_reads_the_edid() {
    // Power on, read the EDID, power off.
    let requests: [(usize, &[u8]); 3] = [(0, &[5, 1]), (0, &[6, 8, 1]), (0, &[5, 0])];
    top(&Variant::NoVideo, 2, &requests)
        // This design has no backlight, no frames and only one picture number.
        .steady("backlight_")
        .steady("stereo_lr")
        .steady("leds$2")
        .steady("leds$3")
        .assert_agreement(24_000);
}

with_each_peer! {
        the_serdes_reset_agrees,
    the_level_writer_agrees,
    the_lock_counter_agrees,
}
