//! Makes the parts list by counting what the connections need.

use std::collections::BTreeSet;

use serde::Serialize;

use super::edp::{AUX_BIAS, AUX_SERIES, AUX_TERMINATION, COUPLING};
use super::network::{NANOFARADS, SERIES, SHUNT, TO_GROUND};
use super::switch::{INPUT_CAPACITOR, Switch};
use super::wire::{CONTROL_SERIES, Connection, ENABLE_SERIES, PULL_DOWN, PULL_UP, Via};
use crate::base::Role;
use crate::plan::Plan;
use crate::signal::LvdsFormat;

#[derive(Clone, Debug, Serialize)]
pub struct Part {
    pub quantity: usize,
    pub part: String,
}

/// Returns the parts to buy for these connections and switches. `stock` is the LVDS format if the
/// wiring uses a stock cable, and `None` otherwise.
pub(super) fn list(
    plan: &Plan,
    stock: Option<&LvdsFormat>,
    connections: &[Connection],
    switches: &[Switch],
) -> Vec<Part> {
    let count = |via| connections.iter().filter(|connection| connection.via == via).count();
    let pairs = count(Via::Network);
    let aux = count(Via::Transceiver);
    // Switches that share an enable share its pull-down.
    let enables: BTreeSet<Role> = switches.iter().map(|switch| switch.rail.enable()).collect();
    let mut parts = vec![
        (2 * pairs, format!("{SERIES} Ω 1 % resistor, in series with each leg")),
        (2 * pairs, format!("{SHUNT} Ω 1 % resistor, from each leg to its pair's midpoint")),
        (pairs, format!("{TO_GROUND} Ω 1 % resistor, from each midpoint to ground")),
        (pairs, format!("{NANOFARADS} nF ceramic capacitor, from each midpoint to ground")),
        (
            2 * (count(Via::Coupling) + aux),
            format!("{COUPLING} ceramic capacitor, 0402 or smaller"),
        ),
        (2 * count(Via::Coupling), "SMA connector and cable, or their like".to_owned()),
        (aux, "half-duplex M-LVDS transceiver for AUX, type 1, such as SN65MLVD200A".to_owned()),
        (aux, format!("{AUX_TERMINATION} resistor, across the AUX transceiver")),
        (2 * aux, format!("{AUX_SERIES} resistor, in series with each leg of AUX")),
        (2 * aux, format!("{AUX_BIAS} resistor, to bias AUX")),
        (
            count(Via::PullDown) + count(Via::Protected) + enables.len() + aux,
            format!("{PULL_DOWN} resistor, pull-down"),
        ),
        (count(Via::PullUp), format!("{PULL_UP} resistor, pull-up for DDC")),
        (
            count(Via::Protected),
            format!("{CONTROL_SERIES} resistor, in series with backlight_pwm and backlight_en"),
        ),
        (switches.len(), format!("{ENABLE_SERIES} resistor, in series with each switch's ON")),
        (switches.len(), format!("{INPUT_CAPACITOR} 50 V ceramic capacitor, at each switch's IN")),
    ];
    parts.extend(switches.iter().flat_map(Switch::parts).map(|part| (1, part)));
    let adapters = switches.iter().filter(|switch| switch.is_sot_23()).count();
    parts.push((adapters, "SOT-23-6 adapter, if you build on perfboard".to_owned()));
    let outside = switches.iter().map(|switch| &switch.rail).filter(|rail| rail.header.is_none());
    parts.extend(outside.map(|rail| (1, rail.supply_to_buy())));
    let plug = match &plan.panel.connector {
        Some(connector) => {
            connector.mate.clone().unwrap_or_else(|| format!("the mate of {}", connector.part))
        }
        None => "the panel's plug".to_owned(),
    };
    match stock {
        Some(format) => parts.extend(super::stock::parts(plan, format).map(|part| (1, part))),
        None => parts.push((1, format!("cable or breakout with {plug}"))),
    }
    let backlight = plan.panel.backlight_connector.iter();
    parts.extend(
        backlight.map(|connector| (1, format!("cable with the mate of {}", connector.part))),
    );
    let needed = parts.into_iter().filter(|&(quantity, _)| quantity > 0);
    needed.map(|(quantity, part)| Part { quantity, part }).collect()
}
