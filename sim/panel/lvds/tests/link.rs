//! Tests of how the virtual LVDS panel judges the link, the timing and the pixels.

use super::transmitter::*;
use super::{assert_blames, assert_passes};
use crate::base::{Hertz, Image, Lane, Pair};
use crate::signal::{LvdsFormat, Mapping, Polarity};
use crate::sim::panel::lvds::miswire::Miswire;
use crate::sim::panel::lvds::panel::LvdsPanel;
use crate::sim::panel::*;

fn miswired(mistakes: &str) -> Bench {
    let mistakes = mistakes.split(',').map(|mistake| mistake.parse().unwrap());
    Bench::dual().with(|bench| bench.setup.miswires = mistakes.collect())
}

fn spoiled(spoil: fn(&mut Sample)) -> Verdict {
    Bench::dual().with(|bench| bench.spoil_sample = spoil).verdict()
}

fn spoiled_lanes(spoil: fn(&mut [[u8; 5]; 2])) -> Verdict {
    Bench::dual().with(|bench| bench.spoil_lanes = spoil).verdict()
}

#[test]
fn every_mapping_decodes_on_one_or_two_channels_mirrored_or_not() {
    for mapping in Mapping::ALL {
        for (channels, mirror) in [(1, false), (1, true), (2, false), (2, true)] {
            let mut bench = Bench::new(channels, mapping);
            (bench.sent.link.mirror, bench.setup.claim.link.mirror) = (mirror, mirror);
            let Observation { verdict, picture } = bench.run();
            assert_passes(&verdict);
            assert_eq!(picture, noise(mapping.bits_per_colour(), 0));
        }
    }
}

#[test]
fn the_table_holds_what_was_sent() {
    let verdict = Bench::dual().verdict();
    for (name, measured) in [
        ("pairs driven", "8"),
        ("clock lane", "1100011"),
        ("pixel clock", "70.000 MHz"),
        ("active width", "48 px"),
        ("active height", "10 lines"),
        ("horizontal blanking", "22 px"),
        ("horizontal total", "70 px"),
        ("horizontal front porch", "4 px"),
        ("horizontal sync", "6 px"),
        ("horizontal back porch", "12 px"),
        ("HS polarity", "active low"),
        ("vertical blanking", "10 lines"),
        ("vertical total", "20 lines"),
        ("vertical front porch", "2 lines"),
        ("vertical sync", "3 lines"),
        ("vertical back porch", "5 lines"),
        ("VS polarity", "active high"),
        ("refresh rate", "50.00 kHz"),
        ("pixels", "0 of 480 wrong"),
    ] {
        assert_eq!(verdict.row(name).unwrap().measured, measured, "{name}");
    }
}

#[test]
fn vs_may_move_with_the_hs_pulse_before_its_line() {
    assert_passes(&spoiled(|it| it.vs = (12..15).contains(&(it.y + u32::from(it.x >= 52)))));
}

#[test]
fn one_blank_line_is_enough_to_end_a_frame() {
    let mut bench = Bench::dual();
    bench.sent.v.front = 0;
    (bench.sent.v.sync, bench.sent.v.back) = (1, 0);
    bench.setup.claim = bench.sent.clone();
    bench.setup.frames = 2;
    bench.setup.expected = None;
    assert_eq!(bench.verdict().row("vertical total").unwrap().measured, "11 lines");
}

#[test]
fn each_frame_is_compared_with_its_own_picture() {
    let frames = |bench: &mut Bench| bench.setup.frames = 3;
    assert_eq!(
        Bench::dual().with(frames).verdict().row("pixels").unwrap().measured,
        "0 of 1440 wrong"
    );
    let mut bench = Bench::dual().with(frames);
    bench.setup.expected = Some(Box::new(|frame| noise(6, frame.min(1))));
    assert_blames(&bench.verdict(), "of frame 2");
}

#[test]
fn a_single_wrong_pixel_is_found() {
    let verdict = spoiled(|it| it.pixels[1][2] ^= u8::from((it.x, it.y) == (46, 9)));
    assert_blames(&verdict, "pixel (47, 9) of frame 0");
    assert_eq!(verdict.row("pixels").unwrap().measured, "1 of 480 wrong");
}

