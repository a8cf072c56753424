//! Cuts the power while pictures are changed, and looks at what the gateware shows afterwards.

use std::cell::RefCell;
use std::rc::Rc;

use super::{change, device, picture, slide, small_plan, unwatched};
use crate::base::{Image, MILLISECOND};
use crate::client::Remote;
use crate::plan::Plan;
use crate::protocol::{Request, Status};
use crate::signal::PictureFormat;
use crate::sim::bench::port::Rig;
use crate::sim::bench::{Bench, Camera, design};
use crate::sim::cosim::Random;
use crate::sim::flash::{FlashChip, FlashFault, FlashOperation, FlashPart};
use crate::sim::panel::lvds::LvdsPanel;
use crate::store::Placement;

/// Lets values cross between the clocks, and returns the second whole frame from now.
fn capture(rig: &mut Rig<Camera>, plan: &Plan) -> Image {
    let take_turns = |rig: &mut Rig<Camera>| {
        for _ in 0..3 {
            rig.run(MILLISECOND / 10);
            rig.bench.run_link(100);
        }
    };
    take_turns(rig);
    rig.bench.end.panel = Some(LvdsPanel::new(design::setup(plan).into_lvds()).unwrap());
    while rig.bench.end.panel.as_ref().unwrap().frames() < 2 {
        rig.bench.run_link(1000);
    }
    let picture = rig.bench.end.panel.take().unwrap().picture().clone();
    take_turns(rig);
    picture
}

/// Starts a board whose flash holds these bytes. Returns the index of the slide that it shows
/// first, and the picture of each of its slides. That is the gateware's own view, without the
/// host's.
pub fn pictures_at_power_up(plan: &Plan, flash: &[u8]) -> (u8, Vec<Image>) {
    let chip = FlashChip::new(0, flash.to_vec(), None);
    let mut rig = Rig::new(Bench::new(device(plan, chip, false), Camera::default()));
    let ask =
        |rig: Rig<Camera>, request| rig.talk(|mut connection| connection.ask(request).unwrap());
    rig.run(10 * MILLISECOND);
    let first = capture(&mut rig, plan);
    let (mut rig, status) = ask(rig, Request::Status);
    let status = Status::decode(&status).unwrap().slides.unwrap();
    let mut pictures = Vec::new();
    for number in 0..status.slides {
        if number == status.slide {
            pictures.push(first.clone());
        } else {
            rig = ask(rig, Request::Slide(number)).0;
            pictures.push(capture(&mut rig, plan));
        }
    }
    (status.slide, pictures)
}

/// Returns a flash as release 8eaf5c9 wrote it, by its documented format: two entries, and then the
/// slides of seeds 1 and 2 packed to a page, the first of them in the directory's own sector.
fn released_flash(plan: &Plan, format: &PictureFormat) -> Vec<u8> {
    let mut flash = vec![0xff; format.offset as usize + 256];
    for number in 0..2 {
        let (page, signature) = ((flash.len() / 256) as u16, format.signature().to_be_bytes());
        let entry = [&signature[..], &[number, 2, 0, number], &page.to_be_bytes(), &[0, 0, 1]];
        flash[format.offset as usize + 16 * usize::from(number)..][..11]
            .copy_from_slice(&entry.concat());
        flash.extend(&super::stored(plan, &[u64::from(number) + 1]).bytes[4096..]);
    }
    flash
}

/// One command of the test, with the seed that it stores or the index that it removes.
#[derive(Clone, Copy, Debug)]
enum Command {
    Send(u64),
    Add(u64),
    Remove(usize),
}

/// The commands in their order, each with the seeds that the board then holds, and the index of the
/// first to be shown.
const SCRIPT: [(Command, &[u64], u8); 6] = [
    (Command::Send(3), &[1, 2, 3], 2),
    (Command::Remove(0), &[2, 3], 1),
    (Command::Send(4), &[2, 4], 1),
    (Command::Add(1), &[2, 4, 1], 2),
    (Command::Remove(1), &[2, 1], 1),
    (Command::Remove(0), &[1], 0),
];

/// What the flash would hold if the power were cut at one moment, and what it was doing then.
type Cut = (Option<FlashOperation>, Vec<u8>);

