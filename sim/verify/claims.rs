//! Reads from a build's report what its bitstream is claimed to do, and checks that the claim makes
//! sense. The simulation then compares the pins with that [`Claim`].

use std::path::{Path, PathBuf};

use crate::base::{Error, Hertz, Lane, Pair, Result, Role};
use crate::panel::Axis;
use crate::plan::record::{LinkRecord, PlanRecord};
use crate::signal::{
    EdpFormat, Link, LinkRate, LvdsFormat, Mode, Pattern, Polarity, PowerSchedule,
};
use crate::sim::panel::{Claim, Expectation, Expected, PlannedPower};
use crate::synth::{Report, ReportedContent};

pub fn damaged(folder: &Path, why: String) -> Error {
    Error::input(format!("{} is damaged, or not relight's", folder.join(Report::FILE).display()))
        .detail(why)
        .hint("delete it and run `relight build` again")
}

/// Fails if the build was made with `--no-video`, and so has nothing to verify.
pub fn check_video(report: &Report, folder: &Path) -> Result<()> {
    let is_leg = |role: &Role| matches!(role, Role::Lvds(..) | Role::EdpLane(..));
    if report.content.is_none() && Role::all().filter(is_leg).all(|leg| report.ball(leg).is_none())
    {
        return Err(Error::input(format!("the build in {} has no video", folder.display()))
            .detail("it was made with --no-video, and drives no pairs to judge")
            .hint("verify a build made for a panel"));
    }
    Ok(())
}

/// Fails if the build has no button, with which `verify` would ask it to power down.
pub fn check_button(report: &Report) -> Result<()> {
    if report.ball(Role::Button).is_none() {
        return Err(Error::input("this build cannot be told to power down")
            .detail("verify presses the button, and the build has none")
            .hint("drop --power-down"));
    }
    Ok(())
}

/// Returns the link format, video timing and power sequence that a build's report says its
/// bitstream produces. The error says what is wrong with the report.
pub fn claim(report: &Report) -> std::result::Result<Claim, String> {
    let PlanRecord { mode, link, .. } = &report.plan;
    let link = match link {
        LinkRecord::Lvds(lvds) => {
            let (Some(channels), Some(mapping)) = (lvds.channels, lvds.mapping) else {
                return Err("`link` does not describe LVDS".to_owned());
            };
            Link::Lvds(LvdsFormat {
                channels,
                mapping,
                mirror: lvds.mirror,
                cable: lvds.cable.clone(),
            })
        }
        LinkRecord::Edp(edp) => {
            let one_of = |key: &str, value: Option<u8>, allowed: &[u8]| {
                let found = value.filter(|value| allowed.contains(value));
                found.ok_or_else(|| format!("`link.{key}` must be one of {allowed:?}"))
            };
            let bits_per_pixel = one_of("bits_per_pixel", edp.bits_per_pixel, &[18, 24])?;
            let is_stated = |rate: &LinkRate| {
                edp.bit_rate_hz.is_none_or(|hz| hz == 1_000_000 * u64::from(rate.megabits()))
            };
            let rate = LinkRate::ALL.into_iter().rfind(is_stated);
            let rate = rate.ok_or("`link.bit_rate_hz` must be 1620000000 or 2700000000")?;
            let lanes = one_of("lanes", edp.lanes, &[1, 2, 4])?;
            Link::Edp(EdpFormat { rate, ..EdpFormat::new(lanes, bits_per_pixel / 3) })
        }
    };
    if !report.board.family.ratings().links().contains(&link.kind()) {
        return Err(format!(
            "no {} build has an {} link",
            report.board.family.name(),
            link.kind().title()
        ));
    }
    let [h, v] = raster(report)?;
    check_pins(report, link.legs()[0])?;
    let de_polarity = mode.de_polarity.unwrap_or(Polarity::High);
    Ok(Claim {
        link,
        pixel_clock: Hertz(mode.pixel_clock_hz),
        h,
        v,
        de_polarity,
        power: planned_power(&report.plan),
    })
}

