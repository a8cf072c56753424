//! Wiring through a stock cable: the ready-made LVDS cable that is sold for a panel and for
//! universal controller boards.
//!
//! The cable's other end is a 2x15 socket at 2.0 mm pitch, with the same pinout for every panel.
//! The pinout here is from the manuals of two unrelated controller boards, which agree on all
//! thirty pins.

use super::topic::{PlacedNote, Topic, risk};
use super::wire::{Connection, Via};
use crate::base::{Error, Result, counted};
use crate::plan::Plan;
use crate::signal::LvdsFormat;

/// The signal on each pin of a stock cable's 2x15 header, from pin 1. Odd pins form one row, and
/// even pins the other.
#[rustfmt::skip]
pub(super) const PINS: [&str; 30] = [
    "vdd", "vdd",
    "vdd", "gnd",
    "gnd", "gnd",
    "lvds0_d0_n", "lvds0_d0_p",
    "lvds0_d1_n", "lvds0_d1_p",
    "lvds0_d2_n", "lvds0_d2_p",
    "gnd", "gnd",
    "lvds0_clk_n", "lvds0_clk_p",
    "lvds0_d3_n", "lvds0_d3_p",
    "lvds1_d0_n", "lvds1_d0_p",
    "lvds1_d1_n", "lvds1_d1_p",
    "lvds1_d2_n", "lvds1_d2_p",
    "gnd", "gnd",
    "lvds1_clk_n", "lvds1_clk_p",
    "lvds1_d3_n", "lvds1_d3_p",
];

/// Returns the LVDS format that a stock cable must carry, or refuses an eDP plan, for which no such
/// cable exists.
pub(super) fn format(plan: &Plan) -> Result<&LvdsFormat> {
    plan.lvds().ok_or_else(|| {
        Error::refused(format!("there is no stock cable for {}", plan.panel.name))
            .detail("it is planned as eDP, and the cables with a 2x15 header are for LVDS")
            .hint("drop --cable stock, and wire to the panel's own connector")
    })
}

/// Returns the parts list's entries for a stock cable and its pin header.
pub(super) fn parts(plan: &Plan, format: &LvdsFormat) -> [String; 2] {
    let plug = match &plan.panel.connector {
        Some(connector) => format!("{}-pin plug", connector.pins.len()),
        None => "plug".to_owned(),
    };
    let (channels, bits) = (counted(format.channels, "channel"), format.mapping.bits_per_colour());
    [
        format!(
            "LVDS cable for a universal controller board, with this panel's {plug}: {channels}, \
             {bits} bits, {} twisted pairs",
            format.pairs().len()
        ),
        "2x15 pin header at 2.0 mm, for that cable".to_owned(),
    ]
}

/// Returns notes on how to buy a stock cable, and how to check each of its ends with a meter.
pub(super) fn notes(plan: &Plan, format: &LvdsFormat) -> Vec<PlacedNote> {
    let own = plan.panel.connector.iter().flat_map(|connector| (1..).zip(&connector.pins));
    let vdd: Vec<String> =
        own.filter(|(_, it)| *it == "vdd").map(|(pin, _)| format!("{pin}")).collect();
    let vdd =
        if vdd.is_empty() { "as its datasheet numbers them".to_owned() } else { vdd.join(" and ") };
    vec![
        Topic::Buying.advice(format!(
            "Buy the cable that is sold for this very panel, and count its twisted pairs: it must \
             have {}. Sellers write S and D for single and dual in either sense, and cables with \
             the same plug have different pins.",
            format.pairs().len()
        )),
        risk(
            "the 2x15 header has no key. Turned round, it puts VDD on the pairs, which can destroy \
             the panel. Pin 1 is at the end with the red wires or the coloured dot.",
        ),
        Topic::CableCheck.advice(
            "Confirm the header's end with a meter, with the panel plugged in and unpowered: pins 5, \
             6, 13 and 14 conduct to the panel's frame, pins 1 and 2 do not, and each pair, such as \
             7 and 8, reads about 100 Ω.",
        ),
        Topic::CableCheck.advice(format!(
            "Confirm the panel's end with the panel unplugged: header pin 1 must reach the plug's VDD \
             pins, {vdd}, and no other."
        )),
        Topic::BeforeWiring.advice(
            "The backlight's wires are on a second plug, often of 6 pins, which makers number from \
             either end. So they are named here by function: supply (vled), enable, PWM and ground. \
             Trace each to the panel's plug with a meter.",
        ),
        Topic::BeforeWiring.background(
            "The header has no DDC, so `relight probe` cannot read the EDID through this cable. Nor \
             does the cable drive a panel's other inputs, such as a self-test.",
        ),
    ]
}

/// Moves each wire's pin number, which so far is that of a ready-made LVDS cable's header, to
/// `cable_pin`. Then sets `panel_pin` to the panel's own pin, if exactly one known pin has the
/// wire's signal.
pub(super) fn number(plan: &Plan, connections: &mut [Connection]) {
    let own: Vec<&String> = plan.panel.connector.iter().flat_map(|it| &it.pins).collect();
    for Connection { via, wires } in connections {
        for wire in wires {
            wire.cable_pin = Some(wire.panel_pin.take());
            let mut pins =
                (1..).zip(&own).filter(|(_, it)| Some(**it) == wire.panel_signal.as_ref());
            if let (Some((pin, _)), None, false) = (pins.next(), pins.next(), *via == Via::Ground) {
                wire.panel_pin = Some(pin);
            }
        }
    }
}
