//! Rust against Verilog for the timing generator, the mixer and the sources, apart from the slide
//! show.

use rust_hdl::prelude::*;

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Stimulus, below, fields, held, level, noise, script};
use super::types::{constant, number};
use crate::base::Hertz;
use crate::gateware::TimingGenerator;
use crate::gateware::host::{RegisterAccess, registers};
use crate::gateware::source::console::renderer::TextRenderer;
use crate::gateware::source::patterns::layout::Layout;
use crate::gateware::source::patterns::paint::Colourer;
use crate::gateware::top::picture::Picture;
use crate::gateware::top::{DesignBuilder, Variant};
use crate::gateware::video::{Mixer, MixerInput, PixelSettings, TimingSettings, Window};
use crate::plan::Plan;
use crate::plan::testing::for_built_in;
use crate::signal::{ConsoleGrid, Mode};
use crate::sim::bench::tests::lvds::{Gradient, own};

/// Returns a one-bit stimulus that is high for the first `cycles` cycles, and then drops low for a
/// cycle at random.
fn running(cycles: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, random| (cycle < cycles || !random.one_in(40)).into())
}

/// Returns a `Raster` whose `x` and `y` run from the top left, and whose other fields are random.
pub fn running_raster(mode: &Mode, pixels_per_word: u64) -> Stimulus {
    let (width, height) = (u64::from(mode.h.total()), u64::from(mode.v.total()));
    fields([
        (16, Stimulus::new(move |cycle, _, _| (cycle * pixels_per_word % width).into())),
        (16, Stimulus::new(move |cycle, _, _| (cycle * pixels_per_word / width % height).into())),
        (25, noise()),
        (1, level(200, 20)),
    ])
}

/// Returns a `Raster` that jumps all over the frame.
fn scattered_raster(mode: &Mode) -> Stimulus {
    fields([
        (16, below(mode.h.total().into(), 1)),
        (16, below(mode.v.total().into(), 2)),
        (16, held(10)),
        (9, level(200, 2)),
        (1, level(1000, 2)),
        (1, level(1, 2)),
    ])
}

fn the_timing_generator_agrees(peer: Peer) {
    Bench::new(Window::default())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.start, below(32, 40))
        .input(|b| &mut b.stop, below(32, 40))
        .input(|b| &mut b.total, script([32u8]))
        .input(|b| &mut b.last_offset, held(100))
        .input(|b| &mut b.position, below(32, 1))
        .input(|b| &mut b.advance, level(5, 1))
        .input(|b| &mut b.clear, level(1, 30))
        .assert_agreement_with(peer, 3000);
    for pixels_per_word in [1, 2, 4] {
        let mut mode = small_plan(2).mode;
        mode.v.active = 6;
        Bench::new(TimingGenerator::new(&mode, pixels_per_word).unwrap())
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.run, running(1700 / pixels_per_word as u64))
            .assert_agreement_with(peer, 2000 / pixels_per_word as u64);
    }
}

fn the_patterns_agree_all_over_a_full_size_screen(peer: Peer) {
    for (panel, pixels_per_word, bits) in [("b156hw01", 4, 6), ("b101ew05", 2, 8)] {
        let mode = for_built_in(panel).mode;
        let (timing, pixels) =
            (TimingSettings::new(&mode), PixelSettings::new(&mode, pixels_per_word, bits));
        // Half of the time it is the test card, which has the most logic.
        let numbers = Stimulus::new(|cycle, _, _| (cycle / 4 % 32).saturating_sub(16).into());
        Bench::new(Layout::new(pixels_per_word))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.timing, constant(timing))
            .input(|b| &mut b.pixels, constant(pixels))
            .input(|b| &mut b.number, numbers)
            .input(|b| &mut b.is_shown, level(100, 2))
            .input(|b| &mut b.raster, scattered_raster(&mode))
            .reaches("the logo", |b| b.paint.val().is_amber && b.number.val() == 0)
            .assert_agreement_with(peer, 3000);
        Bench::new(Colourer::new(pixels_per_word))
            .input(|b| &mut b.timing, constant(timing))
            .input(|b| &mut b.pixels, constant(pixels))
            .input(|b| &mut b.raster, scattered_raster(&mode))
            .input(|b| &mut b.paint, fields([(14, noise()), (4, level(1, 8))]))
            .input(|b| &mut b.ink, below(9, 1))
            .assert_agreement_with(peer, 1000);
    }
}

