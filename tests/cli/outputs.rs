//! What every output file, and each standard stream, is promised.
#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};

use predicates::str::contains;

use crate::small::{SIM, Small};

/// Each way to write a file, with `@` for its name, and a user's file that resembles it.
const WRITERS: [(&str, &[u8]); 6] = [
    ("$SIM --vcd @", b"$ ls\nnotes.txt\n"),
    ("$SIM --vcd @", b"$version\n\tIcarus Verilog\n$end\n"),
    (
        "sim --panel panel.toml --direct --png @",
        b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0crc!\0\0\0\x01sRGB",
    ),
    ("wiring --svg @", b"<svg xmlns=\"http://www.w3.org/2000/svg\"><circle r=\"9\"/></svg>"),
    ("show b156hw01 --force --out @", b"[package]\nname = \"mine\"\n"),
    ("verilog --out @", b"module mine; endmodule\n"),
];

fn command(writer: &str, name: &str) -> String {
    writer.replace("$SIM", SIM).replace('@', name)
}

#[test]
fn an_output_replaces_its_own_earlier_self_but_not_a_users_file_that_resembles_it() {
    for (writer, users) in WRITERS {
        let small = Small::new();
        small.write("mine", users);
        small.run(&command(writer, "mine")).code(1).stderr(contains("something other than"));
        assert_eq!(std::fs::read(small.path("mine")).unwrap(), users);
        small.run(&command(writer, "ours")).success();
        small.run(&command(writer, "ours")).success();
    }
}

#[test]
fn a_write_that_fails_half_way_leaves_the_earlier_file_and_nothing_else() {
    for (writer, _) in WRITERS {
        let small = Small::new();
        small.run(&command(writer, "ours")).success();
        let before = (small.names(), small.read("ours"));
        // No file may grow beyond 512 bytes.
        let script = format!("trap '' XFSZ; ulimit -f 1; $RELIGHT {}", command(writer, "ours"));
        small.shell(&script).code(1).stderr(contains("cannot write"));
        assert!((small.names(), small.read("ours")) == before, "{writer}");
    }
}

#[test]
fn no_output_replaces_an_input_by_any_name() {
    let small = Small::new();
    symlink("panel.toml", small.path("link")).unwrap();
    let panel = small.read("panel.toml");
    for script in [
        "show panel.toml --force --out link",
        "show - --force --out panel.toml < panel.toml",
        "wiring --panel link --svg ./panel.toml",
        "verilog --panel panel.toml --out link",
        "sim --as-panel panel.toml --vcd link",
    ] {
        small.shell(&format!("$RELIGHT {script}")).code(1).stderr(contains("is an input"));
    }
    assert_eq!(small.read("panel.toml"), panel);
}

#[test]
fn a_link_is_written_through_permissions_are_kept_and_a_pipe_is_just_written() {
    let small = Small::new();
    let set_mode =
        |mode| std::fs::set_permissions(small.path("a.svg"), PermissionsExt::from_mode(mode));
    small.write("a.svg", "");
    set_mode(0o640).unwrap();
    symlink("a.svg", small.path("link")).unwrap();
    small.run("wiring --svg link").success();
    assert!(small.path("link").is_symlink() && small.read("a.svg").starts_with("<svg"));
    assert_eq!(small.path("a.svg").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    set_mode(0o440).unwrap();
    small.run("wiring --svg link").code(1).stderr(contains("read-only"));
    small.run("wiring --svg /dev/stdout").success().stdout(contains("</svg>"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_either_stream_is_an_error_and_no_panic() {
    let small = Small::new();
    let printers = [
        "show b156hw01 --toml",
        "show b156hw01",
        "plan --json",
        "plan",
        "panels",
        "boards",
        "wiring",
        "completions bash",
        "--help",
        "--version",
        SIM,
    ];
    for arguments in printers {
        let run = small.shell(&format!("$RELIGHT {arguments} > /dev/full"));
        run.code(1).stderr(contains("cannot write to standard output"));
    }
    for arguments in [SIM, "plan --overclock --refresh 70", "plan --channels 1"] {
        small.shell(&format!("$RELIGHT {arguments} 2> /dev/full")).code(1);
    }
    small.run("wiring --svg /dev/full").code(1).stderr(contains("make room"));
}

#[test]
fn a_reader_that_stops_early_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut relight = std::process::Command::new(env!("CARGO_BIN_EXE_relight"));
    assert!(relight.arg("panels").stdout(writer).status().unwrap().success());
}
