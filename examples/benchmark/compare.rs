//! The newest commit beside an earlier one, each from a cold checkout of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::measure::timed;
use crate::{read_json, table};

/// Each but the first, which the first run builds, with the folder that it goes to.
const BUILDS: [(&str, &str); 6] = [
    ("build", ""),
    ("minimal", "--minimal --pattern address"),
    ("b156hw03", "--panel b156hw03"),
    ("b101ew05", "--panel b101ew05"),
    ("edp", "--panel b156han04.4"),
    ("b160hw02", "--panel b160hw02"),
];

const RUNS: [&str; 5] =
    ["sim", "sim --direct --png frame.png", "verify", "sim --panel b156han04.4", "verify edp"];

struct Checkout(PathBuf);

impl Checkout {
    fn new(commit: &str, folder: PathBuf) -> Result<Self> {
        timed(Command::new("git").args(["clone", "-n", env!("CARGO_MANIFEST_DIR")]).arg(&folder))?;
        let checkout = Self(folder);
        timed(checkout.command("git").args(["switch", "--detach", "--", commit]))?;
        // Downloading is not timed.
        timed(checkout.command("cargo").arg("fetch"))?;
        Ok(checkout)
    }

    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env_remove("CARGO_TARGET_DIR");
        command
    }

    fn time(&self, program: &Path, words: &str) -> Result<f64> {
        eprintln!("in {}: {words}", self.0.display());
        Ok(timed(self.command(program).args(words.split_whitespace()))?.0)
    }

    fn cargo(&self, words: &str) -> Result<f64> {
        self.time(Path::new("cargo"), words)
    }

    fn relight(&self, words: &str) -> Result<f64> {
        self.time(&self.0.join("target/debug/relight"), words)
    }

    /// Its logic cells, and what nextpnr says that its fastest clock can do.
    fn bitstream(&self, folder: &str) -> Result<String> {
        let report = read_json(&self.0.join(folder).join("report.json"))?;
        let clocks = report["clocks"].as_array().into_iter().flatten();
        let needed = |clock: &&Value| clock["required_mhz"].as_f64().unwrap_or(0.0) as u64;
        let fastest = clocks.max_by_key(needed).and_then(|clock| clock["achieved_mhz"].as_f64());
        Ok(format!("{} | {:.0} MHz", report["cells"]["logic"], fastest.context("no clocks")?))
    }
}

pub fn with(commit: &str, scratch: &Path) -> Result<()> {
    let before = Checkout::new(commit, scratch.join("before"))?;
    let now = Checkout::new("HEAD", scratch.join("now"))?;
    let both = |run: &dyn Fn(&Checkout) -> Result<f64>| anyhow::Ok([run(&before)?, run(&now)?]);
    let row = |name: &str, [before, now]: [f64; 2]| {
        format!("{name} | {before:.1} s | {now:.1} s | {:.2} | {:.1}", now / before, before / now)
    };

    let synth = both(&|checkout| checkout.cargo("run --bin synth"))?;
    let test = both(&|checkout| checkout.cargo("test"))?;
    let mut rows = vec![
        row("`cargo run --bin synth`, cold", synth),
        row("then `cargo test`", test),
        row("the two together", [0, 1].map(|side| synth[side] + test[side])),
    ];
    for (folder, options) in &BUILDS[1..] {
        both(&|checkout| checkout.relight(&format!("build --out {folder} {options}")))?;
    }
    for words in RUNS {
        rows.push(row(&format!("`relight {words}`"), both(&|checkout| checkout.relight(words))?));
    }
    let heading = format!("command | {commit} | now | share of the time | times as fast");
    table(&format!("Time beside {commit}"), &heading, rows);

    let sizes = BUILDS.map(|(folder, options)| {
        let [before, now] = [before.bitstream(folder)?, now.bitstream(folder)?];
        Ok(format!("`{}` | {before} | {now}", format!("build {options}").trim()))
    });
    let heading =
        format!("build | {commit}: logic cells | fastest clock | now: logic cells | fastest clock");
    table(
        &format!("Bitstreams beside {commit}"),
        &heading,
        sizes.into_iter().collect::<Result<Vec<_>>>()?,
    );
    Ok(())
}
