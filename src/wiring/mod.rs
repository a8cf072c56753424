//! How to connect board and panel, from the same plan as the constraints.

mod circuits;
mod discrete;
mod edp;
mod grounds;
mod link;
mod logic;
pub mod network;
mod parts;
mod sheet;
#[cfg(test)]
mod spice;
mod supplies;
mod svg;
mod switch;
mod usb;

pub use parts::Part;
use serde::Serialize;
pub use sheet::sheet;

use self::switch::Switch;
use crate::board::Family;
use crate::plan::Plan;

/// Holds an enable low against the weak pull-ups of an FPGA that is not configured.
const PULL_DOWN: &str = "2.2 kΩ";
/// Between a pull-down and a switch. Should a failed switch put 18 V on its enable, the two divide
/// that to 3.3 V at the FPGA.
const ENABLE_SERIES: &str = "10 kΩ";
/// Between a pull-down and the panel, whose PWM and enable pins lie close to the backlight's supply.
/// Small, because any pull-down inside the panel forms a divider with it.
const CONTROL_SERIES: &str = "1 kΩ";
const PULL_UP: &str = "4.7 kΩ";
const HIGHEST_PIN_VOLTS: f64 = 3.6;
const WARNING: &str = "Warning: ";

pub struct Wiring {
    pub title: String,
    /// In the order of the panel's connector.
    pub connections: Vec<Connection>,
    /// The connector's pins that stay open, with their signals.
    pub open: Vec<(usize, String)>,
    pub supplies: Vec<String>,
    pub parts: Vec<Part>,
    /// One that tells of a risk begins with [`WARNING`].
    pub notes: Vec<String>,
    switches: Vec<Switch>,
}

/// The wires that pass through one group of parts.
pub struct Connection {
    pub via: Via,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// The resistor network of an LVDS pair.
    Network,
    /// A load switch. The first wire is its enable, the others its output.
    Switch,
    /// A capacitor in each leg of an eDP lane.
    Coupling,
    /// Turns three pins of the FPGA into the AUX pair.
    Transceiver,
    Direct,
    PullDown,
    /// A pull-down at the FPGA, then a series resistor.
    Protected,
    PullUp,
    Ground,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Wire {
    pub role: String,
    pub header: Option<String>,
    pub ball: Option<String>,
    pub panel_pin: Option<usize>,
    /// `panel_pin` is on the backlight's own connector.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub on_backlight_connector: bool,
    /// The panel's signal, as panel files name it. `None` if the wire does not reach the panel.
    pub panel_signal: Option<String>,
    /// Where the wire starts, if not at the board.
    pub source: Option<String>,
    pub parts: String,
}

impl Wire {
    pub fn pin_label(&self) -> Option<String> {
        let connector = if self.on_backlight_connector { "LED " } else { "" };
        self.panel_pin.map(|pin| format!("{connector}{pin}"))
    }
}

impl Wiring {
    pub fn new(plan: &Plan) -> Self {
        let ends = Ends { plan };
        let rails = supplies::rails(ends);
        let mut notes = vec![ends.connector_note()];
        let switches: Vec<Switch> = rails.iter().map(Switch::choose).collect();
        notes.push(usb::note(plan, &rails));
        notes.extend(switches.iter().flat_map(Switch::warnings));
        notes.extend(logic::notes(plan.panel.logic));
        let mut connections = supplies::connections(ends, &rails);
        connections.extend(link::connections(ends, &mut notes));
        connections.extend(ends.controls());
        let grounds = grounds::connections(ends, &connections);
        connections.extend(grounds);
        connections.extend(ends.held_low(&connections, &mut notes));
        // Stable, so that without pin numbers the order above stands.
        let first_pin = |c: &Connection| c.wires.iter().filter_map(|wire| wire.panel_pin).min();
        connections.sort_by_key(|connection| first_pin(connection).unwrap_or(usize::MAX));
        notes.extend(ends.absent(&connections));
        notes.extend(ends.ddc_note().filter(|_| plan.board.family == Family::Ice40));
        let (float, would) = match plan.board.family {
            Family::Ice40 => ("float high", "would"),
            Family::Ecp5 => ("are not driven", "could"),
        };
        notes.push(format!(
            "The FPGA's pins {float} while it is flashed and configured. Without the {PULL_DOWN} \
             pull-downs that {would} switch the panel on out of order. Keep them on the FPGA's \
             side of the series resistors."
        ));
        notes.extend(switch::assembly_notes(&switches));
        notes.extend(discrete::notes(&switches));
        let open = ends.unused(&connections).filter(|&(pin, _)| pin <= ends.signal_pins());
        let open = open.map(|(pin, signal)| (pin, signal.to_owned())).collect();
        notes.extend(ends.number_backlight_pins(&mut connections));
        Self {
            title: format!("{} on the {}", plan.panel.name, plan.board.title),
            open,
            supplies: rails.iter().map(supplies::Rail::describe).collect(),
            parts: parts::list(plan, &connections, &switches),
            connections,
            notes,
            switches,
        }
    }

