//! Tests `relight flash` on the boards that are loaded over JTAG. The stand-in loader decides what
//! to write as openFPGALoader's `main.cpp`, `lattice.cpp` and `gowin.cpp` do.

use std::fs;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use super::{Fixture, READ_BACK};
use crate::relight;

/// A shell script that stands in for openFPGALoader.
///
/// It reads the attached FPGA's family and model from the file `fpga`, and runs any commands in the
/// file `fault` before a write. Each write adds a line to the file `written`, with the flash, the
/// address, the file's extension, and the flags that change what else happens. Raw bytes are copied
/// to the file `raw`.
const LOADER: &str = r#"
read -r family model < fpga
flash=spi offset=0 flags= verify=
while [ $# -gt 0 ]; do
    case $1 in
    -b) shift; case $1 in ulx3s|tangnano9k) ;; *) echo "Error: cannot find board '$1'"; exit 1;; esac;;
    -c) shift; case $1 in ft232|dirtyJtag) flags=" through $1";; *) echo "error : $1 not found"; exit 1;; esac;;
    --busdev-num) shift;;
    --detect) printf 'index 0:\n\tfamily %s\n\tmodel  %s\n' $family $model; exit;;
    --offset) shift; offset=$1;;
    --external-flash) flash=external;;
    --verify) verify=yes;;
    --skip-reset|--unprotect-flash) flags="$flags $1";;
    *) file=$1;;
    esac
    shift
done
case $family:${file##*.} in
ECP5:bit|GW*:fs) /bin/grep -q $model "$file" || {
    echo "mismatch between target's idcode and bitstream idcode"
    echo "	bitstream has 0x41113043 hardware requires 0x21111043"; exit 1; };;
*) /bin/cp "$file" raw;;
esac
[ $family = GW1N -a $flash = spi ] && flash=internal
[ -e fault ] && . ./fault
echo "$flash $offset ${file##*.}$flags" >> written
if [ $flash = internal ]; then echo 'CRC check: Success'; elif [ $verify ]; then echo "$READ_BACK"; fi
"#;

const ECP5_BITSTREAM: &[u8] = b"\xff\xff\xbd\xb3 LFE5U-25 \x5e\0\0\0\xff\xff\xff\xff";
const GOWIN_BITSTREAM: &str =
    "//GW1N-9C\n1010010111000011\n00001000000000000000000000000000\n1111\n1111\n";

/// The size in bytes of one stored picture for the B156HW01.
const PICTURE_BYTES: usize = 141_312;

/// Returns the stand-in for openFPGALoader, for a real bitstream, which does not name its FPGA in
/// text.
pub fn loader_for_real_bitstreams() -> String {
    LOADER.replace("$READ_BACK", READ_BACK).replace("/bin/grep -q $model", "test -s")
}

impl Fixture {
    /// Returns a test folder with a build for `board`, and a stand-in for openFPGALoader that
    /// reports that board's FPGA as attached.
    fn with(board: &str) -> Self {
        let fixture = Self::new();
        fixture.export(board);
        fs::write(fixture.path("-my build/top.bit"), ECP5_BITSTREAM).unwrap();
        fs::write(fixture.path("-my build/top.fs"), GOWIN_BITSTREAM).unwrap();
        fixture.script("openFPGALoader", &LOADER.replace("$READ_BACK", READ_BACK));
        fixture.attach(if board == "tang-nano-9k" { "GW1N GW1N-9C" } else { "ECP5 LFE5U-25" });
        fixture
    }

    fn run(&self, command: &str, board: &str) -> Vec<u8> {
        let words = command.split(' ').chain(["--panel", "b101ew05", "--board", board]);
        let run = relight().current_dir(self.path("")).args(words).assert().success();
        run.get_output().stdout.clone()
    }

    fn export(&self, board: &str) {
        self.run("verilog --out core.v", board);
        fs::copy(self.path("core.json"), self.path("-my build/report.json")).unwrap();
    }

