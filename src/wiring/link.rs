//! The wires of the video link.

use super::ends::Ends;
use super::network::{
    COMMON_MODE_V, NANOFARADS, SERIES, SHUNT, SUPPLY_V, SWING_MV, TO_GROUND, WORST_COMMON_MODE_V,
};
use super::wire::{Connection, Via};
use crate::base::{Leg, Note, Pair, Role};
use crate::signal::{Cable, Link, LvdsFormat};

pub(super) fn connections(ends: Ends, notes: &mut Vec<Note>) -> Vec<Connection> {
    match &ends.plan.link {
        Link::Lvds(link) => lvds(ends, link, notes),
        Link::Edp(link) => super::edp::connections(ends, link, notes),
    }
}

fn lvds(ends: Ends, link: &LvdsFormat, notes: &mut Vec<Note>) -> Vec<Connection> {
    notes.push(Note::advice(
        "Fit each pair's resistors right at the header, with no jumper wires before them. From \
         there keep the pair twisted, all pairs of one length and under 50 cm, and connect every \
         ground.",
    ));
    notes.push(Note::advice(format!(
        "Check that the board's 3.3 V measures {} to {} V: the pairs' common mode follows it. At \
         5 % off it can reach {:.2} or {:.2} V, outside what LVDS allows.",
        SUPPLY_V[0], SUPPLY_V[1], WORST_COMMON_MODE_V[0], WORST_COMMON_MODE_V[1]
    )));
    if link.cable != Cable::default() {
        notes.push(Note::advice(
            "This is the crossed cable that --swap-channels, --invert, --lane-order or the panel's \
             keys describe: build with the same options.",
        ));
    }
    let facts = &ends.plan.panel.link;
    let levels = [
        ("swing", SWING_MV, facts.differential_mv, "mV"),
        ("common mode", COMMON_MODE_V, facts.common_mode_v, "V"),
    ];
    for (name, [low, high], limit, unit) in levels {
        if !limit.allows(low) || !limit.allows(high) {
            notes.push(Note::risk(format!(
                "the network's {name} is {low} to {high} {unit}, not all inside this panel's limits."
            )));
        }
    }
    let parts = format!("{SERIES} Ω in series, {SHUNT} Ω to the pair's midpoint");
    notes.push(Note::advice(format!(
        "Each pair's midpoint has {TO_GROUND} Ω and {NANOFARADS} nF, both to ground."
    )));
    let connect = |pair: Pair| {
        let crossed = link.cable.inverted.contains(&pair);
        let far = far_end(link, pair);
        let legs = [(Leg::N, Leg::P), (Leg::P, Leg::N)].into_iter().flat_map(|(leg, other)| {
            let role = Role::Lvds(pair, if crossed { other } else { leg });
            ends.to_panel(ends.board(role, &parts), &Role::Lvds(far, leg).to_string())
        });
        Connection { via: Via::Network, wires: legs.collect() }
    };
    link.pairs().into_iter().map(connect).collect()
}

/// The panel's pair whose data one of the board's pairs carries.
fn far_end(link: &LvdsFormat, pair: Pair) -> Pair {
    let mut carried = link.mapping.lanes().iter().zip(&link.cable.lane_order);
    Pair {
        channel: pair.channel ^ u8::from(link.cable.swap_channels),
        lane: carried.find(|(own, _)| **own == pair.lane).map_or(pair.lane, |(_, &lane)| lane),
    }
}
