//! Draws the wiring as an SVG sheet to print, with the board on the left and the panel's connector
//! on the right.

use super::ends::FarEnd;
use super::harness::Wiring;
use super::svg::{BLACK, BLUE, GREY, RED, Style, Svg};
use super::switch::{self, Switch};
use super::wire::{Connection, Via, Wire};
use super::{circuits, discrete, stock};
use crate::base::{Level, Note};

const WIDTH: i32 = 1000;
const MARGIN: i32 = 45;
const ROW: i32 = 18;
/// The line spacing of running text on the printed wiring sheet, in SVG units.
const LINE: i32 = 15;

// The x positions of the table's columns, from the left.
const ROLE: i32 = MARGIN + 8;
const BALL: i32 = 192;
const HEADER: i32 = 272;
const BOARD_EDGE: i32 = 375;
const PARTS: i32 = 405;
const PARTS_WIDTH: i32 = 320;
const PANEL_EDGE: i32 = 755;
const SIGNAL: i32 = 828;

/// Returns the wiring sheet as an SVG document.
pub fn sheet(wiring: &Wiring) -> String {
    let mut svg = Svg::default();
    svg.text((MARGIN, 48), Style::Title, &shortened(&wiring.title, 64));
    let mut y = 76;
    for (heading, notes) in [("Guesses", &wiring.guesses), ("Board", &wiring.cautions)] {
        if !notes.is_empty() {
            y = list(&mut svg, heading, notes.iter().map(styled), y) + 8;
        }
    }
    let is_stock = wiring.far == FarEnd::StockCable;
    let headings = [
        (ROLE, "role"),
        (BALL, "FPGA ball"),
        (HEADER, "board header"),
        (PARTS, "parts between"),
        (PANEL_EDGE + 8, if is_stock { "cable" } else { "pin" }),
        (SIGNAL, "panel signal"),
    ];
    for (x, heading) in headings {
        svg.text((x, y + 4), Style::Bold, heading);
    }
    let top = y + 26;
    let height = ROW * (wiring.wires().count() + wiring.open.len()) as i32 + 4;
    svg.rectangle((MARGIN, top - 11), (BOARD_EDGE - MARGIN, height), "#f4f4f4", GREY);
    svg.rectangle((PANEL_EDGE, top - 11), (WIDTH - MARGIN - PANEL_EDGE, height), "#f4f4f4", GREY);
    y = rows(&mut svg, wiring, top) + 16;
    if is_stock {
        y = header(&mut svg, y);
    }
    y = diagrams(&mut svg, wiring, y);
    y = lists(&mut svg, wiring, y);
    svg.finish(&wiring.title, (WIDTH, y + 25))
}

/// Draws the wiring sheet's circuit diagrams of the load switches and the LVDS resistor networks,
/// starting at height `y`, and returns the y position below them.
fn diagrams(svg: &mut Svg, wiring: &Wiring, mut y: i32) -> i32 {
    circuits::switch(svg, (MARGIN, y));
    if wiring.connections.iter().any(|connection| connection.via == Via::Network) {
        circuits::network(svg, (WIDTH / 2 + 20, y));
    }
    y += circuits::HEIGHT;
    for line in wiring.switches.iter().map(Switch::caption).flat_map(|text| wrapped(&text, 130)) {
        svg.text((MARGIN, y), Style::Left, &line);
        y += LINE;
    }
    let variants = discrete::in_use(&wiring.switches);
    if variants.is_empty() {
        return y;
    }
    y += LINE;
    circuits::discrete_switch(svg, (MARGIN, y));
    let (left, column) = (MARGIN + 600, 135);
    let row = |index: usize| y + 30 + ROW * index as i32;
    for (index, name) in discrete::DESIGNATORS.iter().enumerate() {
        svg.text((left, row(index + 2)), Style::Bold, name);
    }
    for (x, (variant, rails)) in (left + 60..).step_by(column).zip(&variants) {
        svg.text((x, row(0)), Style::Bold, &shortened(rails, 14));
        svg.text((x, row(1)), Style::Faint, &variant.rating());
        for (index, value) in variant.values.iter().enumerate() {
            svg.text((x, row(index + 2)), Style::Left, value);
        }
    }
    y += circuits::DISCRETE_HEIGHT;
    svg.text((MARGIN, y), Style::Left, discrete::CAVEAT);
    y + LINE
}

/// Writes the wiring sheet's lists of supplies, parts and notes, starting at height `y`, and
/// returns the y position below them.
fn lists(svg: &mut Svg, wiring: &Wiring, mut y: i32) -> i32 {
    let plain = |text: String| (text, Style::Left);
    let supplies: Vec<_> = wiring.supplies.iter().cloned().map(plain).collect();
    let parts = wiring.parts.iter().map(|part| plain(format!("{} × {}", part.quantity, part.part)));
    // Leave out the notes that only put the diagrams into words.
    let drawn =
        [switch::assembly_notes(&wiring.switches), discrete::notes(&wiring.switches)].concat();
    let notes = wiring.notes.iter().filter(|note| !drawn.contains(note)).map(styled);
    y = list(svg, "Supplies", supplies, y + 10);
    y = list(svg, "Parts", parts, y + 10);
    list(svg, "Notes", notes, y + 10)
}

fn styled(note: &Note) -> (String, Style) {
    (note.to_string(), if note.level() == Level::Warning { Style::Warning } else { Style::Left })
}

