//! Tests of the host's flash requests, from the serial line to the flash's pins. The bytes are
//! those of docs/protocol.md.

mod board;

use self::board::{AREA, Board, QUIET_BYTES};
use crate::sim::cosim::Random;
use crate::sim::flash::{FlashChip, FlashFault, FlashPart, FlashTimes};

const READ: u8 = 0x10;
const CHECKSUM: u8 = 0x11;
const IDENTIFY: u8 = 0x12;
const ERASE_SECTOR: u8 = 0x13;
const ERASE_BLOCK: u8 = 0x14;
const PROGRAM: u8 = 0x15;
const UNLOCK: u8 = 0x16;
const RELEASE: u8 = 0x17;

const DONE: [u8; 1] = [0x80];
const WRONG_LENGTH: [u8; 1] = [0x82];
const OUT_OF_RANGE: [u8; 1] = [0x83];
const NO_FLASH: [u8; 1] = [0x88];
const PROTECTED: [u8; 1] = [0x89];
const NOT_FINISHED: [u8; 1] = [0x8a];

/// Returns a request whose arguments are an address and then `rest`.
fn at(command: u8, address: u32, rest: &[u8]) -> Vec<u8> {
    [&[command], &address.to_le_bytes()[..3], rest].concat()
}

fn counted(command: u8, address: u32, count: u16) -> Vec<u8> {
    at(command, address, &count.to_le_bytes())
}

/// Returns a board whose flash holds `bytes` from `address`, and is erased elsewhere.
fn holding(address: u32, bytes: &[u8]) -> Board {
    Board::new(FlashChip::new(address, bytes.to_vec(), None), 1)
}

fn noise(count: usize, random: &mut Random) -> Vec<u8> {
    (0..count).map(|_| random.number() as u8).collect()
}

#[test]
fn what_is_programmed_reads_back_at_either_speed_of_the_flash() {
    let page = noise(256, &mut Random::seeded());
    for (words_per_clock, word_edges) in [(1, 3), (2, 3), (1, 11)] {
        let mut board = Board::new(FlashChip::new(0, Vec::new(), None), words_per_clock);
        board.word_edges = word_edges;
        assert_eq!(board.ask(&at(PROGRAM, 0x12_3400, &page)), DONE);
        assert_eq!(board.ask(&at(PROGRAM, 0x12_35fa, &[0x7e])), DONE);
        let expected = [&page[..], &[0xff; 250], &[0x7e]].concat();
        assert_eq!(board.flash.read(0x12_3400..0x12_35fb), expected);
        assert_eq!(board.ask(&counted(READ, 0x12_3400, 507)), [&DONE[..], &expected].concat());
        assert_eq!(board.ask(&counted(READ, 0x12_35fa, 1)), [0x80, 0x7e]);
        board.assert_no_objection();
    }
}

#[test]
fn the_checksum_is_the_catalogues_ibm_3740() {
    // A message that ends with its own checksum has the checksum 0, and so do any zeros after it.
    let bytes = [&b"123456789\x29\xb1"[..], &[0; 4085]].concat();
    let mut board = holding(0x3_0001, &bytes);
    assert_eq!(board.ask(b"\x11\x01\x00\x03\x09\x00"), [0x80, 0xb1, 0x29]);
    assert_eq!(board.ask(&counted(CHECKSUM, 0x3_0001, 4096)), [0x80, 0, 0]);
    // The last of these bytes is FFh, which the polynomial 1021h turns into 1EF0h.
    let mut board = holding(0x3_0001, &bytes[..4095]);
    assert_eq!(board.ask(&counted(CHECKSUM, 0x3_0001, 4096)), [0x80, 0xf0, 0x1e]);
}

#[test]
fn identify_gives_the_jedec_id_and_the_status() {
    let mut board = Board::new(FlashChip::new(0, Vec::new(), None).with_status(0x24), 2);
    assert_eq!(board.ask(&[IDENTIFY]), [0x80, 0xef, 0x40, 0x16, 0x24]);
    board.assert_no_objection();
}

#[test]
fn an_erase_is_answered_once_its_sector_or_block_is_erased() {
    let flash = FlashChip::new(0x3_0000, vec![0; 0x3_0000], None).with_times(FlashTimes::Worst);
    let mut board = Board::new(flash, 1);
    for (command, erased) in [(ERASE_SECTOR, 0x4_5000..0x4_6000), (ERASE_BLOCK, 0x4_0000..0x5_0000)]
    {
        assert_eq!(board.ask(&at(command, 0x4_5678, &[])), DONE);
        let expected = [&[0][..], &vec![0xff; erased.len()], &[0]].concat();
        assert!(board.flash.read(erased.start - 1..erased.end + 1) == expected);
    }
    board.assert_no_objection();
}

