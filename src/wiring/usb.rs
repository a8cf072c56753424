//! Works out whether the board's USB port can also power the panel's logic.

use super::rail::Rail;
use super::topic::{PlacedNote, Topic, risk};
use crate::base::Note;
use crate::plan::Plan;

/// The current, in mA, that a USB 2 port must be able to supply.
const PORT_MILLIAMPS: f64 = 500.0;
const PORT_VOLTS: f64 = 5.0;
// The board's own current and its regulator's efficiency are assumed; no board has been measured.
const BOARD_MILLIAMPS: f64 = 150.0;
const REGULATOR_EFFICIENCY: f64 = 0.85;

/// Returns the current that the panel's 3.3 V logic would draw from the USB port, in mA rounded to
/// 10, or `None` if its power is unknown.
fn panel_milliamps(rails: &[Rail]) -> Option<f64> {
    let watts: Option<f64> = rails.iter().filter(|rail| rail.is_3v3_logic()).map(Rail::watts).sum();
    watts.map(|watts| (watts / REGULATOR_EFFICIENCY / PORT_VOLTS * 100.0).round() * 10.0)
}

pub(super) fn can_feed(rails: &[Rail]) -> bool {
    panel_milliamps(rails).is_some_and(|panel| panel + BOARD_MILLIAMPS <= PORT_MILLIAMPS)
}

pub(super) fn note(plan: &Plan, rails: &[Rail]) -> PlacedNote {
    let logic = rails.iter().filter(|rail| rail.is_3v3_logic());
    let names = logic.map(Rail::name).collect::<Vec<_>>().join(" and ");
    let header = plan.board.header.supply_3v3.first().filter(|_| !names.is_empty());
    let (Some(header), Some(panel)) = (header, panel_milliamps(rails)) else {
        return Topic::Buying.advice(whole_panel_note(rails));
    };
    let figures = format!(
        "the panel would take about {panel} mA at {PORT_VOLTS} V and the board an assumed \
         {BOARD_MILLIAMPS} mA, {} mA in all, and a USB 2 port gives {PORT_MILLIAMPS} mA",
        panel + BOARD_MILLIAMPS
    );
    match can_feed(rails) {
        true => Topic::Buying.place(
            Note::rating(format!(
                "USB can feed {names} through header {header}, the board's 3.3 V: {figures}."
            ))
            .routine(),
        ),
        false => risk(format!(
            "USB cannot feed {names}: {figures}. Use a 3.3 V supply of its own, not header \
             {header}, and do not join the two."
        )),
    }
}

fn whole_panel_note(rails: &[Rail]) -> String {
    let port_watts = PORT_MILLIAMPS * PORT_VOLTS / 1e3;
    let watts: f64 = rails.iter().filter_map(Rail::watts).sum();
    let against = match watts > port_watts {
        true => format!(", and the panel draws up to {watts:.1} W"),
        false => ", of which the board needs a part".to_owned(),
    };
    format!(
        "Feed the panel from the supplies in the parts list, not from USB: a USB 2 port gives \
         {port_watts} W ({PORT_MILLIAMPS} mA at {PORT_VOLTS} V){against}."
    )
}
