//! Tests of the store against a plain array of bytes. `sim/bench/tests/send/` tests it against the
//! gateware.

use super::flash::Image;
use super::*;
use crate::signal::PictureFormat;
use crate::sim::cosim::Random;

/// The B156HW01's pictures on the Cu, of 141,312 bytes each.
const FULL_HD: PictureFormat =
    PictureFormat { width: 960, height: 540, row_bytes: 1045, offset: 0x3_0000, end: 4 << 20 };
/// Pictures of 4,608 bytes, which is a little more than a sector, in an area of three blocks.
const SMALL: PictureFormat =
    PictureFormat { width: 64, height: 128, row_bytes: 144, offset: 0x1_0000, end: 0x4_0000 };

/// A flash that counts its erases.
#[derive(Clone)]
struct Chip {
    format: PictureFormat,
    bytes: Vec<u8>,
    erases: Vec<u32>,
}

/// Returns a slide with a picture for each of `fills`, whose bytes all have that value.
fn slide(fills: &[u8], format: &PictureFormat) -> Slide {
    let bytes = |fill: u8| vec![fill; (format.rows() * format.row_bytes) as usize];
    let step = |&fill: &u8| Step { picture: Picture::new(bytes(fill)), frames: 3 };
    Slide::new(&format!("{}.gif", fills[0]), fills.iter().map(step).collect(), Some(600))
}

impl Chip {
    /// Returns a flash that a build has filled with a slide for each of `fills`.
    fn built(format: PictureFormat, fills: impl Iterator<Item = u8>) -> Self {
        let slides = fills.map(|fill| slide(&[fill], &format)).collect();
        let mut bytes =
            [vec![0x5a; format.offset as usize], image(&SlideShow { slides, first: 0 }, &format)]
                .concat();
        assert!(bytes.len() <= format.end as usize);
        bytes.resize(format.end as usize, 0xff);
        Self { format, bytes, erases: vec![0; format.end as usize / 4096] }
    }

    fn contents(&self) -> Contents {
        Contents::read(&mut Image { offset: 0, bytes: &self.bytes }, &self.format).unwrap()
    }

    /// Returns the fill of each picture of each slide, and checks that every picture is whole.
    fn fills(&self) -> Vec<Vec<u8>> {
        let fill = |step: &Step| {
            let start = step.picture.address().unwrap() as usize;
            let bytes =
                &self.bytes[start..][..(self.format.rows() * self.format.row_bytes) as usize];
            assert!(bytes[1..] == bytes[..bytes.len() - 1], "the picture at {start:#x} is spoilt");
            bytes[0]
        };
        self.contents().show.slides.iter().map(|it| it.steps.iter().map(fill).collect()).collect()
    }

    /// Carries out `action`. With `cut`, each bit that it should change may stay as it was.
    fn apply(&mut self, action: &Action, mut cut: Option<&mut Random>) {
        let (start, wanted) = match action {
            &Action::EraseSector(address) => (address as usize, vec![0xff; 4096]),
            &Action::EraseBlock(address) => (address as usize, vec![0xff; 65_536]),
            Action::Write { address, bytes } => (*address as usize, bytes.to_vec()),
        };
        assert!(start >= self.format.offset as usize);
        let old = &mut self.bytes[start..][..wanted.len()];
        if let Action::Write { .. } = action {
            assert!(
                old.iter().zip(&wanted).all(|(old, new)| old & new == *new),
                "{start:#x} is not erased"
            );
        } else {
            assert_eq!(start % wanted.len(), 0);
            self.erases[start / 4096..][..wanted.len() / 4096].iter_mut().for_each(|it| *it += 1);
        }
        match &mut cut {
            None => old.copy_from_slice(&wanted),
            Some(random) => old.iter_mut().zip(wanted).for_each(|(old, new)| {
                *old ^= (*old ^ new) & random.number() as u8;
            }),
        }
    }

    fn plan(&self, placement: Placement, edit: impl FnOnce(&mut SlideShow)) -> Option<Change> {
        let old = self.contents();
        let mut show = old.show.clone();
        edit(&mut show);
        Change::new(&old, &show, placement, &[])
    }

    /// Makes a change, and returns the number of its steps, or `None` if it does not fit.
    fn change(&mut self, placement: Placement, edit: impl FnOnce(&mut SlideShow)) -> Option<usize> {
        let change = self.plan(placement, edit)?;
        change.actions.iter().for_each(|action| self.apply(action, None));
        assert_eq!(self.contents().show, change.show);
        Some(change.actions.len())
    }