#[test]
fn only_addresses_inside_the_area_are_taken() {
    let requests = |address| {
        let counts = [READ, CHECKSUM].map(|command| counted(command, address, 1));
        let erases = [ERASE_SECTOR, ERASE_BLOCK].map(|command| at(command, address, &[]));
        counts.into_iter().chain(erases).chain([at(PROGRAM, address, &[0])])
    };
    let mut board = holding(0, &[]);
    // On this chip, 430000h is another name for the area's first byte.
    for request in [0, 0x2_ffff, 0x40_0000, 0x43_0000, 0xff_ffff].into_iter().flat_map(requests) {
        assert_eq!(board.ask(&request), OUT_OF_RANGE, "{request:02x?}");
    }
    assert_eq!(board.flash.sck_edges(), 0);
    for address in [0x3_0000, 0x3f_ffff] {
        for request in requests(address) {
            assert_eq!(board.ask(&request)[..1], DONE, "{request:02x?}");
        }
        assert_eq!(board.flash.read(address..address + 1), [0]);
    }
    board.assert_no_objection();
}

#[test]
fn a_count_past_its_limit_or_a_program_past_its_page_is_out_of_range() {
    let mut board = holding(0, &[]);
    let reads = [0, 508, 513, 0x8001, 0xffff].map(|count| counted(READ, 0x3_0000, count));
    let checksums = [0, 4097, 0x8001, 0xffff].map(|count| counted(CHECKSUM, 0x3_0000, count));
    let programs = [(0, 257), (1, 256), (0xff, 2), (0, 503)]
        .map(|(place, count)| at(PROGRAM, 0x3_0000 + place, &vec![0; count]));
    for request in [&reads[..], &checksums, &programs].concat() {
        assert_eq!(board.ask(&request), OUT_OF_RANGE, "{request:02x?}");
    }
    assert_eq!(board.flash.sck_edges(), 0);
}

#[test]
fn every_wrong_length_is_refused_and_leaves_the_flash_alone() {
    let mut board = holding(0, &[]);
    let mut arguments = vec![0, 0, 3, 1];
    arguments.resize(300, 0);
    for (command, right) in (READ..).zip([5..=5, 5..=5, 0..=0, 3..=3, 3..=3, 4..=300, 0..=0, 0..=0])
    {
        // The last length would be right if it were counted in a byte.
        for length in (0..14).chain([256 + right.start()]).filter(|it| !right.contains(it)) {
            let request = [&[command], &arguments[..length]].concat();
            assert_eq!(board.ask(&request), WRONG_LENGTH, "{command:02x}h with {length} bytes");
        }
    }
    assert_eq!(board.flash.sck_edges(), 0);
    assert!(!board.is_high("dims"));
}

#[test]
fn a_flood_of_random_requests_changes_nothing_outside_the_area() {
    let mut random = Random::seeded();
    let bitstream = noise(AREA.start as usize, &mut random);
    // This chip erases quickly. It wraps any address above the area round to the bitstream.
    let flash = FlashChip::new(0, bitstream.clone(), None).with_part(FlashPart::P25Q32U);
    let mut board = Board::new(flash, 1);
    let mut results = std::collections::BTreeSet::new();
    for _ in 0..400 {
        // The model objects to an unlock of this chip, and to a 1 that is programmed over a 0. It
        // keeps only its first objection, so the flood must give it no cause for either.
        let commands = [READ, CHECKSUM, IDENTIFY, ERASE_SECTOR, ERASE_BLOCK, PROGRAM, RELEASE];
        let command = commands[random.below(7) as usize];
        let length = match command {
            _ if random.one_in(5) => random.below(9),
            READ | CHECKSUM => 5,
            ERASE_SECTOR | ERASE_BLOCK => 3,
            PROGRAM => 4 + random.below(20),
            _ => 0,
        };
        let blocks = [0, 2, 3, 0x3f, 0x40, 0x42, 0x80, random.number() as u8];
        let mut request = [vec![command], noise(2, &mut random)].concat();
        request.push(blocks[random.below(8) as usize]);
        request.extend((0..20).map(|_| if random.one_in(3) { 0xff } else { 0 }));
        results.insert(board.ask(&request[..=length as usize])[0]);
    }
    assert_eq!(Vec::from_iter(results), [0x80, 0x82, 0x83]);
    assert!(board.flash.take_changed().len() > 20);
    assert!(board.flash.read(0..AREA.start) == bitstream);
    board.assert_no_objection();
}

#[test]
fn a_missing_flash_is_reported() {
    let mut board = Board::new(FlashChip::new(0, Vec::new(), Some(FlashFault::Absent)), 1);
    let (read, erase) = (counted(READ, 0x3_0000, 1), at(ERASE_SECTOR, 0x3_0000, &[]));
    for request in [read, vec![IDENTIFY], erase, at(PROGRAM, 0x3_0000, &[0]), vec![UNLOCK]] {
        assert_eq!(board.ask(&request), NO_FLASH, "{request:02x?}");
    }
}

