//! `relight check` on FST files, whose verdicts must equal those of the same simulations' VCDs.
//!
//! `lit.fst` is the VCD of `Wave::LIT`, converted by GTKWave's `vcd2fst --zlibpack`. The other
//! files come straight from the simulators. All are named `wave.vcd`, since only the content
//! counts.

use assert_cmd::assert::Assert;
use predicates::prelude::*;
use predicates::str::contains;
use relight::sim::VirtualPanel;
use relight::{LvdsFormat, Mapping, Panel};

use super::wave::{self, Wave};
use super::{CHECK, Transmitter};
use crate::small::Small;

const SAMPLE: &[u8] = include_bytes!("lit.fst");
/// The byte offset in an FST file of the first block after the header. That block holds the value
/// changes.
const FIRST_BLOCK: usize = 330;
/// The options of `relight check` with which its results for a VCD and for an FST are compared.
pub const AS_JSON: &str = "--expect address --json";

/// Simulates with `arguments`, which must make `transmitter` write an FST, and asserts that
/// `relight check` prints and returns exactly what it did in `from_vcd`, its run on a VCD.
#[track_caller]
pub fn assert_same_verdict(transmitter: &Transmitter, arguments: &str, from_vcd: &Assert) {
    let from_fst = transmitter.check(arguments, AS_JSON);
    assert!(!transmitter.folder.read("wave.vcd").contains("$enddefinitions"), "it wrote a VCD");
    assert_eq!(from_fst.get_output(), from_vcd.get_output(), "{arguments}");
}

/// Returns a simulated panel for the `panel.toml` in `folder`, with this many LVDS channels.
fn virtual_panel(folder: &Small, channels: u8) -> VirtualPanel {
    let panel = Panel::parse(folder.read("panel.toml")).unwrap();
    VirtualPanel::new(&panel, &LvdsFormat::new(channels, Mapping::Jeida18).unwrap()).unwrap()
}

#[test]
fn an_fst_gets_the_verdict_of_its_vcd_from_a_file_from_a_pipe_and_in_the_library() {
    let (folder, vcd) = (Small::new(), Wave::LIT.vcd());
    folder.write("panel.toml", wave::panel(1));
    let check = |waveform: &[u8], options: &str| {
        folder.write("wave.vcd", waveform);
        folder.run(&format!("{CHECK} {options}"))
    };
    let passed = check(vcd.as_bytes(), AS_JSON).success();
    assert_eq!(check(SAMPLE, AS_JSON).get_output(), passed.get_output());

    let exchanged = "--expect address --signal lvds0_d0=lvds0_d1_p --signal lvds0_d1=lvds0_d0_p";
    let failed = check(vcd.as_bytes(), exchanged).code(1).stderr(contains("are exchanged"));
    let mut piped = crate::relight();
    piped.current_dir(folder.path("")).args(["check", "-", "--panel", "panel.toml"]);
    assert_eq!(
        &piped.args(exchanged.split(' ')).write_stdin(SAMPLE).output().unwrap(),
        failed.get_output()
    );

    virtual_panel(&folder, 1).check_vcd(SAMPLE).unwrap().verdict.result().unwrap();
}

#[test]
fn a_damaged_or_unfinished_fst_is_refused_with_the_cause() {
    let with = |offset: usize, bytes: &[u8]| {
        let mut file = SAMPLE.to_vec();
        file[offset..][..bytes.len()].copy_from_slice(bytes);
        file
    };
    let length = u64::from_be_bytes(SAMPLE[FIRST_BLOCK + 1..][..8].try_into().unwrap());
    let block_end = FIRST_BLOCK + 1 + length as usize;
    let folder = Small::new();
    folder.write("panel.toml", wave::panel(1));
    for (file, why) in [
        (SAMPLE[..SAMPLE.len() - 1].to_vec(), "it is cut short"),
        (SAMPLE[..100].to_vec(), "it is cut short"),
        (SAMPLE[..block_end].to_vec(), "it lacks the list of signals"),
        // A block of no length, on which the crate alone would loop.
        (with(FIRST_BLOCK + 1, &[0; 8]), "the block at byte 330 is not valid"),
        // A count of timestamps for which the crate alone would ask for terabytes.
        (with(block_end - 6, &[0xff]), "the block at byte 330 is not valid"),
        // The crate panics on these two: the test of byte order, and the timestamps' size.
        (with(25, &[0; 8]), "its list of signals is inconsistent"),
        (with(block_end - 20, &[1]), "its value changes are inconsistent"),
        (with(block_end - 30, &[0; 6]), "in its value changes: failed to decompress"),
        (with(73, &[100]), "its timescale is not between"),
        ([&[254, 0, 0, 0, 0, 0, 0, 1], SAMPLE].concat(), "gzip"),
    ] {
        folder.write("wave.vcd", file);
        let refusal = contains("wave.vcd is a damaged or unfinished FST").and(contains(why));
        folder.run(CHECK).code(1).stdout("").stderr(refusal.and(contains("panicked").not()));
    }
    folder.write("wave.vcd", with(73, &[0]));
    folder.run(CHECK).code(1).stderr(contains("its timescale is 1 s"));
}

#[test]
#[ignore = "needs iverilog"]
fn each_packing_of_icarus_gives_the_verdict_of_its_vcd() {
    let transmitter = Transmitter::icarus();
    for (format, plusarg, code, says) in [
        ("-fst", "+invert", 1, "is inverted"),
        ("-fst-speed", "+pause", 0, "`$dumpoff` pauses the file"),
        ("-fst-space", "+skew=6000", 0, "up to 6000 ps"),
    ] {
        let from_vcd = transmitter.check(plusarg, AS_JSON).code(code).stdout(contains(says));
        assert_same_verdict(&transmitter, &format!("{format} {plusarg}"), &from_vcd);
    }
    let by_bit =
        format!("{CHECK} --expect address --signal lvds1_d0_p=even[0] --signal lvds1_d2_p=even[2]");
    transmitter.folder.run(&by_bit).success();
}

#[test]
#[ignore = "needs iverilog"]
fn no_damaged_byte_of_an_fst_makes_the_reader_panic_or_hang() {
    let transmitter = Transmitter::icarus();
    // Less than a frame, so even damage that goes unnoticed ends in an error.
    transmitter.simulate("-fst-speed +last=80 +line=8");
    let sound = std::fs::read(transmitter.folder.path("wave.vcd")).unwrap();
    for offset in 0..sound.len() {
        let mut damaged = sound.clone();
        damaged[offset] ^= 0xff;
        for file in [&damaged, &sound[..offset]] {
            let outcome = virtual_panel(&transmitter.folder, 2).check_vcd(file);
            assert!(outcome.and_then(|seen| seen.verdict.result()).is_err(), "byte {offset}");
        }
    }
}
