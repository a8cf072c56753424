//! Tests of `relight check` on waveforms with faults that one good frame does not show.

use assert_cmd::assert::Assert;
use predicates::prelude::*;
use predicates::str::contains;

use super::wave::*;
use crate::small::{Small, json, last_line, row};

const EXPECT: &str = "--panel tiny.toml --expect address";
const AS_MODELINE: &str = "--panel tiny.modeline --channels 1 --mapping jeida-18";
/// The time, in picoseconds, at which tests make the LVDS link hang. It is soon after the backlight
/// comes on, during a bit in which the clock lane is high.
const HANG: u64 = ON[1] + 10 * FRAME + 1000;

/// Runs `relight check` with `options` on the text `vcd`, in a folder that also holds `tiny.toml`,
/// a test panel with this many LVDS channels, and `tiny.modeline`.
fn check_text(vcd: &str, channels: u32, options: &str) -> Assert {
    let folder = Small::new();
    folder.write("tiny.toml", panel(channels));
    folder.write("tiny.modeline", MODELINE);
    folder.write("wave.vcd", vcd);
    folder.run(&format!("check wave.vcd {options}"))
}

fn check(wave: Wave, options: &str) -> Assert {
    check_text(&wave.vcd(), wave.channels, options)
}

fn is_match(pattern: String) -> impl Predicate<str> {
    let pattern = regex::Regex::new(&pattern).unwrap();
    predicate::function(move |text: &str| pattern.is_match(text))
}

/// Asserts that the run failed, with a cause that matches the regular expression `cause`.
#[track_caller]
fn assert_blames(run: Assert, cause: &str) {
    run.code(1).stderr(is_match(format!("rejects the signal: {cause}")));
}

/// Edits a waveform so that the backlight goes off at 7 ms, the LVDS pairs at 10 ms and VDD at 11
/// ms.
fn power_down(changes: &mut Vec<Change>) {
    for (pin, time) in POWER_PINS.into_iter().zip([11 * MS, 7 * MS + 2, 7 * MS + 1, 7 * MS]) {
        freeze(changes, pin, time, Some('0'));
    }
    freeze(changes, "lvds", 10 * MS, Some('z'));
}

#[test]
fn a_whole_power_cycle_passes_even_if_the_picture_stops_just_before_the_pairs_do() {
    let line = last_line(check(Wave { edit: power_down, ..Wave::LIT }, EXPECT).success());
    assert!(!line.contains("power-down") && !line.contains("negative"), "{line}");
    let stops_early =
        Wave { edit: power_down, raster: |clock| clock.min(13 * FRAME_CLOCKS), ..Wave::LIT };
    let verdict = json(check(stops_early, &format!("{EXPECT} --json")).success());
    assert_eq!(row(&verdict, "video off to VDD off")["measured"], "2.51 ms");
}

#[test]
#[ignore = "takes several long waveforms"]
fn a_link_that_hangs_after_good_frames_fails_with_the_time() {
    let held = |changes: &mut Vec<Change>| freeze(changes, "lvds", HANG, None);
    let undefined = |changes: &mut Vec<Change>| freeze(changes, "lvds", HANG, Some('x'));
    let paused = |changes: &mut Vec<Change>| {
        changes
            .retain(|it| !it.name.starts_with("lvds") || !(HANG..HANG + FRAME).contains(&it.time))
    };
    for has_power in [true, false] {
        let lit = || Wave { has_power, ..Wave::LIT };
        for edit in [held, undefined, paused] {
            let cause = "the picture stops at 7.00 ms: the clock lane stands still";
            assert_blames(check(Wave { edit, ..lit() }, EXPECT), cause);
        }
        let in_blanking = Wave { raster: |clock| clock.min(10 * FRAME_CLOCKS + 50), ..lit() };
        assert_blames(
            check(in_blanking, EXPECT),
            "the picture stops at 6.99 ms: DE never becomes active",
        );
        let in_a_line = Wave { raster: |clock| clock.min(10 * FRAME_CLOCKS + 9 * 48 + 5), ..lit() };
        assert_blames(
            check(in_a_line, "--panel tiny.toml"),
            "the picture stops at 7.2. ms: DE stays active",
        );
    }
}

#[test]
fn a_hang_is_not_excused_by_a_power_down_that_follows_it() {
    let wave = Wave { edit: power_down, raster: |clock| clock.min(9 * FRAME_CLOCKS), ..Wave::LIT };
    assert_blames(check(wave, EXPECT), "the video stops too early: .* .at 6.49 ms");
}

#[test]
fn a_testbench_may_stop_its_clock_just_before_it_ends() {
    let edit = |changes: &mut Vec<Change>| freeze(changes, "lvds", HANG, None);
    check(Wave { edit, end: HANG + 10_000_000, ..Wave::LIT }, EXPECT).success();
}