    fn send(&mut self, fill: u8) -> Option<usize> {
        let new = vec![slide(&[fill], &self.format)];
        self.change(Placement::Rotating, |show| drop(show.send(new)))
    }

    fn add(&mut self, fills: &[u8]) -> Option<usize> {
        let new = vec![slide(fills, &self.format)];
        self.change(Placement::Packed, |show| drop(show.add(new)))
    }

    /// Returns the slides that the gateware's entries lead through, from the first one to show.
    fn order(&self, steps: usize) -> Vec<u8> {
        let contents = self.contents();
        let entry =
            |number: usize| &self.bytes[contents.directory.start as usize + 16 * number..][..16];
        let next = |&number: &usize| Some(usize::from(entry(number)[5]));
        std::iter::successors(Some(contents.show.first), next)
            .map(|it| entry(it)[2])
            .take(steps)
            .collect()
    }
}

#[test]
fn any_changes_that_are_cut_off_anywhere_leave_the_old_show_or_the_new() {
    let (mut random, mut chip) = (Random::seeded(), Chip::built(SMALL, 1..4));
    let (mut cuts, mut refusals) = (0, 0);
    for _ in 0..1500 {
        let (old, kind) = (chip.fills(), random.below(20));
        let fills: Vec<u8> = (0..=random.below(2)).map(|_| random.below(40) as u8).collect();
        let index = random.below(old.len().max(1) as u64) as usize;
        let placement = if kind < 8 { Placement::Rotating } else { Placement::Packed };
        let change = chip.plan(placement, |show| match kind {
            0..8 => drop(show.send(vec![slide(&fills, &SMALL)])),
            8..15 => drop(show.add(vec![slide(&fills, &SMALL)])),
            19 if index == 0 => *show = SlideShow::default(),
            _ => show.remove(&[index], 0),
        });
        let Some(Change { actions, .. }) = change else {
            assert!(kind < 15, "there must always be room to remove a picture");
            refusals += 1;
            continue;
        };
        let mut whole = chip.clone();
        actions.iter().for_each(|action| whole.apply(action, None));
        let done = random.below(2 * actions.len() as u64 + 1) as usize;
        actions.iter().take(done).for_each(|action| chip.apply(action, None));
        if let Some(action) = actions.get(done) {
            if random.one_in(2) {
                chip.apply(action, Some(&mut random));
            }
            cuts += 1;
        }
        assert!([old, whole.fills()].contains(&chip.fills()));
    }
    assert!(cuts > 300 && refusals > 20, "{cuts} cuts, {refusals} refusals");
    assert!(chip.bytes[..SMALL.offset as usize].iter().all(|&byte| byte == 0x5a));
}

#[test]
fn a_send_replaces_the_last_and_plays_alone_until_a_picture_is_added() {
    let mut chip = Chip::built(SMALL, 1..3);
    assert_eq!(chip.order(4), [0, 1, 0, 1]);
    chip.send(7).and(chip.send(8)).unwrap();
    assert_eq!((chip.fills(), chip.order(3)), (vec![vec![1], vec![2], vec![8]], vec![2, 2, 2]));
    chip.add(&[9]).unwrap();
    assert_eq!(chip.order(5), [3, 0, 1, 2, 3]);
    chip.send(7).unwrap();
    assert_eq!(chip.fills().concat(), [1, 2, 9, 7]);
    chip.change(Placement::Packed, |show| show.remove(&[3, 0], 3)).unwrap();
    assert_eq!((chip.fills().concat(), chip.order(3)), (vec![2, 9], vec![0, 1, 0]));
}

#[test]
fn a_picture_that_is_there_is_neither_written_nor_listed_again() {
    let mut chip = Chip::built(SMALL, 1..3);
    assert_eq!(chip.add(&[1]), Some(0));
    assert!(chip.send(7).unwrap() > 0);
    assert_eq!(chip.send(7), Some(0));
    chip.send(2).unwrap();
    assert_eq!((chip.fills().concat(), chip.order(2)), (vec![1, 2], vec![1, 1]));
    // A picture that is sent and then added is kept.
    chip.send(7).and(chip.add(&[7])).and(chip.send(8)).unwrap();
    assert_eq!(chip.fills().concat(), [1, 2, 7, 8]);
}

