//! Resolves a netlist: builds it again from its outputs backwards, without wires or unused logic,
//! with constants folded across blocks, and with every cell after those that it reads.

use std::collections::BTreeSet;

use super::bit::{Bit, Bus, NodeId};
use super::graph::{Cell, MemoryId, Netlist, Node, Operator, Register, WritePort};
use super::logic::LUT_INPUTS;
use crate::base::{Error, Result};

/// The most signals that the error about a combinational loop names.
const NAMES_SHOWN: usize = 12;

struct Resolver {
    old: Netlist,
    new: Netlist,
    /// For each node of the netlist being simplified, the bits that it has become in the simplified
    /// copy, once they are built.
    built: Vec<Option<Bus>>,
    memories: Vec<Option<MemoryId>>,
    /// The registers of the netlist being simplified whose inputs are still to be built in the
    /// simplified copy.
    open_registers: Vec<NodeId>,
    /// The memories of the netlist being simplified whose write ports are still to be built in the
    /// simplified copy.
    open_memories: Vec<usize>,
}

impl Netlist {
    /// Returns this netlist without wires or unused logic, and with constants folded. Fails if an
    /// output depends on a combinational loop.
    pub fn resolved(&self) -> Result<Self> {
        Ok(self.resolve()?.new)
    }

    /// Returns a copy of this netlist without wires or unused logic and with constants folded, and
    /// a function that maps a bit of this netlist to its bit in the copy.
    #[cfg(test)]
    pub(super) fn resolved_with_translation(
        &self,
    ) -> Result<(Self, impl Fn(Bit) -> Option<Bit> + use<>)> {
        let mut resolver = self.resolve()?;
        Ok((std::mem::take(&mut resolver.new), move |bit| resolver.known(bit)))
    }

    fn resolve(&self) -> Result<Resolver> {
        let mut resolver = Resolver {
            old: self.clone(),
            new: Self::default(),
            built: vec![None; self.nodes.len()],
            memories: vec![None; self.memories.len()],
            open_registers: Vec::new(),
            open_memories: Vec::new(),
        };
        resolver.built[0] = Some(vec![Bit::ZERO]);
        for (name, input) in &self.inputs {
            resolver.built[input.node] =
                Some(resolver.new.input(name, self.width(input.node), input.initial));
            if input.is_fast {
                resolver.new.fast_clock(name);
            }
        }
        for (name, bus) in &self.outputs {
            let bus = resolver.bus(bus)?;
            resolver.new.output(name, &bus);
        }
        resolver.close()?;
        Ok(resolver)
    }

    /// Returns the outputs' names, each after those that feed it without a register between.
    pub fn outputs_from_upstream(&self) -> Result<Vec<String>> {
        let mut outputs: Vec<_> = self.resolved()?.outputs.into_iter().collect();
        outputs.sort_by_key(|(name, bus)| (bus.iter().map(|bit| bit.node()).max(), name.len()));
        Ok(outputs.into_iter().map(|(name, _)| name).collect())
    }

    /// Returns whether `a` and `b` are the same bits once wires are followed and constants folded.
    pub fn is_same(&self, a: &[Bit], b: &[Bit]) -> bool {
        let outputs = [("a".to_owned(), a.into()), ("b".to_owned(), b.into())].into();
        Self { outputs, ..self.clone() }
            .resolved()
            .is_ok_and(|it| it.outputs["a"] == it.outputs["b"])
    }

    /// Returns the index that the next node will have, for [`Self::simplify_since`].
    pub fn mark(&self) -> NodeId {
        self.nodes.len()
    }

