//! Works out which supplies a panel needs, where each comes from, and how it is wired.

use std::collections::BTreeSet;

use super::ends::Ends;
use super::rail::{Rail, USUAL_VOLTS};
use super::usb;
use super::wire::{Connection, ENABLE_SERIES, PULL_DOWN, Via, Wire};
use crate::panel::{Limit, Supply};

/// Returns the supplies that the panel's description lists, plus `vdd` (logic) and `vled`
/// (backlight) if the panel may have them but does not list them.
pub(super) fn rails(ends: Ends) -> Vec<Rail> {
    let plan = ends.plan;
    let mut supplies = plan.panel.supplies.clone();
    for (usual, _) in USUAL_VOLTS {
        let stated = supplies.iter().any(|supply| supply.name == usual);
        if !stated && ends.may_have(usual) {
            supplies.push(Supply { name: usual.to_owned(), ..Supply::default() });
        }
    }
    let power = plan.panel.power.unwrap_or_default();
    let rail = |supply: Supply| {
        let is_backlight = supply.name.starts_with("vled");
        let (rise_ms, fall_ms) = match is_backlight {
            true => (power.backlight_supply_rise, Limit::default()),
            false => (power.vdd_rise, power.vdd_fall),
        };
        Rail { supply, is_backlight, rise_ms, fall_ms, header: None }
    };
    let mut rails: Vec<Rail> = supplies.into_iter().map(rail).collect();
    if usb::can_feed(&rails) {
        for rail in rails.iter_mut().filter(|rail| rail.is_3v3_logic()) {
            rail.header = plan.board.header.supply_3v3.first().cloned();
        }
    }
    rails
}

/// Returns the wires of each of the panel's supplies through its load switch. An enable pin gets
/// one pull-down, however many switches it drives.
pub(super) fn connections(ends: Ends, rails: &[Rail]) -> Vec<Connection> {
    let mut pulled_down = BTreeSet::new();
    rails.iter().map(|rail| rail.connect(ends, pulled_down.insert(rail.enable()))).collect()
}

impl Rail {
    fn connect(&self, ends: Ends, has_pull_down: bool) -> Connection {
        let name = self.name();
        let first =
            if has_pull_down { format!("{PULL_DOWN} to ground") } else { "same pull-down".into() };
        let parts = format!("{first}, then {ENABLE_SERIES} to ON of {name}");
        let mut wires = vec![ends.board(self.enable(), &parts)];
        // The EEPROM's supply is switched too, so that nothing is high while the panel is off.
        let has_own_rail = ends.plan.panel.supplies.iter().any(|supply| supply.name == "ddc_vcc");
        let shares = name == "vdd" && ends.has_ddc("ddc_vcc") && !has_own_rail;
        for signal in [name].into_iter().chain(shares.then_some("ddc_vcc")) {
            let wire = Wire {
                role: signal.to_owned(),
                source: self.header.is_none().then(|| self.source()),
                header: self.header.clone(),
                parts: format!("{name} switch"),
                ..Wire::default()
            };
            wires.extend(ends.to_panel(wire, signal));
        }
        Connection { via: Via::Switch, wires }
    }
}
