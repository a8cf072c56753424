//! Tests of the choice of link, and of an LVDS link's format, cable corrections and budget.

use super::*;
use crate::base::{Lane, Pair};
use crate::panel::{Evidence, Interface, Weight};
use crate::signal::{LinkKind, Mapping, Polarity};

fn inversions(names: &[&str]) -> Vec<Inversion> {
    names.iter().map(|name| name.parse().unwrap()).collect()
}

#[test]
fn channels_are_guessed_from_the_size_and_the_flag_is_named() {
    let shipped = [
        (79.0, 1366, 768, 1),
        (79.8, 1280, 854, 1),
        (68.0, 800, 1280, 1),
        (74.0, 1440, 900, 2),
        (91.0, 1280, 1024, 2),
        (142.5, 1366, 768, 2),
    ];
    for (mhz, width, height, channels) in shipped {
        let plan = planned(&bare(mhz, [width, 48, 32, 80], [height, 3, 6, 14]), |_| ());
        assert_eq!(plan.lvds().unwrap().channels, channels, "{width}x{height}");
        assert_noted(&plan, &["Guessed", &format!("--channels {}", 3 - channels)]);
    }
}

#[test]
fn the_mapping_is_guessed_from_the_depth() {
    let guesses =
        [(None, Mapping::Jeida18), (Some(6), Mapping::Jeida18), (Some(8), Mapping::Vesa24)];
    for (bits_per_colour, mapping) in guesses {
        let plan = planned(&Panel { bits_per_colour, ..xga() }, |_| ());
        assert_eq!(plan.lvds().unwrap().mapping, mapping);
        assert_noted(&plan, &["Guessed", mapping.name(), "--mapping"]);
    }
}

#[test]
fn a_flag_replaces_a_guess_and_is_noted_against_a_stated_value() {
    let plan = planned(&xga(), |o| (o.channels, o.mapping) = (Some(2), Some(Mapping::Jeida24)));
    assert_eq!(
        (plan.lvds().unwrap().channels, plan.lvds().unwrap().link_clock(&plan.mode).mhz()),
        (2, 32.5)
    );
    assert!(!noted(&plan, &["--channels"]) && !noted(&plan, &["--mapping"]));

    let plan = planned(&built_in("b101ew05"), |o| o.mapping = Some(Mapping::Vesa24));
    assert_noted(&plan, &["vesa-24", "says jeida-18"]);
}

#[test]
fn a_channel_count_that_the_connector_contradicts_is_refused() {
    let one = ["one channel", "997 Mb/s", "drop --channels 1"];
    assert_refused(&built_in("b156hw01"), |o| o.channels = Some(1), &one);
    assert_refused(&built_in("b101ew05"), |o| o.channels = Some(2), &["drop --channels 2"]);
}

#[test]
fn displayport_is_planned_as_lvds_only_when_the_user_insists() {
    let mut panel = xga();
    panel.link.kind = Some(LinkKind::Edp);
    assert_refused(&panel, |_| (), &["DisplayPort", "ecp5-5g-evn", "--lvds"]);
    assert_noted(&planned(&panel, |o| o.lvds = true), &["DisplayPort"]);
    assert_noted(&planned(&panel, |o| o.channels = Some(1)), &["DisplayPort"]);
    assert_noted(&planned(&panel, |o| o.mapping = Some(Mapping::Vesa24)), &["DisplayPort"]);
    panel.connector = Some(Default::default());
    assert_refused(&panel, |o| o.lvds = true, &["ecp5-5g-evn"]);
}

#[test]
fn a_sign_of_another_interface_is_a_refusal_and_a_hint_of_one_a_warning() {
    let with_evidence = |interface, weight| {
        let mut panel = xga();
        panel.link.weigh([Evidence::new(interface, weight, "its node says so")]);
        panel
    };
    let dsi = with_evidence(Interface::Dsi, Weight::Sign);
    assert_refused(&dsi, |_| (), &["bare is a MIPI DSI panel", "its node says so", "--lvds"]);
    for (interface, words) in
        [(Interface::Dsi, "a MIPI DSI panel"), (Interface::Edp, "an eDP panel")]
    {
        let plan = planned(&with_evidence(interface, Weight::Hint), |_| ());
        assert_noted(&plan, &["Warning", &format!("this may be {words}")]);
    }
}

#[test]
fn each_polarity_has_a_guess_and_a_flag() {
    use Polarity::{High, Low};
    let levels = |plan: &Plan| [plan.mode.h.polarity, plan.mode.v.polarity, plan.mode.de_polarity];
    let guessed = planned(&xga(), |_| ());
    assert_eq!(levels(&guessed), [Low, Low, High]);
    for flag in ["--hsync", "--vsync", "--de "] {
        assert_noted(&guessed, &["Guessed", flag]);
    }
    assert_eq!(levels(&planned(&xga(), |o| o.hsync = Some(High))), [High, Low, High]);
    assert_eq!(levels(&planned(&xga(), |o| o.vsync = Some(High))), [Low, High, High]);
    let against = planned(&built_in("b156hw03"), |o| o.de = Some(Low));
    assert_eq!(levels(&against), [High, Low, Low]);
    assert_noted(&against, &["DE is active low", "says high"]);
    assert!(!noted(&planned(&built_in("b156hw03"), |o| o.de = Some(High)), &["DE is active"]));
}