    pub fn wires(&self) -> impl Iterator<Item = &Wire> {
        self.connections.iter().flat_map(|connection| &connection.wires)
    }
}

/// Looks up both ends of a wire.
#[derive(Clone, Copy)]
struct Ends<'a> {
    plan: &'a Plan,
}

impl<'a> Ends<'a> {
    /// The connector's pins, from 1, with their signals. Those of a backlight's own connector count
    /// on from there, until [`Self::number_backlight_pins`].
    fn pins(self) -> impl Iterator<Item = (usize, &'a str)> {
        let connectors =
            self.plan.panel.connector.iter().chain(&self.plan.panel.backlight_connector);
        (1..).zip(connectors.flat_map(|connector| &connector.pins).map(String::as_str))
    }

    fn signal_pins(self) -> usize {
        self.plan.panel.connector.as_ref().map_or(0, |connector| connector.pins.len())
    }

    /// Returns a note on that connector, if there is one.
    fn number_backlight_pins(self, connections: &mut [Connection]) -> Option<String> {
        let part = &self.plan.panel.backlight_connector.as_ref()?.part;
        for wire in connections.iter_mut().flat_map(|connection| &mut connection.wires) {
            if let Some(pin) = wire.panel_pin.filter(|&pin| pin > self.signal_pins()) {
                (wire.panel_pin, wire.on_backlight_connector) =
                    (Some(pin - self.signal_pins()), true);
            }
        }
        Some(format!(
            "Pins marked LED are on the backlight's connector, {part}. Leave its others open."
        ))
    }

    fn has_pinout(self) -> bool {
        self.pins().next().is_some()
    }

    /// The board's end of a wire.
    fn board(self, role: &str, parts: &str) -> Wire {
        let pin = self.plan.board.pins.get(role);
        Wire {
            role: role.to_owned(),
            header: pin.and_then(|pin| pin.header.clone()),
            ball: pin.map(|pin| pin.ball.clone()),
            parts: parts.to_owned(),
            ..Wire::default()
        }
    }

    /// `wire` to each pin that carries `signal`, or once without a number if none does.
    fn to_panel(self, wire: Wire, signal: &str) -> Vec<Wire> {
        let wire = Wire { panel_signal: Some(signal.to_owned()), ..wire };
        let pins = self.pins().filter(|&(_, carried)| carried == signal);
        let wires: Vec<Wire> =
            pins.map(|(pin, _)| Wire { panel_pin: Some(pin), ..wire.clone() }).collect();
        if wires.is_empty() { vec![wire] } else { wires }
    }

    /// Whether the panel has a signal, as far as is known.
    fn may_have(self, signal: &str) -> bool {
        !self.has_pinout() || self.pins().any(|(_, carried)| carried == signal)
    }

    /// The typical VDD, if the panel states one.
    fn vdd(self) -> Option<f64> {
        let vdd = self.plan.panel.supplies.iter().find(|supply| supply.name == "vdd");
        vdd.and_then(supplies::typical_volts)
    }

