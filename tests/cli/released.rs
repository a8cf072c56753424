//! What an earlier release offered still works.
//!
//! `released/19fc342` holds what that release's own programs printed and wrote:
//!
//! | file | holds |
//! |---|---|
//! | `flags.txt` | a subcommand, a flag, and values that it took |
//! | `keys*.txt` | after `$`, a command; then the path and type of each value in its JSON |
//! | `serial.txt` | a request as it goes down the line, and its reply's content |
//! | `*.toml`, `build/` | panel files, board files, and a build folder without its logs and Verilog |

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use predicates::str::contains;
use serde_json::Value;

use crate::host::board::Board;
use crate::relight;
use crate::small::{Small, json};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released/19fc342").join(name)
}

fn read(name: &str) -> String {
    std::fs::read_to_string(stored(name)).unwrap()
}

/// Clap parses all that comes before `--help`, and runs nothing.
fn parses(subcommand: &str, words: &[&str]) -> bool {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synth"));
    if subcommand != "synth" {
        command = relight();
        command.arg(subcommand);
    }
    command.args(words).arg("--help").ok().is_ok()
}

#[test]
fn every_flag_takes_the_values_that_it_took() {
    for line in read("flags.txt").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let (subcommand, flag, values) = (words[0], words[1], &words[2..]);
        assert!(!values.is_empty() || parses(subcommand, &[flag]), "{line}");
        for value in values {
            assert!(parses(subcommand, &[flag, value]), "{subcommand} {flag} {value}");
        }
    }
    assert!(!parses("plan", &["--no-such-flag"]));
    assert!(!parses("plan", &["--mapping", "no-such-value"]));
}

/// Such as `.rows[].name string`.
fn keys(value: &Value, path: &str) -> BTreeSet<String> {
    let kind = match value {
        Value::Object(all) => {
            return all.iter().flat_map(|(key, it)| keys(it, &format!("{path}.{key}"))).collect();
        }
        Value::Array(all) => {
            return all.iter().flat_map(|it| keys(it, &format!("{path}[]"))).collect();
        }
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    [format!("{path} {kind}")].into()
}

fn assert_keys_remain(file: &str, run: impl Fn(&str) -> Value) {
    for section in read(file).split("$ ").skip(1) {
        let (command, released) = section.split_once('\n').unwrap();
        let present = keys(&run(command), "");
        let lost: Vec<&str> = released.lines().filter(|key| !present.contains(*key)).collect();
        assert!(lost.is_empty(), "`{command}` has lost {lost:#?}");
    }
}

#[test]
fn every_json_key_keeps_its_place_and_type() {
    let (folder, board) = (Small::new(), lit_board());
    assert_keys_remain("keys.txt", |command| json(folder.run(command).success()));
    assert_keys_remain("keys-with-board.txt", |command| board.json(command));
}

#[test]
#[ignore = "needs the FPGA tools"]
fn every_key_of_a_report_and_its_verdict_remains() {
    let folder = Small::new();
    assert_keys_remain("keys-with-tools.txt", |command| json(folder.run(command).success()));
}

#[test]
fn a_panel_file_opens_whole() {
    for name in ["b156hw01.toml", "b156han04.4.toml"] {
        let run = relight().args(["show", "--toml"]).arg(stored(name)).assert().success();
        let saved: toml::Table = toml::from_slice(&run.get_output().stdout).unwrap();
        for (key, value) in read(name).parse::<toml::Table>().unwrap() {
            assert_eq!(saved[&key], value, "{name}");
        }
    }
}

#[test]
fn a_board_file_keeps_each_of_its_pins() {
    for name in ["alchitry-cu.toml", "ecp5-5g-evn.toml"] {
        let board = relight::Board::load(stored(name).to_str().unwrap()).unwrap();
        let file: toml::Table = read(name).parse().unwrap();
        for (role, pin) in file["pins"].as_table().unwrap() {
            assert_eq!(board.ball(role), pin.get("ball").unwrap_or(pin).as_str(), "{role}");
        }
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_build_folder_passes_verify() {
    relight().arg("verify").arg(stored("build")).assert().success().stdout(contains("PASS"));
}

fn lit_board() -> Board {
    let edid = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/panels/edid/b101ew05.bin");
    let mut board = Board::start(&["--tcp", "--edid", edid.to_str().unwrap()]);
    board.wait_for_pin("backlight_en", true);
    board
}

fn from_hex(text: &str) -> Vec<u8> {
    let byte = |at: usize| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

/// A later release may add bytes at the end of a reply.
#[test]
fn every_serial_request_gets_the_reply_that_it_got() {
    const FLAG: u8 = 0x7e;
    let board = lit_board();
    let mut port = TcpStream::connect(board.port.trim_start_matches("tcp:")).unwrap();
    port.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
    for line in read("serial.txt").lines() {
        let (request, released) = line.split_once(": ").unwrap().1.split_once(' ').unwrap();
        port.write_all(&from_hex(request)).unwrap();
        let mut reply = Vec::new();
        while reply.len() < 2 || reply.last() != Some(&FLAG) {
            reply.push(0);
            port.read_exact(std::slice::from_mut(reply.last_mut().unwrap())).unwrap();
        }
        assert!(reply[1..].starts_with(&from_hex(released)), "{line}: now {reply:02x?}");
    }
}

/// `cargo test` compiles the examples. To change one, first keep a copy here that it compiles too.
#[test]
fn the_two_examples_are_as_released() {
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    assert_eq!(crc.checksum(include_bytes!("../../examples/tartan.rs")), 0x17f6_4446);
    assert_eq!(crc.checksum(include_bytes!("../../examples/plasma.rs")), 0xb62a_587b);
}
