//! Tests how the flash model erases and programs, and what it objects to.

use super::master::SpiMaster;
use crate::base::{MICROSECOND, MILLISECOND};
use crate::sim::cosim::Random;
use crate::sim::flash::FlashPart::{self, *};
use crate::sim::flash::{FlashChip, FlashFault, FlashOperation, FlashTimes};

const PROGRAM: u8 = 0x02;
const ERASE_SECTOR: u8 = 0x20;
const ERASE_BLOCK: u8 = 0xd8;

/// Returns a chip that may be written anywhere, and that holds 5Ah in its first 192 KiB.
fn chip(part: FlashPart) -> FlashChip {
    FlashChip::new(0, vec![0x5a; 0x3_0000], None).with_part(part).writable(0..part.size())
}

/// Returns a master for `chip`, which is an SST26, after unlocking it.
fn unlocked(chip: FlashChip) -> SpiMaster {
    let mut master = SpiMaster::ready(chip);
    master.send(&[0x06]);
    master.send(&[0x98]);
    master
}

/// Returns whether the chip goes busy when it is told to erase the sector at `address`.
fn erases(master: &mut SpiMaster, address: u32) -> bool {
    master.start(ERASE_SECTOR, address, &[]);
    let is_busy = master.status() & 1 != 0;
    master.wait(1000 * MILLISECOND);
    is_busy
}

#[test]
fn an_erase_clears_the_sector_or_block_around_its_address() {
    for (opcode, start, end) in
        [(ERASE_SECTOR, 0x1_2000, 0x1_3000), (ERASE_BLOCK, 0x1_0000, 0x2_0000)]
    {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        master.write(opcode, 0x1_2345, &[]);
        let mut expected = vec![0x5a; 0x3_0000];
        expected[start..end].fill(0xff);
        expected.resize(4 << 20, 0xff);
        assert!(master.chip.contents() == expected);
        master.assert_objects("");
    }
}

#[test]
fn a_program_clears_bits_and_can_be_read_back() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.write(PROGRAM, 0x1fd, &[0x18, 0xff, 0x42]);
    assert_eq!(master.chip.read(0x1fc..0x201), [0x5a, 0x18, 0x5a, 0x42, 0x5a]);
    assert_eq!(master.command(50, 0x3b00_01fd, 32, 44).split_off(40), [0, 1, 2, 0]);
    let page: Vec<u8> = (0..=255).collect();
    master.write(PROGRAM, 0x3_0000, &page);
    assert_eq!(master.chip.read(0x3_0000..0x3_0100), page);
    assert_eq!(master.chip.rows()[0].measured, "1 read, 0 erases, 2 programs");
    master.assert_objects("");
}

#[test]
fn a_write_keeps_the_chip_busy_for_its_time_on_the_simulated_clock() {
    for (part, times, opcode, microseconds) in [
        (W25Q32JV, FlashTimes::Typical, PROGRAM, 400),
        (W25Q32JV, FlashTimes::Typical, ERASE_SECTOR, 45_000),
        (W25Q32JV, FlashTimes::Typical, ERASE_BLOCK, 150_000),
        (W25Q32JV, FlashTimes::Worst, PROGRAM, 3000),
        (W25Q32JV, FlashTimes::Worst, ERASE_SECTOR, 400_000),
        (W25Q32JV, FlashTimes::Worst, ERASE_BLOCK, 2_000_000),
        (N25Q032A, FlashTimes::Worst, ERASE_BLOCK, 3_000_000),
        (MX25L12833F, FlashTimes::Typical, PROGRAM, 330),
    ] {
        let (data, operation) = match opcode {
            PROGRAM => (&[0][..], FlashOperation::Program),
            _ => (&[][..], FlashOperation::Erase),
        };
        let mut master = SpiMaster::ready(chip(part).with_times(times));
        master.wait(7 * MILLISECOND);
        master.start(opcode, 0, data);
        master.after(5_000_000_000, |_| ());
        master.wait(microseconds * MICROSECOND - 1);
        assert_eq!((master.status(), master.chip.operation()), (0x03, Some(operation)));
        assert_eq!(master.chip.read(0..1), [0x5a]);
        master.wait(1);
        assert_eq!((master.status(), master.chip.operation()), (0x00, None));
        assert_ne!(master.chip.read(0..1), [0x5a]);
        master.assert_objects("");
    }
}

