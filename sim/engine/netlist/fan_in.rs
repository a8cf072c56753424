//! Lists a design's flip-flops, memory ports and inputs, and which of them feed which through
//! logic. A test can check clock crossings on the result, a [`FanIn`].

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::bit::{Bit, Bus, NodeId};
use super::graph::{Cell, MemoryId, Netlist, Node, Operator};
use crate::base::Result;

/// The kinds of place at which a path through logic starts or ends. A ROM counts as logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndpointKind {
    Input,
    Register,
    /// A RAM's read port. It counts as fed by whatever feeds its address, and not by the RAM's
    /// write ports.
    ReadPort,
    /// A RAM's write port. It counts as fed by whatever feeds its address, data and enables.
    WritePort,
}

/// One bit of an input or a register, or one whole port of a RAM.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub kind: EndpointKind,
    /// The input's name, or the path of the register's or the RAM's block, such as `pwm.count`.
    /// A RAM's ports and its output register share one name.
    pub name: String,
    /// The index of this path endpoint's bit in its input or register. It is 0 for a RAM's port.
    pub index: usize,
    /// The clock bit on whose rising edge this flip-flop or RAM port acts; an inverted bit means a
    /// falling edge. Inputs and asynchronous read ports have no clock.
    pub clock: Option<Bit>,
    /// The inputs, flip-flops and RAM ports that feed this one through logic, as indices into
    /// [`FanIn::endpoints`].
    pub sources: BTreeSet<usize>,
}

/// The inputs, flip-flops and RAM ports on which a design's outputs depend, once its constants are
/// folded.
///
/// Its bits belong to a simplified copy of the netlist, so compare them only with
/// [`Self::signal`]'s.
pub struct FanIn {
    pub endpoints: Vec<Endpoint>,
    /// For each output of the netlist, by name, the indices of the inputs, flip-flops and RAM ports
    /// that feed it through logic.
    pub outputs: BTreeMap<String, BTreeSet<usize>>,
    /// For each clock, the indices of the path endpoints that make it, such as an input or one
    /// flip-flop of a divider.
    pub clocks: BTreeMap<Bit, BTreeSet<usize>>,
    signals: BTreeMap<String, Bus>,
}

impl FanIn {
    /// Walks `netlist` back from its outputs, to find which inputs, flip-flops and RAM ports feed
    /// which. Fails if it has a combinational loop.
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let (resolved, translate) = netlist.resolved_with_translation()?;
        let mut walk = Walk {
            netlist: &resolved,
            names: register_names(netlist, &translate),
            endpoints: Vec::new(),
            known: HashMap::new(),
            pending: Vec::new(),
            seen_memories: Vec::new(),
        };
        let outputs = resolved.outputs.iter().map(|(name, bus)| (name.clone(), walk.sources(bus)));
        let outputs = outputs.collect();
        let mut clocks = BTreeMap::new();
        while let Some((endpoint, inputs)) = walk.pending.pop() {
            walk.endpoints[endpoint].sources = walk.sources(&inputs);
            if let Some(clock) = walk.endpoints[endpoint].clock {
                clocks.entry(clock).or_insert_with(|| walk.sources(&[clock]));
            }
        }
        let signals = netlist.signals.iter().filter_map(|(name, bus)| {
            Some((name.clone(), bus.iter().map(|&bit| translate(bit)).collect::<Option<_>>()?))
        });
        Ok(Self { endpoints: walk.endpoints, outputs, clocks, signals: signals.collect() })
    }

    /// Returns the bits of the signal at `path`, or `None` if it is unknown or was not resolved
    /// because nothing uses it.
    pub fn signal(&self, path: &str) -> Option<&[Bit]> {
        self.signals.get(path).map(Vec::as_slice)
    }
}

/// Returns the block path and the bit index of each register bit, keyed by the bit that `translate`
/// gives for it in the simplified copy of `netlist`. They come from the first wire that the
/// register drives, which is its block's output.
fn register_names(
    netlist: &Netlist,
    translate: impl Fn(Bit) -> Option<Bit>,
) -> HashMap<Bit, (String, usize)> {
    let mut names = HashMap::new();
    for (path, bus) in &netlist.signals {
        let block = path.rsplit_once('.').map_or(path.as_str(), |(block, _port)| block);
        for (index, bit) in bus.iter().enumerate() {
            if let Node::Wire { drivers, .. } = &netlist.nodes[bit.node()]
                && let Node::Register(_) = netlist.nodes[drivers[bit.index()].node()]
                && let Some(resolved) = translate(drivers[bit.index()].uninverted())
            {
                names.entry(resolved).or_insert_with(|| (block.to_owned(), index));
            }
        }
    }
    names
}