    /// Adds stored pictures to the test's build, laid out in `flash.bin` as released versions of
    /// relight do. Returns their flash address.
    fn add_pictures(&self, board: &str) -> u64 {
        let plan: Value = serde_json::from_slice(&self.run("plan --json", board)).unwrap();
        let offset = plan["pictures"]["offset"].as_u64().unwrap();
        let image = [vec![0xff; offset as usize], vec![7; PICTURE_BYTES]].concat();
        self.set_pictures(&plan, &image, None);
        offset
    }

    /// Makes `image` the build's `flash.bin`, in the format of `plan`. With `writable_end`, the
    /// design can write its flash.
    fn set_pictures(&self, plan: &Value, image: &[u8], writable_end: Option<u32>) {
        let crc = crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(image);
        fs::write(self.path("-my build/flash.bin"), image).unwrap();
        let path = self.path("-my build/report.json");
        let mut report: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        report["pictures"] = plan["pictures"].clone();
        report["pictures"]["stored"] = json!(1);
        report["pictures"]["flash_crc"] = json!(format!("{crc:016x}"));
        if let Some(end) = writable_end {
            report["pictures"]["writable_end"] = json!(end);
        }
        fs::write(path, report.to_string()).unwrap();
    }

    fn attach(&self, fpga: &str) {
        fs::write(self.path("fpga"), format!("{fpga}\n")).unwrap();
    }

    fn set_fault(&self, commands: &str) {
        fs::write(self.path("fault"), commands).unwrap();
    }

    /// Returns the lines that the stand-in for openFPGALoader has logged for its flash writes since
    /// the last call.
    fn written(&self) -> Vec<String> {
        let text = fs::read_to_string(self.path("written")).unwrap_or_default();
        fs::write(self.path("written"), "").unwrap();
        text.lines().map(str::to_owned).collect()
    }
}

#[test]
fn the_bitstream_goes_first_and_then_the_pictures_without_padding() {
    for (board, writes) in [
        ("ulx3s-25f", ["spi 0 bit --skip-reset", "spi 786432 bin"]),
        ("icepi-zero", ["spi 0 bit --skip-reset", "spi 786432 bin"]),
        ("tang-nano-9k", ["internal 0 fs", "external 0 bin"]),
    ] {
        let fixture = Fixture::with(board);
        fixture.add_pictures(board);
        fixture.flash(&[]).success().stdout(contains("Written"));
        assert_eq!(fixture.written(), writes);
        assert!(fs::read(fixture.path("raw")).unwrap() == [7; PICTURE_BYTES]);
    }
}

#[test]
fn a_tang_nano_9k_is_sent_its_pictures_through_the_serial_port() {
    use crate::pictures::send::{board, names};

    // A simulated board's first flash image holds the same pictures as a build's does.
    let (fixture, tang) = (Fixture::with("tang-nano-9k"), ["--board", "tang-nano-9k"]);
    let (image, picture) = (fixture.path("image"), fixture.path("plain.png"));
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pictures/plain.png"), &picture).unwrap();
    let options =
        ["--picture", picture.to_str().unwrap(), "--flash-image", image.to_str().unwrap()];
    drop(board(&[&tang[..], &options].concat()));
    let bytes = fs::read(&image).unwrap()[..0x2000].to_vec();
    let board = board(&tang);
    let mut plan = relight();
    plan.current_dir(board.file("")).args(["plan", "--json", "--panel", "tiny.toml"]).args(tang);
    let plan: Value = serde_json::from_slice(&plan.output().unwrap().stdout).unwrap();
    fixture.set_pictures(&plan, &bytes, Some(4 << 20));

    board.run("send red.png").success();
    fixture.flash(&["--port", &board.port]).success().stderr(contains("minutes").not());
    assert_eq!(
        (fixture.written(), names(&board)),
        (vec!["internal 0 fs".into()], vec![json!("plain.png")])
    );
    fixture.flash(&["--port", "/no/such/port"]).code(1).stderr(contains("--use-loader"));
    fixture.written();
    for (arguments, advice) in [(&[][..], true), (&["--port", &board.port, "--use-loader"], false)]
    {
        let run = fixture.flash(arguments).success().stderr(contains("minutes"));
        assert_eq!(
            String::from_utf8_lossy(&run.get_output().stderr).contains("Give --port"),
            advice
        );
        assert_eq!(fixture.written(), ["internal 0 fs", "external 0 bin"]);
    }
}

