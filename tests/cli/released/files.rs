//! The panel files, board files and build folders of an earlier release can still be used.

use std::io::Read;
use std::path::{Path, PathBuf};

use predicates::str::contains;

use super::{read, stored};
use crate::host::board::Board;
use crate::small::Small;
use crate::{read_png, relight};

/// Returns the paths of the files in a folder.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Copies a stored build folder to `build/` in a temporary folder, and unpacks its `.gz` files.
fn unpacked(build: &Path) -> Small {
    let folder = Small::new();
    std::fs::create_dir(folder.path("build")).unwrap();
    for path in files_in(build) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (file, mut contents) = (std::fs::File::open(&path).unwrap(), Vec::new());
        let mut reader: Box<dyn Read> = match name.ends_with(".gz") {
            true => Box::new(flate2::read::GzDecoder::new(file)),
            false => Box::new(file),
        };
        reader.read_to_end(&mut contents).unwrap();
        folder.write(&format!("build/{}", name.trim_end_matches(".gz")), contents);
    }
    folder
}

#[test]
fn a_panel_file_opens_whole() {
    for path in stored("panels").iter().flat_map(|folder| files_in(folder)) {
        let run = relight().args(["show", "--toml"]).arg(&path).assert().success();
        let saved: toml::Table = toml::from_slice(&run.get_output().stdout).unwrap();
        for (key, value) in read(&path).parse::<toml::Table>().unwrap() {
            assert_eq!(saved[&key], value, "{}", path.display());
        }
    }
}

#[test]
fn a_board_file_keeps_each_of_its_pins() {
    for path in stored("boards").iter().flat_map(|folder| files_in(folder)) {
        let board = relight::Board::load(path.to_str().unwrap()).unwrap();
        let file: toml::Table = read(&path).parse().unwrap();
        for (role, pin) in file["pins"].as_table().unwrap() {
            let ball = pin.get("ball").unwrap_or(pin).as_str();
            assert_eq!(board.ball(role), ball, "{role} in {}", path.display());
        }
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_build_folder_passes_verify() {
    for build in stored("build") {
        unpacked(&build).run("verify build").success().stdout(contains("PASS"));
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_picture_folder_passes_verify_and_shows_its_first_picture() {
    for build in stored("pictures") {
        let folder = unpacked(&build);
        folder.run("verify build --png seen.png").success().stdout(contains("PASS"));
        // The picture is `tests/pictures/plain.png`, whose quarters are red, green, blue and white.
        let ([width, _], pixels) = read_png(&folder.path("seen.png"));
        let at = |[x, y]: [u32; 2]| pixels[(y * width + x) as usize];
        let quarters = [[80, 20], [240, 20], [80, 60], [240, 60]].map(at);
        assert_eq!(quarters, [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3]]);
    }
}

#[test]
fn a_flash_image_is_shown_by_todays_design_and_can_be_added_to() {
    for build in stored("pictures") {
        let folder = unpacked(&build);
        let image = folder.path("build/flash.bin");
        let options = ["--slides", "--png", "panel.png", "--flash-image", image.to_str().unwrap()];
        let mut board = Board::start_with(&folder.read("panel.toml"), &options);
        let (expected, seen) = (read_png(&build.join("expected.png")), board.file("panel.png"));
        board.wait_for(|event| event["snapshot"].is_string() && read_png(&seen) == expected);

        let before = std::fs::read(&image).unwrap();
        std::fs::copy(super::in_tests("pictures/grey.jpg"), board.file("grey.jpg")).unwrap();
        let pictures = board.json("pictures add grey.jpg --json")["pictures"].clone();
        let frames: Vec<_> =
            pictures.as_array().unwrap().iter().map(|it| it["frames"].clone()).collect();
        assert_eq!(frames, [1, 3, 1]);
        board.wait_for(|event| event["snapshot"].is_string() && read_png(&seen) != expected);
        board.run("ctl picture 1").success();
        board.wait_for(|event| event["snapshot"].is_string() && read_png(&seen) == expected);
        assert!(std::fs::read(&image).unwrap()[..0x3_0000] == before[..0x3_0000]);
    }
}

#[test]
#[cfg(unix)]
fn a_picture_folder_is_loaded_with_its_flash_image() {
    // A stand-in for iceprog keeps the file that it is given. PATH holds no real loader.
    const FLASH: &str = r#"
        mkdir bin
        printf '#!/bin/sh\n%s "$1" loaded.bin\necho VERIFY OK >&2\n' "$(command -v cp)" >bin/iceprog
        chmod +x bin/iceprog
        PATH=$PWD/bin "$RELIGHT" flash build"#;
    for build in stored("pictures") {
        let folder = unpacked(&build);
        let script =
            FLASH.replace("loaded.bin", &format!("\"{}\"", folder.path("loaded.bin").display()));
        folder.shell(&script).success();
        let bytes = |name| std::fs::read(folder.path(name)).unwrap();
        assert!(bytes("loaded.bin") == bytes("build/flash.bin"));
    }
}
