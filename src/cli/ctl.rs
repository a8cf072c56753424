//! `relight ctl`: reads a running board's status, or changes its picture, brightness or power.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::invocation::Invocation;
use super::panel_link::DpcdReport;
use super::port::PortOptions;
use super::streams::terminal_safe;
use crate::base::printable;
use crate::panel;
use crate::protocol::{self, Description, FlashState, PictureSource, Status};
use crate::signal::Pattern;

/// Ask a running board for its status, or change its picture, brightness or power
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight ctl status\n  relight ctl pattern bars\n  \
                        relight ctl picture next\n  relight ctl colour ff8000\n  \
                        relight ctl brightness 40\n  \
                        relight ctl power off --port /dev/ttyUSB1")]
pub struct Args {
    #[command(flatten)]
    port: PortOptions,
    /// Print the status, after any change, as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show the panel, mode, lock, power, picture and brightness (the default)
    Status,
    /// Show a pattern
    Pattern {
        #[arg(value_parser = sources(), ignore_case = true)]
        name: PictureSource,
    },
    /// Show one of the pictures that the board has stored
    Picture {
        /// The picture's number from 1, `next` or `previous`
        #[arg(value_parser = slide, default_value = "next", allow_negative_numbers = true)]
        which: Slide,
    },
    /// Fill the panel with one colour
    #[command(alias = "color")]
    Colour {
        /// RRGGBB in hexadecimal, or R,G,B from 0 to 255
        #[arg(value_parser = colour)]
        colour: [u8; 3],
    },
    /// Set the backlight's duty cycle
    Brightness {
        /// The duty cycle, from the panel's minimum to its maximum, or 0 for dark
        #[arg(value_parser = crate::base::quantity::percent, allow_negative_numbers = true)]
        percent: u8,
    },
    /// Run the power sequence, and wait for its end
    Power {
        #[arg(ignore_case = true)]
        state: Switch,
    },
}

/// The stored picture that `ctl picture` asks for.
#[derive(Clone, Copy)]
enum Slide {
    /// The picture in the board's flash that has this index, counted from 0.
    /// The user counts from 1.
    Number(u8),
    Next,
    Previous,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let mut remote = args.port.connect()?;
    let action = args.action.unwrap_or(Action::Status);
    match action {
        Action::Status => {}
        Action::Pattern { name } => remote.show(name)?,
        Action::Picture { which } => remote.show_slide(|shown, slides| match which {
            Slide::Number(number) => number,
            Slide::Next => shown.checked_add(1).filter(|&next| next < slides).unwrap_or(0),
            Slide::Previous => shown.checked_sub(1).unwrap_or(slides.saturating_sub(1)),
        })?,
        Action::Colour { colour } => remote.show_colour(colour)?,
        Action::Brightness { percent } => remote.set_brightness(percent)?,
        Action::Power { state } => remote.set_power(state == Switch::On)?,
    }
    let status = remote.status()?;
    let is_printed = args.json || matches!(action, Action::Status);
    let link = if is_printed && status.video { remote.panel_link()? } else { None };
    let build = &remote.description;
    let name = panel::built_in(&build.panel).map_or("PANEL".into(), |it| it.name.to_lowercase());
    let dpcd =
        link.as_ref().map(|link| DpcdReport { link, build, panel: format!("--panel {name}") });
    if args.json {
        say!("{}", terminal_safe(&format!("{:#}", to_json(build, &status, dpcd))));
    } else if is_printed {
        print(build, &status, dpcd, invocation)?;
    } else if !status.power_wanted && !matches!(action, Action::Power { .. }) {
        args.port.say_the_panel_is_off(invocation)?;
    }
    Ok(())
}

/// Prints the board's status as text. `dpcd` is an eDP panel's own account of its link, if it could
/// be read.
fn print(
    description: &Description,
    status: &Status,
    dpcd: Option<DpcdReport>,
    invocation: &Invocation,
) -> anyhow::Result<()> {
    let Some(mode) = description.mode else {
        say!("panel       unknown: this build drives no video");
        say!("power       {}", status.power());
        return Ok(dpcd.iter().try_for_each(|dpcd| dpcd.print(invocation))?);
    };
    say!("panel       {}", printable(&description.panel));
    say!("mode        {}x{} at {:.2} Hz", mode.width, mode.height, mode.refresh_hz());
    say!("lock        {}", if status.locked { "locked" } else { "not locked" });
    if description.displayport {
        say!("link        {}", status.link());
        if let Some((_, cure)) = status.link().fault() {
            say!("            {}", invocation.with_commands(cure));
        }
    }
    if let Some(dpcd) = dpcd {
        dpcd.print(invocation)?;
        if status.link().has_video() {
            dpcd.print_stream()?;
        }
    }
    say!("power       {}", status.power());
    match status.source {
        PictureSource::Colour => say!("pattern     colour {}", hexadecimal(status.colour)),
        source => say!("pattern     {}", source.name()),
    }
    if let Some(slides) = status.slides.filter(|_| description.stored_pictures) {
        match slides.flash.fault(description.store.is_some()) {
            None => say!("picture     {} of {}", u32::from(slides.slide) + 1, slides.slides),
            Some((why, cure)) => {
                let instead = if slides.flash == FlashState::Unread {
                    ""
                } else {
                    ", so the test card stands in"
                };
                say!("picture     none{instead}: {why}");
                say!("            {}", invocation.with_commands(cure));
            }
        }
    }
    say!("brightness  {} %", status.brightness);
    match description.console {
        Some(size) => say!("console     {}x{}", size.columns, size.rows),
        None => say!("console     none"),
    }
    Ok(())
}