/// Writes a heading with its items wrapped beside it, starting at height `y`, and returns the y
/// position below them.
fn list(
    svg: &mut Svg,
    heading: &str,
    items: impl IntoIterator<Item = (String, Style)>,
    mut y: i32,
) -> i32 {
    svg.text((MARGIN, y), Style::Bold, heading);
    for (item, style) in items {
        for (index, line) in wrapped(&item, 122).iter().enumerate() {
            svg.text((MARGIN + if index == 0 { 70 } else { 84 }, y), style, line);
            y += LINE;
        }
    }
    y
}

/// Draws the pinout of a stock cable's 2x15 header at height `y`, and returns the y position below
/// it.
fn header(svg: &mut Svg, y: i32) -> i32 {
    const PITCH: i32 = 59;
    svg.text(
        (MARGIN, y),
        Style::Bold,
        "The 2x15 header, from above. It has no key: pin 1 is at the cable's red wires.",
    );
    svg.rectangle((MARGIN, y + 12), (15 * PITCH + 20, 92), "#f4f4f4", GREY);
    for (index, signal) in (0..).zip(stock::PINS) {
        let (x, is_odd_pin) = (MARGIN + 40 + PITCH * (index / 2), index % 2 == 0);
        let (row, outward) = if is_odd_pin { (y + 68, 1) } else { (y + 48, -1) };
        let colour = match signal {
            "vdd" => RED,
            "gnd" => BLACK,
            _ => BLUE,
        };
        svg.rectangle((x - 4, row - 4), (8, 8), colour, colour);
        svg.text((x - 8, row), Style::Right, &(index + 1).to_string());
        let name = signal
            .trim_start_matches("lvds")
            .replace("_n", " −")
            .replace("_p", " +")
            .replace('_', " ");
        svg.text((x - 4, row + 20 * outward), Style::Centre, &name);
    }
    y + 128
}

/// Draws a row of the wiring sheet for each wire and each unconnected pin, in the connector's
/// order, and returns the y position below the last.
fn rows(svg: &mut Svg, wiring: &Wiring, mut y: i32) -> i32 {
    let mut open = wiring.open.iter().peekable();
    for next in wiring.connections.iter().map(Some).chain([None]) {
        let first_pin = next.and_then(|c| c.wires.iter().filter_map(Wire::far_pin).min());
        while let Some((pin, signal)) =
            open.next_if(|(pin, _)| first_pin.is_none_or(|first| *pin < first))
        {
            svg.text((PANEL_EDGE + 8, y), Style::Faint, &pin.to_string());
            svg.text((SIGNAL, y), Style::Faint, &format!("{}: open", shortened(signal, 12)));
            y += ROW;
        }
        if let Some(next) = next {
            connection(svg, next, y);
            y += ROW * next.wires.len() as i32;
        }
    }
    y
}

fn connection(svg: &mut Svg, connection: &Connection, top: i32) {
    let Connection { via, wires } = connection;
    for (row, wire) in wires.iter().enumerate() {
        let colour = match via {
            Via::Network | Via::Pair | Via::Coupling => BLUE,
            Via::Switch if row > 0 => RED,
            _ => BLACK,
        };
        // A switch has one input, however many pins it feeds.
        let starts = !(*via == Via::Switch && row > 1);
        ends(svg, wire, top + ROW * row as i32, colour, starts);
    }
    let height = ROW * wires.len() as i32 - 3;
    let Some(last) = wires.last().filter(|wire| !wire.parts.is_empty()) else { return };
    svg.rectangle((PARTS, top - 7), (PARTS_WIDTH, height), "white", BLACK);
    let mut label =
        |y, text: &str| svg.text((PARTS + PARTS_WIDTH / 2, y), Style::Centre, &shortened(text, 46));
    match via {
        Via::Network => label(top - 7 + height / 2, "pair network"),
        Via::Transceiver => {
            for (row, wire) in wires.iter().enumerate() {
                label(top + ROW * row as i32, &wire.parts);
            }
        }
        Via::Switch => {
            label(top, &wires[0].parts);
            label(top + ROW, &format!("IN – {} – OUT", last.parts));
        }
        _ => label(top - 7 + height / 2, &last.parts),
    }
}

fn ends(svg: &mut Svg, wire: &Wire, y: i32, colour: &str, starts: bool) {
    let middle = (PARTS + PARTS_WIDTH / 2, y);
    if starts && (wire.ball.is_some() || wire.header.is_some() || wire.source.is_some()) {
        svg.text((ROLE, y), Style::Left, &shortened(&wire.role, 20));
        svg.text((BALL, y), Style::Left, wire.ball.as_deref().unwrap_or(""));
        match (&wire.header, &wire.source) {
            (Some(header), _) => svg.text((HEADER, y), Style::Bold, &shortened(header, 12)),
            (None, Some(source)) => {
                svg.text((HEADER, y), Style::Left, &format!("({})", shortened(source, 14)))
            }
            (None, None) => {}
        }
        svg.line(&[(BOARD_EDGE, y), middle], colour);
        svg.dot((BOARD_EDGE, y), colour);
    }
    if let Some(signal) = &wire.panel_signal {
        let pin = wire.pin_label().unwrap_or("?".to_owned());
        svg.text((PANEL_EDGE + 8, y), Style::Bold, &pin);
        svg.text((SIGNAL, y), Style::Left, &shortened(signal, 18));
        svg.line(&[middle, (PANEL_EDGE, y)], colour);
        svg.dot((PANEL_EDGE, y), colour);
    }
}

fn shortened(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < columns => {
                *line += &format!(" {word}")
            }
            _ => lines.push(shortened(word, columns)),
        }
    }
    lines
}
