//! Tests of the guarantees that hold for every output file and for the standard streams.
#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};

use predicates::str::contains;

use crate::small::{SIM, Small};

/// Each command that writes a file, with `@` for the file's name, and the contents of a user's file
/// that resembles its output.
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

/// Each relight command that writes a text file with a checksum, and the name of the file to test.
/// The tests replace `@` in the command with `ours`, the stem of that name.
const TEXTS: [(&str, &str); 8] = [
    ("$SIM --vcd @", "ours"),
    ("wiring --svg @", "ours"),
    ("verilog --out @.v", "ours.v"),
    ("verilog --out @.v", "ours.json"),
    ("verilog --out @.v", "ours.pcf"),
    ("verilog --board ulx3s-25f --out @.v", "ours.lpf"),
    ("verilog --board tang-nano-9k --out @.v", "ours.cst"),
    ("verilog --board tang-nano-9k --out @.v", "ours.sdc"),
];

/// Returns the text of a file that relight wrote without its checksum line, as earlier releases
/// wrote it.
fn without_checksum(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| !line.contains("relight checksum")).collect()
}

#[test]
fn a_text_that_the_user_has_edited_is_not_replaced() {
    for (writer, name) in TEXTS {
        let (small, writer) = (Small::new(), command(writer, "ours"));
        small.run(&writer).success();
        let ours = small.read(name);
        for edited in [ours.clone() + "set_io my_led A1\n", format!("\n{ours}")] {
            small.write(name, &edited);
            small.run(&writer).code(1).stderr(contains("has changed since relight wrote it"));
            assert!(small.read(name) == edited, "{name}");
        }
        small.write(name, ours.replace('\n', "\r\n"));
        small.run(&writer).success();
    }
}

#[test]
fn a_text_without_a_checksum_is_replaced_if_it_is_equal_and_else_is_never_lost() {
    for (writer, name) in TEXTS {
        let (small, writer) = (Small::new(), command(writer, "ours"));
        small.run(&writer).success();
        let (ours, names) = (small.read(name), small.names());
        // The ULX3S's constraints differ from those of the releases without checksums. The next
        // test uses that older file.
        if name != "ours.lpf" {
            small.write(name, without_checksum(&ours));
            small.run(&writer).success();
            assert!((&small.read(name), &small.names()) == (&ours, &names), "{name}");
        }

        let edited = without_checksum(&ours) + "set_io my_led A1\n";
        small.write(name, &edited);
        if ["ours", "ours.v", "ours.json"].contains(&name) {
            small.write(&format!("{name}.bak"), "mine");
            let run = small.run(&writer).success();
            let said = [&run.get_output().stdout[..], &run.get_output().stderr].concat();
            assert!(String::from_utf8_lossy(&said).contains(&format!("{name}.bak2.")), "{writer}");
            assert!(small.read(name) == ours && small.read(&format!("{name}.bak2")) == edited);
            assert_eq!(small.read(&format!("{name}.bak")), "mine");
        } else {
            small.run(&writer).code(1).stderr(contains("keep your own constraints"));
            assert_eq!(small.read(name), edited);
        }
    }
}

#[test]
fn the_files_of_the_last_release_are_replaced() {
    let small = Small::new();
    small.write("core.lpf", include_bytes!("outputs/ulx3s.lpf"));
    small.run("verilog --panel b101ew05 --board ulx3s-25f --out core.v").success();
    assert!(small.read("core.lpf").contains("pull_up"));
    small.write("a.png", include_bytes!("outputs/released.png"));
    small.run("sim --panel panel.toml --direct --pattern red --png a.png").success();
    assert_eq!(crate::read_png(&small.path("a.png")).1[0], [255, 0, 0]);
}

#[test]
fn a_png_is_not_replaced_if_another_program_saved_it_or_retouched_it() {
    let small = Small::new();
    let sim = "sim --panel panel.toml --direct --png a.png";
    small.run(sim).success();
    let ours = std::fs::read(small.path("a.png")).unwrap();
    let reader = png::Decoder::new(std::io::Cursor::new(&ours)).read_info().unwrap();
    let [software] = &reader.info().uncompressed_latin1_text[..] else { panic!("no one text") };
    assert!(software.keyword == "Software" && software.text.starts_with("relight"));

    // An editor keeps the text, and changes the pixels.
    let mut retouched = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut retouched, reader.info().clone()).unwrap();
    encoder.set_color(png::ColorType::Rgb);
    let grey = vec![99; reader.output_buffer_size().unwrap()];
    encoder.write_header().unwrap().write_image_data(&grey).unwrap();
    for users in [&include_bytes!("outputs/pillow.png")[..], &retouched] {
        small.write("a.png", users);
        small.run(sim).code(1).stderr(contains("something other than"));
        assert_eq!(std::fs::read(small.path("a.png")).unwrap(), users);
    }
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_that_names_it() {
    let script = format!("ulimit -f 1; $RELIGHT {SIM} --vcd a.vcd");
    Small::new().shell(&script).code(1).stderr(contains("ulimit -f"));
}