#[test]
fn pairs_that_go_idle_fail_if_the_power_pins_show_it_and_are_not_judged_otherwise() {
    let edit = |changes: &mut Vec<Change>| freeze(changes, "lvds", HANG, Some('0'));
    let run = check(Wave { edit, ..Wave::LIT }, EXPECT);
    let run = run.stderr(contains("video off to VDD off of 5 ms is above the panel's maximum"));
    assert_blames(run, "the video stops too early: .* .at 7.00 ms");
    let line = last_line(check(Wave { edit, has_power: false, ..Wave::LIT }, EXPECT).success());
    assert!(line.contains("the end of the video at 7.00 ms"), "{line}");
}

#[test]
fn a_picture_that_starts_long_after_the_pairs_are_driven_is_late() {
    let late = Wave { raster: |clock| clock.saturating_sub(10 * FRAME_CLOCKS), ..Wave::LIT };
    let run = check(late, EXPECT).stderr(contains("the backlight is on too early"));
    assert_blames(run, "VDD to video of .* is above the panel's maximum");
}

#[test]
fn wrong_lines_after_the_last_whole_frame_fail() {
    // From the last frame's third line on, each line loses its first pixel.
    const FROM: u64 = 4 * FRAME_CLOCKS + 10 * 48;
    let raster = |clock| if clock >= FROM && clock % 48 == 0 { clock - 1 } else { clock };
    assert_blames(
        check(Wave { raster, ..Wave::PLAIN }, "--panel tiny.toml"),
        "DE is 1 clock short",
    );
}

#[test]
fn a_panel_without_limits_takes_only_a_clock_near_its_own() {
    let at = |speed| check(Wave { speed, end: ON[1] + 8 * FRAME, ..Wave::PLAIN }, AS_MODELINE);
    // 50 Hz for 60, as the B156HW01 allows, and the B101EW05's highest clock.
    let line = last_line(at(|_| 0.83).success());
    assert!(line.contains("limits that the panel does not state (clock, blanking)"), "{line}");
    at(|_| 1.18).success();
    assert_blames(at(|_| 0.8), "pixel clock of 1.536 MHz is below");
    assert_blames(at(|_| 1.2), "pixel clock of 2.304 MHz is above");
    let in_wrong_units = Wave::PLAIN.vcd().replace("1ps", "1fs");
    check_text(&in_wrong_units, 1, AS_MODELINE)
        .code(1)
        .stderr(contains("`timescale is probably wrong"));

    // The blanking after the first frame lasts for two frames more.
    let raster = |clock: u64| clock + FRAME_CLOCKS - clock.clamp(FRAME_CLOCKS, 3 * FRAME_CLOCKS);
    assert_blames(check(Wave { raster, ..Wave::PLAIN }, AS_MODELINE), "refresh rate of");
}

#[test]
fn a_clock_that_wanders_is_judged_by_its_extremes() {
    let wide = |clock| 1.0 / (1.0 + 0.3 * (std::f64::consts::TAU * clock as f64 / 480.0).sin());
    let cause = "the clock wanders: pixel clock of 1.47. MHz to 2.7.. MHz is below .* and is above";
    assert_blames(check(Wave { speed: wide, ..Wave::PLAIN }, EXPECT), cause);
    let spread = |clock| 1.0 + 0.02 * (std::f64::consts::TAU * clock as f64 / 480.0).sin();
    check(Wave { speed: spread, ..Wave::PLAIN }, EXPECT).success();
}

#[test]
fn x_on_a_power_pin_fails_unless_it_ends_with_the_reset() {
    let sound = Wave::LIT.vcd();
    for pin in POWER_PINS {
        let declared = sound.lines().find(|line| line.ends_with(&format!(" {pin} $end"))).unwrap();
        let code = declared.split(' ').nth(3).unwrap();
        let starting = |text: String| sound.replacen(&format!("\n0{code}\n"), &text, 1);
        let run = check_text(&starting(format!("\nx{code}\n")), 1, EXPECT);
        assert_blames(
            run.stderr(contains("a reset")),
            &format!("{pin} is x .undefined. from 0.00 ms"),
        );
        check_text(&starting(format!("\nz{code}\n")), 1, EXPECT).success();
    }
    let reset = |changes: &mut Vec<Change>| {
        changes.extend([(0, 'x'), (MS / 100, '0')].map(|(time, level)| Change {
            time,
            name: POWER_PINS[3].into(),
            level,
        }))
    };
    check(Wave { edit: reset, ..Wave::LIT }, EXPECT).success();
    let later = |changes: &mut Vec<Change>| freeze(changes, "backlight_pwm", HANG, Some('x'));
    assert_blames(
        check(Wave { edit: later, ..Wave::LIT }, EXPECT),
        "backlight_pwm is x .* from 7.00 ms to 12.00 ms",
    );
}

