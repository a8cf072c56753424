//! Tests of sending pictures to each flash chip, with slow chips, a noisy line and bad flashes.

use std::cell::Cell;
use std::rc::Rc;

use super::power_cuts::pictures_at_power_up;
use super::{Unwatched, assert_no_objection, chip, device, picture, send, small_plan, unwatched};
use crate::base::{MILLISECOND, Result};
use crate::client::Remote;
use crate::plan::Plan;
use crate::plan::testing::{for_built_in, hurried};
use crate::sim::bench::design;
use crate::sim::bench::port::Rig;
use crate::sim::cosim::Random;
use crate::sim::flash::{FlashChip, FlashFault, FlashPart, FlashTimes};
use crate::store::Change;

fn send_through(rig: Rig<Unwatched>) -> (Rig<Unwatched>, Result<Change>) {
    rig.talk(|connection| send(&mut Remote::connect(connection)?, 2))
}

/// Sends a picture through `rig`, and checks that the board shows it after a restart. Returns the
/// milliseconds that the sending took.
#[track_caller]
fn assert_arrives(rig: Rig<Unwatched>, plan: &Plan) -> u64 {
    let (mut rig, change) = send_through(rig);
    change.unwrap();
    assert_no_objection(&mut rig);
    let flash = rig.bench.device.flash().unwrap().contents();
    assert!(pictures_at_power_up(plan, &flash) == (1, vec![picture(plan, 1), picture(plan, 2)]));
    rig.bench.now() / MILLISECOND
}

/// Makes the line of `rig` lose or change one byte in `odds` on average, and returns the count of
/// those bytes.
fn add_noise(rig: &mut Rig<Unwatched>, odds: u64) -> Rc<Cell<u32>> {
    let (mut random, count) = (Random::seeded(), Rc::new(Cell::new(0)));
    let (spoilt, mut gap) = (Rc::clone(&count), odds / 2);
    rig.noise = Box::new(move |bytes| {
        bytes.retain_mut(|byte| {
            gap -= 1;
            if gap > 0 {
                return true;
            }
            gap = 1 + random.below(2 * odds - 1);
            spoilt.set(spoilt.get() + 1);
            *byte ^= 1 + random.below(255) as u8;
            random.one_in(2)
        });
    });
    count
}

#[test]
fn a_picture_arrives_on_an_sst26_which_is_locked_and_on_the_slowest_chip() {
    let plan = small_plan();
    for part in [FlashPart::SST26VF032B, FlashPart::N25Q032A] {
        let chip = chip(&plan, &[1], part).with_times(FlashTimes::Worst);
        assert_arrives(unwatched(device(&plan, chip, false)), &plan);
    }
}

#[test]
fn a_picture_arrives_through_a_noisy_line() {
    let plan = small_plan();
    let mut rig = unwatched(device(&plan, chip(&plan, &[1], FlashPart::P25Q32U), false));
    let spoilt = add_noise(&mut rig, 500);
    assert_arrives(rig, &plan);
    assert!(spoilt.get() >= 3, "{spoilt:?}");
}

#[test]
#[ignore = "simulates half a minute at the board's own baud rate"]
fn a_1080p_picture_arrives_whole_with_the_worst_times_and_one_byte_in_10_000_spoilt() {
    let plan = hurried(for_built_in("b156hw01"));
    for (part, times, is_noisy) in [
        (FlashPart::W25Q32JV, FlashTimes::Worst, false),
        (FlashPart::W25Q32JV, FlashTimes::Typical, true),
        (FlashPart::N25Q032A, FlashTimes::Worst, true),
    ] {
        let mut rig = unwatched(device(&plan, chip(&plan, &[1], part).with_times(times), true));
        rig.latency = 16 * MILLISECOND;
        let spoilt = is_noisy.then(|| add_noise(&mut rig, 10_000));
        let taken = assert_arrives(rig, &plan);
        let spoilt = spoilt.map_or(0, |count| count.get());
        println!("{part:?} with {times:?} times: {taken} ms, and {spoilt} bytes spoilt");
        assert!(!is_noisy || spoilt >= 5);
    }
}

#[test]
fn a_protected_an_absent_and_a_small_flash_are_each_named_and_left_as_they_were() {
    let refusal = |plan: &Plan, chip: FlashChip| {
        let before = chip.contents();
        let (mut rig, outcome) = send_through(unwatched(device(plan, chip, false)));
        assert!(rig.bench.device.flash().unwrap().contents() == before);
        outcome.err().unwrap().to_string()
    };
    let mut plan = small_plan();
    let faulty = |fault| design::flash(&super::stored(&small_plan(), &[1]), Some(fault));
    let message = refusal(&plan, faulty(FlashFault::Protected));
    assert!(message.contains("write-protected") && message.contains("--unprotect"), "{message}");
    let message = refusal(&plan, faulty(FlashFault::Absent));
    assert!(message.contains("no flash answers") && message.contains("jumper"), "{message}");

    plan.board.flash_bytes = Some(8 << 20);
    let message = refusal(&plan, chip(&plan, &[1], FlashPart::SST26VF032B));
    assert!(message.contains("`flash_bytes = 4194304`"), "{message}");
}

#[test]
fn a_picture_that_does_not_read_back_is_written_elsewhere() {
    let plan = small_plan();
    let mut rig = unwatched(device(&plan, chip(&plan, &[1], FlashPart::P25Q32U), false));
    // The picture's first place is the block after the build's pictures.
    rig.bench.device.flash().unwrap().wear_out(0x4_0123);
    assert_arrives(rig, &plan);

    let mut rig = unwatched(device(&plan, chip(&plan, &[1], FlashPart::P25Q32U), false));
    (4..7).for_each(|block| rig.bench.device.flash().unwrap().wear_out(block << 16 | 0x123));
    let (mut rig, outcome) = send_through(rig);
    let message = outcome.err().unwrap().to_string();
    assert!(message.contains("does not keep") && message.contains("0x60000"), "{message}");
    let flash = rig.bench.device.flash().unwrap().contents();
    assert!(pictures_at_power_up(&plan, &flash) == (0, vec![picture(&plan, 1)]));
}
