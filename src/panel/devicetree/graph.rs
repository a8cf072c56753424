//! Follows a devicetree's links from a panel's node to the controller or bridge that drives it.

use std::collections::HashMap;

use super::node::Node;
use super::tree::ROOT;

/// The most endpoints of a panel's node that are followed. Real panels have one or two.
const MAX_ENDPOINTS: usize = 8;

/// The devicetree properties by which older display controllers refer to their panel.
const PANEL_PROPERTIES: [&str; 4] = ["rockchip,panel", "fsl,panel", "nvidia,panel", "panel"];

pub struct Graph<'a> {
    by_phandle: HashMap<u32, Node<'a>>,
    /// The controller that refers to each panel through one of [`PANEL_PROPERTIES`], keyed by the
    /// index of the panel's node.
    controllers: HashMap<usize, Node<'a>>,
}

/// The devicetree's description of one controller or bridge that drives a panel.
pub enum Driver<'a> {
    /// The devicetree nodes of the controller or bridge that drives a panel: its endpoint, port and
    /// channel, where they exist, and last the device itself.
    Nodes(Vec<Node<'a>>),
    /// The devicetree label of an endpoint of the controller or bridge that drives a panel. The
    /// endpoint's node is defined in another file.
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

    /// Returns the node that a `property` of `node` refers to, by label or, in a decompiled tree,
    /// by phandle.
    pub fn target(&self, node: Node<'a>, property: &str) -> Option<Node<'a>> {
        let compiled = || self.by_phandle.get(&node.number(property).ok()??).copied();
        node.has(property).then(|| node.referred(property).or_else(compiled))?
    }

    /// Returns the devices that may drive `panel`, in this order: those that its endpoints lead to,
    /// a controller that names it as its panel, and its parent node.
    pub fn drivers(&self, panel: Node<'a>) -> Vec<Driver<'a>> {
        let named = |node: Node<'a>, start| node.children().filter(move |it| it.is_named(start));
        let ports = named(panel.child("ports").unwrap_or(panel), "port");
        let endpoints = ports.flat_map(|port| named(port, "endpoint")).take(MAX_ENDPOINTS);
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
