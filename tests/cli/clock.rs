//! Runs `examples/clock.rs` with a stand-in for `relight`, which keeps what it is sent.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;

use assert_cmd::Command;
use predicates::str::contains;

use crate::small::Small;

/// Returns the command for the clock, with a stand-in that runs `script` in the folder `small`.
fn clock(small: &Small, script: &str) -> Command {
    small.write("relight", format!("#!/bin/sh\ncd \"$(dirname \"$0\")\"\n{script}\n"));
    fs::set_permissions(small.path("relight"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--example", "clock", "--", "--once"]);
    cargo.env("RELIGHT", small.path("relight")).env_remove("UTC_OFFSET");
    cargo
}

/// Reads the five large characters in the clock's picture, by matching them with the font's.
fn time_in(picture: &[u8]) -> String {
    let pixels = image::load_from_memory(picture).unwrap().into_luma8();
    // The file is a PSF 1 font, with a header of four bytes and then one byte for each line.
    let glyphs = &spleen_font::FONT_8X16[4..];
    let read = |place: u32| {
        let is_lit = |x: u32, y: u32| pixels[(180 + 40 * (8 * place + x), 180 + 40 * y)].0 == [255];
        let line = |y| (0..8).fold(0, |line, x| line << 1 | u8::from(is_lit(x, y)));
        let lines: Vec<u8> = (0..16).map(line).collect();
        ('0'..=':').find(|&it| glyphs[16 * it as usize..][..16] == lines).unwrap_or('?')
    };
    (0..5).map(read).collect()
}

#[test]
#[ignore = "runs cargo"]
fn the_clock_sends_the_time_with_its_own_arguments() {
    // A POSIX zone counts its hours westwards. The minute may turn while the picture is drawn.
    for (offset, zone) in [("0", "UTC0"), ("5.5", "IST-5:30"), ("-8", "PST8")] {
        let small = Small::new();
        let script = format!("echo \"$@\" >arguments; cat >sent.png; TZ={zone} date +%R >time");
        let is_right = || {
            let mut clock = clock(&small, &script);
            clock.env("UTC_OFFSET", offset).args(["--port", "mine"]).assert().success();
            time_in(&fs::read(small.path("sent.png")).unwrap()) == small.read("time").trim()
        };
        assert!(is_right() || is_right(), "{zone}");
        assert_eq!(small.read("arguments"), "send - --port mine\n");
    }
}

#[test]
#[ignore = "runs cargo"]
fn the_clock_says_why_it_sent_nothing() {
    let small = Small::new();
    clock(&small, "exit 1").assert().code(1).stderr(contains("was not sent"));
    let missing = clock(&small, "").env("RELIGHT", small.path("missing")).assert();
    missing.code(1).stderr(contains("put it on PATH, or set RELIGHT"));
    clock(&small, "").env("UTC_OFFSET", "CET").assert().code(1).stderr(contains("number of hours"));
}