struct Walk<'a> {
    netlist: &'a Netlist,
    names: HashMap<Bit, (String, usize)>,
    endpoints: Vec<Endpoint>,
    /// For each input bit and flip-flop that the walk through the netlist has reached, its index in
    /// `endpoints`. A RAM's read port is listed under bit 0 of its data.
    known: HashMap<Bit, usize>,
    /// The indices of the path endpoints (inputs, flip-flops and RAM ports) whose fan-in is still
    /// to be traced, each with the bits that it samples.
    pending: Vec<(usize, Bus)>,
    /// The RAMs whose write ports are already in the list of path endpoints.
    seen_memories: Vec<MemoryId>,
}

impl Walk<'_> {
    /// Returns the indices of the path endpoints (inputs, flip-flops and RAM ports) that feed any
    /// bit of `bus` through logic. Those that are new are added to the list of endpoints.
    fn sources(&mut self, bus: &[Bit]) -> BTreeSet<usize> {
        let netlist = self.netlist;
        let (mut sources, mut visited, mut open) = (BTreeSet::new(), BTreeSet::new(), bus.to_vec());
        while let Some(bit) = open.pop().map(Bit::uninverted) {
            if bit == Bit::ZERO || !visited.insert(bit) {
                continue;
            }
            match &netlist.nodes[bit.node()] {
                Node::Cell(Cell { operator: Operator::Read(memory), operands, .. })
                    if !netlist.memories[memory.0].writes.is_empty() =>
                {
                    sources.insert(self.read_port(bit.node(), *memory, &operands[0]));
                }
                Node::Cell(cell) => open.extend(inputs_of(cell, bit.index())),
                _ => _ = sources.insert(self.stored_bit(bit)),
            }
        }
        sources
    }

    fn add(
        &mut self,
        kind: EndpointKind,
        (name, index): (String, usize),
        clock: Option<Bit>,
        inputs: Bus,
    ) -> usize {
        self.pending.push((self.endpoints.len(), inputs));
        self.endpoints.push(Endpoint { kind, name, index, clock, sources: BTreeSet::new() });
        self.endpoints.len() - 1
    }

    fn register_name(&self, bit: Bit) -> (String, usize) {
        let unnamed = || (format!("register {}", bit.node()), bit.index());
        self.names.get(&bit).cloned().unwrap_or_else(unnamed)
    }

    /// Returns the index of `bit`, a flip-flop or an input bit, in the list of path endpoints, and
    /// adds it if it is new.
    fn stored_bit(&mut self, bit: Bit) -> usize {
        if let Some(&endpoint) = self.known.get(&bit) {
            return endpoint;
        }
        let endpoint = if let Node::Register(register) = &self.netlist.nodes[bit.node()] {
            let next = vec![register.next[bit.index()]];
            self.add(EndpointKind::Register, self.register_name(bit), Some(register.clock), next)
        } else {
            let input = self.netlist.inputs.iter().find(|(_, input)| input.node == bit.node());
            let (name, _) = input.expect("a resolved netlist has no wires");
            self.add(EndpointKind::Input, (name.clone(), bit.index()), None, Bus::new())
        };
        self.known.insert(bit, endpoint);
        endpoint
    }

    /// Returns the index of the RAM read port `node` in the list of path endpoints. The port takes
    /// its name and clock from the register that samples its data. The RAM's write ports are added
    /// to the list with its first read port.
    fn read_port(&mut self, node: NodeId, memory: MemoryId, address: &[Bit]) -> usize {
        let (netlist, first_bit) = (self.netlist, Bit::of(node, 0));
        if let Some(&endpoint) = self.known.get(&first_bit) {
            return endpoint;
        }
        let output = netlist.nodes.iter().enumerate().find_map(|(id, other)| match other {
            Node::Register(register) if register.next[0] == first_bit => Some((id, register.clock)),
            _ => None,
        });
        let unnamed = || format!("memory {}", memory.0);
        let name = output.map_or_else(unnamed, |(id, _)| self.register_name(Bit::of(id, 0)).0);
        if !self.seen_memories.contains(&memory) {
            self.seen_memories.push(memory);
            for port in &netlist.memories[memory.0].writes {
                let inputs = [&port.address[..], &port.data, &port.enables].concat();
                self.add(EndpointKind::WritePort, (name.clone(), 0), Some(port.clock), inputs);
            }
        }
        let clock = output.map(|(_, clock)| clock);
        let endpoint = self.add(EndpointKind::ReadPort, (name, 0), clock, address.into());
        self.known.insert(first_bit, endpoint);
        endpoint
    }
}

