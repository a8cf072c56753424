//! Tests of the VCD file, and of the verdict as text and as JSON.

use super::transmitter::*;
use crate::sim::panel::*;

/// Runs the tests' LVDS transmitter into a virtual panel, and records the part `span` of the run as
/// a VCD. Returns every change in the file, as its time, wire and level, and the panel's verdict.
fn changes(span: &str) -> (Vec<(u64, String, bool)>, Verdict) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.vcd");
    let output = crate::base::output::Files::default().claim(&path, VCD_FILE).unwrap();
    let trace = Trace { output, span: span.parse().unwrap() };
    let verdict = Bench::dual().with(|bench| bench.setup.trace = Some(trace.clone())).verdict();
    let (mut names, mut time, mut found) = (std::collections::HashMap::new(), 0, Vec::new());
    for line in std::fs::read_to_string(path).unwrap().lines() {
        match line.split_at(1) {
            ("#", number) => time = number.parse().unwrap(),
            ("$", words) => {
                if let ["var", _, _, code, name, _] = words.split(' ').collect::<Vec<_>>()[..] {
                    names.insert(code.to_owned(), name.to_owned());
                }
            }
            (level, code) => found.push((time, names[code].clone(), level == "1")),
        }
    }
    (found, verdict)
}

fn rises(changes: &[(u64, String, bool)], wire: &str) -> Vec<u64> {
    changes.iter().filter(|(_, name, high)| name == wire && *high).map(|change| change.0).collect()
}

#[test]
fn the_power_span_holds_the_sequence_without_the_legs() {
    let (found, _) = changes("power");
    assert_eq!(rises(&found, "panel_vdd_en"), [500 * MS]);
    assert_eq!(rises(&found, "pairs_driven"), [525 * MS]);
    assert_eq!(rises(&found, "backlight_en"), [820 * MS]);
    assert!(found.iter().all(|(_, name, _)| !name.starts_with("lvds")));
}

#[test]
fn a_span_of_time_holds_its_link_clocks_and_no_more() {
    let (found, _) = changes("525.001ms..525003us");
    // Two microseconds of a 35 MHz clock, which is high when they begin.
    assert_eq!(rises(&found, "lvds1_clk_p").len(), 71);
    assert!(found.iter().all(|change| (525_001_000_000..=525_003_000_000).contains(&change.0)));
}

#[test]
fn the_default_span_begins_with_the_picture() {
    let (found, _) = changes("lines");
    // Ten blank lines of a microsecond each come first.
    assert_eq!(found[0].0 / 1_000_000, 525_010);
    assert_eq!(found.last().unwrap().0 / 1_000_000, 525_012);
}

#[test]
fn bad_spans_are_refused() {
    for span in ["", "5ms", "2ms..1ms", "1..2", "-1ms..1ms", "0..infs"] {
        assert!(span.parse::<VcdSpan>().is_err(), "{span}");
    }
}

#[test]
fn a_failure_reads_alike_as_table_error_and_json() {
    let verdict = Bench::dual().with(|bench| bench.on[2] = 700.0).verdict();
    let table = verdict.to_string();
    let line = table.lines().find(|line| line.starts_with("video to backlight supply")).unwrap();
    assert!(line.contains("175 ms") && line.contains(">= 200 ms") && line.ends_with("FAIL"));
    assert!(table.contains("\nFAIL: the virtual Bench rejects the signal. Not judged: voltages"));
    assert!(verdict.result().unwrap_err().to_string().contains("the backlight is on too early"));
    let json = serde_json::to_value(&verdict).unwrap();
    let row = json["rows"].as_array().unwrap().iter().find(|row| row["verdict"] == "fail").unwrap();
    assert_eq!((&json["passed"], &row["value"]), (&false.into(), &175.0.into()));
}