#[test]
fn the_status_can_be_polled_without_raising_cs() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.start(PROGRAM, 0, &[0]);
    master.select(50);
    assert_eq!([0x05, 0, 0].map(|it| master.exchange(it)), [0xff, 0x03, 0x03]);
    master.wait(MILLISECOND);
    // The chip had already begun the next byte.
    assert_eq!([0, 0].map(|it| master.exchange(it)), [0x03, 0x00]);
}

#[test]
fn the_chip_objects_to_each_forbidden_write_and_ignores_it() {
    let cases: [(&[&[u8]], &str); 17] = [
        (&[&[0x06], &[0x01, 0x1c]], "01h is for writing a status register"),
        (&[&[0x06], &[0x31, 0x02]], "31h is for writing a status register"),
        (&[&[0x06], &[0xc7]], "C7h erases the whole chip"),
        (&[&[0x06], &[0x60]], "60h erases the whole chip"),
        (&[&[0x35]], "35h puts Macronix's and ISSI's chips into four-wire mode"),
        (&[&[0x06], &[0x52, 0, 0, 0]], "52h is none of those"),
        (&[&[0x06], &[0x98]], "98h unlocks an SST26, but this chip is the W25Q32JV"),
        (&[&[0x20, 0, 0, 0]], "20h came without write enable"),
        (&[&[0xd8, 0, 0, 0]], "D8h came without write enable"),
        (&[&[0x02, 0, 0, 0, 0]], "02h came without write enable"),
        (&[&[0x06, 0], &[0x20, 0, 0, 0]], "06h ended after 16 clocks"),
        (&[&[0x06], &[0x20]], "20h ended after 8 clocks, before its address was whole"),
        (&[&[0x06], &[0xd8, 0, 0]], "D8h ended after 24 clocks, before its address was whole"),
        (&[&[0x06], &[0x02, 0, 0]], "02h ended after 24 clocks, before its address was whole"),
        (&[&[0x06], &[0x02, 0, 0, 0]], "with no byte to program"),
        (&[&[0x06], &[0x20, 0, 0, 0, 0]], "not straight after its address"),
        (&[&[0xab], &[0x06]], "06h came within 10 µs"),
    ];
    for (commands, words) in cases {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        commands.iter().for_each(|command| drop(master.send(command)));
        master.assert_objects(words);
        assert_eq!(master.chip.operation(), None, "{words}");
    }
    for (word, clocks) in [(0x0200_0000, 43), (0x2000_0000, 33)] {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        master.send(&[0x06]);
        master.command(50, word, clocks, clocks);
        master.assert_objects("in the middle of a byte");
        assert_eq!(master.chip.operation(), None);
    }
}

#[test]
fn each_write_needs_its_own_write_enable() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.write(PROGRAM, 0, &[0]);
    master.send(&[PROGRAM, 0, 0, 1, 0]);
    master.assert_objects("without write enable");
}

#[test]
fn a_busy_chip_takes_only_the_status_command() {
    for opcode in [0xab, 0x9f, 0x3b, 0x06, 0x20, 0xd8, 0x02] {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        master.start(ERASE_SECTOR, 0x1000, &[]);
        assert_eq!(master.send(&[opcode, 0, 0, 0, 0, 0]), [0xff; 6]);
        master.assert_objects("came while it was busy");
    }
}

#[test]
fn a_program_that_passes_its_page_wraps_and_is_objected_to() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.write(PROGRAM, 0x3_00ff, &[1, 2]);
    master.assert_objects("passes its page's end, with 2 bytes from 0300FFh");
    assert_eq!(master.chip.read(0x3_00ff..0x3_0101), [1, 0xff]);
    assert_eq!(master.chip.read(0x3_0000..0x3_0002), [2, 0xff]);
}

#[test]
fn a_program_cannot_turn_a_0_into_a_1() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.write(PROGRAM, 0x10, &[0x5a, 0x0f]);
    master.assert_objects("programs 0Fh over 5Ah at 000011h");
    assert_eq!(master.chip.read(0x10..0x12), [0x5a, 0x0a]);
}

