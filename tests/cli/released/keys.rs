//! Every JSON key of an earlier release keeps its place and its type.
//!
//! The files leave out two nulls that only said that a design lacked a feature: `pictures` in an
//! eDP plan, and `console` in the status of a build with pictures.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{Served, in_tests, read, stored};
use crate::small::{Small, json};

/// Returns the path and type of each plain value within `value`, such as `.rows[].name string`.
fn keys(value: &Value, path: &str) -> BTreeSet<String> {
    let kind = match value {
        Value::Object(all) => {
            return all.iter().flat_map(|(key, it)| keys(it, &format!("{path}.{key}"))).collect();
        }
        Value::Array(all) => {
            return all.iter().flat_map(|it| keys(it, &format!("{path}[]"))).collect();
        }
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    [format!("{path} {kind}")].into()
}

/// Gives `run` each command in every release's file `name`, and asserts that its JSON still has
/// that release's keys. A command that several releases share is run once.
fn assert_keys_remain(name: &str, run: impl Fn(&str) -> Value) {
    let mut today = BTreeMap::new();
    for path in stored(name) {
        for section in read(&path).split("$ ").skip(1) {
            let (command, released) = section.split_once('\n').unwrap();
            let present =
                today.entry(command.to_owned()).or_insert_with(|| keys(&run(command), ""));
            let lost: Vec<&str> = released.lines().filter(|key| !present.contains(*key)).collect();
            assert!(lost.is_empty(), "`{command}` of {} has lost {lost:#?}", path.display());
        }
    }
}

/// Runs the commands of the files `name` in a folder with a small panel, a board and two pictures.
fn assert_keys_remain_in_a_folder(name: &str) {
    let folder = Small::new();
    for picture in ["plain.png", "animated.gif"] {
        std::fs::copy(in_tests(&format!("pictures/{picture}")), folder.path(picture)).unwrap();
    }
    assert_keys_remain(name, |command| json(folder.run(command).success()));
}

#[test]
fn every_json_key_keeps_its_place_and_type() {
    assert_keys_remain_in_a_folder("keys.txt");
}

#[test]
fn every_key_from_a_running_board_remains() {
    for (name, served) in [
        ("keys-with-board.txt", Served::Lvds),
        ("keys-with-pictures.txt", Served::Pictures),
        ("keys-with-edp.txt", Served::Edp),
    ] {
        let board = served.start();
        assert_keys_remain(name, |command| board.json(command));
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn every_key_of_a_report_and_its_verdict_remains() {
    assert_keys_remain_in_a_folder("keys-with-tools.txt");
}