#[test]
fn pixels_without_an_expected_picture_are_not_called_passed() {
    let verdict = Bench::dual().with(|bench| bench.setup.expected = None).verdict();
    assert_eq!(verdict.row("pixels").unwrap().verdict, Outcome::NotObserved);
}

#[test]
fn each_mistake_in_the_cable_is_named() {
    for (mistake, cause) in [
        ("swap-channels", "the channels are swapped"),
        ("invert:lvds1_d0", "pair lvds1_d0 is inverted"),
        ("invert:lvds0_d2", "pair lvds0_d2 is inverted"),
        ("invert:lvds1_d2", "pair lvds1_d2 is inverted"),
        ("invert:d1", "pair d1 of each channel is inverted"),
        ("invert:d0,invert:d1,invert:d2", "every data pair is inverted"),
        ("invert:lvds0_clk", "pair lvds0_clk is inverted"),
        ("invert:lvds1_clk", "pair lvds1_clk is inverted"),
        ("invert:clk", "lvds0_clk and lvds1_clk are inverted"),
        ("exchange:lvds1_d0:lvds1_d1", "lanes lvds1_d0 and lvds1_d1 are exchanged"),
        ("exchange:d2:d0", "lanes d0 and d2 of each channel are exchanged"),
        ("exchange:d1:clk", "lanes lvds0_d1 and lvds0_clk are exchanged"),
        ("exchange:lvds1_d1:lvds1_clk", "lvds1_clk carries"),
        ("open:lvds1_d1", "open or not driven: lvds1_d1"),
        ("open:clk", "open or not driven: lvds0_clk, lvds1_clk"),
        ("clock-early", "the clock lane is a slot off: it comes early"),
        ("clock-late", "the clock lane is a slot off: it comes late"),
    ] {
        let verdict = miswired(mistake).verdict();
        assert_blames(&verdict, cause);
        assert!(!verdict.causes[0].contains(", or "), "{:?}", verdict.causes);
    }
}

#[test]
fn a_mistake_reads_back_as_it_is_written() {
    for text in ["swap-channels", "invert:d3", "exchange:lvds1_d0:lvds1_clk", "open:lvds0_d1"] {
        assert_eq!(text.parse::<Miswire>().unwrap().to_string(), text);
    }
    for text in ["", "invert", "invert:d4", "exchange:d0:d0", "exchange:lvds0_d0:lvds1_d1"] {
        assert!(text.parse::<Miswire>().is_err(), "{text}");
    }
}

#[test]
fn a_mistake_on_a_pair_that_is_not_there_is_refused() {
    for mistake in ["swap-channels", "open:lvds1_d0", "invert:d3", "exchange:d0:d3"] {
        let mut setup = Bench::new(1, Mapping::Jeida18).setup;
        setup.miswires = vec![mistake.parse().unwrap()];
        assert!(LvdsPanel::new(setup).is_err_and(|it| it.to_string().contains("cannot happen")));
    }
}

#[test]
fn a_design_that_undoes_its_cable_passes_with_or_without_naming_the_mistakes() {
    for mut bench in [Bench::dual(), miswired("swap-channels,invert:lvds1_d0,exchange:d0:d2")] {
        let cable = &mut bench.setup.cable;
        cable.swap_channels = true;
        cable.inverted = vec![Pair { channel: 1, lane: Lane::D0 }];
        cable.lane_order = vec![Lane::D2, Lane::D1, Lane::D0, Lane::Clk];
        bench.spoil_lanes = |lanes| {
            lanes.swap(0, 1);
            lanes.iter_mut().for_each(|channel| channel.swap(0, 2));
            lanes[1][0] ^= 127;
        };
        assert_passes(&bench.verdict());
    }
}

#[test]
fn lane_order_says_what_each_of_the_boards_pairs_carries() {
    let mut bench = Bench::dual();
    bench.setup.cable.lane_order = vec![Lane::D1, Lane::Clk, Lane::D2, Lane::D0];
    bench.spoil_lanes = |lanes| *lanes = lanes.map(|[d0, d1, d2, d3, clk]| [d1, clk, d2, d3, d0]);
    assert_passes(&bench.verdict());
}