#[test]
fn the_chip_objects_to_a_write_outside_the_writable_range() {
    for (opcode, address, data, words) in [
        (ERASE_SECTOR, 0x3_1000, &[][..], ""),
        (PROGRAM, 0x3f_ff7f, &[0], ""),
        (ERASE_SECTOR, 0x3_0fff, &[], "writes 030000h to 030FFFh"),
        (ERASE_BLOCK, 0x3_1000, &[], "may write only 031000h to 3FFF7Fh"),
        (PROGRAM, 0x3f_ff7f, &[0, 0], "writes 3FFF7Fh to 3FFF80h"),
        // An address beyond the chip's end wraps to the bitstream.
        (ERASE_SECTOR, 0x40_0000, &[], "writes 000000h to 000FFFh"),
    ] {
        for status in [0x00, 0x1c] {
            let chip = chip(W25Q32JV).with_status(status).writable(0x3_1000..0x3f_ff80);
            let mut master = SpiMaster::ready(chip);
            master.write(opcode, address, data);
            master.assert_objects(words);
        }
    }
    let mut master = SpiMaster::ready(FlashChip::new(0, vec![], None));
    master.write(PROGRAM, 0x3_0000, &[0]);
    master.assert_objects("may write nothing");
}

#[test]
fn the_chip_times_cs_after_a_write_and_every_bit_of_a_program() {
    for command in [&[0x06][..], &[ERASE_SECTOR, 0, 0, 0], &[PROGRAM, 0, 0, 0, 0]] {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        master.send(&[0x06]);
        master.send(command);
        master.select(49);
        master.assert_objects("CS was high after a write for 49.0 ns; it needs 50");
    }
    for (setup, hold, words) in [(3, 4, ""), (2, 4, "IO0 was set before"), (3, 3, "IO0 was held")] {
        let mut master = SpiMaster::ready(chip(W25Q32JV));
        master.send(&[0x06]);
        master.select(50);
        for byte in [PROGRAM, 0, 0, 0, 0, 0] {
            master.exchange(byte);
        }
        master.after(20, |pins| pins.io0 = true);
        master.after(setup, |pins| pins.sck = true);
        master.after(hold, |pins| pins.io0 = false);
        master.assert_objects(words);
    }
}

#[test]
fn the_status_bits_protect_their_range_without_an_objection() {
    for (part, status, start, end) in [
        (W25Q32JV, 0x04, 0x3f_0000, 0x40_0000),
        (W25Q32JV, 0x38, 0, 0x20_0000),
        (W25Q32JV, 0x1c, 0, 0x40_0000),
        (W25Q32JV, 0x44, 0x3f_f000, 0x40_0000),
        (W25Q32JV, 0x74, 0, 0x8000),
        (W25Q32JV, 0x20, 0, 0),
        (W25Q128JV, 0x04, 0xfc_0000, 0x100_0000),
        (W25Q128JV, 0x30, 0, 0x20_0000),
        (N25Q032A, 0x2c, 0, 0x4_0000),
        (IS25LP032D, 0x18, 0x20_0000, 0x40_0000),
        (IS25LP032D, 0x38, 0, 0x1_0000),
        (IS25LP032D, 0x40, 0, 0),
        (MX25L12833F, 0x20, 0x80_0000, 0x100_0000),
        (MX25L12833F, 0x24, 0, 0x100_0000),
        (P25Q32U, 0x68, 0, 0x2000),
    ] {
        let mut master = SpiMaster::ready(chip(part).with_status(status));
        assert_eq!(master.status(), status);
        for address in [start + part.size() - 1, start, end + part.size() - 1, end] {
            let address = address % part.size();
            let is_free = !(start..end).contains(&address);
            assert_eq!(erases(&mut master, address), is_free, "{part:?} {status:x} {address:x}");
        }
        master.assert_objects("");
    }
}

#[test]
fn a_block_with_one_protected_sector_is_not_erased() {
    let mut master = SpiMaster::ready(chip(W25Q32JV).with_status(0x64));
    master.write(ERASE_BLOCK, 0x8000, &[]);
    assert_eq!(master.chip.read(0x8000..0x8001), [0x5a]);
}

#[test]
fn a_protected_flash_of_any_part_keeps_its_bytes() {
    for part in [W25Q32JV, W25Q128JV, SST26VF032B, N25Q032A, IS25LP032D, MX25L12833F, P25Q32U] {
        let chip = FlashChip::new(0, vec![0x5a], Some(FlashFault::Protected));
        let chip = chip.with_part(part).writable(0..part.size());
        let mut master = if part == SST26VF032B { unlocked(chip) } else { SpiMaster::ready(chip) };
        assert_eq!(master.status() & 0x1c != 0, part != SST26VF032B);
        assert!(!erases(&mut master, 0) && !erases(&mut master, part.size() - 1), "{part:?}");
        master.write(PROGRAM, 0, &[0xa5]);
        assert_eq!(master.chip.read(0..1), [0x5a]);
        master.assert_objects("");
    }
}