#[test]
fn the_negative_legs_are_judged_if_the_file_has_them() {
    let copied = |changes: &mut Vec<Change>| {
        for change in changes.iter_mut().filter(|it| it.name == "lvds0_d1_n" && it.time > 0) {
            change.level = if change.level == '1' { '0' } else { '1' };
        }
    };
    let vcd = Wave { edit: copied, ..Wave::PLAIN }.vcd();
    let cause = "both legs are at the same level in lvds0_d1";
    assert_blames(check_text(&vcd, 1, EXPECT), cause);
    let renamed = vcd.replace("lvds0_d1_", "green_");
    assert_blames(check_text(&renamed, 1, &format!("{EXPECT} --signal lvds0_d1_p=green_p")), cause);

    let hidden = vcd.replace("lvds0_d1_n", "other");
    let line = last_line(check_text(&hidden, 1, EXPECT).success());
    assert!(line.contains("the negative leg of lvds0_d1"), "{line}");
    assert_blames(check_text(&hidden, 1, &format!("{EXPECT} --signal lvds0_d1_n=other")), cause);

    // A complementary driver holds its negative leg high while the panel is off.
    let idle_high = |changes: &mut Vec<Change>| {
        changes
            .iter_mut()
            .filter(|it| it.time == 0 && it.name.ends_with("_n"))
            .for_each(|it| it.level = '1')
    };
    assert_blames(
        check(Wave { edit: idle_high, ..Wave::LIT }, EXPECT),
        "the pairs are driven before VDD",
    );
}

#[test]
fn a_rotated_clock_word_is_named_with_or_without_a_picture() {
    for (clock_word, cause) in [
        ("1111000", "2 slots off: it comes late"),
        ("0111100", "3 slots off: it comes late"),
        ("0011110", "3 slots off: it comes early"),
        ("0001111", "2 slots off: it comes early"),
    ] {
        let wave = || Wave { clock_word, ..Wave::PLAIN };
        let run = check(wave(), EXPECT)
            .stdout(is_match(format!("clock lane +{clock_word} +1100011 +FAIL")));
        assert_blames(run, &format!("the clock lane is {cause}"));
        assert_blames(check(wave(), "--panel tiny.toml"), &format!("the clock lane is {cause}"));
    }
}

#[test]
fn a_file_in_seconds_asks_for_a_timescale() {
    let run = check_text(&Wave::PLAIN.vcd().replace("1ps", "1s"), 1, EXPECT).code(1);
    run.stderr(contains("its timescale is 1 s").and(contains("hint: put `timescale")));
}

#[test]
fn the_skew_between_the_channels_is_measured() {
    fn delayed(changes: &mut [Change], slots: f64) {
        let second = changes.iter_mut().filter(|it| it.name.starts_with("lvds1") && it.time > 0);
        second.for_each(|it| it.time += (slots * SLOT) as u64);
    }
    let dual = |edit| Wave { channels: 2, edit, ..Wave::PLAIN };
    let verdict = json(check(dual(|it| delayed(it, 3.4)), &format!("{EXPECT} --json")).success());
    assert_eq!(row(&verdict, "skew between channels")["measured"], "up to 252976 ps");
    let cause = "the second channel comes more than half a link clock after the first";
    assert_blames(check(dual(|it| delayed(it, 4.0)), EXPECT), cause);
}

#[test]
fn a_paused_dump_is_no_hang_and_the_verdict_says_what_it_hides() {
    let sound = Wave::LIT.vcd();
    let times: Vec<&str> = sound.lines().filter(|line| line.starts_with('#')).collect();
    let [off, on] = [2, 3].map(|fifths| times[times.len() * fifths / 5]);
    let paused = sound.replace(&format!("{off}\n"), &format!("{off}\n$dumpoff\n$end\n"));
    let paused = paused.replace(&format!("{on}\n"), &format!("{on}\n$dumpon\n$end\n"));
    let line = last_line(check_text(&paused, 1, EXPECT).success());
    assert!(line.contains("the power sequence") && line.contains("the gap from 6.0"), "{line}");
}

#[test]
fn the_last_line_names_all_that_a_bare_waveform_leaves_out() {
    let edit = |changes: &mut Vec<Change>| changes.retain(|it| it.name.ends_with("_p"));
    let line = last_line(check(Wave { edit, ..Wave::PLAIN }, "--panel tiny.toml").success());
    assert!(
        line.ends_with(
            "Not judged: voltages; the pixels; the power sequence; the negative legs; skew."
        ),
        "{line}"
    );
}
