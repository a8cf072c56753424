//! [`Wiring`], which gathers every wire, part and note for one plan.

use super::checks::MeterChecks;
use super::ends::{Ends, FarEnd};
use super::parts::{self, Part};
use super::switch::{self, Switch};
use super::topic::{PlacedNote, Topic};
use super::wire::{Connection, PULL_DOWN, Via, Wire};
use super::{discrete, grounds, guesses, link, logic, network, rail, stock, supplies, usb};
use crate::base::{Note, NoteKind, Result, Role};
use crate::plan::Plan;
use crate::signal::LinkKind;

/// Everything needed to connect a panel to a board: the wires, supplies, parts and notes.
pub struct Wiring {
    pub title: String,
    pub far: FarEnd,
    /// A note for every guess or doubt that affects how the panel is wired to the board. The wiring
    /// sheet opens with these.
    pub guesses: Vec<Note>,
    /// The warnings about wiring this particular board.
    pub(super) cautions: Vec<Note>,
    /// The warnings about the board's file and the plan that do not affect the wires.
    pub(super) plan_warnings: Vec<Note>,
    /// The wires between board and panel, grouped by the components that they pass through, in the
    /// order of the panel's pins.
    pub connections: Vec<Connection>,
    /// The pins that stay unconnected on the connector at the panel's end of the wires, each with
    /// its signal's name.
    pub open: Vec<(usize, String)>,
    pub supplies: Vec<String>,
    pub parts: Vec<Part>,
    pub meter_checks: MeterChecks,
    notes: Vec<PlacedNote>,
    pub(super) switches: Vec<Switch>,
}

impl Wiring {
    /// Works out the wiring for a plan. Fails if `far` asks for a stock cable and the panel is eDP,
    /// for which there is none.
    pub fn new(plan: &Plan, far: FarEnd) -> Result<Self> {
        let ends = Ends { plan, far };
        let stock = ends.is_stock().then(|| stock::format(plan)).transpose()?;
        let rails = supplies::rails(ends);
        let mut notes = match stock {
            Some(format) => stock::notes(plan, format),
            None => vec![Topic::BeforeWiring.advice(ends.connector_note())],
        };
        let switches: Vec<Switch> = rails.iter().map(Switch::choose).collect();
        notes.push(usb::note(plan, &rails));
        notes.extend(switches.iter().flat_map(Switch::warnings));
        let pull_up = plan.board.family.ratings().pull_up_microamps();
        notes.extend(logic::notes(plan.panel.logic, pull_up));
        let mut connections = supplies::connections(ends, &rails);
        connections.extend(link::connections(ends, &mut notes));
        connections.extend(ends.controls());
        let grounds = grounds::connections(ends, &connections);
        connections.extend(grounds);
        connections.extend(ends.held_low(&connections, &mut notes));
        // The sort is stable, so wires without pin numbers keep the order above.
        let first_pin = |c: &Connection| c.wires.iter().filter_map(|wire| wire.panel_pin).min();
        connections.sort_by_key(|connection| first_pin(connection).unwrap_or(usize::MAX));
        let mut cautions = cautions(plan, &connections);
        cautions.extend(link::flashing_caution(plan));
        notes.extend(
            ends.absent(&connections).map(|it| Topic::BeforeWiring.place(Note::source(it))),
        );
        notes.extend(
            ends.ddc_note().filter(|_| plan.link.kind() == LinkKind::Lvds && stock.is_none()),
        );
        let (float, would) = match pull_up.is_some() {
            true => ("float high", "would"),
            false => ("are not driven", "could"),
        };
        notes.push(Topic::PartsBetween.advice(format!(
            "The FPGA's pins {float} while it is flashed and configured. Without the {PULL_DOWN} \
             pull-downs that {would} switch the panel on out of order. Keep them on the FPGA's \
             side of the series resistors."
        )));
        notes.extend(switch::assembly_notes(&switches));
        notes.extend(discrete::notes(&switches));
        let open = ends.unused(&connections).filter(|&(pin, _)| pin <= ends.signal_pins());
        let open = open.map(|(pin, signal)| (pin, signal.to_owned())).collect();
        match stock {
            Some(_) => stock::number(plan, &mut connections),
            None => notes.extend(
                ends.number_backlight_pins(&mut connections)
                    .map(|it| Topic::BeforeWiring.advice(it)),
            ),
        }
        for remark in plan.panel.notes().filter(|note| !note.decides_wires()) {
            let is_guess = remark.kind() == NoteKind::Guess;
            notes.push(Topic::ReadFirst.place(if is_guess { remark } else { remark.routine() }));
        }
        let plan_warnings = plan.warnings().filter(|it| !it.decides_wires());
        Ok(Self {
            far,
            guesses: guesses::notes(ends, &rails),
            cautions,
            plan_warnings: plan_warnings.cloned().collect(),
            meter_checks: MeterChecks::new(plan, &connections, &rails),
            title: format!("{} on the {}", plan.panel.name, plan.board.title),
            open,
            supplies: rails.iter().map(rail::Rail::describe).collect(),
            parts: parts::list(plan, stock, &connections, &switches),
            connections,
            notes,
            switches,
        })
    }

    /// Returns how many resistors and capacitors the LVDS pairs' networks need in total.
    pub fn parts_in_pairs(&self) -> usize {
        let networks = self.connections.iter().filter(|connection| connection.via == Via::Network);
        network::PARTS * networks.count()
    }

    /// Returns the guesses, then the warnings about the board, then every other note on the wiring.
    pub fn all_notes(&self) -> impl Iterator<Item = &Note> {
        self.guesses.iter().chain(&self.cautions).chain(self.notes.iter().map(|it| &it.note))
    }

    /// Returns the notes on `topic` that are not routine.
    pub(super) fn notes_on(&self, topic: Topic) -> Vec<Note> {
        let notes = self.notes.iter().filter(|it| it.topic == topic && !it.note.is_routine());
        notes.map(|it| it.note.clone()).collect()
    }

    pub(super) fn routine_notes(&self) -> Vec<Note> {
        self.notes.iter().map(|it| &it.note).filter(|it| it.is_routine()).cloned().collect()
    }

    /// Returns whether any connection passes through this kind of parts.
    pub(super) fn has(&self, via: Via) -> bool {
        via.is_in(&self.connections)
    }

    pub fn wires(&self) -> impl Iterator<Item = &Wire> {
        self.connections.iter().flat_map(|connection| &connection.wires)
    }
}

/// Returns the cautions in the FPGA board's description file that apply to these wires, as
/// warnings.
fn cautions(plan: &Plan, connections: &[Connection]) -> Vec<Note> {
    let is_wired = |role: &Role| {
        connections.iter().flat_map(|it| &it.wires).any(|wire| wire.role == role.to_string())
    };
    let cautions = plan
        .board
        .cautions
        .iter()
        .filter(|it| it.roles.is_empty() || it.roles.iter().any(is_wired));
    cautions.map(|caution| Note::risk(&caution.text)).collect()
}