#[test]
fn a_separate_programmer_is_named_by_the_board_file_or_by_the_flag() {
    let fixture = Fixture::with("ulx3s-25f");
    let file = relight().args(["boards", "ulx3s-25f"]).output().unwrap().stdout;
    let file = String::from_utf8(file).unwrap();
    let file = file.replace("loader = \"ulx3s\"", "programmer = \"ft232\"");
    fs::write(fixture.path("mine.toml"), file).unwrap();
    fixture.flash(&["--board", "mine.toml"]).success();
    fixture.flash(&["--board", "mine.toml", "--programmer", "dirtyJtag"]).success();
    assert_eq!(fixture.written(), ["spi 0 bit through ft232", "spi 0 bit through dirtyJtag"]);
    for (flag, refusal) in [
        ("--programmer=ft323", "does not know this programmer"),
        ("--programmer=--bulk-erase", "is not the name of a programmer"),
    ] {
        fixture.flash(&[flag]).code(1).stderr(contains(refusal).and(contains("--list-cables")));
    }
    assert!(fixture.written().is_empty());
}

#[test]
fn nothing_is_written_to_another_fpga() {
    for (board, others) in [
        ("ulx3s-25f", ["ECP5 LFE5U-12", "GW2A GW2A-18"]),
        ("tang-nano-9k", ["GW1N GW1N-4", "ECP5 LFE5U-25"]),
    ] {
        let fixture = Fixture::with(board);
        fixture.add_pictures(board);
        for other in others {
            fixture.attach(other);
            fixture.flash(&[]).code(1).stdout("").stderr(contains("the attached FPGA is not"));
            assert_eq!(fixture.written(), [""; 0], "{other}");
        }
    }
}

#[test]
fn a_load_that_the_loader_does_not_confirm_has_failed() {
    let aborting = "echo 'Either GOWIN_VLD or POR should be set, aborting: 00000000'; exit 0";
    for (board, fault, cause) in [
        ("tang-nano-9k", aborting, "the old design is still there"),
        ("tang-nano-9k", "echo 'Erase SRAM DONE'; exit 0", "never said that it compared"),
        ("tang-nano-9k", "[ $flash = external ] && exit 0", "but the pictures have not"),
        ("ulx3s-25f", "echo 'Refresh: DONE'; exit 0", "never said that it read the flash back"),
    ] {
        let fixture = Fixture::with(board);
        fixture.add_pictures(board);
        fixture.set_fault(fault);
        fixture.flash(&[]).code(1).stdout("").stderr(contains(cause));
    }
}

#[test]
fn the_warnings_come_before_the_loader_starts() {
    for (board, warnings) in [
        (
            "tang-nano-9k",
            ["Unplug the panel before you flash", "The pictures may take 7 to 57 min"],
        ),
        ("ulx3s-25f", ["If this ULX3S 25F has a bootloader", "With openFPGALoader 0.10, unplug"]),
    ] {
        let fixture = Fixture::with(board);
        fixture.add_pictures(board);
        let said = fixture.flash(&[]).success().get_output().stderr.clone();
        let said = String::from_utf8(said).unwrap();
        let (before, _) = said.split_once("loading the").unwrap();
        for warning in warnings {
            assert!(before.contains(&format!("Warning: {warning}")), "{said}");
        }
    }
}

