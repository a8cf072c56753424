//! Tests `relight verilog`, and the example that uses its core from Verilog.

mod simulation;

use std::path::Path;

use assert_cmd::Command;
use predicates::str::contains;

use crate::relight;
use crate::small::Small;

/// Runs `relight verilog` with `options`, to export the display logic as a Verilog core to `path`.
fn export(path: &Path, options: &[&str]) -> assert_cmd::assert::Assert {
    relight().arg("verilog").args(options).arg("--out").arg(path).assert()
}

#[test]
fn the_core_comes_with_a_header_and_constraints() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new folder/core.v");
    export(&path, &["--latency", "3"]).success();
    // A second export may replace the files of the first.
    export(&path, &["--latency", "2"]).success();
    let verilog = std::fs::read_to_string(&path).unwrap();
    let (header, module) = verilog.split_once("module relight_core(").unwrap();
    assert!(header.contains("Latency  2") && header.contains("1920x1080"), "{header}");
    let declared = module.split_once(')').unwrap().0.split(',');
    let ports = declared.map(|port| port.split_whitespace().last().unwrap());
    for port in ports.filter(|port| !port.starts_with("lvds")) {
        assert!(header.contains(port), "the header leaves out {port}");
    }
    let constraints = std::fs::read_to_string(path.with_extension("pcf")).unwrap();
    for line in ["set_io clock P7", "set_io lvds1_clk_n ", "set_frequency core.clock_serial 2"] {
        assert!(constraints.contains(line), "{constraints}");
    }
}

/// Returns the port names of the Verilog core that `relight verilog` writes for `options`, in
/// order, with spaces between.
fn ports(options: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("core.v");
    export(&path, &Vec::from_iter(options.split(' '))).success();
    let verilog = std::fs::read_to_string(&path).unwrap();
    let list = verilog.split_once("module relight_core(").unwrap().1.split_once(')').unwrap().0;
    Vec::from_iter(list.split(',').filter_map(|port| port.split_whitespace().last())).join(" ")
}

/// The expected lists of ports are those of the Verilog core that relight's release 8eaf5c9
/// exports.
#[test]
fn the_released_ports_keep_their_order_and_the_control_ports_follow_them() {
    let common = "clock power_on clock_word x y visible frame frame_end red green blue panel_vdd_en \
                  backlight_supply_en backlight_pwm backlight_en";
    let both_legs = "lvds0_d0_p lvds0_d0_n lvds0_d1_p lvds0_d1_n lvds0_d2_p lvds0_d2_n lvds0_clk_p \
                     lvds0_clk_n";
    for (board, pins) in [
        ("alchitry-cu", both_legs),
        ("ulx3s-25f", "lvds0_d0_p lvds0_d1_p lvds0_d2_p lvds0_clk_p tie_high"),
        ("tang-nano-9k", &format!("{both_legs} tie_high")),
    ] {
        let options = format!("--panel b101ew05 --board {board}");
        assert_eq!(ports(&options), format!("{common} {pins}"));
        let all = format!("{common} {pins} locked video_on brightness");
        assert_eq!(ports(&format!("{options} --control-ports")), all);
    }
}

/// The test's `released.cst` is the Gowin constraints file that relight's release 8eaf5c9 writes
/// for the same command.
#[test]
fn released_gowin_constraints_are_replaced_only_if_they_are_unedited() {
    let released = include_str!("own_pixels/released.cst");
    let (small, command) =
        (Small::new(), "verilog --panel b101ew05 --board tang-nano-9k --out core.v");
    small.write("core.cst", format!("{released}IO_LOC \"mine\" 10;\n"));
    small.run(command).code(1).stderr(contains("keep your own constraints"));
    small.write("core.cst", released);
    small.run(command).success();
    assert!(
        released.contains("core.lvds.phy") && !small.read("core.cst").contains("core.lvds.phy")
    );
}

#[test]
fn a_users_file_beside_the_core_is_never_replaced() {
    for name in ["core.v", "core.pcf", "core.json"] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), "mine").unwrap();
        export(&folder.path().join("core.v"), &[]).code(1).stderr(contains(name));
        assert_eq!(std::fs::read(folder.path().join(name)).unwrap(), b"mine");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_panels_name_stays_inside_its_comment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("core.v");
    let panel = "format = 1\nname = \"a */ module evil; /* `define X\"\n[[timing]]\npixel_clock_hz = 25175000\n\
                 h_active = 640\nh_front = 16\nh_sync = 96\nh_back = 48\n\
                 v_active = 480\nv_front = 10\nv_sync = 2\nv_back = 33\n";
    relight()
        .args(["verilog", "--panel", "-", "--out"])
        .arg(&path)
        .write_stdin(panel)
        .assert()
        .success();
    let verilog = std::fs::read_to_string(&path).unwrap();
    let lines: Vec<_> = verilog.lines().filter(|line| line.contains("evil")).collect();
    assert!(
        matches!(lines[..], [line] if line.starts_with("// Panel") && !line.contains("*/")),
        "{lines:?}"
    );
}

#[test]
#[ignore = "needs verilator"]
fn the_core_is_clean_under_verilators_lint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("relight_core.v");
    for options in [
        &[][..],
        &["--board", "ice40-hx8k-breakout", "--mapping", "vesa-24", "--latency", "4"],
        &["--board", "ulx3s-12f", "--mapping", "vesa-24"],
        &["--board", "tang-nano-9k"],
        &["--panel", "b101ew05", "--control-ports"],
        &["--panel", "b156han04.4", "--control-ports"],
        &["--panel", "b160hw02"],
    ] {
        export(&path, options).success();
        for flags in [&["--lint-only"][..], &["--lint-only", "--timing"]] {
            Command::new("verilator").args(flags).arg(&path).assert().success().stderr("");
        }
    }
}

#[test]
#[ignore = "needs make and the iCE40 tools"]
fn the_verilog_example_passes_verify() {
    let folder = tempfile::tempdir().unwrap();
    Command::new("make")
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/verilog"))
        .args(["verify", concat!("RELIGHT=", env!("CARGO_BIN_EXE_relight"))])
        .arg(format!("OUT={}", folder.path().display()))
        .assert()
        .success()
        .stdout(contains("PASS"));
    let log = std::fs::read_to_string(folder.path().join("nextpnr.log")).unwrap();
    assert!(!log.contains("at 12.00 MHz"), "a clock is unconstrained");
}
