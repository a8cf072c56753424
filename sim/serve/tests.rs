//! Tests of the serial port of a built bitstream, and of a simulated board's button.

use super::device::SimulatedBoard;
use super::{Eeprom, Lines};
use crate::base::Image;
use crate::board::Board;
use crate::gateware::top::Design;
use crate::gateware::top::Variant;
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
use crate::synth::{self, ExpectedContent, Sources};

#[test]
#[ignore = "needs yosys, nextpnr-ice40 and icestorm"]
fn console_text_sent_to_the_default_bitstream_appears_at_its_lvds_pins() {
    let folder = tempfile::tempdir().unwrap();
    let plan = for_built_in("b156hw01");
    let sources = Sources::new(&plan.board, Design::new(&plan, &Variant::default(), "").unwrap());
    let options = synth::Options { no_install: true, ..Default::default() };
    let shows = ExpectedContent::Pattern(Pattern::default());
    let report = synth::build(&plan, &sources.unwrap(), &shows, folder.path(), options, &|_| {});
    let report = report.unwrap().built.unwrap();
    // The README's "about 1500".
    assert!(report.cells.logic <= 1600 && report.cells.ram <= 32, "{:?}", report.cells);
    let serial = report.clocks.iter().find(|clock| clock.name == "serial").unwrap();
    assert!(serial.achieved_mhz >= 275.0, "{serial:?}");

    // Yellow on blue, in both far corners and across the middle of the RAM.
    let texts = [(0, "Hello, {panel}~"), (2040, "over the middle"), (3955, "end|#")];
    let mut requests = Vec::from(texts.map(|(address, text)| Request::Cells {
        address,
        cells: text.bytes().map(|code| [code, 0x4b]).collect(),
    }));
    requests.extend([Request::Picture(PictureSource::Console), Request::Brightness(35)]);
    let mut bytes = b"\x00\xffnoise\x7e\x01\x05\x00".to_vec();
    bytes.extend(requests.iter().flat_map(|request| request.framed(1)));

    let expected = Image::from_fn(1920, 1080, 8, |x, y| {
        let Some(y) = y.checked_sub(12) else { return [0; 3] };
        let cell = y / 32 * 120 + x / 16;
        let code = texts.iter().find_map(|(address, text)| {
            text.as_bytes().get(cell.checked_sub(u32::from(*address))? as usize)
        });
        let dots = |code| spleen_font::FONT_8X16[4 + 16 * usize::from(code) + y as usize / 2 % 16];
        match code {
            Some(&code) if dots(code) << (x / 2 % 8) & 0x80 != 0 => [0xff, 0xff, 0x55],
            Some(_) => [0, 0, 0xaa],
            None => [0; 3],
        }
    });
    let expected = expected.with_bits(6);
    let verification = Verification::open(folder.path(), None, Choice::default()).unwrap();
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