/// Returns the board's status as `ctl --json` prints it.
fn to_json(
    description: &Description,
    status: &Status,
    dpcd: Option<DpcdReport>,
) -> serde_json::Value {
    let video = description.mode.is_some();
    json!({
        "protocol": protocol::VERSION,
        "panel": video.then_some(&description.panel),
        "mode": description.mode.map(|mode| json!({
            "h_active": mode.width,
            "v_active": mode.height,
            "pixel_clock_hz": mode.pixel_clock_hz,
            "refresh_hz": mode.refresh_hz(),
        })),
        "locked": video.then_some(status.locked),
        "link": description.displayport.then(|| json!({
            "video": status.link().has_video(),
            "step": status.link().step(),
            "fault": status.link().fault().map(|(fault, _)| fault),
            "lanes_with_clock": status.link[1] & 15,
            "lanes_locked": status.link[1] >> 4,
        })),
        "dpcd": dpcd.map(|dpcd| dpcd.to_json()),
        "power": status.power(),
        "pattern": video.then(|| status.source.name()),
        "colour": (status.source == PictureSource::Colour).then(|| hexadecimal(status.colour)),
        "pictures": status.slides.filter(|_| description.stored_pictures).map(|slides| json!({
            "shown": (slides.slides > 0).then_some(u32::from(slides.slide) + 1),
            "count": slides.slides,
            "flash": slides.flash.name(),
            "fault": slides.flash.fault(description.store.is_some()).map(|(why, _)| why),
        })),
        "brightness": video.then_some(status.brightness),
        "min_brightness": video.then_some(description.min_brightness),
        "max_brightness": video.then_some(description.max_brightness),
        "console": description.console.map(|size| json!({"columns": size.columns, "rows": size.rows})),
    })
}

fn hexadecimal([red, green, blue]: [u8; 3]) -> String {
    format!("{red:02x}{green:02x}{blue:02x}")
}

/// Returns the parser of the argument of `ctl pattern`: a pattern's name, `console`, `pictures` or
/// `own`.
fn sources() -> impl TypedValueParser<Value = PictureSource> {
    let patterns = Pattern::all().iter().filter_map(clap::ValueEnum::to_possible_value);
    let others = [
        PossibleValue::new("console").help("The text that `relight console` last drew"),
        PossibleValue::new("pictures").help("The stored pictures, in a build that has them"),
        PossibleValue::new("own").help("Your own pixels, in a build that has them"),
    ];
    PossibleValuesParser::new(patterns.chain(others)).map(|name| match Pattern::from_name(&name) {
        Some(pattern) => PictureSource::Pattern(pattern),
        None if name.eq_ignore_ascii_case("own") => PictureSource::OwnPixels,
        None if name.eq_ignore_ascii_case("pictures") => PictureSource::Stored,
        None => PictureSource::Console,
    })
}

/// Parses the argument of `ctl picture`: a number from 1, `next` or `previous`.
fn slide(text: &str) -> Result<Slide, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "next" => Ok(Slide::Next),
        "previous" | "prev" => Ok(Slide::Previous),
        number => (number.parse::<u8>().ok().and_then(|it| it.checked_sub(1)).map(Slide::Number))
            .ok_or("expected a number from 1 to 255, next or previous"),
    }
}

/// Parses a colour written as `ff8000`, `#ff8000`, `0xff8000` or `255,128,0`.
fn colour(text: &str) -> Result<[u8; 3], &'static str> {
    let digits = text.strip_prefix('#').or(text.strip_prefix("0x")).unwrap_or(text);
    let parts: Option<Vec<u8>> =
        if digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            [0, 2, 4].iter().map(|&at| u8::from_str_radix(&digits[at..at + 2], 16).ok()).collect()
        } else {
            text.split(',').map(|part| part.trim().parse::<u8>().ok()).collect()
        };
    parts
        .and_then(|parts| parts.try_into().ok())
        .ok_or("expected a colour such as ff8000 or 255,128,0")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_is_six_digits_or_three_numbers() {
        for good in ["ff8000", "#FF8000", "0xff8000", "255,128,0", "255, 128, 0"] {
            assert_eq!(colour(good), Ok([255, 128, 0]));
        }
        for bad in ["", "f80", "ff80000", "+f+f+f", "256,0,0", "1,2", "1,2,3,4", "ééé"] {
            assert!(colour(bad).is_err(), "{bad}");
        }
    }
}