#[test]
fn a_clock_lane_a_slot_off_in_the_design_is_named() {
    assert_blames(
        &spoiled_lanes(|it| (it[0][4], it[1][4]) = (0b111_0001, 0b111_0001)),
        "comes late",
    );
    assert_blames(&spoiled_lanes(|it| it[1][4] = 0b100_0111), "a slot off the other's");
    assert_blames(&spoiled_lanes(|it| it[1][4] = 0b000_1111), "2 slots apart");
}

#[test]
fn a_clock_that_misses_a_beat_fails() {
    let verdict = spoiled_lanes(|it| it[0][4] &= if it[0][0] == 9 { 0 } else { 127 });
    assert_blames(&verdict, "lost its rhythm");
    assert_blames(&spoiled_lanes(|it| it[0][4] = 0), "carries no clock");
}

#[test]
fn faults_of_colour_bits_are_named() {
    let exchanged = spoiled(|it| {
        for [red, green, _] in &mut it.pixels {
            let differing = (*red >> 1 ^ *green >> 4) & 1;
            (*red, *green) = (*red ^ differing << 1, *green ^ differing << 4);
        }
    });
    assert_blames(&exchanged, "colour bits R1 and G4 are exchanged:");
    assert_blames(&spoiled(|it| it.pixels[1][2] &= !8), "B3 is always 0 in every second column");
    assert_blames(&spoiled(|it| it.pixels.iter_mut().for_each(|it| it[0] |= 1)), "R0 is always 1:");
    assert_blames(&spoiled(|it| it.pixels[0][1] ^= 32), "G5 is inverted in every second column");
    let copied = spoiled(|it| it.pixels[0][0] = it.pixels[0][0] & !1 | it.pixels[0][2] & 1);
    assert_blames(&copied, "R0 carries B0");
}

#[test]
fn a_moved_picture_is_named() {
    for (right, down, words) in [(4, 0, "4 px to the right"), (0, 1, "1 px down")] {
        let mut bench = Bench::dual();
        bench.setup.expected = Some(Box::new(move |_| {
            let sent = noise(6, 0);
            Image::from_fn(WIDTH, HEIGHT, 6, |x, y| {
                sent.pixel((x + right) % WIDTH, (y + down) % HEIGHT)
            })
        }));
        assert_blames(&bench.verdict(), words);
    }
}

#[test]
fn de_a_clock_short_on_one_line_fails() {
    assert_blames(&spoiled(|it| it.de &= (it.x, it.y) != (46, 3)), "DE is 1 clock short");
    assert_blames(&spoiled(|it| it.de |= it.x == 48 && it.y == 9), "DE is 1 clock long");
}

#[test]
fn a_line_missing_anywhere_fails() {
    assert_blames(&spoiled(|it| it.de &= it.y != 9), "1 line missing");
    assert_blames(&spoiled(|it| it.de &= it.y != 4), "1 line missing");
    assert_blames(&spoiled(|it| it.de |= it.y == 10 && it.x < 48), "1 line too many");
}

#[test]
fn a_stream_without_de_shows_no_picture() {
    assert_blames(&spoiled(|it| it.de = false), "finds no picture");
}

#[test]
fn each_limit_of_the_datasheet_is_held_from_both_sides() {
    type Pick = fn(&mut crate::panel::TimingLimits) -> &mut crate::panel::Limit;
    let limits: [(&str, f64, Pick); 12] = [
        ("pixel clock", 70e6, |it| &mut it.pixel_clock_hz),
        ("refresh rate", 50e3, |it| &mut it.refresh_hz),
        ("horizontal blanking", 22.0, |it| &mut it.h.blanking),
        ("horizontal total", 70.0, |it| &mut it.h.total),
        ("horizontal front porch", 4.0, |it| &mut it.h.front),
        ("horizontal sync", 6.0, |it| &mut it.h.sync),
        ("horizontal back porch", 12.0, |it| &mut it.h.back),
        ("vertical blanking", 10.0, |it| &mut it.v.blanking),
        ("vertical total", 20.0, |it| &mut it.v.total),
        ("vertical front porch", 2.0, |it| &mut it.v.front),
        ("vertical sync", 3.0, |it| &mut it.v.sync),
        ("vertical back porch", 5.0, |it| &mut it.v.back),
    ];
    for (name, value, pick) in limits {
        let judge = |min: f64, max: f64| {
            let limit = between(value * min, value * max);
            Bench::dual().with(|it| *pick(&mut it.setup.panel.timings[0].limits) = limit).verdict()
        };
        assert_passes(&judge(1.0, 1.0));
        assert_blames(&judge(1.001, 2.0), "below the panel's minimum");
        assert_blames(&judge(0.5, 0.999), &format!("{name} of"));
    }
}

