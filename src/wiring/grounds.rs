//! Chooses the ground wires, and the board's ground pin for each.

use super::ends::Ends;
use super::wire::{Connection, Via, Wire};

/// Returns a wire for each ground pin of the panel, and one that joins the supplies' grounds to the
/// board's.
pub(super) fn connections(ends: Ends, signals: &[Connection]) -> Vec<Connection> {
    let headers = &ends.plan.board.header.ground;
    let from_board = |role: &str, header: Option<&String>| Wire {
        role: role.to_owned(),
        header: header.cloned(),
        source: header.is_none().then(|| "board ground".to_owned()),
        ..Wire::default()
    };
    let mut wires = ends.to_panel(from_board("gnd", headers.first()), "gnd");
    for wire in &mut wires {
        // Use the board's ground pin nearest the neighbouring signal, so that a pair's return
        // current runs beside it.
        let on_fpga = signals.iter().flat_map(|c| &c.wires).filter(|signal| signal.ball.is_some());
        let placed = on_fpga
            .filter_map(|s| Some((s.panel_pin?.abs_diff(wire.panel_pin?), s.header.as_ref()?)));
        if let Some((_, beside)) = placed.min_by_key(|&(distance, _)| distance) {
            wire.header = headers.iter().min_by_key(|header| distance(header, beside)).cloned();
        }
    }
    if ends.may_have("vled_gnd") {
        let wire = Wire {
            role: "vled_gnd".into(),
            source: Some("supply ground".into()),
            ..Wire::default()
        };
        wires.extend(ends.to_panel(wire, "vled_gnd"));
    }
    wires.push(Wire {
        parts: "to the ground of each supply".into(),
        ..from_board("supply_gnd", headers.first())
    });
    wires.into_iter().map(|wire| Connection { via: Via::Ground, wires: vec![wire] }).collect()
}

/// Returns a sort key for the distance between two header pins such as `A4` and `J2.12 GP17`:
/// whether they are on different connectors, then the difference of their pin numbers.
fn distance(a: &str, b: &str) -> (bool, u32) {
    fn split(name: &str) -> (&str, u32) {
        let name = name.split(' ').next().unwrap_or(name);
        let connector = name.trim_end_matches(|c: char| c.is_ascii_digit());
        (connector, name[connector.len()..].parse().unwrap_or(0))
    }
    let (a, b) = (split(a), split(b));
    (a.0 != b.0, a.1.abs_diff(b.1))
}
