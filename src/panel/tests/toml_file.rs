use super::{assert_refused, numbers, read, sample, samples};
use crate::base::{Lane, Pair};
use crate::panel::description::Limit;
use crate::panel::toml_file::to_toml;
use crate::signal::LinkKind;

const MINIMAL: &str = "name = \"XGA\"
[timing]
pixel_clock_hz = 65e6
h_active = 1024
h_front = 24
h_sync = 136
h_back = 160
v_active = 768
v_front = 3
v_sync = 6
v_back = 29
";

#[test]
fn a_name_and_one_timing_are_enough() {
    let panel = read(MINIMAL);
    assert_eq!(numbers(&panel.timings[0]), (65_000_000, [1024, 24, 136, 160], [768, 3, 6, 29]));
    assert_eq!((panel.power, panel.link), (None, Default::default()));
}

#[test]
fn a_timings_own_limits_replace_the_shared_ones_key_by_key() {
    let limits =
        "[timing.limits]\nrefresh_hz = 75\n[limits]\nrefresh_hz = { min = 50 }\nh_total.max = 2047";
    let limits = read(format!("{MINIMAL}{limits}")).timings[0].limits;
    assert_eq!(limits.refresh_hz, Limit { typ: Some(75.0), ..Limit::default() });
    assert_eq!(limits.h.total.max, Some(2047.0));
}

#[test]
fn cable_cures_and_edp_lanes_are_read_and_saved() {
    let cured = read(format!(
        "{MINIMAL}[link]\nmirror = TRUE\n[cable]\nswap_channels = true\ninverted = \"lvds1_clk\"
        lane_order = [\"d1\", \"d0\", \"d2\", \"clk\"]"
    ));
    assert!(cured.link.mirror && cured.link.cable.swap_channels);
    assert_eq!(cured.link.cable.inverted, [Pair { channel: 1, lane: Lane::Clk }]);
    assert_eq!(cured.link.cable.lane_order, [Lane::D1, Lane::D0, Lane::D2, Lane::Clk]);
    let edp = read(format!("{MINIMAL}[link]\nkind = \"eDP\"\nlanes = 4"));
    assert_eq!((edp.link.kind, edp.link.lanes), (Some(LinkKind::Edp), Some(4)));
    for panel in [cured, edp] {
        assert_eq!(read(to_toml(&panel)), panel);
    }
}

#[test]
fn whatever_is_imported_reads_back_from_its_toml() {
    let texts = samples("devicetree").into_iter().chain(samples("modelines"));
    for panel in
        texts.map(|(_, text)| read(text)).chain([read(&sample("edid/with-cta.bin")[..128])])
    {
        assert_eq!(read(to_toml(&panel)), panel);
    }
}

#[test]
fn every_suggested_key_works_once_uncommented() {
    let saved = to_toml(&read(MINIMAL));
    let is_suggestion = |line: &&str| line.contains(" = ") || line.starts_with('[');
    let lines = saved.lines().map(|it| it.strip_prefix("# ").filter(is_suggestion).unwrap_or(it));
    let panel = read(lines.collect::<Vec<_>>().join("\n"));
    assert_eq!((panel.link.channels, panel.power.unwrap().off_time.min), (Some(1), Some(500.0)));
}

#[test]
fn the_example_in_the_manual_is_a_panel() {
    let manual = include_str!("../../../docs/panels.md");
    let example = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(read(example).timings[0].h.active, 1280);
}

#[test]
fn an_unknown_key_is_refused_with_its_line_and_the_nearest_key() {
    let mistyped = MINIMAL.replace("v_front", "v_frnot");
    assert_refused(&mistyped, "line 9: unknown key `v_frnot`");
    assert_refused(&mistyped, "the nearest known key is `v_front`");
    assert_refused(format!("{MINIMAL}[link]\nchanels = 2"), "is `channels`");
    assert_refused(format!("{MINIMAL}[pwm]\nduty_percent = {{ mni = 1 }}"), "is `min`");
    assert_refused(MINIMAL.replace("[timing]", "[[timings]]"), "is `timing`");
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are() {
    assert_refused("format = 2\nhologram = true", "format 2, from a newer relight");
}

#[test]
fn wrong_values_are_refused_with_their_line() {
    for (more, expected) in [
        ("[pwm]\nfrequency_hz = { min = nan }", "line 13: `frequency_hz` must be a number"),
        ("[power_ms]\noff_time = { min = -1 }", "from 0 to 60000, not -1"),
        ("[power_ms]\noff_time = { min = inf }", "not inf"),
        ("[limits]\nh_total = { min = 9, max = 8 }", "min 9 is above max 8"),
        ("[logic]\nhigh_v = { min = 3300 }", "from 0 to 30, not 3300"),
        ("[logic]\nhigh_v.min = 0.8\nlow_v.max = 2.5", "has levels that overlap"),
        ("[link]\nchannels = 3", "must be 1 or 2, not 3"),
        ("[link]\nmapping = \"vesa-18\"", "must be \"jeida-18\" or"),
        ("[link]\nlanes = 4", "counts DisplayPort lanes"),
        ("[cable]\nlane_order = [\"d0\", \"d0\"]", "names d0 twice"),
        ("\"H_BACK\" = 1", "given twice"),
        ("de_polarity = low", "line 12: not valid TOML"),
    ] {
        assert_refused(format!("{MINIMAL}{more}"), expected);
    }
    assert_refused(MINIMAL.replace("65e6", "65"), "it is in hertz");
    assert_refused(MINIMAL.replace("1024", "99999999999"), "whole number from 1 to 65536");
    assert_refused(MINIMAL.replace("160", "-160"), "impossible timing");
    assert_refused(MINIMAL.replace("v_back = 29", ""), "line 2: `timing` has no `v_back`");
    assert_refused(format!("preferred = 1\n{MINIMAL}"), "from 0 to 0, not 1");
    assert_refused(format!("bits_per_colour 8\n{MINIMAL}"), "line 1: not valid TOML");
    assert_refused("name = \"only\"", "has no `timing`");
    assert_refused(format!("{MINIMAL}a = {}", "[".repeat(100_000)), "not valid TOML");
}

#[test]
fn a_name_in_a_code_page_comes_with_a_remark() {
    let panel = read([b"name = \"\xc9cran\"", &MINIMAL.as_bytes()[12..]].concat());
    assert_eq!(panel.name, "Écran");
    assert!(panel.remarks[0].contains("Windows-1252"));
    assert!(read(MINIMAL.replace("XGA", "Écran")).remarks.is_empty());
}
