//! Tests of what a lit panel shows while pictures are sent, with every clock running in real time.

use super::film::Film;
use super::{assert_no_objection, chip, device, picture, send, slides};
use crate::base::{Image, MILLISECOND, Picoseconds};
use crate::client::Remote;
use crate::plan::Plan;
use crate::plan::testing::for_built_in;
use crate::protocol::Request;
use crate::protocol::flash::FlashCommand;
use crate::signal::Mapping;
use crate::sim::bench::Bench;
use crate::sim::bench::port::Rig;
use crate::sim::flash::FlashPart;

/// Returns a rig whose panel is lit, and shows the slide of seed 1.
fn lit(plan: &Plan, part: FlashPart) -> Rig<Film> {
    let mut rig = Rig::new(Bench::new(device(plan, chip(plan, &[1], part), true), Film::new(plan)));
    while !rig.bench.end.is_lit() || rig.bench.end.scenes.is_empty() {
        rig.run(MILLISECOND);
    }
    rig
}

/// Returns the small plan with a link of 7 MHz, which is ten times as quick to simulate.
fn slow_plan() -> Plan {
    slides::plan_at(7_000_000, "alchitry-cu", 1, Mapping::Vesa24, [128, 16, 8, 8], [48, 24, 4, 24])
}

/// Returns the seed of each scene's picture, with 0 for black. Anything else is a failure.
fn scenes(film: &Film, plan: &Plan) -> Vec<u64> {
    let black = Image::black(plan.mode.h.active, plan.mode.v.active, plan.link.bits_per_colour());
    let known = [black, picture(plan, 1), picture(plan, 2)];
    let seed =
        |picture| known.iter().position(|it| it == picture).expect("the panel shows garbage");
    film.scenes.iter().map(|scene| seed(&scene.picture) as u64).collect()
}

/// Checks that the panel went dark only at its lowest brightness, which it reached and left in
/// small steps, and that nothing else about its power or its link changed.
fn assert_gentle(rig: Rig<Film>, plan: &Plan) {
    let (now, film) = (rig.bench.now(), rig.bench.end);
    let (least, usual): (u64, u64) =
        (plan.backlight.min_percent.into(), plan.backlight.percent.into());
    let black = &film.scenes[1];
    let is_dark = |&&(time, _): &&(Picoseconds, u64)| (black.from..black.until).contains(&time);
    assert!(film.duties.iter().filter(is_dark).all(|it| it.1 == least), "{:?}", film.duties);
    assert!(film.duties.iter().all(|it| (least..=usual).contains(&it.1)), "{:?}", film.duties);
    // A period of 5 ms is five steps of the fade.
    assert!(film.duties.windows(2).all(|it| it[0].1.abs_diff(it[1].1) <= 6), "{:?}", film.duties);
    assert_eq!(film.duties.last().unwrap().1, usual);
    assert_eq!(film.power_steps, 3);
    // These tests shorten the power sequence, and the plan's duty cycle does not allow for a fade.
    let is_expected =
        |row: &String| row.contains(" to ") || ["off time", "PWM duty cycle"].contains(&&**row);
    let failures = film.failures(now);
    assert!(failures.iter().all(is_expected), "{failures:?}");
}

#[test]
fn the_panel_fades_to_black_and_back_only_for_a_picture_that_is_new() {
    let plan = slow_plan();
    let (mut rig, ()) = lit(&plan, FlashPart::P25Q32U).talk(|connection| {
        let mut remote = Remote::connect(connection).unwrap();
        let change = send(&mut remote, 2).unwrap();
        remote.show_change(&change).unwrap();
    });
    rig.run(140 * MILLISECOND);
    assert_eq!(scenes(&rig.bench.end, &plan), [1, 0, 2]);

    let periods = rig.bench.end.duties.len();
    let (mut rig, change) = rig.talk(|connection| send(&mut Remote::connect(connection)?, 2));
    assert_eq!((change.unwrap().actions, scenes(&rig.bench.end, &plan)), (vec![], vec![1, 0, 2]));
    let later = &rig.bench.end.duties[periods..];
    assert!(later.len() > 3 && later.iter().all(|it| it.1 == later[0].1), "{later:?}");
    assert_no_objection(&mut rig);
    assert_gentle(rig, &plan);
}

#[test]
fn the_longest_quiet_read_delays_no_row() {
    for (board, channels) in [("alchitry-cu", 2), ("tang-nano-9k", 1)] {
        // The blanking leaves time for fewer bytes than a reply holds.
        let plan = slides::plan(board, channels, Mapping::Vesa24, [256, 16, 8, 8], [32, 4, 2, 4]);
        let format = plan.picture_format().unwrap();
        let count = plan.flash_timing(&format).quiet_bytes;
        assert!((64..400).contains(&count), "{count}");
        let (rig, bytes) = lit(&plan, FlashPart::W25Q32JV).talk(|mut connection| {
            connection.ask(Request::Flash(FlashCommand::Read { address: format.offset, count }))
        });
        assert_eq!(bytes.unwrap(), super::stored(&plan, &[1]).bytes[..count.into()]);
        assert_eq!(scenes(&rig.bench.end, &plan), [1], "{board}");
    }
}

#[test]
#[ignore = "simulates two seconds of video"]
fn the_old_picture_comes_back_when_the_sender_is_killed() {
    let plan = slow_plan();
    let mut rig = lit(&plan, FlashPart::P25Q32U);
    rig.watcher = Box::new(|bench| bench.device.flash().unwrap().operation().is_none());
    let (mut rig, outcome) = rig.talk(|connection| send(&mut Remote::connect(connection)?, 2));
    assert!(outcome.is_err());
    rig.run(1200 * MILLISECOND);
    assert_eq!(scenes(&rig.bench.end, &plan), [1, 0, 1]);
    assert_gentle(rig, &plan);
}

#[test]
#[ignore = "simulates every bit of three seconds of 1080p video"]
fn a_1080p_picture_is_on_the_panel_within_3_s_of_its_first_byte() {
    let plan = crate::plan::testing::hurried(for_built_in("b156hw01"));
    let mut rig = lit(&plan, FlashPart::W25Q32JV);
    // An FTDI chip holds a short reply back for up to 16 ms.
    rig.latency = 16 * MILLISECOND;
    let start = rig.bench.now();
    let (mut rig, ()) =
        rig.talk(|connection| drop(send(&mut Remote::connect(connection).unwrap(), 2).unwrap()));
    rig.run(150 * MILLISECOND);
    let film = &rig.bench.end;
    assert_eq!(scenes(film, &plan), [1, 0, 2]);
    let last_dim =
        film.duties.iter().rfind(|it| it.1 < u64::from(plan.backlight.percent)).unwrap().0;
    let [shown, bright] = [film.scenes[2].from, last_dim].map(|time| (time - start) / MILLISECOND);
    println!("the picture is whole after {shown} ms, and at full brightness after {bright} ms");
    assert!(shown < 3000 && bright < 3000);
    assert_no_objection(&mut rig);
    assert_gentle(rig, &plan);
}
