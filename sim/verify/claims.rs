//! What a build's report says that its bitstream does. The run holds the pins to it.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::{Error, Result};
use crate::panel::{Axis, Polarity};
use crate::pattern::Pattern;
use crate::plan::{Mode, PowerSchedule};
use crate::sim::bench::Setup;
use crate::sim::edp::panel as edp;
use crate::sim::panel::{self, ControlPins, Expected, Picture, PlannedPower, Signal};
use crate::sim::reference;
use crate::synth::{Report, ReportedContent};
use crate::units::Hertz;

/// What the panel should show.
pub enum Expectation<'a> {
    Pattern(Pattern),
    /// A PNG of the first frame.
    Picture(&'a Path),
}

pub fn damaged(folder: &Path, why: String) -> Error {
    Error::new(format!("{} is damaged, or not relight's", folder.join(Report::FILE).display()))
        .detail(why)
        .hint("delete it and run `relight build` again")
}

/// `role` is a pin that every build with video has.
pub fn check_video(report: &Report, folder: &Path, role: &str) -> Result<()> {
    if report.content.is_none() && !report.pins.contains_key(role) {
        return Err(Error::new(format!("the build in {} has no video", folder.display()))
            .detail("it was made with --no-video, and drives no pairs to judge")
            .hint("verify a build made for a panel"));
    }
    Ok(())
}

pub fn check_button(report: &Report) -> Result<()> {
    if !report.pins.contains_key("button") {
        return Err(Error::new("this build cannot be told to power down")
            .detail("verify presses the button, and the build has none")
            .hint("drop --power-down"));
    }
    Ok(())
}

/// The picture's width, height and bits per colour.
type Size = (u32, u32, u8);

/// The error says what is wrong with the report.
pub fn setup(report: &Report, is_edp: bool) -> std::result::Result<(Setup, Size), String> {
    let (panel, timing) = (report.panel.clone(), report.timing);
    Ok(if is_edp {
        let signal = edp_signal(report)?;
        let size = (signal.h.active, signal.v.active, signal.bits_per_colour);
        (Setup::Edp(Box::new(edp::Setup::new(panel, timing, signal))), size)
    } else {
        let signal = signal(report)?;
        let size = (signal.h.active, signal.v.active, signal.mapping.bits_per_colour());
        (Setup::Lvds(Box::new(panel::Setup::new(panel, timing, signal))), size)
    })
}

fn edp_signal(report: &Report) -> std::result::Result<edp::Signal, String> {
    let one_of = |key: &str, allowed: &[u8]| {
        let value = report.link.rest.get(key).and_then(Value::as_u64);
        let found = allowed.iter().copied().find(|&number| Some(number.into()) == value);
        found.ok_or_else(|| format!("`link.{key}` must be one of {allowed:?}"))
    };
    let [h, v] = raster(report)?;
    Ok(edp::Signal {
        lanes: one_of("lanes", &[1, 2, 4])?,
        bits_per_colour: one_of("bits_per_pixel", &[18, 24])? / 3,
        pixel_clock: Hertz(report.mode.pixel_clock_hz),
        h,
        v,
        power: planned_power(report),
    })
}

fn signal(report: &Report) -> std::result::Result<Signal, String> {
    let link = &report.link;
    let (Some(channels), Some(mapping)) = (link.channels, link.mapping) else {
        return Err("`link` does not describe LVDS".to_owned());
    };
    let [h, v] = raster(report)?;
    check_pins(report)?;
    Ok(Signal {
        channels,
        mapping,
        mirror: link.mirror,
        cable: link.cable.clone(),
        pixel_clock: Hertz(report.mode.pixel_clock_hz),
        h,
        v,
        de_polarity: polarity(report, "de_polarity")?.unwrap_or(Polarity::High),
        power: planned_power(report),
    })
}

fn polarity(report: &Report, key: &str) -> std::result::Result<Option<Polarity>, String> {
    serde_json::from_value(report.mode.rest.get(key).cloned().unwrap_or_default())
        .map_err(|cause| format!("`mode.{key}`: {cause}"))
}

fn planned_power(report: &Report) -> PlannedPower {
    let number = |table: &str, key: &str| report.rest.get(table)?.get(key).and_then(Value::as_f64);
    // Without a period, `pwm_hz` is only what was asked for, and the pin may be slower.
    let pwm = number("backlight", "period_cycles").and(number("backlight", "pwm_hz"));
    let longest = PowerSchedule::LONGEST.as_millis() as f64;
    let wait_ms = |name: &str| number("power_ms", name).map(|ms| ms.clamp(0.0, longest));
    PlannedPower::new(number("backlight", "percent"), pwm.map(Hertz), wait_ms)
}

/// The horizontal and the vertical axis. Also checks the pixel clock.
fn raster(report: &Report) -> std::result::Result<[Axis; 2], String> {
    let mode = &report.mode;
    let axis = |name: &str, parts: [u32; 4]| {
        let total = parts.map(u64::from).iter().sum::<u64>();
        if parts.contains(&0) || total > u64::from(Mode::MAX_TOTAL) {
            return Err(format!("no raster has the `mode.{name}_*` values {parts:?}"));
        }
        let [_, front, sync, back] = parts.map(u32::cast_signed);
        let polarity = polarity(report, &format!("{name}_polarity"))?;
        Ok(Axis { active: parts[0], front, sync, back, polarity })
    };
    let h = axis("h", [mode.h_active, mode.h_front, mode.h_sync, mode.h_back])?;
    let v = axis("v", [mode.v_active, mode.v_front, mode.v_sync, mode.v_back])?;
    let timing = &report.panel.timings[report.timing];
    if (timing.h.active, timing.v.active) != (h.active, v.active) {
        return Err("`mode` and `panel` differ in the picture's size".to_owned());
    }
    if !(1e6..=1e9).contains(&mode.pixel_clock_hz) {
        return Err(format!("`mode.pixel_clock_hz` is {}", mode.pixel_clock_hz));
    }
    Ok([h, v])
}

/// These words go into a constraint file and a command line.
fn check_pins(report: &Report) -> std::result::Result<(), String> {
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
    let mut needed = ["clock", "lvds0_clk_p"].into_iter().chain(ControlPins::ROLES);
    match needed.find(|&role| !report.pins.contains_key(role)) {
        Some(role) => Err(format!("`pins` lacks {role}")),
        None => Ok(()),
    }
}

/// What each frame should hold, and how many frames that is known for. Without an `expectation`,
/// it is what the report names. Adds the files that it reads to `inputs`.
pub fn expected(
    report: &Report,
    folder: &Path,
    expectation: Option<Expectation>,
    (width, height, bits): Size,
    inputs: &mut Vec<PathBuf>,
) -> Result<(Expected, u32)> {
    let unknown = |what: String| {
        Error::new(format!("{} names {what}", folder.join(Report::FILE).display()))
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
    match expectation {
        Expectation::Pattern(pattern) => {
            let draw = move |frame| reference::picture(pattern, width, height, bits, frame);
            Ok((Box::new(draw), u32::MAX))
        }
        Expectation::Picture(path) => {
            inputs.push(path.to_owned());
            let picture = Picture::read_png(path)?.with_bits(bits);
            if (picture.width, picture.height) != (width, height) {
                let size = format!("{}x{}", picture.width, picture.height);
                return Err(Error::new(format!("{} is not the panel's size", path.display()))
                    .detail(format!("it is {size}; the build shows {width}x{height}"))
                    .hint("give a picture of the whole first frame"));
            }
            Ok((Box::new(move |_| picture.clone()), 1))
        }
    }
}
