//! Panels from Linux devicetree source: `panel-lvds`, `panel-timing` and `display-timings`.

mod cells;
mod lexer;
mod node;
mod tree;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use self::node::Node;
use self::tree::Tree;
use super::description::{Axis, AxisLimits, Limit, LinkFacts, Panel, Timing};
use super::display::{Display, MOST_DISPLAYS, too_many};
use super::text::{excerpt, pattern};
use super::validate::{self, LONGEST, PIXEL_CLOCK_HZ};
use crate::base::{Error, Result};
use crate::signal::{LinkKind, Mapping, Polarity};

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
    let source = lexer::without_comments(text);
    let tree = Tree::parse(&source)?;
    let mut timings_by_panel: BTreeMap<usize, Vec<Node>> = BTreeMap::new();
    let nodes = tree.living().map(|index| Node::new(&source, &tree, index));
    for timing in nodes.filter(|node| node.has("hactive") || node.has("hsync-len")) {
        timings_by_panel.entry(owner(timing).index).or_default().push(timing);
    }
    if timings_by_panel.is_empty() {
        return Err(Error::input("this devicetree holds no panel timing")
            .detail("no node has `hactive`, as `panel-timing` and those in `display-timings` do")
            .hint("add the file that has the timing; if only a driver has it, use the EDID"));
    } else if timings_by_panel.len() > MOST_DISPLAYS {
        return Err(too_many("displays", MOST_DISPLAYS));
    }
    let display = |(index, timings): (usize, Vec<Node>)| {
        let node = Node::new(&source, &tree, index);
        let status = node.text("status").ok().flatten().unwrap_or_default();
        let aside = if status.eq_ignore_ascii_case("disabled") { " (disabled)" } else { "" };
        let place = (!node.name().is_empty()).then(|| format!("node {}{aside}", node.name()));
        Display { place, panel: panel(node, &timings) }
    };
    Ok(timings_by_panel.into_iter().map(display).collect())
}

/// The node that describes the panel to which a timing belongs.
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

fn panel(node: Node, timing_nodes: &[Node]) -> Result<Panel> {
    let timings = timing_nodes.iter().map(|&node| timing(node)).collect::<Result<Vec<_>>>()?;
    let preferred = native(timing_nodes)?;
    let compatible = node.texts("compatible")?;
    let is_generic = |name: &String| name.eq_ignore_ascii_case("panel-lvds");
    let model = compatible.iter().find(|name| !is_generic(name)).cloned();
    let Timing { h, v, .. } = &timings[preferred];
    let name = node.text("label")?.or(model).unwrap_or(format!("{}x{}", h.active, v.active));
    let mut link = link(node)?;
    if link.mapping.is_some() || compatible.iter().any(is_generic) {
        link.kind = Some(LinkKind::Lvds);
    }
    let size = node.number("width-mm")?.zip(node.number("height-mm")?).map(<[u32; 2]>::from);
    let size = size.filter(|size| size.iter().all(|length| (1..=10_000).contains(length)));
    Ok(Panel {
        name,
        timings,
        preferred,
        size_mm: size.map(|size| size.map(f64::from)),
        bits_per_colour: link.mapping.map(Mapping::bits_per_colour),
        link,
        ..Panel::default()
    })
}

/// The index of the timing that `native-mode` points to, by label or, once compiled, by phandle.
fn native(timings: &[Node]) -> Result<usize> {
    let list = timings[0].parent();
    if !list.has("native-mode") || timings.len() == 1 {
        return Ok(0);
    }
    let (labelled, phandle) = (list.referred("native-mode"), list.number("native-mode").ok());
    for (position, timing) in timings.iter().enumerate() {
        let own = timing.number("phandle")?.or(timing.number("linux,phandle")?);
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
    let length = |part| triplet(node, &format!("{letter}{part}"), 0.0..=LONGEST as f64);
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

/// The typical value of `<typ>` or `<min typ max>`, and the limit that the second form states.
fn triplet(node: Node, name: &str, possible: RangeInclusive<f64>) -> Result<(u32, Limit)> {
    match node.numbers(name)?.ok_or_else(|| node.lacks(name))?[..] {
        [typical] => Ok((typical, Limit::default())),
        [min, typical, max] => {
            let [min, typ, max] = [min, typical, max].map(|value| Some(f64::from(value)));
            if let Some(disorder) = validate::disorder(&Limit { min, typ, max }) {
                return Err(node.refuse(name, "must be <min typ max> in order").detail(disorder));
            }
            let binding = |bound: Option<f64>| bound.filter(|bound| possible.contains(bound));
            Ok((typical, Limit { min: binding(min), typ, max: binding(max) }))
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

fn link(node: Node) -> Result<LinkFacts> {
    let mut link = LinkFacts {
        mapping: mapping(node)?,
        mirror: node.flag("data-mirror")?,
        ..Default::default()
    };
    let ports = node.child("ports").unwrap_or(node);
    let carries = |port: &str, pixels: &str| match ports.child(port) {
        Some(port) => port.flag(&format!("dual-lvds-{pixels}-pixels")),
        None => Ok(false),
    };
    let is_straight = carries("port@0", "odd")? || carries("port@1", "even")?;
    let is_swapped = carries("port@0", "even")? || carries("port@1", "odd")?;
    if is_straight && is_swapped {
        return Err(Error::input(format!(
            "line {}: the two ports contradict each other",
            ports.line()
        ))
        .detail("one takes `dual-lvds-odd-pixels` and the other `dual-lvds-even-pixels`")
        .hint("most panels have the odd pixels on port@0"));
    }
    link.cable.swap_channels = is_swapped;
    if is_straight || is_swapped || node.parent().flag("fsl,dual-channel")? {
        link.channels = Some(2);
    } else if node.child("port").is_some() {
        link.channels = Some(1);
    }
    Ok(link)
}

fn mapping(node: Node) -> Result<Option<Mapping>> {
    let (property, name) = if let Some(name) = node.text("data-mapping")? {
        ("data-mapping", name.to_lowercase())
    } else if let Some(order) = node.text("fsl,data-mapping")? {
        let width = node.number("fsl,data-width")?.ok_or_else(|| node.lacks("fsl,data-width"))?;
        let name = match (order.to_lowercase().as_str(), width) {
            ("spwg", 18) => "jeida-18".into(),
            ("spwg", _) => format!("vesa-{width}"),
            (order, _) => format!("{order}-{width}"),
        };
        ("fsl,data-mapping", name)
    } else {
        return Ok(None);
    };
    Mapping::ALL.into_iter().find(|mapping| mapping.name() == name).map(Some).ok_or_else(|| {
        node.refuse(property, &format!("is `{}`, a mapping that relight lacks", excerpt(&name)))
            .hint("relight sends jeida-18, jeida-24 or vesa-24")
    })
}
