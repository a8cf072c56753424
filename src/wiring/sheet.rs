//! [`Sheet`], what the user is told about a wiring and in what order. The text, the HTML pages and
//! the SVG are all made from it.

use super::ends::FarEnd;
use super::harness::Wiring;
use super::svg::Figure;
use super::topic::Topic;
use super::wire::{Via, Wire};
use super::{circuits, discrete, drawing};
use crate::base::{Level, Note, counted};

/// The wiring sheet: warnings, then what to buy, then the wires, then the meter checks.
pub struct Sheet {
    pub(super) title: String,
    pub(super) sections: Vec<Section>,
    /// The sentence that says how to see the routine notes, if any are left out.
    pub(super) omission: Option<String>,
}

pub(super) struct Section {
    pub heading: String,
    pub blocks: Vec<Block>,
}

pub(super) enum Block {
    Subheading(&'static str),
    Notes(Vec<Note>),
    /// Things to tick off, one on each line.
    Checklist(Vec<String>),
    Table(Table),
    /// The table of wires, and the same wires drawn in parts that each fit a page. The text
    /// shows only the table, the SVG only the drawing, and the HTML both.
    Wires(Table, Vec<Figure>),
    /// A drawing of something that the notes also put into words, so text can leave it out.
    Figure(Figure),
}

pub(super) struct Table {
    /// Each column's heading, and its share of a page's width in per cent.
    pub columns: Vec<(&'static str, i32)>,
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// Arranges a wiring for the user. The routine notes and the alternatives are included only if
    /// `is_complete`.
    pub fn new(wiring: &Wiring, is_complete: bool) -> Self {
        let mut steps = vec![
            ("Read this first", read_first(wiring)),
            ("What to buy", buying(wiring)),
            ("Wires", wires(wiring)),
            ("Meter checks, before the panel is powered", meter_checks(wiring)),
        ];
        if is_complete {
            steps.push(("Routine notes and alternatives", routine(wiring)));
        }
        for (_, blocks) in &mut steps {
            blocks.retain(|block| !matches!(block, Block::Notes(notes) if notes.is_empty()));
        }
        steps.retain(|(_, blocks)| !blocks.is_empty());
        let section = |(number, (heading, blocks))| Section {
            heading: format!("{number}. {heading}"),
            blocks,
        };
        let omitted = if is_complete { 0 } else { wiring.routine_notes().len() };
        let has_alternative = !discrete::notes(&wiring.switches).is_empty();
        let omission = format!(
            "--verbose adds {}{}.",
            counted(omitted as f64, "routine note"),
            if has_alternative { ", such as how to build a switch from three FETs" } else { "" }
        );
        Self {
            title: wiring.title.clone(),
            sections: (1..).zip(steps).map(section).collect(),
            omission: (omitted > 0).then_some(omission),
        }
    }
}

fn notes(wiring: &Wiring, topic: Topic) -> Block {
    Block::Notes(wiring.notes_on(topic))
}

fn read_first(wiring: &Wiring) -> Vec<Block> {
    let opening = wiring.guesses.iter().chain(&wiring.plan_warnings).chain(&wiring.cautions);
    let mut notes: Vec<Note> = Vec::new();
    for note in opening.chain(&wiring.notes_on(Topic::ReadFirst)) {
        if !notes.contains(note) {
            notes.push(note.clone());
        }
    }
    notes.sort_by_key(|note| note.level() != Level::Warning);
    vec![Block::Notes(notes)]
}

fn buying(wiring: &Wiring) -> Vec<Block> {
    let parts = wiring.parts.iter().map(|part| format!("{} x {}", part.quantity, part.part));
    vec![
        notes(wiring, Topic::Buying),
        Block::Subheading("Parts"),
        Block::Checklist(parts.collect()),
        Block::Subheading("Supplies that the panel needs"),
        Block::Notes(wiring.supplies.iter().map(Note::advice).collect()),
    ]
}

fn wires(wiring: &Wiring) -> Vec<Block> {
    let is_stock = wiring.far == FarEnd::StockCable;
    let pin = if is_stock { "cable pin" } else { "panel pin" };
    let headings = ["role", "FPGA ball", "board header", "parts between", pin, "panel signal"];
    let table = Table {
        columns: headings.into_iter().zip([20, 6, 14, 37, 9, 14]).collect(),
        rows: wiring.wires().map(row).collect(),
    };
    let mut first = wiring.notes_on(Topic::BeforeWiring);
    if !wiring.open.is_empty() {
        let pins: Vec<String> = wiring.open.iter().map(|(pin, _)| pin.to_string()).collect();
        first.push(Note::advice(format!("Leave open: {pin}s {}.", pins.join(", "))));
    }
    let mut blocks = vec![Block::Notes(first)];
    blocks.extend(is_stock.then(|| Block::Figure(drawing::stock_header())));
    blocks.push(Block::Wires(table, drawing::wires(wiring, headings)));
    blocks.extend([Block::Subheading("The parts between"), notes(wiring, Topic::PartsBetween)]);
    blocks.extend(wiring.has(Via::Switch).then(|| Block::Figure(circuits::switch())));
    blocks.extend(wiring.has(Via::Network).then(|| Block::Figure(circuits::network())));
    blocks
}

fn row(wire: &Wire) -> Vec<String> {
    let start = wire.header.clone().or(wire.source.as_ref().map(|source| format!("({source})")));
    let cells = [
        Some(wire.role.clone()),
        wire.ball.clone(),
        start,
        Some(wire.parts.clone()),
        wire.pin_label(),
        wire.panel_signal.clone(),
    ];
    cells.map(|cell| cell.filter(|text| !text.is_empty()).unwrap_or("-".into())).into()
}

fn meter_checks(wiring: &Wiring) -> Vec<Block> {
    let checks = &wiring.meter_checks;
    let unpowered = checks.unpowered.iter().map(|it| vec![it.between.clone(), it.expect.clone()]);
    let powered = checks.powered.iter().map(|it| vec![it.signal.clone(), it.expect.clone()]);
    let table =
        |what, rows| Block::Table(Table { columns: vec![(what, 55), ("expect", 45)], rows });
    let stuck_ddc = " If a DDC pin stays high, the board has pull-ups of its own, which would feed \
                     the unpowered panel: leave both DDC wires off.";
    let switched_off = Note::advice(format!(
        "After `relight ctl power off`, or a long press of the board's button, each of these must \
         fall to 0 V.{}",
        if wiring.has(Via::PullUp) { stuck_ddc } else { "" }
    ));
    let (first, third) = match wiring.far {
        FarEnd::Panel => (
            "With all power off and the panel unplugged, at the plug for the panel",
            "With all power off again",
        ),
        FarEnd::StockCable => (
            "With all power off and the cable unplugged, at the header and the backlight's wires",
            "With all power off again, and the cable's socket still off the header",
        ),
    };
    let mut blocks = vec![
        Block::Subheading(first),
        table("resistance between", unpowered.collect()),
        Block::Subheading("With the design built and flashed, the supplies on, and still no panel"),
        table("voltage from ground to", powered.collect()),
        Block::Notes([vec![switched_off], wiring.notes_on(Topic::PoweredCheck)].concat()),
        Block::Subheading(third),
    ];
    let last = Note::advice(
        "When every reading is right, connect the panel. Turn on its supplies, and then the board. \
         Never plug or unplug a powered panel.",
    );
    blocks.push(Block::Notes([wiring.notes_on(Topic::CableCheck), vec![last]].concat()));
    blocks
}

fn routine(wiring: &Wiring) -> Vec<Block> {
    let mut blocks = vec![Block::Notes(wiring.routine_notes())];
    if !discrete::notes(&wiring.switches).is_empty() {
        blocks.push(Block::Figure(circuits::discrete_switch()));
    }
    blocks
}