#[test]
fn the_stated_room_can_be_filled_and_a_full_flash_can_be_emptied() {
    let mut chip = Chip::built(FULL_HD, 0..0);
    assert_eq!(chip.contents().room(), 27);
    assert_eq!((0..30).take_while(|&fill| chip.add(&[fill]).is_some()).count(), 27);
    assert_eq!((chip.contents().room(), chip.send(99)), (0, None));
    chip.change(Placement::Packed, |show| show.remove(&[3, 20], 0)).unwrap();
    (100..110).for_each(|fill| assert!(chip.send(fill).is_some()));
    chip.change(Placement::Packed, |show| *show = SlideShow::default()).unwrap();
    assert_eq!((chip.fills().len(), chip.contents().room()), (0, 27));
}

#[test]
fn several_sent_pictures_play_in_their_order_even_if_the_board_has_some() {
    let mut chip = Chip::built(SMALL, 3..5);
    let new = [5, 4, 3, 6].map(|fill| slide(&[fill], &SMALL)).into();
    chip.change(Placement::Rotating, |show| drop(show.send(new))).unwrap();
    assert_eq!(
        (chip.fills().concat(), chip.order(5)),
        (vec![3, 4, 5, 4, 3, 6], vec![2, 3, 4, 5, 2])
    );
    // The button has led to a slide that does not play, and a restart must not.
    chip.change(Placement::Packed, |show| show.remove(&[1], 0)).unwrap();
    assert_eq!(chip.order(1), [1]);
}

#[test]
fn whatever_the_pictures_size_the_stated_room_is_real_and_room_for_two_lets_send_go_on_for_ever() {
    for height in (16..1200).step_by(56) {
        let format = PictureFormat { height, end: 0x7_0000, ..SMALL };
        let mut chip = Chip::built(format, 1..2);
        let room = chip.contents().room() as u8;
        let mut filled = chip.clone();
        let all = (0..room).map(|fill| slide(&[2 + fill], &format)).collect();
        assert!(filled.change(Placement::Packed, |show| drop(show.add(all))).is_some(), "{height}");
        let kept = (0..room.saturating_sub(3)).map(|fill| slide(&[2 + fill], &format)).collect();
        chip.change(Placement::Packed, |show| drop(show.add(kept))).unwrap();
        assert!((200..212).all(|fill| chip.send(fill).is_some()), "{height}");
    }
}

#[test]
fn a_picture_can_be_removed_although_an_animation_would_then_repeat_more_often() {
    let mut chip = Chip::built(SMALL, 0..0);
    let mut slides = vec![Slide { interval: Some(60_000), ..slide(&[100, 101], &SMALL) }];
    slides.extend((0..19).map(|fill| slide(&[fill], &SMALL)));
    chip.change(Placement::Packed, |show| drop(show.add(slides))).unwrap();
    chip.change(Placement::Packed, |show| show.remove(&Vec::from_iter(1..19), 0)).unwrap();
    assert_eq!(chip.fills().concat(), [100, 101, 18]);
}

#[test]
fn clearing_before_each_send_spreads_the_wear_too() {
    let mut chip = Chip::built(PictureFormat { end: 0x15_0000, ..SMALL }, 0..0);
    for fill in 0..190 {
        chip.change(Placement::Packed, |show| *show = SlideShow::default()).unwrap();
        chip.send(fill).unwrap();
    }
    // There are 19 blocks to start in, so each should have had about 10 erases.
    assert!(*chip.erases.iter().max().unwrap() < 19, "{:?}", chip.erases.iter().max());
}

#[test]
fn a_build_aligns_its_pictures_to_sectors_unless_they_would_not_fit() {
    let addresses = |chip: &Chip| -> Vec<u32> {
        chip.contents().show.steps().filter_map(|step| step.picture.address()).collect()
    };
    let aligned = Chip::built(FULL_HD, 0..27);
    assert_eq!(addresses(&aligned), Vec::from_iter((0..27).map(|it| 0x3_1000 + it * 0x2_3000)));

    // Release 8eaf5c9 had room for 28 of these, which take 56 of the 48 sectors if aligned.
    assert_eq!(SMALL.capacity(), 28);
    let mut packed = Chip::built(SMALL, 0..28);
    assert_eq!(addresses(&packed)[1] - addresses(&packed)[0], 4608);
    packed.change(Placement::Packed, |show| show.remove(&[1, 2, 3], 0)).unwrap();
    (50..60).for_each(|fill| assert!(packed.send(fill).is_some()));
    assert_eq!(packed.fills().concat(), Vec::from_iter([0].into_iter().chain(4..28).chain([59])));
}