    /// Simplifies the netlist's look-up tables from node `mark` on, looking through the wires from
    /// that node on. A tree of tables may then prove to ignore an input, which would otherwise look
    /// like part of a combinational loop.
    pub fn simplify_since(&mut self, mark: NodeId) {
        // Each pass gets at least one level further.
        for _ in 0..LUT_INPUTS {
            for node in mark..self.nodes.len() {
                let Node::Cell(Cell { operator: Operator::Lut(table), operands, .. }) =
                    &self.nodes[node]
                else {
                    continue;
                };
                let past_wires = |&bit: &Bit| self.follow_wires(bit, mark, |_| ());
                let (inputs, table): (Bus, _) =
                    (operands[0].iter().map(past_wires).collect(), *table);
                if inputs != operands[0] {
                    let drivers = vec![self.lut(&inputs, table)];
                    self.nodes[node] = Node::Wire { name: String::new(), drivers };
                }
            }
        }
    }

    /// Returns the bit that drives `bit` through any chain of wires. For wires that only drive one
    /// another, returns one of their own bits.
    fn source(&self, bit: Bit) -> Bit {
        self.follow_wires(bit, 0, |_| ())
    }

    /// Follows `bit` upstream through the wires added since `mark`, and returns where that ends.
    /// Calls `passed` with each wire's name.
    fn follow_wires(&self, mut bit: Bit, mark: NodeId, mut passed: impl FnMut(&str)) -> Bit {
        for _ in mark..self.nodes.len() {
            match &self.nodes[bit.node()] {
                Node::Wire { name, drivers } if bit.node() >= mark => {
                    passed(name);
                    bit = drivers[bit.index()].inverted_if(bit.is_inverted());
                }
                _ => break,
            }
        }
        bit
    }

    /// Adds a logic cell that applies `operator` to `operands` to the netlist, with the usual
    /// simplifications such as constant folding, and returns its result.
    fn rebuild(&mut self, operator: Operator, operands: &[Bus]) -> Bus {
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        match operator {
            Operator::And | Operator::Or | Operator::Xor => self.gate(operator, a, b),
            Operator::Mux => self.mux(a[0], &operands[1], b),
            Operator::Add => self.add(a, b),
            Operator::Subtract => self.subtract(a, b),
            Operator::Multiply => self.multiply(a, b),
            Operator::ShiftLeft | Operator::ShiftRight => self.shift(operator, a, b),
            Operator::Less => vec![self.less(a, b, false)],
            Operator::Any => vec![self.any(a)],
            Operator::Parity => vec![self.parity(a)],
            Operator::Lut(table) => vec![self.lut(a, table)],
            Operator::Read(memory) => self.read(memory, a),
        }
    }
}

impl Resolver {
    /// Builds, in the simplified copy of a netlist, the logic that feeds every register and memory
    /// reached so far, until none is left.
    fn close(&mut self) -> Result<()> {
        loop {
            if let Some(node) = self.open_registers.pop() {
                let Node::Register(old) = self.old.nodes[node].clone() else { continue };
                let (clock, next) = (self.bit(old.clock)?, self.bus(&old.next)?);
                let new = self.bit(Bit::of(node, 0))?.node();
                self.new.nodes[new] = Node::Register(Register { clock, next, ..old });
            } else if let Some(memory) = self.open_memories.pop() {
                for port in self.old.memories[memory].writes.clone() {
                    let port = WritePort {
                        clock: self.bit(port.clock)?,
                        address: self.bus(&port.address)?,
                        data: self.bus(&port.data)?,
                        enables: self.bus(&port.enables)?,
                    };
                    let new = self.memory(MemoryId(memory));
                    self.new.write(new, port);
                }
            } else {
                return Ok(());
            }
        }
    }

    fn memory(&mut self, MemoryId(old): MemoryId) -> MemoryId {
        *self.memories[old].get_or_insert_with(|| {
            self.open_memories.push(old);
            let memory = &self.old.memories[old];
            self.new.memory(memory.width, memory.words.clone())
        })
    }

    fn bus(&mut self, bus: &[Bit]) -> Result<Bus> {
        bus.iter().map(|&bit| self.bit(bit)).collect()
    }

    fn bit(&mut self, bit: Bit) -> Result<Bit> {
        loop {
            match self.known(bit) {
                Some(new) => return Ok(new),
                None => self.build(bit)?,
            }
        }
    }