/// Returns the operand bits on which bit `at` of the cell's result depends.
fn inputs_of(Cell { operator, operands, .. }: &Cell, at: usize) -> Bus {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    match operator {
        Operator::And | Operator::Or | Operator::Xor => vec![a[at], b[at]],
        Operator::Mux if operands[1][at] == b[at] => vec![b[at]],
        Operator::Mux => vec![a[0], operands[1][at], b[at]],
        Operator::Add | Operator::Subtract | Operator::Multiply => [&a[..=at], &b[..=at]].concat(),
        Operator::ShiftLeft => [&a[..=at], b].concat(),
        Operator::ShiftRight => [&a[at..], b].concat(),
        Operator::Less
        | Operator::Any
        | Operator::Parity
        | Operator::Lut(_)
        | Operator::Read(_) => operands.concat(),
    }
}

mod tests {
    use rust_hdl::prelude::*;

    use super::{Endpoint, EndpointKind, FanIn};
    use crate::sim::cosim::replay::Port;
    use crate::sim::engine::tree;

    #[derive(LogicBlock, Default)]
    struct TwoClocks {
        slow: Signal<In, Clock>,
        fast: Signal<In, Clock>,
        step: Signal<In, Bits<3>>,
        tied_low: Signal<In, bool>,
        out: Signal<Out, bool>,
        count: DFF<Bits<3>>,
        sampled: DFF<bool>,
        unused: DFF<bool>,
        ram: RAM<bool, 1>,
    }

    impl Logic for TwoClocks {
        #[hdl_gen]
        fn update(&mut self) {
            self.count.clock.next = self.slow.val();
            self.count.d.next = self.count.q.val() + self.step.val();
            self.unused.clock.next = self.slow.val();
            self.unused.d.next = !self.unused.q.val();
            self.sampled.clock.next = self.fast.val();
            self.sampled.d.next =
                self.count.q.val().get_bit(1) | (self.unused.q.val() & self.tied_low.val());
            self.ram.write_clock.next = self.slow.val();
            self.ram.write_enable.next = true;
            self.ram.write_address.next = 0.into();
            self.ram.write_data.next = self.count.q.val().get_bit(0);
            self.ram.read_clock.next = self.fast.val();
            self.ram.read_address.next = bit_cast::<1, 1>(self.sampled.q.val().into());
            self.out.next = self.ram.read_data.val();
        }
    }

    #[test]
    fn each_used_bit_is_listed_with_its_clock_and_the_bits_that_feed_it() {
        let (mut netlist, _) = tree::read(&TwoClocks::default());
        for (name, width) in [("slow", 1), ("fast", 1), ("step", 3)] {
            Port::new(name, width).join_input(&mut netlist);
        }
        Port::new("out", 1).join_output(&mut netlist);
        let fan_in = FanIn::new(&netlist).unwrap();
        let label = |&at: &usize| {
            let Endpoint { kind, name, index, .. } = &fan_in.endpoints[at];
            let name = name.trim_end_matches(|it: char| !it.is_alphabetic());
            match kind {
                EndpointKind::ReadPort => format!("{name}:read"),
                EndpointKind::WritePort => format!("{name}:write"),
                _ => format!("{name}{index}"),
            }
        };
        let describe = |(at, endpoint): (usize, &Endpoint)| {
            let clock = label(fan_in.clocks[&endpoint.clock?].first()?);
            let mut sources: Vec<String> = endpoint.sources.iter().map(label).collect();
            sources.sort();
            Some(format!("{} on {clock}: {}", label(&at), sources.join(" ")))
        };
        let mut lines: Vec<_> = fan_in.endpoints.iter().enumerate().filter_map(describe).collect();
        lines.sort();
        let expected = [
            "count0 on slow0: count0 step0",
            "count1 on slow0: count0 count1 step0 step1",
            "ram0 on fast0: ram:read",
            "ram:read on fast0: sampled0",
            "ram:write on slow0: count0",
            "sampled0 on fast0: count1",
        ];
        assert_eq!(lines, expected);
        assert_eq!(fan_in.outputs.values().flatten().map(label).collect::<Vec<_>>(), ["ram0"]);
        assert!(fan_in.clocks.contains_key(&fan_in.signal("sampled.clock").unwrap()[0]));
        assert_eq!(fan_in.signal("missing.q"), None);
    }
}