    /// DDC runs from the switched VDD, so it stays open where that would harm the FPGA.
    fn has_ddc(self, signal: &str) -> bool {
        self.plan.board.family == Family::Ice40
            && self.may_have(signal)
            && self.vdd().is_none_or(|volts| volts <= HIGHEST_PIN_VOLTS)
    }

    fn ddc_note(self) -> Option<String> {
        match self.vdd() {
            Some(volts) if volts <= HIGHEST_PIN_VOLTS => None,
            Some(volts) => Some(format!(
                "{WARNING}pull-ups to a vdd of {volts} V would harm the FPGA. Leave the DDC pins open."
            )),
            None => Some(format!(
                "{WARNING}wire the DDC pins only if vdd is 3.3 V: pull-ups to more would harm the FPGA."
            )),
        }
    }

    fn controls(self) -> Vec<Connection> {
        let down = format!("{PULL_DOWN} to ground, then {CONTROL_SERIES} in series");
        let up = format!("{PULL_UP} to the switched vdd");
        let controls = [
            ("backlight_pwm", Via::Protected, &down),
            ("backlight_en", Via::Protected, &down),
            ("ddc_scl", Via::PullUp, &up),
            ("ddc_sda", Via::PullUp, &up),
        ];
        controls
            .into_iter()
            .filter(|(role, via, _)| *via == Via::Protected || self.has_ddc(role))
            .filter(|(role, ..)| self.plan.board.pins.contains_key(*role))
            .map(|(role, via, parts)| Connection {
                via,
                wires: self.to_panel(self.board(role, parts), role),
            })
            .collect()
    }

    fn unused(self, connections: &[Connection]) -> impl Iterator<Item = (usize, &'a str)> {
        let wires = connections.iter().flat_map(|connection| &connection.wires);
        let used: std::collections::BTreeSet<usize> =
            wires.filter_map(|wire| wire.panel_pin).collect();
        self.pins().filter(move |(pin, _)| !used.contains(pin))
    }

    /// Inputs that relight does not drive must not float.
    fn held_low(self, connections: &[Connection], notes: &mut Vec<String>) -> Vec<Connection> {
        let stays_open = |signal: &str| {
            signal == "nc" || ["lvds", "edp", "ddc_"].iter().any(|start| signal.starts_with(start))
        };
        let inputs: Vec<_> =
            self.unused(connections).filter(|(_, signal)| !stays_open(signal)).collect();
        if !inputs.is_empty() {
            let names: Vec<&str> = inputs.iter().map(|&(_, signal)| signal).collect();
            notes.push(format!(
                "Not driven, and held low so as not to float: {}. Check in the datasheet that low is what you want.",
                names.join(", ")
            ));
        }
        let hold = |(pin, signal): (usize, &str)| {
            let wire = Wire {
                role: signal.to_owned(),
                panel_pin: Some(pin),
                panel_signal: Some(signal.to_owned()),
                parts: format!("{PULL_DOWN} to ground"),
                ..Wire::default()
            };
            Connection { via: Via::PullDown, wires: vec![wire] }
        };
        inputs.into_iter().map(hold).collect()
    }

    fn connector_note(self) -> String {
        match self.plan.panel.connector.as_ref().filter(|_| self.has_pinout()) {
            Some(connector) => format!(
                "The panel's connector is {}. Find pin 1 with a meter before you wire it: its \
                 ground pins conduct to each other and to the frame.",
                connector.part
            ),
            None => "This panel's connector is unknown, so only signals are named. Take the pin \
                     numbers from its datasheet: panels with the same plug do differ."
                .to_owned(),
        }
    }

    fn absent(self, connections: &[Connection]) -> Option<String> {
        let wires = connections.iter().flat_map(|connection| &connection.wires);
        let unplaced = wires.filter(|wire| wire.panel_pin.is_none());
        let signals: Vec<&str> = unplaced.filter_map(|wire| wire.panel_signal.as_deref()).collect();
        (self.has_pinout() && !signals.is_empty())
            .then(|| format!("The connector has no pin for {}.", signals.join(", ")))
    }
}