/// The ULX3S board's manual puts the user's bitstream after the bootloader, at flash address
/// 200000h.
#[test]
fn a_bootloader_is_kept_on_request_unless_the_pictures_are_in_the_way() {
    let fixture = Fixture::with("ulx3s-25f");
    fixture.flash(&["--keep-bootloader"]).success().stderr(contains("erases").not());
    assert_eq!(fixture.written(), ["spi 2097152 bit"]);

    fixture.add_pictures("ulx3s-25f");
    fixture.flash(&["--keep-bootloader"]).code(1).stderr(contains("set `keep = true`"));
    assert_eq!(fixture.written(), [""; 0]);

    // Do as that hint says. The report records the choice, so the bootloader is kept without any
    // flag.
    let file = fs::read_to_string("constraints/ulx3s-25f.toml").unwrap();
    fs::write(fixture.path("mine.toml"), file.replace("keep = false", "keep = true")).unwrap();
    fixture.export("mine.toml");
    assert_eq!(fixture.add_pictures("mine.toml"), 0x2c_0000);
    fixture.flash(&[]).success();
    assert_eq!(fixture.written(), ["spi 2097152 bit --skip-reset", "spi 2883584 bin"]);
}

#[test]
fn an_older_copy_of_the_ulx3ss_file_gets_the_warning_too() {
    let fixture = Fixture::with("ulx3s-25f");
    let file = fs::read_to_string("constraints/ulx3s-25f.toml").unwrap();
    let older = file.replace("[bootloader]\nbytes = 2_097_152\nkeep = false\n", "");
    assert!(older.len() < file.len());
    fs::write(fixture.path("mine.toml"), older).unwrap();
    fixture.flash(&["--board", "mine.toml"]).success().stderr(contains("has a bootloader"));
}

#[test]
fn a_bitstream_after_the_bootloader_may_not_reach_the_pictures() {
    let fixture = Fixture::with("ulx3s-85f");
    let room = fixture.add_pictures("ulx3s-85f") as usize - 0x20_0000;
    for (length, code) in [(room, 0), (room + 1, 1)] {
        let (start, end) = ECP5_BITSTREAM.split_at(14);
        let frames = vec![0; length - ECP5_BITSTREAM.len()];
        fs::write(fixture.path("-my build/top.bit"), [start, &frames, end].concat()).unwrap();
        fixture.flash(&["--keep-bootloader"]).code(code);
    }
}

#[test]
fn a_protected_flash_is_said_to_guard_a_bootloader_and_is_unlocked_only_on_request() {
    let fixture = Fixture::with("ulx3s-25f");
    fixture.set_fault("[ \"$flags\" ] || { echo 'Error: block protection is set'; exit 1; }");
    fixture
        .flash(&[])
        .code(1)
        .stderr(contains("may guard a bootloader").and(contains("--unprotect")));
    fixture.flash(&["--unprotect"]).success();
    assert_eq!(fixture.written(), ["spi 0 bit --unprotect-flash"]);
}

#[test]
fn an_interrupted_load_ends_the_loader_and_says_what_it_leaves() {
    let fixture = Fixture::with("tang-nano-9k");
    fixture.add_pictures("tang-nano-9k");
    fixture.set_fault("[ $flash = external ] && { kill -TERM $PPID; /bin/sleep 100; }");
    fs::create_dir(fixture.path("tmp")).unwrap();
    let mut flash = relight();
    flash
        .current_dir(fixture.path(""))
        .env("PATH", fixture.path(""))
        .env("TMPDIR", fixture.path("tmp"));
    flash.args(["flash", "./-my build"]).assert().interrupted().stderr(contains("half written"));
    assert_eq!(fixture.written(), ["internal 0 fs"]);
    assert_eq!(fixture.path("tmp").read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "needs unshare and user namespaces"]
fn usb_overrules_a_wrong_product_string_with_a_warning() {
    let (fixture, mislabelled) = (Fixture::with("ulx3s-25f"), ["ULX3S FPGA 12K v3.0.3"]);
    fixture.flash_among(&mislabelled, &[]).code(1).stderr(contains("add --usb FT10"));
    let run = fixture.flash_among(&mislabelled, &["--usb", "FT10"]).success();
    run.stderr(contains("Warning: USB says that this device is the ULX3S 12F"));
    assert_eq!(fixture.written(), ["spi 0 bit"]);
}
