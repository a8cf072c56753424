//! Whatever an earlier release offered still works.
//!
//! Each folder of `released/` holds what one release's own programs printed and wrote. Never make
//! these files again with a later program. A release lacks the files of features that it lacked.
//!
//! | file | holds | tested in |
//! |---|---|---|
//! | `flags.txt` | on each line a subcommand, a flag, and values that the flag took | `flags` |
//! | `keys*.txt` | after `$`, a command; then the path and type of each value in its JSON | `keys` |
//! | `serial*.txt` | on each line a request as it goes down the wire, and its reply's content | `serial` |
//! | `panels/`, `boards/` | panel files and board files | `files` |
//! | `build/`, `pictures/` | build folders without their logs, netlists and Verilog | `files` |
//! | `examples/` | the examples that use the library or the exported core | `examples` |

mod examples;
mod files;
mod flags;
mod keys;
mod serial;

use std::path::{Path, PathBuf};

use crate::host::board::{Board, PANEL, edp_panel};

/// The commit of each release of relight, oldest first. Each has a folder of that name in
/// `released/`, with what that release printed and wrote.
const RELEASES: [&str; 2] = ["19fc342", "8eaf5c9"];

/// Returns the path of a file below `tests/`.
fn in_tests(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

/// Returns the path of the file or folder `name` in the recorded output of each earlier release
/// that has it. At least one must.
#[track_caller]
fn stored(name: &str) -> Vec<PathBuf> {
    let paths = RELEASES.map(|release| in_tests(&format!("cli/released/{release}/{name}")));
    let paths: Vec<PathBuf> = paths.into_iter().filter(|path| path.exists()).collect();
    assert!(!paths.is_empty(), "no release has {name}");
    paths
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// The kinds of simulated board on which the releases' serial exchanges and JSON were recorded.
#[derive(Clone, Copy)]
enum Served {
    /// A simulated board that runs the default design on an LVDS link.
    Lvds,
    /// A simulated board with two pictures stored in its flash.
    Pictures,
    /// A simulated board that runs the default design on two lanes of eDP.
    Edp,
}

impl Served {
    /// Starts a simulated board of this kind with the current program, on a TCP port, and waits
    /// until its backlight is on.
    fn start(self) -> Board {
        // With another product code this is no built-in panel, so `probe` adds no datasheet to it.
        let mut edid = std::fs::read(in_tests("panels/edid/b101ew05.bin")).unwrap();
        (edid[10], edid[127]) = (edid[10].wrapping_add(1), edid[127].wrapping_sub(1));
        let eeprom = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(eeprom.path(), edid).unwrap();
        let pictures = ["plain.png", "animated.gif"].map(|it| in_tests(&format!("pictures/{it}")));
        let [first, second] = pictures.each_ref().map(|path| path.to_str().unwrap());
        let (panel, options) = match self {
            Self::Lvds => (PANEL.to_owned(), vec![]),
            Self::Pictures => (
                PANEL.to_owned(),
                vec!["--interval", "0", "--fit", "cover", "--picture", first, second],
            ),
            Self::Edp => (edp_panel(), vec!["--bits", "8"]),
        };
        let usual = ["--tcp", "--edid", eeprom.path().to_str().unwrap()];
        let mut board = Board::start_with(&panel, &[&usual, &options[..]].concat());
        board.wait_for_pin("backlight_en", true);
        board
    }
}