    /// Returns the bit of the simplified netlist that stands for `bit` of the original, if it is
    /// built yet.
    fn known(&self, bit: Bit) -> Option<Bit> {
        let source = self.old.source(bit);
        Some(self.built[source.node()].as_ref()?[source.index()].inverted_if(source.is_inverted()))
    }

    /// Builds the original netlist's bit `wanted`, and the logic that feeds it, in the simplified
    /// copy. The search is depth first, on a stack of its own, because a chain of cells could
    /// overflow the thread's.
    fn build(&mut self, wanted: Bit) -> Result<()> {
        let mut path = vec![wanted];
        let mut on_path = BTreeSet::new();
        while let Some(&bit) = path.last() {
            let node = self.old.source(bit).node();
            on_path.insert(node);
            let built = match &self.old.nodes[node] {
                Node::Cell(Cell { operator, operands, .. }) => {
                    let missing = operands.iter().flatten().find(|&&bit| self.known(bit).is_none());
                    if let Some(&missing) = missing {
                        let next = self.old.source(missing).node();
                        if on_path.contains(&next) {
                            let is_later = |bit: &Bit| self.old.source(*bit).node() != next;
                            let later = path.into_iter().rev().take_while(is_later);
                            let ring: Bus = [missing].into_iter().chain(later).collect();
                            return self.split_ring(&ring);
                        }
                        path.push(missing);
                        continue;
                    }
                    let known = |bus: &Bus| bus.iter().filter_map(|&bit| self.known(bit)).collect();
                    let operands: Vec<Bus> = operands.iter().map(known).collect();
                    let operator = match *operator {
                        Operator::Read(memory) => Operator::Read(self.memory(memory)),
                        other => other,
                    };
                    self.new.rebuild(operator, &operands)
                }
                Node::Register(register) => {
                    self.open_registers.push(node);
                    self.new.push(Node::Register(register.clone()))
                }
                _ => return Err(self.loop_error(&[bit])),
            };
            self.built[node] = Some(built);
            on_path.remove(&node);
            path.pop();
        }
        Ok(())
    }

    /// Splits the word-wide gates on `ring` into single bits, since one bit of a word may feed
    /// another without making a loop. Fails if there are none to split: the ring is then a true
    /// loop.
    fn split_ring(&mut self, ring: &[Bit]) -> Result<()> {
        let mut has_split = false;
        for &bit in ring {
            let node = self.old.source(bit).node();
            let Node::Cell(cell) = self.old.nodes[node].clone() else { continue };
            let (Operator::And | Operator::Or | Operator::Xor | Operator::Mux) = cell.operator
            else {
                continue;
            };
            let column = |at: usize| {
                let bits = cell.operands.iter().map(|bus| vec![bus[at.min(bus.len() - 1)]]);
                self.old.rebuild(cell.operator, &bits.collect::<Vec<_>>())[0]
            };
            let drivers = (0..cell.width).map(column).collect();
            self.old.nodes[node] = Node::Wire { name: String::new(), drivers };
            has_split = true;
        }
        self.built.resize(self.old.nodes.len(), None);
        if has_split { Ok(()) } else { Err(self.loop_error(ring)) }
    }

    fn loop_error(&self, ring: &[Bit]) -> Error {
        let mut names: Vec<String> = Vec::new();
        for &bit in ring {
            let mut upstream = Vec::new();
            self.old.follow_wires(bit, 0, |name| {
                if !name.is_empty() && !names.iter().chain(&upstream).any(|known| known == name) {
                    upstream.push(name.to_owned());
                }
            });
            names.extend(upstream.into_iter().rev());
        }
        let more = if names.len() > NAMES_SHOWN { " -> ..." } else { "" };
        names.truncate(NAMES_SHOWN);
        let first = names.first().map_or("signals without names", String::as_str);
        Error::design("the design has a combinational loop")
            .detail(format!("{}{more} -> {first}", names.join(" -> ")))
            .hint("break it with a register, or give the signal a value in every branch")
    }
}