#[test]
fn a_signal_that_departs_from_its_plan_fails() {
    let sent = |change: fn(&mut Claim<LvdsFormat>)| {
        Bench::dual().with(|it| change(&mut it.sent)).verdict()
    };
    assert_blames(&sent(|it| it.pixel_clock = Hertz::from_mhz(70.02)), "PLL's dividers");
    assert_blames(&sent(|it| it.h.back += 2), "horizontal blanking of 24 px differs from the plan");
    assert_blames(&sent(|it| it.v.back -= 1), "vertical blanking of 9 lines differs from the plan");
    assert_blames(&sent(|it| it.h.polarity = Some(Polarity::High)), "HS is active high");
    assert_blames(&sent(|it| it.v.polarity = Some(Polarity::Low)), "VS is active low");
    assert_blames(&sent(|it| it.de_polarity = Polarity::Low), "DE has the wrong polarity");
    assert_blames(&sent(|it| it.link.mirror = true), "mirrored");
    assert_blames(&spoiled(|it| it.hs = true), "HS does not pulse once");
    assert_blames(&spoiled(|it| it.vs |= it.y == 18), "VS does not pulse once");
}

#[test]
fn a_panel_judges_by_the_link_that_it_states() {
    let judge = |sent, channels, mapping| {
        let bench = Bench::new(2, sent).with(|it| {
            let link = &mut it.setup.panel.link;
            (link.channels, link.mapping) = (Some(channels), Some(mapping));
            it.setup.is_planned_panel = channels == 2;
        });
        bench.verdict()
    };
    assert_passes(&judge(Mapping::Jeida24, 2, Mapping::Jeida18));
    assert_blames(&judge(Mapping::Vesa24, 2, Mapping::Jeida24), "is vesa-24, but the panel takes");
    assert_blames(&judge(Mapping::Vesa24, 2, Mapping::Jeida18), "is vesa-24, but the panel takes");
    assert_blames(&judge(Mapping::Jeida18, 2, Mapping::Vesa24), "not driven: lvds0_d3, lvds1_d3");
    // A panel with one channel gets half of the pixels, and so half of the pixel clock.
    let halved = judge(Mapping::Jeida18, 1, Mapping::Jeida18);
    assert_blames(&halved, "pixel clock of 35.000 MHz is below");
    assert!(halved.causes[1].contains("active width of 24 px"), "{halved}");
}

#[test]
fn a_crossed_pair_that_the_panel_states_is_there_even_if_the_design_forgets_it() {
    let mut bench = Bench::dual();
    let mut panel = bench.setup.panel.clone();
    panel.link.cable.inverted.push(Pair { channel: 1, lane: Lane::D1 });
    let expected = bench.setup.expected.take();
    bench.setup = Setup { expected, ..setup_for(panel, &bench.sent) };
    assert_blames(&bench.verdict(), "pair lvds1_d1 is inverted");
}

#[test]
fn a_paused_clock_loses_only_the_frame_under_way() {
    let mut setup = Bench::dual().setup;
    (setup.expected, setup.frames) = (None, 2);
    let mut panel = LvdsPanel::new(setup).unwrap();
    panel.slot(0, LvdsPins(0b01_00_01_01_01));
    panel.hold(2000, LvdsPins(0b01_00_01_01_01));
    Bench::dual().send_video(&mut panel, MS);
    let verdict = panel.finish(2 * MS).unwrap().verdict;
    for name in ["clock lane", "whole frames", "pixel clock", "vertical total"] {
        assert_eq!(verdict.row(name).unwrap().verdict, Outcome::Pass, "{name}");
    }
}

#[test]
fn a_pair_that_drops_out_for_one_slot_fails() {
    let bench = Bench::dual().with(|bench| {
        bench.spoil_legs = |slot, legs| {
            if slot == 5000 {
                legs.0 &= !0b1100
            }
        };
    });
    assert_eq!(
        bench.verdict().row("pairs driven").unwrap().cause.as_deref(),
        Some("open or not driven: lvds0_d1")
    );
}
