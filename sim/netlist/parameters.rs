//! Refuses a hard block that has a parameter which our model of it would ignore.
//!
//! Each family lists its hard blocks. Every parameter that such a block has in a netlist must
//! either be read by the model, or have a value under which the model is right. Cells that are left
//! to yosys's models need no list, because yosys refuses a parameter that its model lacks.

use serde_json::Value;

use crate::sim::engine::yosys::{Cell, Module, Outcome};

/// The rules for the parameters of one kind of hard block. Each field is a list with spaces between
/// its items.
///
/// In a name or a value, `*` stands for any text. A value is a decimal number or a word, and `|`
/// separates the values that are accepted. A name that starts with `CH#` applies to each SERDES
/// channel in use.
pub struct HardBlock {
    /// The space-separated cell types of the FPGA hard block whose parameters these rules check.
    pub kinds: &'static str,
    /// The space-separated names of a hard block's parameters that its simulation model reads, or
    /// that the FPGA family's netlist importer checks.
    pub modelled: &'static str,
    /// `NAME=VALUE` for each parameter of a hard block that the netlist must state, because its
    /// default is another value.
    pub required: &'static str,
    /// `NAME=VALUE` for each parameter of a hard block that the netlist may leave out, but must
    /// have that value if it is stated.
    pub optional: &'static str,
    /// The names of a hard block's cell attributes that the FPGA tools put in the bitstream as if
    /// they were parameters.
    pub attributes: &'static str,
}

impl HardBlock {
    /// Parameter rules that allow an FPGA hard block no parameter and no attribute. Other blocks'
    /// rules end with `..PLAIN` to leave the lists that they do not need empty.
    pub const PLAIN: Self =
        Self { kinds: "", modelled: "", required: "", optional: "", attributes: "" };

    /// Returns a sentence for each parameter of the hard block `cell` that its simulation model
    /// does not support, or that is required but missing.
    fn faults(&self, cell: &Cell) -> Vec<String> {
        let attributes =
            cell.attributes.others.iter().filter(|(name, _)| lists(self.attributes, name));
        let stated: Vec<(&String, String)> = cell
            .parameters
            .iter()
            .chain(attributes)
            .map(|(name, it)| (name, normalised(it)))
            .collect();
        let is_stated = |pattern: &str| stated.iter().any(|(name, _)| matches(pattern, name));
        let rules = |list: &'static str| {
            let rules = list.split_whitespace().filter_map(|rule| rule.split_once('='));
            rules.flat_map(|(name, values)| {
                let names = match name.strip_prefix("CH#") {
                    Some(rest) => {
                        let channels =
                            (0..2).filter(|channel| is_stated(&format!("CH{channel}_*")));
                        channels.map(|channel| format!("CH{channel}{rest}")).collect()
                    }
                    None => vec![name.to_owned()],
                };
                names.into_iter().map(move |name| (name, values))
            })
        };
        let refusal = |name: &str, value: &str, wanted: Option<&str>| {
            let wanted = wanted.map(|it| format!("; it must be {}", it.replace('|', " or ")));
            format!(
                "verify has no model of the cell {} with {name} {value}{}",
                cell.kind,
                wanted.unwrap_or_default()
            )
        };
        let missing = rules(self.required).filter(|(name, _)| !is_stated(name));
        let mut faults: Vec<String> =
            missing.map(|(name, values)| refusal(&name, "unset", Some(values))).collect();
        let rules: Vec<_> = rules(self.required).chain(rules(self.optional)).collect();
        for (name, value) in &stated {
            let wanted =
                rules.iter().find(|(pattern, _)| matches(pattern, name)).map(|rule| rule.1);
            let is_sound = match wanted {
                Some(wanted) => wanted.split('|').any(|pattern| matches(pattern, value)),
                None => lists(self.modelled, name),
            };
            faults.extend((!is_sound).then(|| refusal(name, &format!("= {value}"), wanted)));
        }
        faults
    }
}

/// Fails if a cell in `top` is one of the hard `blocks`, and has a parameter that its simulation
/// model neither reads nor expects at that value, or lacks a required one.
pub fn check(top: &Module, blocks: &[HardBlock]) -> Outcome<()> {
    for cell in top.cells.values() {
        let block = blocks.iter().find(|block| lists(block.kinds, &cell.kind));
        let faults = block.map(|block| block.faults(cell)).unwrap_or_default();
        if !faults.is_empty() {
            return Err(faults.join("\n"));
        }
    }
    Ok(())
}

/// Fails unless the cell's parameter `name` equals `wanted`, the value that follows from its other
/// settings. `reason` names those settings in the error.
pub fn check_derived(cell: &Cell, name: &str, wanted: u32, reason: &str) -> Outcome<()> {
    match cell.number(name, 0) {
        value if value == wanted => Ok(()),
        value => {
            Err(format!("its {} has {name} = {value}, but {reason} needs {wanted}", cell.kind))
        }
    }
}

/// Returns whether `name` matches any of the space-separated `patterns`.
fn lists(patterns: &str, name: &str) -> bool {
    patterns.split_whitespace().any(|pattern| matches(pattern, name))
}

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => text.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == text,
    }
}

/// Returns the value of a cell's parameter as text for comparison, with numbers in decimal. The
/// FPGA tools write a number as binary digits, or as text such as `0b101` or `0d5`, and put a space
/// after text that could be taken for binary digits.
fn normalised(value: &Value) -> String {
    let Some(text) = value.as_str() else { return value.to_string() };
    let number = match text.strip_prefix("0d") {
        Some(digits) => digits.parse().ok(),
        None => u64::from_str_radix(text.trim_start_matches("0b"), 2).ok(),
    };
    number.map_or_else(|| text.trim_end().to_owned(), |number| number.to_string())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const BLOCK: HardBlock = HardBlock {
        kinds: "PLL",
        modelled: "DIV*",
        required: "ON=1 CH#_TRIM=5|6",
        optional: "TEST=0 FILTER=12",
        attributes: "FILTER",
    };

    fn refusal(parameters: Value, attributes: Value) -> Option<String> {
        let cell = json!({"type": "PLL", "parameters": parameters, "attributes": attributes});
        check(&serde_json::from_value(json!({"cells": {"pll": cell}})).unwrap(), &[BLOCK]).err()
    }

    #[test]
    fn a_number_is_accepted_in_each_of_the_tools_spellings() {
        for five in [json!(5), json!("0101"), json!("0b101"), json!("0d5")] {
            let parameters = json!({"ON": "1 ", "DIVR": "11", "CH1_TRIM": five});
            assert_eq!(refusal(parameters, json!({"FILTER": "12", "src": "top.v"})), None);
        }
    }

    #[test]
    fn a_wrong_unknown_or_missing_parameter_is_named() {
        for (parameters, attributes, words) in [
            (json!({"ON": 1, "TEST": "1"}), json!({}), "PLL with TEST = 1; it must be 0"),
            (json!({"ON": 1, "NEW": "YES"}), json!({}), "PLL with NEW = YES"),
            (json!({}), json!({}), "ON unset; it must be 1"),
            (
                json!({"ON": 1, "CH0_TRIM": 5, "CH1_DIV": 1}),
                json!({}),
                "CH1_TRIM unset; it must be 5 or 6",
            ),
            (json!({"ON": 1}), json!({"FILTER": "3"}), "FILTER = 3"),
        ] {
            let refusal = refusal(parameters, attributes).unwrap();
            assert!(refusal.contains(words), "{refusal}");
        }
    }
}