fn the_console_agrees(peer: Peer) {
    let (small, zoomed) = (small_plan(2).mode, for_built_in("b156hw01").mode);
    for (mode, pixels, cycles) in [(small, 1, 1000), (small, 2, 1000), (zoomed, 4, 8000)] {
        let grid = ConsoleGrid::new(mode.h.active, mode.v.active).unwrap();
        Bench::new(TextRenderer::new(grid, pixels as usize))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.timing, constant(TimingSettings::new(&mode)))
            .input(|b| &mut b.last_offset, script([pixels - 1]))
            .input(|b| &mut b.raster, running_raster(&mode, pixels))
            .input(|b| &mut b.cell_data, noise())
            .input(|b| &mut b.font_data, noise())
            .assert_agreement_with(peer, cycles);
    }
}

fn the_mixer_agrees(peer: Peer) {
    let inputs = [(0, 2), (0x80, 0), (0x83, 1)].map(|(number, latency)| MixerInput {
        number,
        latency,
        blanks_itself: false,
    });
    for is_pipelined in [false, true] {
        let with_source = |bench: Bench<Mixer>, i: usize| {
            bench
                .input(move |b| &mut b.colours[i], noise())
                .input(move |b| &mut b.ready[i], noise())
        };
        (0..3)
            .fold(Bench::new(Mixer::new(&inputs, is_pipelined)), with_source)
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.raster, noise())
            .input(|b| &mut b.picture, held(3))
            .assert_agreement_with(peer, 150);
    }
}

/// Returns a bench for a design's `Picture` block, with a host that makes each of `writes`, a
/// register and its value, in turn.
fn picture(plan: &Plan, variant: &Variant, writes: &'static [(u8, u32)]) -> Bench<Picture> {
    let builder = DesignBuilder::new(plan);
    let accesses = Stimulus::new(move |cycle, _, _| {
        let write = writes.get(cycle as usize / 100);
        let &(address, data) = write.unwrap_or(&(0, 0));
        number(RegisterAccess {
            write: write.is_some() && cycle % 100 < 2,
            write_address: address.to_bits(),
            write_data: data.to_bits(),
            read_address: (cycle % 16).to_bits(),
        })
    });
    Bench::new(builder.picture(variant).unwrap().unwrap())
        .clock(|b| &mut b.clock_word)
        .slow_clock(|b| &mut b.clock_control, 2)
        .input(|b| &mut b.timing, constant(builder.settings().timing))
        .input(|b| &mut b.pixels, constant(builder.settings().pixels))
        .input(|b| &mut b.run, running(1500))
        .input(|b| &mut b.registers, accesses)
        .input(|b| &mut b.press, Stimulus::new(|cycle, _, _| (cycle / 2 == 550).into()))
        .input(|b| &mut b.storage_reply, script([0u8]))
        .input(|b| &mut b.pins_in, script([0u8]))
        .steady("storage_request")
        .steady("pins_out")
}

fn the_picture_agrees_while_a_host_changes_its_source(peer: Peer) {
    const WRITES: &[(u8, u32)] = &[
        (registers::COLOUR, 0x12_a4f6),
        (registers::CELL, 0x1e41_0001),
        (registers::PICTURE, 0x81),
    ];
    // The second has a word clock that needs the pipeline registers.
    for (pixel_clock, last) in [(100e6, 0x81), (300e6, 0x80)] {
        let mut plan = small_plan(2);
        (plan.mode.pixel_clock, plan.mode.h.active, plan.mode.v.active) =
            (Hertz(pixel_clock), 40, 32);
        let writes = [WRITES, &[(registers::PICTURE, last)]].concat().leak();
        picture(&plan, &Variant::default(), writes).assert_agreement_with(peer, 1600);
    }
}

fn the_pixels_of_a_users_source_agree(peer: Peer) {
    picture(&small_plan(2), &own(|_| Gradient::default()), &[])
        .steady("read_data")
        .steady("selected")
        .assert_agreement_with(peer, 300);
}

with_each_peer! {
    the_timing_generator_agrees,
    the_patterns_agree_all_over_a_full_size_screen,
    the_console_agrees,
    the_mixer_agrees,
    the_pixels_of_a_users_source_agree,
    ; slow:
    the_picture_agrees_while_a_host_changes_its_source,
}