#[test]
fn an_sst26_is_locked_until_it_gets_write_enable_and_98h() {
    let mut master = SpiMaster::ready(chip(SST26VF032B));
    assert!(!erases(&mut master, 0x1_0000));
    master.assert_objects("");
    let mut master = SpiMaster::ready(chip(SST26VF032B));
    master.send(&[0x98]);
    master.assert_objects("98h came without write enable");
    assert!(!erases(&mut master, 0x1_0000));
    let mut master = unlocked(chip(SST26VF032B));
    master.start(ERASE_SECTOR, 0, &[]);
    assert_eq!(master.status(), 0x83);
    master.assert_objects("");
}

#[test]
fn an_sst26_has_small_blocks_at_both_ends() {
    for (address, erased, words) in [
        (0x00_7fff, 0x00_6000..0x00_8000, "erases only 8 KiB"),
        (0x00_8000, 0x00_8000..0x01_0000, "erases only 32 KiB"),
        (0x01_0000, 0x01_0000..0x02_0000, ""),
        (0x3e_ffff, 0x3e_0000..0x3f_0000, ""),
        (0x3f_7fff, 0x3f_0000..0x3f_8000, "erases only 32 KiB"),
        (0x3f_8000, 0x3f_8000..0x3f_a000, "erases only 8 KiB"),
    ] {
        let mut master = unlocked(chip(SST26VF032B));
        master.write(ERASE_BLOCK, address, &[]);
        assert_eq!(master.chip.take_changed(), [erased]);
        master.assert_objects(words);
    }
}

#[test]
fn the_chip_lists_its_changes_in_order_and_counts_its_wear() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    master.write(ERASE_SECTOR, 0x1_1000, &[]);
    master.write(PROGRAM, 0x1_1004, &[1, 2]);
    master.write(ERASE_BLOCK, 0x1_0000, &[]);
    master.start(ERASE_SECTOR, 0x2_0000, &[]);
    assert_eq!(
        master.chip.take_changed(),
        [0x1_1000..0x1_2000, 0x1_1004..0x1_1006, 0x1_0000..0x2_0000]
    );
    assert_eq!((master.chip.take_changed(), master.chip.most_erases()), (vec![], 2));
}

#[test]
fn changes_that_nobody_takes_are_merged_and_not_lost() {
    let mut master = SpiMaster::ready(chip(W25Q32JV));
    for address in 0..5000 {
        master.write(PROGRAM, address, &[0]);
    }
    let changes = master.chip.take_changes();
    let bytes: Vec<u8> = changes.iter().flat_map(|it| it.bytes.clone()).collect();
    assert!(changes.len() < 1000 && changes[0].start == 0 && bytes == [0; 5000]);
}

#[test]
fn a_power_cut_leaves_an_erase_anywhere_between_untouched_and_erased() {
    let (mut master, mut random) = (SpiMaster::ready(chip(W25Q32JV)), Random::new(1));
    let before = master.chip.contents();
    assert!(master.chip.after_power_cut(&mut || random.number()) == before);
    master.start(ERASE_SECTOR, 0x1000, &[]);
    let mut seen = [false; 3];
    for _ in 0..12 {
        let after = master.chip.after_power_cut(&mut || random.number());
        assert!(after[..0x1000] == before[..0x1000] && after[0x2000..] == before[0x2000..]);
        let count = |value| after[0x1000..0x2000].iter().filter(|&&it| it == value).count();
        seen[0] |= (3500..4096).contains(&count(0x5a));
        seen[1] |= count(0x5a) + count(0xff) < 100;
        seen[2] |= (3500..4096).contains(&count(0xff));
    }
    assert_eq!(seen, [true; 3]);
    assert!(master.chip.contents() == before);
}

#[test]
fn a_power_cut_leaves_only_some_of_a_programs_zeros() {
    let (mut master, mut random) = (SpiMaster::ready(chip(W25Q32JV)), Random::new(1));
    master.start(PROGRAM, 0x100, &[0x50; 256]);
    let counts = [(); 12].map(|()| {
        let after = master.chip.after_power_cut(&mut || random.number());
        assert_eq!((after[0xff], after[0x200]), (0x5a, 0x5a));
        assert!(after[0x100..0x200].iter().all(|it| it & !0x0a == 0x50));
        after[0x100..0x200].iter().filter(|&&it| it == 0x50).count()
    });
    for range in [0..10, 30..100, 230..257] {
        assert!(counts.iter().any(|it| range.contains(it)), "{counts:?}");
    }
}
