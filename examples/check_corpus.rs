//! Checks `relight show` and `relight plan` against a collection of real EDIDs.
//!
//! `cargo run --example check_corpus -- PATH`, where PATH is a `corpus.tsv` or its folder.
//! `docs/panels.md` describes the columns.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

/// The names of a video timing's eight lengths. They are both columns of the table of real EDIDs
/// and keys in the output of `relight show --json`.
const LENGTHS: [&str; 8] =
    ["h_active", "h_front", "h_sync", "h_back", "v_active", "v_front", "v_sync", "v_back"];
/// The bit rate for which the iCE40's outputs are rated, in bits per second on one pair.
const RATING: f64 = 500e6;
/// The percentage of the LVDS panels in the corpus of real EDIDs for which `relight plan` must give
/// an acceptable plan for the check to pass.
const LEAST_PLANNED_PERCENT: usize = 98;

/// One row of the corpus, a table of real EDIDs: its values by the names of their columns.
type Row<'a> = HashMap<&'a str, &'a str>;

fn main() -> Result<()> {
    let path = std::env::args_os().nth(1).context("usage: check_corpus PATH/corpus.tsv")?;
    let path = PathBuf::from(path);
    let path = if path.is_dir() { path.join("corpus.tsv") } else { path };
    let table = std::fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let rows = rows(&table)?;
    let relight = Relight::build()?;

    let misread = count_failures("rows read as stated", &rows, |row| {
        check_show(&relight, row).with_context(|| row["id"].to_owned())
    });
    let unlike = check_forms(&relight, &path.with_file_name("forms"))?;
    let lvds: Vec<_> = rows.iter().filter(|row| !is_edp(row)).collect();
    let unplanned = count_failures("LVDS rows planned at 50 Hz or more", &lvds, |row| {
        check_plan(&relight, row).with_context(|| row["id"].to_owned())
    });
    ensure!(misread + unlike == 0, "some inputs are misread");
    ensure!(
        100 * (lvds.len() - unplanned) >= LEAST_PLANNED_PERCENT * lvds.len(),
        "fewer than {LEAST_PLANNED_PERCENT} % of the LVDS rows are planned"
    );
    Ok(())
}

/// Parses the corpus, a tab-separated table of real EDIDs. Fails if a row lacks a column that the
/// checks need.
fn rows(table: &str) -> Result<Vec<Row<'_>>> {
    let mut lines = table.lines().filter(|line| !line.is_empty());
    let columns: Vec<_> = lines.next().unwrap_or_default().split('\t').collect();
    let rows: Vec<Row> =
        lines.map(|line| columns.iter().copied().zip(line.split('\t')).collect()).collect();
    ensure!(!rows.is_empty(), "the corpus has no rows");
    let others = ["id", "hex", "pixel_clock_khz", "h_pol", "v_pol", "n_dtds", "declared_interface"];
    for column in LENGTHS.into_iter().chain(others) {
        ensure!(rows.iter().all(|row| row.contains_key(column)), "a row has no `{column}`");
    }
    Ok(rows)
}

/// Returns whether the EDID in a row of the test corpus declares DisplayPort. The column
/// `declared_interface` comes from `edid-decode`, which ignores that code (5 in the low half of
/// byte 20) before EDID 1.4, so the byte is read too.
fn is_edp(row: &Row) -> bool {
    row["declared_interface"] == "DisplayPort" || row["hex"].get(41..42) == Some("5")
}

/// Runs `check` on each item, prints each failure and then the score, and returns the number of
/// failures.
fn count_failures<T>(what: &str, items: &[T], check: impl Fn(&T) -> Result<()>) -> usize {
    let failures: Vec<_> = items.iter().filter_map(|item| check(item).err()).collect();
    failures.iter().for_each(|failure| println!("{failure:#}"));
    println!("{} of {} {what}", items.len() - failures.len(), items.len());
    failures.len()
}

/// Checks that `relight show` reads the EDID in a row of the test corpus as the row's other columns
/// describe it.
fn check_show(relight: &Relight, row: &Row) -> Result<()> {
    let shown = relight.json(&["show", "-"], row["hex"].as_bytes())?;
    let first = &shown["timings"][0];
    let agree = |what: &str, read: &Value, stated: Value| {
        ensure!(*read == stated, "{what} is read as {read}, not {stated}");
        Ok(())
    };
    let clock_hz = row["pixel_clock_khz"].parse::<u64>()? * 1000;
    agree("the clock", &first["pixel_clock_hz"], json!(clock_hz))?;
    for length in LENGTHS {
        agree(length, &first[length], json!(row[length].parse::<i64>()?))?;
    }
    for (column, key) in [("h_pol", "hsync_polarity"), ("v_pol", "vsync_polarity")] {
        agree(key, &first[key], json!(if row[column] == "P" { "high" } else { "low" }))?;
    }
    let count = json!(shown["timings"].as_array().map(Vec::len));
    agree("the number of timings", &count, json!(row["n_dtds"].parse::<usize>()?))?;
    let kind = is_edp(row).then_some("edp");
    agree("the interface", &shown["link"]["kind"], json!(kind))
}

/// Checks that every file in `folder`, each a form of the same EDID, reads as `sysfs.bin` does.
/// Returns the number that do not.
fn check_forms(relight: &Relight, folder: &Path) -> Result<usize> {
    if !folder.is_dir() {
        return Ok(0);
    }
    let show = |path: &Path| relight.json(&["show", "-"], &std::fs::read(path)?);
    let expected = show(&folder.join("sysfs.bin")).context("forms/sysfs.bin")?;
    let files = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    Ok(count_failures("forms read alike", &files, |path| {
        let shown = show(path).with_context(|| path.display().to_string())?;
        ensure!(shown == expected, "{} differs from sysfs.bin", path.display());
        Ok(())
    }))
}

/// Checks that `relight plan` gives the panel in a row of the EDID corpus its native resolution, at
/// 50 Hz or more, and within the bit rate for which the iCE40's outputs are rated.
fn check_plan(relight: &Relight, row: &Row) -> Result<()> {
    let plan = relight.json(&["plan", "--panel", "-"], row["hex"].as_bytes())?;
    let refresh = plan["mode"]["refresh_hz"].as_f64().context("no refresh rate")?;
    let bit_rate = 7.0 * plan["link"]["clock_hz"].as_f64().context("no link clock")?;
    ensure!(refresh >= 50.0, "planned at {refresh} Hz");
    ensure!(bit_rate.round() <= RATING, "planned at {bit_rate} b/s a pair");
    for size in ["h_active", "v_active"] {
        ensure!(plan["mode"][size] == row[size].parse::<u64>()?, "planned with another {size}");
    }
    Ok(())
}

/// The path of the `relight` program under test.
struct Relight(PathBuf);

impl Relight {
    /// Builds the `relight` program, since Cargo does not build a package's binaries for its
    /// examples.
    fn build() -> Result<Self> {
        let built = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--bin", "relight", "--message-format=json"])
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .stderr(Stdio::inherit())
            .output()?;
        let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>();
        let path = messages.flatten().find_map(|it| it["executable"].as_str().map(PathBuf::from));
        path.map(Self).context("cargo could not build relight")
    }

    /// Runs `relight` with `arguments` and `--json`, gives it `input` on standard input, and parses
    /// its output.
    fn json(&self, arguments: &[&str], input: &[u8]) -> Result<Value> {
        let mut child = Command::new(&self.0)
            .args(arguments)
            .arg("--json")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        child.stdin.take().context("no standard input")?.write_all(input)?;
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_end());
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}
