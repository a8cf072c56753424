use rust_hdl::prelude::*;

use crate::base::{Lane, Pair};
use crate::gateware::hdl::settle;
use crate::gateware::link::lvds::LvdsPacker;
use crate::gateware::link::lvds::packer::Packer;
use crate::gateware::video::{LvdsSettings, Video};
use crate::plan::Plan;
use crate::plan::testing::tiny_plan;
use crate::signal::{Mapping, Polarity};

/// Returns the bit layout of `mapping` as the Linux `panel-lvds` binding gives it: one row for each
/// LVDS lane, with its seven bits in the order in which they are sent.
fn table(mapping: Mapping) -> &'static [&'static str] {
    match mapping {
        Mapping::Jeida18 => {
            &["G0 R5 R4 R3 R2 R1 R0", "B1 B0 G5 G4 G3 G2 G1", "DE VS HS B5 B4 B3 B2"]
        }
        Mapping::Jeida24 => &[
            "G2 R7 R6 R5 R4 R3 R2",
            "B3 B2 G7 G6 G5 G4 G3",
            "DE VS HS B7 B6 B5 B4",
            "-- B1 B0 G1 G0 R1 R0",
        ],
        Mapping::Vesa24 => &[
            "G0 R5 R4 R3 R2 R1 R0",
            "B1 B0 G5 G4 G3 G2 G1",
            "DE VS HS B5 B4 B3 B2",
            "-- B7 B6 G7 G6 R7 R6",
        ],
    }
}

/// The 14-bit word of the LVDS clock lane: the bits 1100011, for two link clocks. It reads the same
/// in either bit order.
const CLOCK_WORD: u32 = 0b1100011_1100011;

/// Returns the 14 bits that `LvdsPacker` gives each LVDS pair when only the bit `name`, such as
/// "R5" or "DE", of `pixel` is set.
fn pack(plan: &mut Plan, name: &str, pixel: usize) -> Vec<u32> {
    let link = plan.lvds().unwrap().clone();
    let mut packer = LvdsPacker::new(&plan.mode, &link, 2 * usize::from(link.channels)).unwrap();
    let colour = || {
        let bit =
            name[1..].parse::<usize>().unwrap() + 8 - usize::from(link.mapping.bits_per_colour());
        Bits::from(1u64 << (8 * pixel + bit))
    };
    match (name, &name[..1]) {
        ("DE", _) => packer.de.next = (1u64 << pixel).into(),
        ("HS", _) => packer.hs.next = (1u64 << pixel).into(),
        ("VS", _) => packer.vs.next = true,
        (_, "R") => packer.red.next = colour(),
        (_, "G") => packer.green.next = colour(),
        (_, "B") => packer.blue.next = colour(),
        _ => {}
    }
    assert!(settle(&mut packer));
    packer.words.iter().map(|word| word.val().to_u32()).collect()
}

#[test]
fn a_walking_one_lands_where_the_tables_put_it() {
    for (mapping, channels) in
        Mapping::ALL.into_iter().flat_map(|mapping| [(mapping, 1), (mapping, 2)])
    {
        let mut plan = tiny_plan(channels as u8, mapping);
        let lanes = table(mapping).len() + 1;
        for (lane, row) in table(mapping).iter().enumerate() {
            for (slot, name) in
                row.split(' ').enumerate().filter(|(_, name)| !["--", "VS"].contains(name))
            {
                for pixel in 0..2 * channels {
                    let mut expected = vec![0; channels * lanes];
                    expected
                        .iter_mut()
                        .skip(lanes - 1)
                        .step_by(lanes)
                        .for_each(|clock| *clock = CLOCK_WORD);
                    expected[pixel % channels * lanes + lane] = 1 << (pixel / channels * 7 + slot);
                    assert_eq!(
                        pack(&mut plan, name, pixel),
                        expected,
                        "{mapping:?}, {name} of pixel {pixel}"
                    );
                }
            }
        }
    }
}

#[test]
fn vs_is_in_slot_1_of_lane_2_of_both_channels() {
    let words = pack(&mut tiny_plan(2, Mapping::Jeida18), "VS", 0);
    assert_eq!(words, [0, 0, 0x102, CLOCK_WORD, 0, 0, 0x102, CLOCK_WORD]);
}

#[test]
fn each_cure_moves_a_bit_as_its_name_says() {
    // R5 of pixel 0 belongs in slot 1 of lane 0 of channel 0.
    let cured = |cure: fn(&mut Plan)| {
        let mut plan = tiny_plan(2, Mapping::Jeida18);
        cure(&mut plan);
        pack(&mut plan, "R5", 0)
    };
    let clock = CLOCK_WORD;
    assert_eq!(
        cured(|plan| plan.lvds_mut().cable.swap_channels = true),
        [0, 0, 0, clock, 2, 0, 0, clock]
    );
    assert_eq!(cured(|plan| plan.lvds_mut().mirror = true), [32, 0, 0, clock, 0, 0, 0, clock]);
    assert_eq!(
        cured(|plan| plan.lvds_mut().cable.inverted = vec![Pair { channel: 1, lane: Lane::Clk }]),
        [2, 0, 0, clock, 0, 0, 0, clock ^ 0x3fff]
    );
    assert_eq!(
        cured(
            |plan| plan.lvds_mut().cable.lane_order = vec![Lane::Clk, Lane::D2, Lane::D0, Lane::D1]
        ),
        [clock, 0, 2, 0, clock, 0, 0, 0]
    );
    assert_eq!(cured(|plan| plan.mode.de_polarity = Polarity::Low)[2], 0x81);
    assert_eq!(cured(|plan| plan.mode.v.polarity = Polarity::Low)[2], 0x102);
    assert_eq!(cured(|plan| plan.mode.h.polarity = Polarity::Low)[2], 0x204);
}

#[test]
fn one_packer_sends_whichever_format_its_settings_give() {
    let widest = tiny_plan(2, Mapping::Jeida24);
    let mut packer = Packer::new(widest.lvds().unwrap(), 4).unwrap();
    // Bit 7 of red is set in pixel 1 alone.
    packer.video.next = Video { red: 0x8000.into(), ..Video::default() };
    let clock = CLOCK_WORD;
    for (channels, mapping, expected) in [
        (2, Mapping::Jeida24, [0, 0, 0, 0, clock, 1 << 1, 0, 0, 0, clock]),
        (2, Mapping::Vesa24, [0, 0, 0, 0, clock, 0, 0, 0, 1 << 5, clock]),
        (1, Mapping::Jeida24, [1 << 8, 0, 0, 0, clock, 1 << 8, 0, 0, 0, clock]),
    ] {
        let plan = tiny_plan(channels, mapping);
        packer.settings.next = LvdsSettings::new(&plan.mode, plan.lvds().unwrap());
        assert!(settle(&mut packer));
        let words: Vec<u32> = packer.words.iter().map(|word| word.val().to_u32()).collect();
        assert_eq!(words, expected, "{mapping:?} on {channels}");
    }
}