#[test]
fn cable_cures_come_from_the_panel_and_the_options_together() {
    let mut panel = built_in("b156hw01");
    panel.link.cable.inverted = vec![Pair { channel: 1, lane: Lane::D0 }];
    panel.link.mirror = true;
    let plan = planned(&panel, |o| {
        o.swap_channels = true;
        o.invert = inversions(&["CLK", "lvds1_d0", "lvds0_d2"]);
        o.lane_order = vec![Lane::D2, Lane::D1, Lane::D0];
    });
    let link = plan.lvds().unwrap();
    let inverted: Vec<String> = link.cable.inverted.iter().map(|pair| pair.name()).collect();
    assert_eq!(inverted, ["lvds0_d2", "lvds0_clk", "lvds1_d0", "lvds1_clk"]);
    assert_eq!(link.cable.lane_order, [Lane::D2, Lane::D1, Lane::D0, Lane::Clk]);
    assert!(link.cable.swap_channels && link.mirror);
    for word in ["swapped", "Inverted", "reordered", "mirrored"] {
        assert_noted(&plan, &[word]);
    }
}

#[test]
fn cable_cures_for_pairs_that_are_not_there_are_refused() {
    let panel = built_in("b101ew05");
    assert_refused(&panel, |o| o.swap_channels = true, &["one channel"]);
    assert_refused(&panel, |o| o.invert = inversions(&["lvds1_d0"]), &["lvds1_d0"]);
    assert_refused(&panel, |o| o.invert = inversions(&["d3"]), &["d3"]);
    assert_refused(&panel, |o| o.lane_order = vec![Lane::D0, Lane::D0, Lane::D2], &["once"]);
    assert_refused(&panel, |o| o.lane_order = vec![Lane::D1, Lane::D0], &["d0,d1,d2,clk"]);
}

#[test]
fn a_board_without_the_pairs_of_a_link_is_refused() {
    let mut board = cu();
    board.pins.retain(|role, _| !role.to_string().starts_with("lvds1"));
    assert!(Plan::new(&built_in("b101ew05"), &board, &Options::default()).is_ok());
    let error = Plan::new(&built_in("b156hw01"), &board, &Options::default()).unwrap_err();
    assert!(error.to_string().contains("lvds1_d0, lvds1_d1, lvds1_d2, lvds1_clk"), "{error}");
}

#[test]
fn a_channel_in_two_banks_is_a_warning() {
    let board = Board::load("alchitry-cu-v2").unwrap();
    let warns = |mapping| {
        let plan = Plan::new(&xga(), &board, &with(|o| o.mapping = Some(mapping))).unwrap();
        noted(&plan, &["Warning", "lvds0", "banks"])
    };
    assert!(warns(Mapping::Vesa24) && !warns(Mapping::Jeida18));
}

#[test]
fn the_budget_has_the_worst_cases_of_the_data_sheet() {
    let budget = |mhz| {
        let plan = planned(&bare(mhz, [800, 40, 48, 112], [600, 10, 10, 180]), |o| {
            o.channels = Some(1);
        });
        let it = plan.phy.budget.unwrap();
        [
            it.bit,
            it.duty_cycle,
            it.period_jitter,
            it.phase_jitter.unwrap(),
            it.eye(),
            it.edge_error(),
        ]
        .map(f64::round)
    };
    // Serial clocks of 250, 175 and 100 MHz, each with a phase detector of 100 MHz.
    assert_eq!(budget(71.429), [2000.0, 600.0, 200.0, 200.0, 710.0, 790.0]);
    assert_eq!(budget(50.0), [2857.0, 571.0, 286.0, 286.0, 1424.0, 861.0]);
    assert_eq!(budget(28.571), [5000.0, 1000.0, 450.0, 500.0, 2760.0, 1265.0]);
}

#[test]
fn the_slowest_command_keeps_the_other_options_and_quotes_them() {
    let plan = planned(&built_in("b156hw01"), |o| {
        o.origin = vec!["--panel".into(), "it's mine.toml".into()];
        o.swap_channels = true;
        o.overclock = true;
    });
    assert_eq!(
        plan.slowest.unwrap().arguments,
        r"--panel 'it'\''s mine.toml' --swap-channels --refresh 50 --blanking min"
    );
    let slow = |o: &mut Options| (o.refresh, o.blanking) = (Some(50.0), Blanking::Min);
    assert_eq!(planned(&built_in("b156hw01"), slow).slowest, None);
}

#[test]
fn lvds_is_no_guess_once_the_user_names_its_channels() {
    assert!(noted(&planned(&xga(), |_| {}), &["Guessed LVDS"]));
    assert!(!noted(&planned(&xga(), |options| options.channels = Some(1)), &["Guessed LVDS"]));
}

#[test]
fn a_second_channel_or_an_overclock_is_suggested_only_where_it_helps() {
    // CEA's 1080p, and a timing of twice its width.
    let refusal = |width, mhz, channels| {
        let panel = bare(mhz, [width, 88, 44, 148], [1080, 4, 5, 36]);
        Plan::new(&panel, &cu(), &with(|options| options.channels = Some(channels)))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(1920, 148.5, 1).contains("give --channels 2"));
    let hopeless = refusal(3840, 278.1, 2);
    assert!(!hopeless.contains("give --channels 2") && !hopeless.contains("--overclock"));
}
