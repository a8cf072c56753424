//! Tests of the serial port of a built bitstream, and of a simulated board's button.

use std::path::Path;

use super::device::SimulatedBoard;
use super::{Eeprom, Lines};
use crate::base::Image;
use crate::board::Board;
use crate::gateware::top::Design;
use crate::gateware::top::Variant;
use crate::plan::Plan;
use crate::plan::testing::for_built_in;
use crate::protocol::{BAUD, PictureSource, Request};
use crate::signal::{Mapping, Pattern};
use crate::sim::bench::lvds::LvdsEnd;
#[cfg(feature = "cli")]
use crate::sim::bench::tests::slides;
use crate::sim::bench::{Bench, Input, RunOptions, SerialChip, design};
use crate::sim::netlist::Choice;
use crate::sim::panel::reference;
use crate::sim::verify::Verification;
use crate::sim::verify::tests::gearboxes::plan_on;
use crate::synth::{self, ExpectedContent, Sources};

/// The codes whose glyphs the tests replace, from the first word of the font's RAM to the last.
const UPLOADED: [u8; 3] = [0x00, 0x95, 0xff];

/// Returns a row of the glyph that the tests upload for `code`. No two rows are alike.
fn uploaded_row(code: u8, row: u8) -> u8 {
    (row + 1).wrapping_mul(0x3b) ^ code
}

fn build_default(plan: &Plan, folder: &Path) -> synth::Report {
    let sources = Sources::new(&plan.board, Design::new(plan, &Variant::default(), "").unwrap());
    let shows = ExpectedContent::Pattern(Pattern::default());
    synth::build(plan, &sources.unwrap(), &shows, folder, Default::default(), &|_| {}).unwrap()
}

/// Sends glyphs and `texts`, each at its address, to the serial port of the build in `folder`, and
/// checks every pixel at its LVDS pins. The text starts at the line `top`, spans the picture's
/// width, and has dots of `dot` pixels square.
fn assert_console_shows(
    plan: &Plan,
    folder: &Path,
    (top, dot): (u32, u32),
    texts: &[(u16, &[u8])],
) {
    let mut requests = Vec::from(UPLOADED.map(|code| Request::Glyphs {
        address: 8 * u16::from(code),
        rows: (0..8).map(|pair| [0, 1].map(|row| uploaded_row(code, 2 * pair + row))).collect(),
    }));
    // This is beyond the font, and must not wrap round to the top of the H.
    requests.push(Request::Glyphs { address: 2048 + 8 * u16::from(b'H'), rows: vec![[0xff; 2]] });
    // The text is yellow on blue.
    requests.extend(texts.iter().map(|&(address, text)| Request::Cells {
        address,
        cells: text.iter().map(|&code| [code, 0x4b]).collect(),
    }));
    requests.extend([Request::Picture(PictureSource::Console), Request::Brightness(35)]);
    let mut bytes = b"\x00\xffnoise\x7e\x01\x05\x00".to_vec();
    bytes.extend(requests.iter().flat_map(|request| request.framed(1)));

    let (width, height) = (plan.mode.h.active, plan.mode.v.active);
    let expected = Image::from_fn(width, height, 8, |x, y| {
        let Some(y) = y.checked_sub(top) else { return [0; 3] };
        let (cell, row) = (y / dot / 16 * (width / dot / 8) + x / dot / 8, y / dot % 16);
        let code = texts
            .iter()
            .find_map(|(address, text)| text.get(cell.checked_sub(u32::from(*address))? as usize));
        let dots = |code| match UPLOADED.contains(&code) {
            true => uploaded_row(code, row as u8),
            false => spleen_font::FONT_8X16[4 + 16 * usize::from(code) + row as usize],
        };
        match code {
            Some(&code) if dots(code) << (x / dot % 8) & 0x80 != 0 => [0xff, 0xff, 0x55],
            Some(_) => [0, 0, 0xaa],
            None => [0; 3],
        }
    });
    let expected = expected.with_bits(6);
    let verification = Verification::open(folder, None, Choice::default()).unwrap();
    let (mut setup, device) = verification.into_parts();
    setup.expected = Some(Box::new(move |_| expected.clone()));
    setup.claim.power.duty_percent = Some(35.0);
    let mut chip = SerialChip::new(device.control_clock().0 / f64::from(BAUD));
    chip.unsent.extend(bytes);
    let mut bench =
        Bench::new(device, LvdsEnd::new(setup.into_lvds(), RunOptions::default()).unwrap());
    // All of it is sent within the panel's off time.
    while !chip.is_idle() {
        bench.device.set(Input::UartRx, chip.step(true));
        bench.cycle();
    }
    let verdict = bench.run(&mut |_| ()).unwrap().verdict;
    assert!(verdict.passed, "{verdict}");
}

