//! Tests of the planner's format for stored pictures, against what the flash can deliver.

use crate::base::Role;
use crate::board::{self, Board};
use crate::panel;
use crate::plan::options::Options;
use crate::plan::outcome::Plan;
use crate::plan::testing::{for_built_in, resized};

#[test]
fn each_panel_gets_what_half_the_link_clock_brings_in_eight_lines() {
    // On two wires that is one bit for each link clock. The two panels have 1050 and 1464 link
    // clocks per line.
    for (panel, size, bytes) in [("b156hw01", (960, 540), 1050), ("b101ew05", (640, 400), 1464)] {
        let plan = for_built_in(panel);
        let record = plan.pictures_record(&plan.picture_format().unwrap());
        assert_eq!((record.width, record.height, record.offset), (size.0, size.1, 0x30000));
        assert!((bytes - 8..bytes).contains(&record.row_bytes), "{record:?}");
        // Two bits come in each cycle of the flash's clock.
        assert!(record.fetch_us > 4e6 * f64::from(record.row_bytes) / record.flash_clock_hz);
        assert!(record.fetch_us < record.allowed_us && record.capacity >= 15, "{record:?}");
        assert!(0x40000 + record.capacity * record.picture_bytes <= 4 << 20, "{record:?}");
    }
}

#[test]
fn the_protocols_longest_read_fits_into_each_built_in_panels_vertical_blanking() {
    for panel in ["b156hw01", "b156hw03", "b101ew05", "b156han04.4", "b160hw02"] {
        let plan = for_built_in(panel);
        let quiet_bytes = plan.flash_timing(&plan.picture_format().unwrap()).quiet_bytes;
        assert!(quiet_bytes >= 507, "{panel}: {quiet_bytes}");
    }
}

#[test]
fn every_built_in_board_reaches_its_flash_where_its_maker_says() {
    let panel = panel::built_in("b101ew05").unwrap();
    for board in board::all_built_in() {
        let (balls, least_offset) = match board.name.split('-').next().unwrap() {
            "alchitry" => ("P13 P12 M11 P11", 135_100),
            "ice40" => ("R12 R11 P12 P11", 135_100),
            "tang" => ("60 59 61 62", 0),
            "icepi" => ("N8 N9 T8 T7", 5_420_000 / 8),
            _ if board.device.ends_with("85k") => ("R2 U3 W2 V2", 18_350_000 / 8),
            _ if board.device.ends_with("45k") => ("R2 U3 W2 V2", 9_740_000 / 8),
            _ => ("R2 U3 W2 V2", 5_420_000 / 8),
        };
        assert_eq!(Role::FLASH.map(|role| board.pins[&role].ball.as_str()).join(" "), balls);
        let offset = Plan::new(&panel, &board, &Options::default())
            .unwrap()
            .picture_format()
            .unwrap()
            .offset;
        assert!(offset >= least_offset && offset.is_multiple_of(1 << 16), "{}", board.name);
    }
}

#[test]
fn what_cannot_show_pictures_is_refused_with_the_reason() {
    let changed = |change: fn(&mut Plan)| {
        let mut plan = for_built_in("b156hw01");
        change(&mut plan);
        plan
    };
    for (plan, words) in [
        (changed(|it| it.board = Board { flash_bytes: None, ..it.board.clone() }), "`flash_bytes`"),
        (changed(|it| it.board.pins.retain(|role, _| !Role::FLASH.contains(role))), "flash_cs"),
        (changed(|it| it.board.flash_bytes = Some(1 << 18)), "no room for one"),
        (changed(|it| it.mode.pixel_clock.0 = 184e6), "safe to 45.455 MHz"),
        (resized("b156hw01", [2052, 8, 8, 8], [64, 4, 2, 4]), "2048 pixels"),
        (resized("b156hw01", [640, 4, 4, 4], [65, 1, 1, 1]), "vertical blanking is too short"),
    ] {
        let error = plan.picture_format().unwrap_err().to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}
