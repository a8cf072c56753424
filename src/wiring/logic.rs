//! Compares the FPGA's output levels with those that the panel's PWM and enable inputs need.

use super::topic::{PlacedNote, Topic, risk};
use super::wire::{CONTROL_SERIES, PULL_DOWN};
use crate::panel::{Limit, LogicLevels};

pub(super) const SUPPLY_V: f64 = 3.3;
const SUPPLY_TOLERANCE: f64 = 0.05;
/// The most, in volts, by which a loaded LVCMOS33 output's high level may be below its supply,
/// according to the FPGA's data sheet.
const MOST_DROP_V: f64 = 0.4;
/// The typical high level, in volts, of an FPGA output that drives the 2.2 kΩ pull-down on a
/// panel's PWM or enable input.
const TYPICAL_HIGH_V: f64 = 3.25;

const INPUTS: &str = "the panel's PWM and enable inputs";

/// Returns a warning for each logic level of the panel's control inputs that the FPGA may fail to
/// meet. If there is no such risk, it returns one plain note.
pub(super) fn notes(levels: LogicLevels, pull_up_microamps: Option<f64>) -> Vec<PlacedNote> {
    let LogicLevels { high_v, low_v } = levels;
    let risks = [
        high_too_low(high_v),
        high_too_high(high_v),
        other_family(high_v),
        low(low_v, pull_up_microamps),
    ];
    let mut notes: Vec<PlacedNote> =
        risks.into_iter().flatten().map(|text| risk(format!("{INPUTS} {text}"))).collect();
    if notes.is_empty() {
        notes.push(match high_v.min {
            Some(min) => Topic::Buying.background(format!(
                "The FPGA's {SUPPLY_V} V outputs suit {INPUTS}, which read high from {} V.",
                volts(min)
            )),
            None => Topic::Buying.advice(format!(
                "Check in the datasheet that {INPUTS} take {SUPPLY_V} V logic: its file does not \
                 say from what level they read high."
            )),
        });
    }
    notes
}

fn high_too_low(high: Limit) -> Option<String> {
    let least = SUPPLY_V * (1.0 - SUPPLY_TOLERANCE) - MOST_DROP_V;
    let min = high.min.filter(|&min| min > least)?;
    let needed = volts(min);
    Some(match min > TYPICAL_HIGH_V {
        true => format!(
            "need {needed} V, and the FPGA gives about {TYPICAL_HIGH_V} V. Add a level shifter."
        ),
        false => format!(
            "need {needed} V. The FPGA typically gives {TYPICAL_HIGH_V} V, but guarantees only \
             {:.1} V, and {least:.1} V if its supply is 5 % low. Measure backlight_en with the \
             panel plugged in; if it is under {needed} V, put a buffer after each {CONTROL_SERIES}.",
            SUPPLY_V - MOST_DROP_V
        ),
    })
}

fn high_too_high(high: Limit) -> Option<String> {
    let most = SUPPLY_V * (1.0 + SUPPLY_TOLERANCE);
    let max = volts(high.max.filter(|&max| max < most)?);
    Some(format!(
        "take at most {max} V, and the FPGA gives up to {most:.1} V. Add a level shifter."
    ))
}

/// Returns a warning if the typical high level of the panel's PWM and enable inputs suggests
/// another logic voltage than 3.3 V, and the panel states no limit that would settle it.
fn other_family(high: Limit) -> Option<String> {
    let is_other =
        |&typ: &f64| (typ < 3.0 && high.max.is_none()) || (typ > 3.6 && high.min.is_none());
    let typ = volts(high.typ.filter(is_other)?);
    Some(format!(
        "are for {typ} V logic, and the FPGA gives {SUPPLY_V} V. Add a level shifter, unless the \
         datasheet allows that."
    ))
}

/// Returns a warning if the pull-down resistor cannot hold a panel's PWM or enable input below its
/// highest low level against the pull-up of an unconfigured FPGA.
fn low(low: Limit, pull_up_microamps: Option<f64>) -> Option<String> {
    let most = (pull_up_microamps? * PULL_DOWN.0 / 1e4).round() / 100.0;
    let max = volts(low.max.filter(|&max| max < most)?);
    Some(format!(
        "read low only up to {max} V, and may see {most} V while the FPGA is configured. \
         Add a buffer."
    ))
}

/// Formats a voltage with at least one decimal, as datasheets do: `3.0`, not `3`.
fn volts(value: f64) -> String {
    if value.fract() == 0.0 { format!("{value:.1}") } else { value.to_string() }
}
