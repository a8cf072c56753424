//! What a panel's node is joined to: the controller or the bridge that drives it.

use std::collections::HashMap;

use super::node::Node;
use super::tree::ROOT;

/// Real panels have one or two.
const MOST_ENDPOINTS: usize = 8;

/// Properties by which an older controller names its panel.
const PANEL_PROPERTIES: [&str; 4] = ["rockchip,panel", "fsl,panel", "nvidia,panel", "panel"];

pub struct Graph<'a> {
    by_phandle: HashMap<u32, Node<'a>>,
    /// By the panel's index.
    controllers: HashMap<usize, Node<'a>>,
}

/// One end that drives a panel.
pub enum Driver<'a> {
    /// Its endpoint, port and channel as far as there are any, and last the device itself.
    Nodes(Vec<Node<'a>>),
    /// The label of an endpoint that is in another file.
    Label(&'a str),
}

impl<'a> Graph<'a> {
    pub fn new(nodes: &[Node<'a>]) -> Self {
        let phandle = |node: &Node<'a>| Some((node.phandle()?, *node));
        let mut graph = Self {
            by_phandle: nodes.iter().filter_map(phandle).collect(),
            controllers: HashMap::new(),
        };
        for &node in nodes {
            let panel = PANEL_PROPERTIES.iter().find_map(|name| graph.target(node, name));
            graph.controllers.extend(panel.map(|panel| (panel.index, node)));
        }
        graph
    }

    /// By label or, once compiled, by phandle.
    pub fn target(&self, node: Node<'a>, property: &str) -> Option<Node<'a>> {
        let compiled = || self.by_phandle.get(&node.number(property).ok()??).copied();
        node.has(property).then(|| node.referred(property).or_else(compiled))?
    }

    /// Where its endpoints lead, then what names it as its panel, then what it is inside.
    pub fn drivers(&self, panel: Node<'a>) -> Vec<Driver<'a>> {
        let named = |node: Node<'a>, start| node.children().filter(move |it| it.is_named(start));
        let ports = named(panel.child("ports").unwrap_or(panel), "port");
        let endpoints = ports.flat_map(|port| named(port, "endpoint")).take(MOST_ENDPOINTS);
        let remote = |end: Node<'a>| match self.target(end, "remote-endpoint") {
            Some(remote) => Some(up_to_device(remote)),
            None => end.written("remote-endpoint").map(Driver::Label),
        };
        let mut drivers: Vec<Driver> = endpoints.filter_map(remote).collect();
        drivers.extend(self.controllers.get(&panel.index).copied().map(up_to_device));
        drivers.push(up_to_device(panel.parent()));
        drivers
    }
}

fn up_to_device(mut node: Node) -> Driver {
    let mut nodes = vec![node];
    let parts = ["endpoint", "port", "out-port", "lvds-channel", "aux-bus"];
    while node.index != ROOT && parts.iter().any(|part| node.is_named(part)) {
        node = node.parent();
        nodes.push(node);
    }
    nodes.retain(|node| node.index != ROOT);
    Driver::Nodes(nodes)
}
