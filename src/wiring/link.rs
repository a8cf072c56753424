//! The wires of the video link.

use super::network::{
    COMMON_MODE_V, NANOFARADS, SERIES, SHUNT, SUPPLY_V, SWING_MV, TO_GROUND, WORST_COMMON_MODE_V,
};
use super::{Connection, Ends, Via, WARNING};
use crate::panel::{Cable, Pair};
use crate::plan::{Link, LvdsLink};

pub(super) fn connections(ends: Ends, notes: &mut Vec<String>) -> Vec<Connection> {
    match &ends.plan.link {
        Link::Lvds(link) => lvds(ends, link, notes),
        Link::Edp(link) => super::edp::connections(ends, link, notes),
    }
}

fn lvds(ends: Ends, link: &LvdsLink, notes: &mut Vec<String>) -> Vec<Connection> {
    notes.push(
        "Fit each pair's resistors right at the header, with no jumper wires before them. From \
         there keep the pair twisted, all pairs of one length and under 50 cm, and connect every \
         ground."
            .into(),
    );
    notes.push(format!(
        "Check that the board's 3.3 V measures {} to {} V: the pairs' common mode follows it. At \
         5 % off it can reach {:.2} or {:.2} V, outside what LVDS allows.",
        SUPPLY_V[0], SUPPLY_V[1], WORST_COMMON_MODE_V[0], WORST_COMMON_MODE_V[1]
    ));
    if link.cable != Cable::default() {
        notes.push(
            "This is the crossed cable that --swap-channels, --invert, --lane-order or the panel's \
             keys describe: build with the same options."
                .into(),
        );
    }
    let facts = &ends.plan.panel.link;
    let levels = [
        ("swing", SWING_MV, facts.differential_mv, "mV"),
        ("common mode", COMMON_MODE_V, facts.common_mode_v, "V"),
    ];
    for (name, [low, high], limit, unit) in levels {
        if !limit.allows(low) || !limit.allows(high) {
            notes.push(format!(
                "{WARNING}the network's {name} is {low} to {high} {unit}, not all inside this panel's limits."
            ));
        }
    }
    let parts = format!("{SERIES} Ω in series, {SHUNT} Ω to the pair's midpoint");
    notes.push(format!(
        "Each pair's midpoint has {TO_GROUND} Ω and {NANOFARADS} nF, both to ground."
    ));
    let connect = |pair: Pair| {
        let crossed = link.cable.inverted.contains(&pair);
        let far = far_end(link, pair).name();
        let legs = [("n", "p"), ("p", "n")].into_iter().flat_map(|(leg, other)| {
            let role = format!("{}_{}", pair.name(), if crossed { other } else { leg });
            ends.to_panel(ends.board(&role, &parts), &format!("{far}_{leg}"))
        });
        Connection { via: Via::Network, wires: legs.collect() }
    };
    link.pairs().into_iter().map(connect).collect()
}

/// The panel's pair whose data one of the board's pairs carries.
fn far_end(link: &LvdsLink, pair: Pair) -> Pair {
    let mut carried = link.mapping.lanes().iter().zip(&link.cable.lane_order);
    Pair {
        channel: pair.channel ^ u8::from(link.cable.swap_channels),
        lane: carried.find(|(own, _)| **own == pair.lane).map_or(pair.lane, |(_, &lane)| lane),
    }
}