fn planned_power(PlanRecord { power_ms, backlight, .. }: &PlanRecord) -> PlannedPower {
    // Without a period, `pwm_hz` is only what was asked for, and the pin may be slower.
    let pwm = backlight.period_cycles.and(backlight.pwm_hz);
    let longest = PowerSchedule::LONGEST.as_millis() as f64;
    let wait_ms = |name: &str| power_ms.get(name).map(|ms| ms.clamp(0.0, longest));
    PlannedPower::new(backlight.percent.map(f64::from), pwm.map(Hertz), wait_ms)
}

/// Returns the horizontal and the vertical timing of the video mode in a build's report. Fails if
/// they, or the pixel clock, are impossible.
fn raster(report: &Report) -> std::result::Result<[Axis; 2], String> {
    let mode = &report.plan.mode;
    let axis = |name: &str, parts: [u32; 4], polarity| {
        let total = parts.map(u64::from).iter().sum::<u64>();
        if parts.contains(&0) || total > u64::from(Mode::MAX_TOTAL) {
            return Err(format!("no raster has the `mode.{name}_*` values {parts:?}"));
        }
        let [_, front, sync, back] = parts.map(u32::cast_signed);

        Ok(Axis { active: parts[0], front, sync, back, polarity })
    };
    let h = axis("h", [mode.h_active, mode.h_front, mode.h_sync, mode.h_back], mode.h_polarity)?;
    let v = axis("v", [mode.v_active, mode.v_front, mode.v_sync, mode.v_back], mode.v_polarity)?;
    let timing = &report.panel.timings[report.timing];
    if (timing.h.active, timing.v.active) != (h.active, v.active) {
        return Err("`mode` and `panel` differ in the picture's size".to_owned());
    }
    if !(1e6..=1e9).contains(&mode.pixel_clock_hz) {
        return Err(format!("`mode.pixel_clock_hz` is {}", mode.pixel_clock_hz));
    }
    Ok([h, v])
}

/// Checks that a build's report gives an FPGA ball to each pin that `relight verify` needs, and no
/// ball to two pins. The names of the package and the balls must be plain words, since they go into
/// a constraint file and a command line.
fn check_pins(report: &Report, first_leg: Role) -> std::result::Result<(), String> {
    let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric());
    if !is_word(&report.board.package) {
        return Err(format!("{:?} is not a package", report.board.package));
    }
    let mut roles = std::collections::BTreeMap::new();
    for (role, ball) in &report.pins {
        if !is_word(ball) {
            return Err(format!("`pins.{role}` is {ball:?}, which is not a ball"));
        }
        if let Some(other) = roles.insert(ball, role) {
            return Err(format!("`pins` gives ball {ball} to both {other} and {role}"));
        }
    }
    let link = match first_leg {
        Role::Lvds(pair, leg) => Role::Lvds(Pair { lane: Lane::Clk, ..pair }, leg),
        lane => lane,
    };
    let mut needed = [Role::Clock, link].into_iter().chain(Role::POWER);
    match needed.find(|&role| report.ball(role).is_none()) {
        Some(role) => Err(format!("`pins` lacks {role}")),
        None => Ok(()),
    }
}

/// Returns what the virtual panel should show when a build is verified, and the number of frames
/// for which that is known. Without an `expectation`, it is the pattern or picture that the build's
/// report names. Adds the files that it reads to `inputs`.
pub fn expected(
    report: &Report,
    folder: &Path,
    expectation: Option<Expectation>,
    size: (u32, u32, u8),
    inputs: &mut Vec<PathBuf>,
) -> Result<(Expected, u32)> {
    let unknown = |what: String| {
        Error::input(format!("{} names {what}", folder.join(Report::FILE).display()))
            .hint("say what the panel should show: --expect PATTERN or --expect FILE.png")
    };
    let mut own = PathBuf::new();
    if let Some(ReportedContent::Picture(name)) = &report.content {
        own = folder.join(name);
        inputs.push(own.clone());
    }
    let expectation = match (expectation, &report.content) {
        (Some(given), _) => given,
        (None, Some(ReportedContent::Picture(_))) => Expectation::Picture(&own),
        (None, Some(ReportedContent::Pattern(name))) => Expectation::Pattern(
            Pattern::from_name(name)
                .ok_or_else(|| unknown(format!("an unknown pattern, {name}")))?,
        ),
        (None, None) => return Err(unknown("no picture".to_owned())),
    };
    expectation.frames(size, inputs)
}