#[test]
#[ignore = "needs yosys, nextpnr-ice40 and icestorm"]
fn console_text_and_glyphs_sent_to_the_default_bitstream_appear_at_its_lvds_pins() {
    let (plan, folder) = (for_built_in("b156hw01"), tempfile::tempdir().unwrap());
    let report = build_default(&plan, folder.path()).built.unwrap();
    // The README's "about 1500".
    assert!(report.cells.logic <= 1600 && report.cells.ram <= 32, "{:?}", report.cells);
    let serial = report.clocks.iter().find(|clock| clock.name == "serial").unwrap();
    assert!(serial.achieved_mhz >= 275.0, "{serial:?}");
    // There is text in both far corners and across the middle of the RAM.
    let texts: [(u16, &[u8]); 4] =
        [(0, b"Hello, {panel}~"), (300, &UPLOADED), (2040, b"over the middle"), (3955, b"end|#")];
    assert_console_shows(&plan, folder.path(), (12, 2), &texts);
}

fn assert_small_console_works_on(board: &str) {
    let (plan, folder) = (plan_on(board), tempfile::tempdir().unwrap());
    build_default(&plan, folder.path());
    assert_console_shows(&plan, folder.path(), (0, 1), &[(0, b"Hello~"), (197, &UPLOADED)]);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn console_text_and_glyphs_appear_at_the_pins_of_an_ecp5() {
    assert_small_console_works_on("ulx3s-12f");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn console_text_and_glyphs_appear_at_the_pins_of_a_gowin_fpga() {
    assert_small_console_works_on("tang-nano-9k");
}

/// Runs a simulated board's control clock and its video's word clock in turn, so that values cross
/// between them, as `sim --serve` does around each capture of the picture.
fn complete_handshakes(board: &mut SimulatedBoard) {
    for cycle in 0..8 {
        if cycle == 4 {
            board.run_a_few_words();
        }
        board.step(Lines::default());
    }
}

#[test]
#[cfg(feature = "cli")]
fn the_button_steps_through_the_slides_and_the_test_card_is_one_press_away() {
    let mut plan =
        slides::plan("alchitry-cu", 2, Mapping::Vesa24, [128, 20, 20, 20], [48, 4, 2, 4]);
    plan.board = Board::load("alchitry-cu").unwrap();
    let stored = slides::noise(&plan, plan.picture_format().unwrap(), 3, None);
    let card = reference::expected(Pattern::TestCard, 128, 48, 8)(0);
    let pictures: Vec<Image> =
        (0..3).map(|it| design::decoder(&plan, &stored).slide(it)).chain([card]).collect();
    let variant = Variant::minimal(stored.clone());
    let mut board = SimulatedBoard::new(
        &plan,
        &variant,
        &Eeprom::new(Vec::new(), None),
        &[],
        Some(design::flash(&stored, None)),
    )
    .unwrap();
    let mut after_press = |ms: u32| {
        for (is_pressed, ms) in [(true, ms), (false, 40)] {
            board.press(is_pressed);
            for _ in 0..ms * (board.control_clock().0 / 1e3) as u32 {
                board.step(Lines::default());
            }
        }
        complete_handshakes(&mut board);
        let seen = std::iter::repeat_with(|| board.draw().unwrap()).flatten().next();
        complete_handshakes(&mut board);
        pictures.iter().position(|it| Some(it) == seen.as_ref())
    };
    let seen = [0, 50, 50, 50, 50, 50, 600, 600].map(&mut after_press);
    assert_eq!(seen, [0, 1, 2, 3, 0, 1, 3, 0].map(Some));
}
