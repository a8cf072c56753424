//! Collects the guesses on which the wires depend, with advice on how to settle them before
//! anything is plugged in.

use super::ends::Ends;
use super::rail::Rail;
use crate::base::Note;
use crate::plan::SEE_METER_TEST;

/// Instructions for telling an LVDS panel from an eDP one with a multimeter.
///
/// Nothing on a panel shows reliably where pin 1 is, so each pin is counted from both ends. Pin 2
/// is ground only on eDP. Pin 10 cannot decide, since counted from the wrong end of an eDP
/// connector it is the backlight's ground; it only shows that the meter reaches the frame.
const METER_TEST: &str = "tell LVDS from eDP with a meter before you plug anything in, since the \
    wrong cable puts 12 V on a logic pin. On the unpowered panel's connector of 30 or 40 pins, test \
    pin 2 from each end and pin 10 from each end for a steady short to the bare metal of the frame. \
    If either pin 2 conducts, it is eDP. If neither pin 2 conducts and a pin 10 does, it is LVDS. If \
    none of the four conducts, the test has failed: find the datasheet. A 30-pin plug at 0.5 mm is \
    nearly always eDP.";

const UNKNOWN_BACKLIGHT: &str = "this wiring is only for a backlight with an LED driver on the \
    panel, and nothing shows that yours has one. Bare LED strings, which many tablets have, need a \
    constant-current driver of their own, and a supply wired straight to them can destroy them. A \
    fluorescent lamp (CCFL), which has a separate lead, needs a high-voltage inverter. Leave vled \
    unconnected until the datasheet shows an LED supply with enable and PWM pins.";

/// Returns a note for every guess or doubt that affects how the panel must be wired.
pub(super) fn notes(ends: Ends, rails: &[Rail]) -> Vec<Note> {
    let plan = ends.plan;
    let has_control_pins = ends.may_have("backlight_en") || ends.may_have("backlight_pwm");
    let is_unknown =
        |rail: &Rail| rail.is_backlight && (rail.volts().is_none() || !has_control_pins);
    let mut notes: Vec<Note> =
        plan.notes.iter().filter(|note| note.decides_wires()).cloned().collect();
    if plan.is_link_in_doubt() {
        add_meter_test(&mut notes);
    }
    if rails.iter().any(is_unknown) {
        notes.push(Note::advice(UNKNOWN_BACKLIGHT).warning());
    }
    notes
}

/// Puts the multimeter test that tells LVDS from eDP into the planner's warning that the kind of
/// link is a guess, so that the wiring sheet warns of that guess only once. If there is no such
/// warning, the test becomes a warning of its own.
fn add_meter_test(notes: &mut Vec<Note>) {
    for note in notes.iter_mut() {
        if let Some(guess) = note.text().strip_suffix(SEE_METER_TEST) {
            *note = Note::guess(format!("{guess}{METER_TEST}")).warning();
            return;
        }
    }
    notes.push(Note::advice(METER_TEST).warning());
}
