//! Turns a panel into a clock. Each minute, it draws the time and pipes it to `relight send -`.
//!
//! ```text
//! cargo run --example clock -- [--once] [--port PORT]
//! ```
//!
//! With `--once`, it sends one picture and stops. Every other argument is passed on to `send`. The
//! program that it runs is `relight` on PATH, or the one that the variable `RELIGHT` names.
//!
//! The clock shows UTC, and knows nothing of your time zone or of summer time. To move it, set
//! `UTC_OFFSET` to a number of hours, such as `-8` or `5.5`.
//!
//! Nothing here uses relight's library, so a program in any language can do the same.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};
use std::{env, thread};

use anyhow::{Context, Result, ensure};

/// The picture's size. `send` scales it to fit the panel.
const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;

fn main() -> Result<()> {
    let (once, arguments): (Vec<_>, Vec<_>) = env::args_os().skip(1).partition(|it| it == "--once");
    let relight = env::var_os("RELIGHT").unwrap_or("relight".into());
    let offset = env::var("UTC_OFFSET").map_or(Some(0.0), |hours| hours.parse::<f32>().ok());
    let offset = offset
        .filter(|hours| hours.abs() < 24.0)
        .context("UTC_OFFSET must be a number of hours, such as -8 or 5.5")?;
    let zone = if offset == 0.0 { "UTC".into() } else { format!("UTC{offset:+.2}") };
    let zone = zone.trim_end_matches('0').trim_end_matches('.');
    loop {
        let minutes = (now()? / 60) as i64 + (offset * 60.0).round() as i64;
        let time = format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60);
        let picture = draw(&time, zone)?;

        let mut command = Command::new(&relight);
        let send = command.args(["send", "-"]).args(&arguments).stdin(Stdio::piped()).spawn();
        let mut send = send.with_context(|| {
            format!("cannot run {}: put it on PATH, or set RELIGHT to its path", relight.display())
        })?;
        // If `send` fails before it reads the picture, it has said why, and its status shows it.
        let _ = send.stdin.take().context("no pipe")?.write_all(&picture);
        let is_sent = send.wait()?.success();

        if !once.is_empty() {
            ensure!(is_sent, "the picture of {time} was not sent");
            return Ok(());
        }
        // A failure does not stop the clock, since the board may only be unplugged for a while.
        thread::sleep(Duration::from_secs(60 - now()? % 60));
    }
}

/// Returns the number of seconds since the start of 1970 in UTC.
fn now() -> Result<u64> {
    Ok(SystemTime::UNIX_EPOCH.elapsed()?.as_secs())
}

/// Returns a greyscale PNG of the time, with its zone below it.
fn draw(time: &str, zone: &str) -> Result<Vec<u8>> {
    let mut pixels = vec![0; WIDTH * HEIGHT];
    write_centred(&mut pixels, time, 160, 40, 255);
    write_centred(&mut pixels, zone, 760, 8, 128);
    let mut picture = Vec::new();
    let mut writer = png::Encoder::new(&mut picture, WIDTH as u32, HEIGHT as u32).write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(picture)
}

/// Draws a few ASCII characters from the line `top` down, with each dot of the font as a square
/// whose side is `scale` pixels.
fn write_centred(pixels: &mut [u8], text: &str, top: usize, scale: usize, grey: u8) {
    // After a header of four bytes, the font has 16 bytes for each character, one for each row.
    let glyphs = &spleen_font::FONT_8X16[4..];
    let width = text.len() * 8 * scale;
    for y in 0..16 * scale {
        for x in 0..width {
            let (row, column) = (y / scale, x / scale);
            let character = usize::from(text.as_bytes()[column / 8]);
            if glyphs[16 * character + row] & (0x80 >> (column % 8)) != 0 {
                pixels[(top + y) * WIDTH + (WIDTH - width) / 2 + x] = grey;
            }
        }
    }
}
