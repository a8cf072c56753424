//! Tests builds with the real yosys, nextpnr and icepack.

use std::fs;
use std::path::Path;

use serde_json::Value;

fn build(out: &Path, options: &[&str]) -> Value {
    let mut command = crate::relight();
    command.args(["build", "--no-install", "--json", "--out"]).arg(out).args(options);
    // yosys fails by itself on a temporary folder with a space in its name.
    let run = command.env("TMPDIR", out.parent().unwrap()).assert().success();
    serde_json::from_slice(&run.get_output().stdout).unwrap()
}

#[test]
#[ignore = "needs yosys, nextpnr-ice40 and icepack"]
fn the_same_inputs_give_the_same_bytes_wherever_they_are_built() {
    let folder = tempfile::Builder::new().prefix("écran à moi ").tempdir().unwrap();
    let places = ["one", "another name"].map(|name| folder.path().join(name));
    let [report, _] =
        places.each_ref().map(|out| build(out, &["--minimal", "--pattern", "address"]));
    for name in ["top.bin", "top.v", "top.pcf", "report.json"] {
        let [one, other] = places.each_ref().map(|out| fs::read(out.join(name)).unwrap());
        assert!(one == other, "{name} differs");
    }
    let clocks = report["clocks"].as_array().unwrap();
    let names: Vec<_> = clocks.iter().map(|clock| clock["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["serial", "word", "oscillator", "control"]);
    let crossings = report["crossings"].as_array().unwrap();
    assert!(crossings.iter().any(|path| path["from"] == "word" && path["to"] == "serial"));
    // The README gives this limit.
    assert!(report["cells"]["logic"].as_u64().unwrap() < 400, "{}", report["cells"]);
}
