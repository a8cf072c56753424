//! Tests of `--picture` with a folder.

use std::fs;

use image::{Rgb, RgbImage};
use predicates::prelude::*;
use predicates::str::contains;

use super::sample;
use crate::read_png;
use crate::small::Small;

const HEIC: &[u8] = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic";
const PLAN: &str = "plan --panel panel.toml --lvds --picture";

/// Returns a test folder in which `photos` holds a red picture under each of these names.
fn with_photos(names: impl IntoIterator<Item = impl AsRef<str>>) -> Small {
    let small = Small::new();
    fs::create_dir(small.path("photos")).unwrap();
    for name in names {
        paint(&small, &format!("photos/{}", name.as_ref()), [255, 0, 0]);
    }
    small
}

fn paint(small: &Small, name: &str, colour: [u8; 3]) {
    let picture = RgbImage::from_pixel(4, 4, Rgb(colour));
    picture.save_with_format(small.path(name), image::ImageFormat::Png).unwrap();
}

fn errors(small: &Small, words: &str) -> Vec<String> {
    let run = small.run(words).success();
    String::from_utf8_lossy(&run.get_output().stderr).lines().map(str::to_owned).collect()
}

#[test]
fn a_folders_pictures_are_shown_in_natural_order_among_the_files() {
    let small = with_photos([""; 0]);
    let slides = [
        ("z.png", [255, 255, 255]),
        ("photos/img2.png", [255, 0, 0]),
        ("photos/IMG9.PNG", [0, 255, 0]),
        ("photos/img10.png", [0, 0, 255]),
        ("a.png", [0, 0, 0]),
    ];
    slides.iter().for_each(|&(name, colour)| paint(&small, name, colour));
    small.write("photos/img5.png", "damaged");
    let sim = "sim --panel panel.toml --direct --png seen.png --fit cover --interval 1ms";
    for (frame, (name, colour)) in (1..).zip(slides) {
        small.run(&format!("{sim} --frames {frame} --picture z.png photos a.png")).success();
        assert_eq!(read_png(&small.path("seen.png")).1[0], colour, "{name}");
    }
}

#[test]
fn each_skipped_file_is_named_with_the_reason() {
    let small = with_photos(["a.png", "._a.png"]);
    let whole = fs::read(sample("progressive.jpg")).unwrap();
    let mut huge = fs::read(sample("palette.bmp")).unwrap();
    huge[18..26].copy_from_slice([20_000u32, 10_000].map(u32::to_le_bytes).as_flattened());
    for (name, bytes) in [
        ("b.heic", HEIC),
        ("cut.jpg", &whole[..whole.len() - 30]),
        ("empty.png", b""),
        ("huge.bmp", &huge),
        ("notes.txt", b"text"),
        (".DS_Store", b"\0\0\0\x01Bud1"),
    ] {
        small.write(&format!("photos/{name}"), bytes);
    }
    fs::create_dir(small.path("photos/more")).unwrap();
    let expected = [
        "Warning: skipped 1 HEIC file, which relight cannot read (export as JPEG or PNG): b.heic",
        "Warning: skipped 2 damaged pictures: cut.jpg, empty.png",
        "Warning: skipped 1 picture that is too large, or of a kind that relight cannot decode: huge.bmp",
        "note: skipped 1 file that is not a picture: notes.txt",
        "note: skipped 1 subfolder: more",
        "note: skipped 2 hidden files: ._a.png, .DS_Store",
    ];
    let folder = format!("photos{}", std::path::MAIN_SEPARATOR);
    let lines = errors(&small, &format!("{PLAN} photos"));
    assert_eq!(Vec::from_iter(lines.iter().map(|line| line.replace(&folder, ""))), expected);
    small.run(&format!("{PLAN} photos photos/cut.jpg")).code(1).stderr(contains("a damaged JPEG"));
}

#[test]
fn hundreds_of_skipped_files_take_one_line_and_verbose_names_them_all() {
    let small = with_photos(["a.png"]);
    (1..=300).for_each(|number| small.write(&format!("photos/{number}.heic"), HEIC));
    let [line] = &errors(&small, &format!("{PLAN} photos"))[..] else { panic!("not one line") };
    assert!(line.contains("300 HEIC files") && line.ends_with("3.heic and 297 more"), "{line}");
    small.run(&format!("{PLAN} photos --verbose")).stderr(contains(".heic").count(300));
}

#[test]
fn a_folder_without_a_picture_is_refused_with_the_next_step() {
    let small = with_photos([""; 0]);
    let refused = |words: &str| {
        let why = contains("photos holds no picture").and(contains(words));
        small.run(&format!("{PLAN} photos")).code(1).stderr(why);
    };
    refused("hint: put pictures in it");
    fs::create_dir(small.path("photos/2024")).unwrap();
    refused("does not look into subfolders");
    small.write("photos/a.jpg", "");
    refused("to learn what is wrong with it");
    small.write("photos/a.heic", HEIC);
    refused("hint: export the pictures as JPEG");
}

#[test]
fn more_pictures_than_fit_are_refused_and_damaged_ones_do_not_count() {
    let small = with_photos((1..=30).map(|number| format!("{number}.png")));
    let why = contains("30 pictures do not fit").and(contains("room for 27 pictures"));
    let cure = contains("leave out at least 3: move them out of photos");
    small.run("plan --picture photos").code(1).stderr(why.and(cure));

    // One file is cut short, and another is named a second time.
    let whole = fs::read(sample("plain.png")).unwrap();
    small.write("photos/1.png", &whole[..whole.len() - 30]);
    let run = small.run("plan --picture photos photos/2.png").code(1);
    run.stderr(contains("30 pictures do not fit"));
}

#[test]
fn no_output_replaces_a_file_of_the_folder() {
    let small = with_photos(["a.png"]);
    let sim = "sim --panel panel.toml --direct --picture photos --png photos/seen.png";
    small.run(sim).success();
    let before = fs::read(small.path("photos/seen.png")).unwrap();
    small.run(sim).code(1).stderr(contains("is an input of this run"));
    assert_eq!(fs::read(small.path("photos/seen.png")).unwrap(), before);

    paint(&small, "photos/expected.png", [0; 3]);
    let run = small.run("build --panel panel.toml --picture photos --out photos");
    run.code(1).stderr(contains("expected.png").and(contains("is an input of this run")));

    // Each of a build's files is guarded, and against any input.
    small.write("photos/top.v", small.read("panel.toml"));
    let run = small.run("build --panel photos/top.v --no-install --out photos");
    run.code(1).stderr(contains("top.v").and(contains("is an input of this run")));
}

#[test]
fn a_suggested_command_names_the_folder() {
    let named = contains("build --picture photos\n").and(contains("a.png").not());
    with_photos(["a.png"]).run("plan --verbose --picture photos").success().stdout(named);
}

#[cfg(unix)]
#[test]
fn a_pipe_and_a_broken_link_are_skipped_and_a_link_to_a_picture_is_followed() {
    let small = with_photos([""; 0]);
    paint(&small, "a.png", [0; 3]);
    small.shell("cd photos && mkfifo pipe.png && ln -s none gone.png && ln -s ../a.png").success();
    let expected = [
        "Warning: skipped 1 file that could not be read: photos/gone.png",
        "note: skipped 1 file that is not a picture: photos/pipe.png",
    ];
    assert_eq!(errors(&small, &format!("{PLAN} photos")), expected);
}