/// Runs the script `rounds` times, and cuts the power at one in `odds` of the moments at which the
/// flash begins or ends an operation. Returns the number of cuts during an erase, during a program
/// and between the two.
fn cut_the_power(rounds: u64, odds: u64) -> [u32; 3] {
    let mut plan = small_plan();
    plan.board.flash_bytes = Some(0x6_0000);
    let format = plan.picture_format().unwrap();
    let chip =
        FlashChip::new(0, released_flash(&plan, &format), None).with_part(FlashPart::P25Q32U);
    let mut rig = unwatched(device(&plan, chip.writable(format.area()), false));
    let cuts: Rc<RefCell<Vec<Cut>>> = Rc::default();
    let (found, mut random, mut last) = (Rc::clone(&cuts), Random::seeded(), None);
    rig.watcher = Box::new(move |bench| {
        let chip = bench.device.flash().unwrap();
        if std::mem::replace(&mut last, chip.operation()) != last && random.one_in(odds) {
            let flash = chip.after_power_cut(&mut || random.number());
            found.borrow_mut().push((last, flash[..format.end as usize].to_vec()));
        }
        true
    });

    let pictures =
        |seeds: &[u64]| seeds.iter().map(|&seed| picture(&plan, seed)).collect::<Vec<_>>();
    let (mut old, mut counts) = ((0, pictures(&[1, 2])), [0; 3]);
    let again = (Command::Add(2), &[1, 2][..], 1);
    let script = (0..rounds).flat_map(|_| SCRIPT.into_iter().chain([again]));
    for (command, seeds, first) in script {
        let placement = if matches!(command, Command::Send(_)) {
            Placement::Rotating
        } else {
            Placement::Packed
        };
        let outcome;
        (rig, outcome) = rig.talk(|connection| {
            change(&mut Remote::connect(connection)?, placement, |show, format| match command {
                Command::Send(seed) => drop(show.send(vec![slide(seed, format)])),
                Command::Add(seed) => drop(show.add(vec![slide(seed, format)])),
                Command::Remove(index) => show.remove(&[index], show.first),
            })
        });
        outcome.unwrap();
        let new = (first, pictures(seeds));
        for (operation, flash) in cuts.take() {
            let seen = pictures_at_power_up(&plan, &flash);
            assert!(
                seen == old || seen == new,
                "a cut in {operation:?} of {command:?} left neither"
            );
            counts[operation.map_or(2, |it| usize::from(it == FlashOperation::Program))] += 1;
        }
        old = new;
    }
    let flash = rig.bench.device.flash().unwrap().contents();
    assert!(pictures_at_power_up(&plan, &flash) == old);
    super::assert_no_objection(&mut rig);
    counts
}

#[test]
fn a_released_flash_can_be_changed_and_survives_a_few_power_cuts() {
    assert!(cut_the_power(1, 16).iter().sum::<u32>() > 0);
}

#[test]
#[ignore = "starts a simulated board several hundred times"]
fn after_each_of_hundreds_of_power_cuts_the_board_starts_with_the_old_set_or_the_new() {
    // Ten rounds fill both of the journal's sectors, and begin the first again.
    let [erases, programs, between] = cut_the_power(10, 3);
    println!("{erases} cuts in an erase, {programs} in a page, and {between} between the two");
    assert!(erases >= 20 && programs >= 50 && erases + programs + between >= 200);
}

#[test]
fn a_flash_that_is_changed_in_place_would_fail_that_test() {
    let plan = small_plan();
    let format = plan.picture_format().unwrap();
    let mut flash = released_flash(&plan, &format);
    let sound = (0, vec![picture(&plan, 1), picture(&plan, 2)]);
    assert!(pictures_at_power_up(&plan, &flash) == sound);
    *flash.iter_mut().nth_back(300).unwrap() ^= 0xff;
    assert!(pictures_at_power_up(&plan, &flash) != sound);
}

#[test]
fn a_flash_that_answers_only_later_is_searched_again() {
    let plan = small_plan();
    let sender = unwatched(device(&plan, super::chip(&plan, &[1], FlashPart::P25Q32U), false));
    let (mut sender, _) =
        sender.talk(|connection| super::send(&mut Remote::connect(connection)?, 2));
    let flash = sender.bench.device.flash().unwrap().contents();

    let absent = FlashChip::new(0, Vec::new(), Some(FlashFault::Absent));
    let mut rig = Rig::new(Bench::new(device(&plan, absent, false), Camera::default()));
    rig.run(10 * MILLISECOND);
    capture(&mut rig, &plan);
    rig.bench.device.fit_flash(FlashChip::new(0, flash, None));
    // A search that was made just before the chip came leads to the build's own directory.
    capture(&mut rig, &plan);
    assert!(capture(&mut rig, &plan) == picture(&plan, 2));
}
