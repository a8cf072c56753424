//! Tests of stored pictures, from the flash's pins to the panel's.

use std::time::Duration;

use image::RgbImage;

use crate::board::Board;
use crate::gateware::source::Stored;
use crate::gateware::top::Variant;
use crate::panel::{self, Axis, Timing};
use crate::pictures::{Album, Fit, Show};
use crate::plan::testing::{axis_timing, hurried};
use crate::plan::{Options, Plan};
use crate::signal::{Mapping, Pattern, PictureFormat};
use crate::sim::bench::end::RunOptions;
use crate::sim::bench::simulation::Simulation;
use crate::sim::bench::{design, judge};
use crate::sim::cosim::Random;
use crate::sim::flash::FlashFault;
use crate::sim::panel::{Outcome, Verdict, reference};

/// Returns the plan for a small LVDS panel with the timings `h` and `v`. Its link clock is that of
/// a real panel, so that the flash runs at its real speed.
pub fn plan(board: &str, channels: u8, mapping: Mapping, h: [u32; 4], v: [u32; 4]) -> Plan {
    plan_at(70_000_000, board, channels, mapping, h, v)
}

/// Returns the same plan as [`plan`], but with a link clock of `hz`.
pub fn plan_at(
    hz: u64,
    board: &str,
    channels: u8,
    mapping: Mapping,
    h: [u32; 4],
    v: [u32; 4],
) -> Plan {
    let axis = |[active, front, sync, back]: [u32; 4]| {
        let [front, sync, back] = [front, sync, back].map(u32::cast_signed);
        Axis { active, front, sync, back, polarity: None }
    };
    let pixel_clock_hz = hz * u64::from(channels);
    let mut panel = panel::built_in("b156hw03").unwrap();
    (panel.connector, panel.link.mapping, panel.link.channels, panel.bits_per_colour) =
        (None, Some(mapping), Some(channels), None);
    (panel.timings, panel.preferred) =
        (vec![Timing { pixel_clock_hz, h: axis(h), v: axis(v), ..Timing::default() }], 0);
    let mut board = Board::load(board).unwrap();
    board.pins.remove(&crate::base::Role::Button);
    let mut plan = hurried(Plan::new(&panel, &board, &Options::default()).unwrap());
    (plan.mode.h, plan.mode.v) = (axis_timing(h), axis_timing(v));
    plan
}

/// Returns `count` stored pictures of noise, which makes every row as long as the format allows.
/// Each is shown for `frames` frames, or for ever if that is `None`.
pub fn noise(plan: &Plan, format: PictureFormat, count: u64, frames: Option<u32>) -> Stored {
    let folder = tempfile::tempdir().unwrap();
    let file = |seed: u64| {
        let (path, mut random) = (folder.path().join(format!("{seed}.png")), Random::new(seed));
        let picture = RgbImage::from_fn(format.width, format.height, |_, _| {
            [(); 3].map(|()| random.number() as u8).into()
        });
        picture.save(&path).map(|()| path).unwrap()
    };
    let files: Vec<_> = (0..count).map(file).collect();
    let interval = frames.map(|it| Duration::from_secs_f64(f64::from(it) / plan.mode.refresh().0));
    let show = Show { files: &files, fit: Fit::Cover, interval, ..Show::default() };
    let album = Album::new(show, &format, plan.mode.refresh()).unwrap();
    Stored { format, bytes: album.image(&format).into(), pictures: album.pictures() }
}

fn run(plan: &Plan, stored: Stored, frames: u32) -> Verdict {
    let mut simulation = Simulation::of_variant(plan, Variant::minimal(stored));
    simulation.setup.frames = frames;
    simulation.run().unwrap().verdict
}

/// Returns true if the verdict's rows for the pixels and the flash all pass. The other rows are
/// ignored, because these tests shorten the power sequence.
fn is_exact(verdict: &Verdict) -> bool {
    let rows =
        verdict.rows.iter().filter(|row| row.name == "pixels" || row.name.starts_with("flash"));
    rows.filter(|row| row.verdict == Outcome::Pass).count() == 3
}

/// The boards, channel counts and mappings to test. They differ in the pixels per word, or in the
/// word clocks per flash clock.
const LINKS: [(&str, u8, Mapping); 4] = [
    ("alchitry-cu", 2, Mapping::Jeida18),
    ("alchitry-cu", 1, Mapping::Vesa24),
    ("ulx3s-12f", 2, Mapping::Vesa24),
    ("tang-nano-9k", 1, Mapping::Jeida18),
];

