//! Reads panels from Linux devicetree source, in the bindings `panel-lvds`, `panel-timing` and
//! `display-timings`.

mod graph;
mod lexer;
mod link;
mod node;
mod tree;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use self::graph::Graph;
use self::node::Node;
use self::tree::Tree;
use super::description::{Axis, AxisLimits, Limit, Panel, Timing};
use super::display::{Display, MAX_DISPLAYS, too_many};
use super::text::without_comments;
use super::validate::{self, MAX_LENGTH, PIXEL_CLOCK_HZ};
use crate::base::pasted::pattern;
use crate::base::{Error, Result};
use crate::signal::Polarity;

pub const BLOB_MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];

pub fn has_timing(text: &str) -> bool {
    static SIZE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b[hv]active\s*=\s*(?:<|/\*)"));
    SIZE.is_match(text)
}

pub fn names_a_panel(text: &str) -> bool {
    static SIGN: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r#"/dts-v1/|\bcompatible\s*=\s*"|(?:panel-timing|display-timings)\s*\{"#)
    });
    SIGN.is_match(text)
}

pub fn read(text: &str) -> Result<Vec<Display>> {
    let source = without_comments(text);
    let tree = Tree::parse(&source)?;
    let mut timings_by_panel: BTreeMap<usize, Vec<Node>> = BTreeMap::new();
    let nodes: Vec<Node> =
        tree.live_nodes().map(|index| Node::new(&source, &tree, index)).collect();
    let graph = Graph::new(&nodes);
    for &timing in nodes.iter().filter(|node| node.has("hactive") || node.has("hsync-len")) {
        timings_by_panel.entry(owner(timing).index).or_default().push(timing);
    }
    if timings_by_panel.is_empty() {
        return Err(Error::input("this devicetree holds no panel timing")
            .detail("no node has `hactive`, as `panel-timing` and those in `display-timings` do")
            .hint(format!(
                "add the file that has the timing, or give Linux's panel-simple.c; or {}",
                validate::TEMPLATE_HINT
            )));
    } else if timings_by_panel.len() > MAX_DISPLAYS {
        return Err(too_many("displays", MAX_DISPLAYS));
    }
    let display = |(index, timings): (usize, Vec<Node>)| {
        let node = Node::new(&source, &tree, index);
        let status = node.text("status").ok().flatten().unwrap_or_default();
        let aside = if status.eq_ignore_ascii_case("disabled") { " (disabled)" } else { "" };
        let place = (!node.name().is_empty()).then(|| format!("node {}{aside}", node.name()));
        let names = [node.texts("compatible").unwrap_or_default(), node.names()].concat();
        Display { place, names, panel: panel(node, &timings, &graph) }
    };
    Ok(timings_by_panel.into_iter().map(display).collect())
}

/// Returns the node of the panel that a timing's node belongs to.
fn owner(timing: Node) -> Node {
    let parent = timing.parent();
    if timing.has("data-mapping") || timing.has("compatible") {
        timing
    } else if parent.name().to_lowercase().contains("timings") || parent.has("native-mode") {
        parent.parent()
    } else {
        parent
    }
}

fn panel<'a>(node: Node<'a>, timing_nodes: &[Node<'a>], graph: &Graph<'a>) -> Result<Panel> {
    let timings = timing_nodes.iter().map(|&node| timing(node)).collect::<Result<Vec<_>>>()?;
    let preferred = native(timing_nodes)?;
    let compatible = node.texts("compatible")?;
    let is_generic = |name: &String| name.eq_ignore_ascii_case("panel-lvds");
    let model = compatible.iter().find(|name| !is_generic(name)).cloned();
    let Timing { h, v, .. } = &timings[preferred];
    let name = node.text("label")?.or(model).unwrap_or(format!("{}x{}", h.active, v.active));
    let size = node.number("width-mm")?.zip(node.number("height-mm")?).map(<[u32; 2]>::from);
    let size = size.filter(|size| size.iter().all(|length| (1..=10_000).contains(length)));
    let size_mm = size.map(|size| size.map(f64::from));
    let mut panel = Panel { name, timings, preferred, size_mm, ..Panel::default() };
    link::read(&mut panel, node, timing_nodes[preferred], &graph.drivers(node))?;
    Ok(panel)
}

