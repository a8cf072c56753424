//! Merges chains of small look-up tables into few of four inputs, as an FPGA's mapper does: each
//! takes the cut through its inputs that has the least area flow.

use std::collections::HashMap;

use crate::sim::engine::netlist::{
    Bit, Bus, Cell, LUT_INPUTS, Netlist, Node, NodeId, Operator, lut_pattern,
};

/// When look-up tables are merged, the number of a netlist node's best cuts (sets of bits from
/// which one table can compute it) that are tried in the nodes which read it.
const CUTS_KEPT: usize = 6;

/// Merges chains of small look-up tables. Returns, for each table of `netlist`, the upstream bits
/// (at most four) from which it is best computed, and its truth table over them.
pub fn merge(netlist: &Netlist) -> HashMap<NodeId, (Bus, u16)> {
    let readers = readers(netlist);
    let mut flow = vec![0.0; netlist.nodes.len()];
    let mut cuts: Vec<Vec<Bus>> = vec![Vec::new(); netlist.nodes.len()];
    let mut merged = HashMap::new();
    for id in 0..netlist.nodes.len() {
        let Some((inputs, _)) = lut(netlist, id) else { continue };
        let mut found = vec![Vec::new()];
        for &input in inputs {
            let alone = vec![input];
            let options = || cuts[input.node()].iter().chain([&alone]);
            let joined = found.iter().flat_map(|cut| options().filter_map(|more| union(cut, more)));
            found = joined.collect();
            found.sort();
            found.dedup();
        }
        let cost = |cut: &Bus| cut.iter().map(|leaf| flow[leaf.node()]).sum::<f32>();
        found.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then(a.len().cmp(&b.len())));
        found.truncate(CUTS_KEPT);
        flow[id] = (1.0 + cost(&found[0])) / readers[id].max(1) as f32;
        merged.insert(id, (found[0].clone(), table(netlist, Bit::of(id, 0), &found[0])));
        cuts[id] = found;
    }
    merged
}

fn lut(netlist: &Netlist, node: NodeId) -> Option<(&Bus, u16)> {
    match &netlist.nodes[node] {
        Node::Cell(Cell { operator: Operator::Lut(table), operands, .. }) => {
            Some((&operands[0], *table))
        }
        _ => None,
    }
}

/// Returns, for each node, how many bits of cells, registers and outputs read it.
fn readers(netlist: &Netlist) -> Vec<u32> {
    let mut readers = vec![0; netlist.nodes.len()];
    let buses = netlist.nodes.iter().flat_map(|node| match node {
        Node::Cell(cell) => cell.operands.as_slice(),
        Node::Register(register) => std::slice::from_ref(&register.next),
        _ => &[],
    });
    buses.chain(netlist.outputs.values()).flatten().for_each(|bit| readers[bit.node()] += 1);
    readers
}

fn union(a: &[Bit], b: &[Bit]) -> Option<Bus> {
    let mut leaves = [a, b].concat();
    leaves.sort();
    leaves.dedup();
    (leaves.len() <= LUT_INPUTS).then_some(leaves)
}

/// Returns the truth table of `bit` as a function of `leaves`, which must determine it.
fn table(netlist: &Netlist, bit: Bit, leaves: &[Bit]) -> u16 {
    if let Some(place) = leaves.iter().position(|&leaf| leaf == bit) {
        return lut_pattern(place);
    }
    let Some((inputs, own)) = lut(netlist, bit.node()) else { return 0 };
    let inputs: Vec<u16> = inputs.iter().map(|&input| table(netlist, input, leaves)).collect();
    let address = |row: u16| inputs.iter().rev().fold(0, |all, input| 2 * all + (input >> row & 1));
    (0..16).map(|row| (own >> address(row) & 1) << row).sum()
}