#[test]
fn any_bytes_look_as_the_decoder_says() {
    for (board, channels, mapping) in LINKS {
        // This timing leaves time for every block at its longest. Neither the width nor the height
        // is a whole number of blocks.
        let plan = plan(board, channels, mapping, [150, 200, 50, 60], [45, 4, 2, 4]);
        let mut stored = noise(&plan, plan.picture_format().unwrap(), 1, None);
        assert_eq!(stored.format.row_bytes, 19 * 11);
        let (mut bytes, mut random) = (stored.bytes.to_vec(), Random::seeded());
        bytes[256..].fill_with(|| random.number() as u8);
        stored.bytes = bytes.into();
        let verdict = run(&plan, stored, 2);
        assert!(is_exact(&verdict), "{board}: {verdict}");
    }
}

#[test]
fn the_worst_row_is_in_time_and_slides_change_whole() {
    // With the second timing, the tightest row is a frame's first, which has only two lines and the
    // blanking to be fetched in.
    for v in [[32, 4, 2, 4], [26, 2, 1, 2]] {
        for (board, channels, mapping) in LINKS {
            let plan = plan(board, channels, mapping, [320, 4, 4, 4], v);
            let format = plan.picture_format().unwrap();
            let verdict = run(&plan, noise(&plan, format, 3, Some(2)), 7);
            assert!(is_exact(&verdict), "{board}, {v:?}: {verdict}");
            let overfull = PictureFormat { row_bytes: format.row_bytes + 8, ..format };
            assert!(
                !is_exact(&run(&plan, noise(&plan, overfull, 3, Some(2)), 3)),
                "{board}, {v:?}"
            );
        }
    }
}

#[test]
fn without_its_pictures_a_design_shows_the_test_card_and_keeps_its_power_sequence() {
    let mut plan = plan("alchitry-cu", 2, Mapping::Jeida18, [320, 20, 20, 20], [80, 4, 2, 4]);
    plan.power = crate::plan::testing::for_built_in("b156hw03").power;
    let format = plan.picture_format().unwrap();
    let ours = noise(&plan, format, 1, None);
    let foreign =
        noise(&plan, PictureFormat { row_bytes: format.row_bytes - 1, ..format }, 1, None);
    for (stored, fault) in
        [(&ours, Some(FlashFault::Erased)), (&ours, Some(FlashFault::Absent)), (&foreign, None)]
    {
        let mut device = design::device(&plan, &Variant::minimal(ours.clone())).unwrap();
        device.fit_flash(design::flash(stored, fault));
        let mut setup = design::setup(&plan);
        (setup.expected, setup.frames) =
            (Some(reference::expected(Pattern::TestCard, 320, 80, 6)), 3);
        let verdict =
            judge(setup, RunOptions::default(), |_| Ok(device), &mut |_| ()).unwrap().verdict;
        let is_sound = |name: &str| {
            verdict.rows.iter().any(|row| row.name == name && row.verdict == Outcome::Pass)
        };
        assert!(
            is_exact(&verdict) && is_sound("VDD to video") && is_sound("PWM to enable"),
            "{fault:?}: {verdict}"
        );
    }
}

#[test]
fn on_edp_the_worst_row_is_in_time_and_slides_change_whole() {
    // The flash runs at the word clock in the first, and at half of it in the second.
    for (lanes, bits, mhz, words_per_clock) in [(2, 6, 141, 1), (4, 8, 240, 2)] {
        let mut plan = super::edp::small_plan(lanes, bits, 160, mhz);
        plan.board.pins.remove(&crate::base::Role::Button);
        let format = plan.picture_format().unwrap();
        assert_eq!(plan.flash_timing(&format).words_per_clock, words_per_clock);
        let verdict = run(&plan, noise(&plan, format, 2, Some(2)), 5);
        assert!(is_exact(&verdict), "{lanes} lanes: {verdict}");
        let overfull = PictureFormat { row_bytes: format.row_bytes + 8, ..format };
        assert!(!is_exact(&run(&plan, noise(&plan, overfull, 2, Some(2)), 2)), "{lanes} lanes");
    }
}
