//! Tests how the flash model wakes, reads and times its pins.

use super::master::SpiMaster;
use crate::base::MICROSECOND;
use crate::sim::flash::{FlashChip, FlashFault, FlashPart, FlashPins};

#[test]
fn a_woken_chip_gives_its_bytes_and_its_identity() {
    let mut master = SpiMaster::new(None).wake();
    assert_eq!(master.read(10_000), [2, 1, 3, 0]);
    let identity = master.command(12, 0x9f << 24, 8, 32).into_iter().skip(8);
    assert_eq!(identity.fold(0, |all, it| all << 1 | u32::from(it >> 1)), 0xef4016);
    master.assert_objects("");
    for fault in [FlashFault::Erased, FlashFault::Absent] {
        assert_eq!(SpiMaster::new(Some(fault)).wake().read(10_000), [3; 4]);
    }
}

#[test]
fn data_that_is_sampled_too_soon_is_wrong() {
    let mut master = SpiMaster { waits: [0, 10, 10, 0], ..SpiMaster::new(None) }.wake();
    assert_eq!(master.read(10_000), [1, 2, 0, 3]);
}

#[test]
fn the_chip_objects_to_each_wrong_command() {
    let mut asleep = SpiMaster::new(None);
    asleep.assert_objects("no command reached");
    assert_eq!(asleep.read(100), [3; 4]);
    asleep.assert_objects("deep power-down");
    let mut hasty = SpiMaster::new(None).wake();
    hasty.read(9_000);
    hasty.assert_objects("within 10 µs");
    let mut stubborn = SpiMaster::new(None).wake();
    stubborn.command(10_000, 0x3b00_0101, 44, 44);
    stubborn.assert_objects("drives IO0 against");
}

#[test]
fn the_chip_objects_to_each_broken_time() {
    for (waits, words) in [
        ([0, 4, 14, 0], "CS fell before SCK's first rise by 4.0"),
        ([9, 2, 14, 9], "IO0 was set before SCK's rise by 2.0"),
        ([0, 14, 4, 0], "SCK stayed at one level for 4.0"),
    ] {
        SpiMaster { waits, ..SpiMaster::new(None) }.wake().assert_objects(words);
    }
    let mut master = SpiMaster::new(None).wake();
    master.command(11, 0xab << 24, 8, 8);
    master.assert_objects("CS was high for 11.0");
    type Change = fn(&mut FlashPins);
    let changes: [(Change, &str); 2] =
        [(|pins| pins.io0 = false, "IO0 was held"), (|pins| pins.cs = true, "CS was held")];
    for (change, words) in changes {
        let mut master = SpiMaster::new(None).wake();
        master.after(100, |pins| pins.cs = false);
        master.after(100, |pins| pins.sck = true);
        master.after(3, change);
        master.assert_objects(words);
    }
}

#[test]
fn each_part_has_its_identity_and_its_size() {
    for (part, identity, mebibytes) in [
        (FlashPart::W25Q32JV, [0xef, 0x40, 0x16], 4),
        (FlashPart::W25Q128JV, [0xef, 0x40, 0x18], 16),
        (FlashPart::SST26VF032B, [0xbf, 0x26, 0x42], 4),
        (FlashPart::N25Q032A, [0x20, 0xba, 0x16], 4),
        (FlashPart::IS25LP032D, [0x9d, 0x60, 0x16], 4),
        (FlashPart::MX25L12833F, [0xc2, 0x20, 0x18], 16),
        (FlashPart::P25Q32U, [0x85, 0x60, 0x16], 4),
    ] {
        let mut master = SpiMaster::ready(FlashChip::new(0, vec![0x1b], None).with_part(part));
        assert_eq!(master.send(&[0x9f, 0, 0, 0])[1..], identity);
        // A read from 3FFFFFh runs on into address 0 only on a chip of 4 MiB.
        let next = master.command(50, 0x3b3f_ffff, 32, 48).split_off(44);
        assert_eq!(next, if mebibytes == 4 { [0, 1, 2, 3] } else { [3; 4] });
        assert_eq!(part.size(), mebibytes << 20);
        master.assert_objects("");
    }
}

#[test]
fn bytes_beyond_4_mib_get_the_larger_chip() {
    for (offset, capacity) in [(0x3f_ffff, 0x16), (0x40_0000, 0x18), (0x100_0000, 0x18)] {
        let mut master = SpiMaster::ready(FlashChip::new(offset, vec![0], None));
        assert_eq!(master.send(&[0x9f, 0, 0, 0])[3], capacity);
    }
}

#[test]
fn the_wake_time_may_pass_on_either_clock() {
    for (part, link_ns, simulated_us, words) in [
        (FlashPart::W25Q32JV, 100, 10, ""),
        (FlashPart::W25Q32JV, 9000, 9, "within 10 µs"),
        (FlashPart::MX25L12833F, 30_000, 0, ""),
        (FlashPart::MX25L12833F, 29_000, 29, "within 30 µs"),
    ] {
        let mut master = SpiMaster::of(FlashChip::new(0, vec![], None).with_part(part));
        master.wait(500 * MICROSECOND);
        master = master.wake();
        master.wait(simulated_us * MICROSECOND);
        master.read(link_ns);
        master.assert_objects(words);
    }
}

#[test]
fn a_part_that_needs_cs_high_for_longer_gets_it() {
    let chip = FlashChip::new(0, vec![], None).with_part(FlashPart::N25Q032A);
    let mut master = SpiMaster::ready(chip);
    master.read(0);
    master.read(20);
    master.assert_objects("");
    master.read(19);
    master.assert_objects("CS was high for 19.0 ns; it needs 20");
}

#[test]
fn a_read_may_be_cut_short_at_any_clock() {
    let mut master = SpiMaster::ready(FlashChip::new(0x100, vec![0x00, 0b1001_1100], None));
    for word in [0x3b00_0101, 0x05 << 24, 0x9f << 24] {
        for clocks in 0..48 {
            master.command(12, word, 32, clocks);
        }
    }
    assert_eq!(master.read(12), [2, 1, 3, 0]);
    master.assert_objects("");
}

#[test]
fn the_chip_counts_the_clocks_that_it_gets_while_selected() {
    let mut master = SpiMaster::new(None).wake();
    master.shift(0, 8, 8);
    assert_eq!((master.chip.is_selected(), master.chip.sck_edges()), (false, 8));
    master.select(50);
    master.shift(0, 3, 3);
    assert_eq!((master.chip.is_selected(), master.chip.sck_edges()), (true, 11));
}