#[test]
fn an_sst26_is_protected_until_it_is_unlocked() {
    let flash = FlashChip::new(0x3_0000, vec![0x0f], None).with_part(FlashPart::SST26VF032B);
    let mut board = Board::new(flash, 1);
    let [sector, block] = [ERASE_SECTOR, ERASE_BLOCK].map(|command| at(command, 0x3_0000, &[]));
    let writes = [sector, block, at(PROGRAM, 0x3_0000, &[0xf0])];
    writes.iter().for_each(|request| assert_eq!(board.ask(request), PROTECTED));
    assert_eq!(board.flash.read(0x3_0000..0x3_0001), [0x0f]);
    assert_eq!(board.ask(&[UNLOCK]), DONE);
    writes.iter().for_each(|request| assert_eq!(board.ask(request), DONE));
    assert_eq!(board.flash.read(0x3_0000..0x3_0001), [0xf0]);
    board.assert_no_objection();
}

#[test]
fn a_write_waits_for_the_backlight_and_then_for_the_slide_show() {
    let mut board = holding(0, &[]);
    board.set("is_dimmed", false);
    board.set("lends", false);
    board.send(&at(PROGRAM, 0x3_0000, &[0]));
    board.wait(50);
    assert!(board.is_high("dims") && !board.is_high("is_held"));
    board.set("is_dimmed", true);
    board.wait(50);
    assert!(board.is_high("is_held") && board.flash.sck_edges() == 0);
    board.set("lends", true);
    assert_eq!(board.reply(), DONE);
    assert!(board.is_high("is_held"));
    assert_eq!(board.ask(&[RELEASE]), DONE);
    assert!(!board.is_high("dims") && !board.is_high("is_held"));
}

#[test]
fn a_short_read_holds_nothing_and_takes_56_clocks_besides_its_data() {
    for words_per_clock in [1, 2] {
        let mut board = Board::new(FlashChip::new(0, Vec::new(), None), words_per_clock);
        // The flash is awake during a slide show, and here the first read wakes it.
        board.set("is_showing", true);
        board.ask(&counted(READ, 0x3_0000, 1));
        board.edges_wanted = 0;
        assert_eq!(board.ask(&counted(READ, 0x3_0000, QUIET_BYTES)).len(), 21);
        let clocks = board.edges_wanted.div_ceil(2 * u64::from(words_per_clock));
        assert!((4 * 20..=4 * 20 + 56).contains(&clocks), "{clocks}");
        assert!(!board.is_high("dims") && !board.is_high("is_held"));
        board.ask(&counted(READ, 0x3_0000, QUIET_BYTES + 1));
        assert!(board.is_high("dims") && board.is_high("is_held"));
    }
}

#[test]
fn the_flash_is_released_after_1024_ms_of_silence() {
    let mut board = holding(0, &[]);
    // Each request starts the time anew. Its reply takes 9 ms of it on this slow line.
    for _ in 0..2 {
        board.ask(&[IDENTIFY]);
        board.wait(1000);
        assert!(board.is_high("dims") && board.is_high("is_held"));
    }
    board.wait(24);
    assert!(!board.is_high("dims") && !board.is_high("is_held"));
}

#[test]
fn a_flash_that_stays_busy_is_given_up_and_the_next_request_waits_for_it() {
    // The host comes back at once, or after the flash has been released.
    for silence in [0, 1100] {
        let mut board = holding(0x4_0000, &[0x55]);
        board.is_flash_stuck = true;
        assert_eq!(board.ask(&at(ERASE_SECTOR, 0x3_0000, &[])), NOT_FINISHED);
        // The request and its reply take 13 ms on this slow line.
        assert!((4096..4096 + 20).contains(&board.now()), "{} ms", board.now());
        board.wait(silence);
        board.send(&counted(READ, 0x4_0000, 1));
        board.wait(100);
        board.is_flash_stuck = false;
        assert_eq!(board.reply(), [0x80, 0x55], "after {silence} ms");
        // After a release, the reader's commands to wake the flash reach it while it is busy.
        assert_eq!(board.flash.objections().count(), usize::from(silence > 0));
    }
}

#[test]
fn a_program_that_a_stopped_word_clock_delays_keeps_its_own_bytes() {
    let mut board = holding(0, &[]);
    board.word_edges = 0;
    assert_eq!(board.ask(&at(PROGRAM, 0x3_0000, &[1, 2])), NOT_FINISHED);
    assert_eq!(board.ask(&at(PROGRAM, 0x4_0000, &[3, 4])), NOT_FINISHED);
    board.word_edges = 3;
    assert_eq!(board.ask(&counted(READ, 0x3_0000, 2)), [0x80, 1, 2]);
    assert_eq!(board.ask(&counted(READ, 0x4_0000, 2)), [0x80, 0xff, 0xff]);
    assert_eq!(board.ask(&at(PROGRAM, 0x4_0000, &[3, 4])), DONE);
    assert_eq!(board.flash.read(0x4_0000..0x4_0002), [3, 4]);
    board.assert_no_objection();
}

#[test]
fn an_erase_that_a_stopped_word_clock_delays_past_the_release_is_dropped() {
    let mut board = holding(0x3_0000, &[0x55]);
    board.word_edges = 0;
    assert_eq!(board.ask(&at(ERASE_SECTOR, 0x3_0000, &[])), NOT_FINISHED);
    board.wait(1100);
    board.word_edges = 3;
    board.wait(100);
    assert_eq!(board.ask(&counted(READ, 0x3_0000, 1)), [0x80, 0x55]);
}