#[test]
fn the_entries_stand_in_for_a_damaged_catalogue_and_damage_to_both_is_noticed() {
    let mut chip = Chip::built(SMALL, 1..3);
    chip.add(&[5, 6, 7]).unwrap();
    let (sound, directory) = (chip.fills(), chip.contents().directory);
    chip.bytes[directory.end as usize - 20] ^= 1;
    let show = chip.contents().show;
    assert_eq!(
        (chip.fills(), &*show.slides[2].name, show.slides[2].interval),
        (sound, "", Some(600))
    );
    assert_eq!(show.slides[2].steps.iter().map(|step| step.frames).collect::<Vec<_>>(), [3; 3]);

    // The second entry now leads to a picture in the bitstream.
    chip.bytes[directory.start as usize + 16 + 6] = 0;
    assert!(chip.contents().is_damaged);
    chip.change(Placement::Packed, |show| *show = SlideShow::default()).unwrap();
    assert!(!chip.contents().is_damaged && chip.send(9).is_some());
}

#[test]
fn no_bytes_in_the_flash_make_the_reader_or_the_planner_panic() {
    let (mut random, mut sound) = (Random::seeded(), Chip::built(SMALL, 1..4));
    sound.add(&[5, 6]).unwrap();
    let places = [SMALL.offset, sound.contents().directory.start, SMALL.journal().start];
    for _ in 0..600 {
        let mut chip = sound.clone();
        for _ in 0..=random.below(12) {
            let span = [16, 64, 4000][random.below(3) as usize];
            let at = places[random.below(3) as usize] as usize + random.below(span) as usize;
            chip.bytes[at] = [0, 0xff, random.number() as u8][random.below(3) as usize];
        }
        let change =
            chip.plan(Placement::Rotating, |show| drop(show.send(vec![slide(&[9], &SMALL)])));
        assert!(change.is_none_or(|it| it.show.slides.iter().any(|slide| slide.is_sent)));
    }
}

#[test]
fn a_builds_image_gives_back_its_show() {
    let show = SlideShow { slides: vec![slide(&[1], &SMALL), slide(&[2, 3], &SMALL)], first: 0 };
    assert_eq!(show_in_image(&image(&show, &SMALL), &SMALL), Some(show.clone()));
    assert_eq!(show_in_image(&image(&show, &SMALL), &FULL_HD), None);
    let packed =
        SlideShow { slides: (0..28).map(|fill| slide(&[fill], &SMALL)).collect(), first: 0 };
    assert_eq!(show_in_image(&image(&packed, &SMALL), &SMALL), None);
    let empty = SlideShow::default();
    assert_eq!(show_in_image(&image(&empty, &SMALL), &SMALL), Some(empty));
}

/// Returns the years until the most worn sector has had the 100,000 erases that the data sheets
/// allow, if a new picture is sent each minute to a flash that keeps `kept` others.
fn years(format: PictureFormat, kept: u8, sends: u32) -> f64 {
    let mut chip = Chip::built(format, 0..kept);
    let slides = [slide(&[100], &format), slide(&[101], &format)];
    for send in 0..sends {
        let new = vec![slides[send as usize % 2].clone()];
        chip.change(Placement::Rotating, |show| drop(show.send(new))).unwrap();
    }
    let sends_per_erase = f64::from(sends) / f64::from(*chip.erases.iter().max().unwrap());
    100_000.0 * sends_per_erase / (365.25 * 24.0 * 60.0)
}

#[test]
fn at_one_picture_a_minute_the_flash_lasts_for_years() {
    assert!(years(FULL_HD, 0, 200) >= 3.6);
}

#[test]
#[ignore = "plans tens of thousands of changes"]
fn the_flashs_life_is_as_the_docs_state() {
    let large = PictureFormat { offset: 0xc_0000, end: 16 << 20, ..FULL_HD };
    let cases = [(FULL_HD, 0), (FULL_HD, 13), (FULL_HD, 25), (large, 0)];
    let lives = cases.map(|(format, kept)| format!("{:.1}", years(format, kept, 6400)));
    assert_eq!(lives, ["3.8", "1.9", "0.4", "12.0"]);
}