/// Returns the index in `timings` of the node that `native-mode` refers to, by label or, in a
/// decompiled tree, by phandle. Returns 0 if there is no `native-mode`.
fn native(timings: &[Node]) -> Result<usize> {
    let list = timings[0].parent();
    if !list.has("native-mode") || timings.len() == 1 {
        return Ok(0);
    }
    let (labelled, phandle) =
        (list.referred("native-mode").map(|it| it.index), list.number("native-mode").ok());
    for (position, timing) in timings.iter().enumerate() {
        let own = timing.phandle();
        if Some(timing.index) == labelled || own.is_some() && Some(own) == phandle {
            return Ok(position);
        }
    }
    Err(list
        .refuse("native-mode", "points to none of these timings")
        .hint("add the timing that it names, or remove it and choose with --mode"))
}

fn timing(node: Node) -> Result<Timing> {
    if let Some(flag) = ["doublescan", "doubleclk"].into_iter().find(|flag| node.has(flag)) {
        return Err(node
            .refuse(flag, "repeats lines or pixels, which relight does not do")
            .hint("use the panel's native timing"));
    }
    let (clock, clock_limit) = triplet(node, "clock-frequency", PIXEL_CLOCK_HZ)?;
    let ((h, h_limits), (v, v_limits)) = (axis(node, 'h')?, axis(node, 'v')?);
    let is_only_child = node.name().is_empty() || node.name().eq_ignore_ascii_case("panel-timing");
    let mut timing = Timing {
        name: (!is_only_child).then(|| node.name().to_owned()),
        pixel_clock_hz: clock.into(),
        h,
        v,
        de_polarity: polarity(node, "de-active")?,
        interlaced: node.flag("interlaced")?,
        ..Timing::default()
    };
    (timing.limits.pixel_clock_hz, timing.limits.h, timing.limits.v) =
        (clock_limit, h_limits, v_limits);
    if validate::fault(&timing).is_some() {
        validate::timing(&timing, &format!("the node on line {}", node.line()))?;
    }
    Ok(timing)
}

fn axis(node: Node, letter: char) -> Result<(Axis, AxisLimits)> {
    let length = |part| triplet(node, &format!("{letter}{part}"), 0.0..=MAX_LENGTH as f64);
    let (active, front) = (length("active")?, length("front-porch")?);
    let (sync, back) = (length("sync-len")?, length("back-porch")?);
    let signed = |length: u32| i32::try_from(length).unwrap_or(i32::MAX);
    let axis = Axis {
        active: active.0,
        front: signed(front.0),
        sync: signed(sync.0),
        back: signed(back.0),
        polarity: polarity(node, &format!("{letter}sync-active"))?,
    };
    Ok((axis, AxisLimits { front: front.1, sync: sync.1, back: back.1, ..AxisLimits::default() }))
}

/// Reads a devicetree property of the form `<typ>` or `<min typ max>`. Returns the typical value,
/// and the limit that the second form states.
fn triplet(node: Node, name: &str, possible: RangeInclusive<f64>) -> Result<(u32, Limit)> {
    match node.numbers(name)?.ok_or_else(|| node.lacks(name))?[..] {
        [typical] => Ok((typical, Limit::default())),
        [min, typical, max] => {
            let [min, typ, max] = [min, typical, max].map(|value| Some(f64::from(value)));
            if let Some(disorder) = validate::disorder(&Limit { min, typ, max }) {
                return Err(node.refuse(name, "must be <min typ max> in order").detail(disorder));
            }
            Ok((typical, Limit { min, typ, max }.within(possible)))
        }
        ref cells => Err(node.refuse(
            name,
            &format!("has {} cells; it must be <typ> or <min typ max>", cells.len()),
        )),
    }
}

fn polarity(node: Node, name: &str) -> Result<Option<Polarity>> {
    Ok(node.number(name)?.map(|level| Polarity::from_level(level != 0)))
}
