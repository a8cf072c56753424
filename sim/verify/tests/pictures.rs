//! Verifies builds with stored pictures, on each family.

use std::fs;
use std::path::Path;

use super::faults::assert_blames;
use super::gearboxes::plan_on;
use crate::gateware::top::Design;
use crate::gateware::top::Variant;
use crate::sim::bench::design::decoder;
use crate::sim::bench::tests::slides::noise;
use crate::sim::cosim::with_fault;
use crate::sim::netlist::Choice;
use crate::sim::panel::Verdict;
use crate::sim::verify::Verification;
use crate::synth::{self, ExpectedContent, FLASH_IMAGE, Sources};

fn build(board: &str, edit: fn(&str) -> String, folder: &Path) {
    let plan = plan_on(board);
    let stored = noise(&plan, plan.picture_format().unwrap(), 2, None);
    let shows = ExpectedContent::Stored(decoder(&plan, &stored).frame(0), stored.clone());
    let design = Design::new(&plan, &Variant::minimal(stored), "").unwrap();
    let mut sources = Sources::new(&plan.board, design).unwrap();
    sources.verilog = edit(&sources.verilog);
    synth::build(&plan, &sources, &shows, folder, Default::default(), &|_| ()).unwrap();
}

fn verdict(folder: &Path, choice: Choice) -> Verdict {
    Verification::open(folder, None, choice).unwrap().run(&mut |_| ()).unwrap().verdict
}

fn passes_until_its_image_is_damaged(board: &str) {
    let folder = tempfile::tempdir().unwrap();
    let (folder, netlist) = (folder.path(), Choice { netlist: true, ..Choice::default() });
    build(board, str::to_owned, folder);
    let sound = verdict(folder, Choice::default());
    assert!(sound.passed && sound.to_string().contains("flash timing"), "{sound}");

    // The run shows only the first picture, so only damage to that one also spoils the pixels.
    let (whole, format) =
        (fs::read(folder.join(FLASH_IMAGE)).unwrap(), plan_on(board).picture_format().unwrap());
    // Bytes 6 and 7 of the directory's first entry give that picture's page.
    let entry = &whole[format.offset as usize..];
    let first = 256 * usize::from(u16::from_be_bytes([entry[6], entry[7]]));
    for (at, is_seen) in [(first + 44, true), (whole.len() - 300, false)] {
        let mut image = whole.clone();
        image[at] ^= 0xff;
        fs::write(folder.join(FLASH_IMAGE), image).unwrap();
        let damaged = verdict(folder, netlist);
        assert_eq!(damaged.causes.len() > 1, is_seen, "{damaged}");
        assert_blames(damaged, "flash.bin is damaged");
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn an_ice40_passes_until_its_image_is_damaged() {
    passes_until_its_image_is_damaged("alchitry-cu");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn an_ecp5_passes_until_its_image_is_damaged() {
    passes_until_its_image_is_damaged("ulx3s-12f");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_gowin_passes_until_its_image_is_damaged() {
    passes_until_its_image_is_damaged("tang-nano-9k");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_reader_that_does_not_wake_the_flash_fails() {
    let folder = tempfile::tempdir().unwrap();
    build(
        "alchitry-cu",
        |verilog| with_fault(verilog, "32'hab000000", "32'h9f000000"),
        folder.path(),
    );
    assert_blames(
        verdict(folder.path(), Choice { netlist: true, ..Choice::default() }),
        "does not wake it",
    );
}
