//! Takes a clock divider out of a netlist, so that the bench can drive the divided clock itself and
//! need not run every edge of a fast oscillator. The design's outputs stay the same.

use std::collections::BTreeSet;

use super::machine::Engine;
use super::netlist::{Bit, Netlist, Node, NodeId, Operator};
use crate::base::Result;

/// The most flip-flops that a clock divider may have for the simulator to take it out of the
/// netlist and drive the divided clock directly.
const MOST_BITS: usize = 10;

/// When a divided clock rises, counted in cycles of the undivided clock from cycle 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Divided {
    pub first_rise: u32,
    pub period: u32,
}

impl Netlist {
    /// Returns this netlist with the input `clock` standing in for its divided form, and that
    /// form's timing. Returns `None` unless `clock` does nothing but run a counter whose one output
    /// rises at a steady rate and only clocks other logic.
    pub fn without_divider(&self, clock: &str) -> Result<Option<(Self, Divided)>> {
        let mut netlist = self.resolved()?;
        let Some(input) = netlist.inputs.get(clock).map(|input| Bit::of(input.node, 0)) else {
            return Ok(None);
        };
        let Some(tap) = netlist.divider_output(input) else { return Ok(None) };
        let mut alone = Self { outputs: Default::default(), ..netlist.clone() };
        alone.output("tap", &[tap]);
        let Some(divided) = measure_division(Engine::new(&alone)?, clock) else { return Ok(None) };

        let retimed = |clock: &mut Bit| *clock = if *clock == tap { input } else { *clock };
        for node in &mut netlist.nodes {
            if let Node::Register(register) = node {
                retimed(&mut register.clock);
            }
        }
        let writes = netlist.memories.iter_mut().flat_map(|memory| &mut memory.writes);
        writes.for_each(|port| retimed(&mut port.clock));
        Ok(Some((netlist, divided)))
    }

    /// Returns the one output of the counter that `input` clocks, if the counter reads nothing else
    /// and that output is used only as a clock.
    fn divider_output(&self, input: Bit) -> Option<Bit> {
        // The counter's registers, and the cells that read nothing else.
        let mut inside = BTreeSet::from([0]);
        let mut bits = 0;
        for (id, node) in self.nodes.iter().enumerate() {
            let is_inside = |bit: &Bit| inside.contains(&bit.node());
            match node {
                Node::Register(register) if register.clock == input => bits += register.next.len(),
                Node::Cell(cell)
                    if !matches!(cell.operator, Operator::Read(_))
                        && cell.operands.iter().flatten().all(is_inside) => {}
                _ => continue,
            }
            inside.insert(id);
        }
        let is_foreign = |bit: &Bit| !inside.contains(&bit.node()) && bit.node() != input.node();
        let is_apart = |bus: &[Bit]| bus.iter().all(|bit| bit.level().is_some() || is_foreign(bit));
        let mut clocks = BTreeSet::new();
        let is_sound = |(id, node): (NodeId, &Node)| match node {
            Node::Register(register) if inside.contains(&id) => {
                register.next.iter().all(|bit| inside.contains(&bit.node()))
            }
            Node::Register(register) => {
                clocks.insert(register.clock);
                is_apart(&register.next)
            }
            Node::Cell(cell) => {
                inside.contains(&id) || cell.operands.iter().all(|bus| is_apart(bus))
            }
            _ => true,
        };
        let mut is_closed = self.nodes.iter().enumerate().all(is_sound);
        is_closed &= self.outputs.values().all(|bus| is_apart(bus));
        for port in self.memories.iter().flat_map(|memory| &memory.writes) {
            clocks.insert(port.clock);
            is_closed &= [&port.address, &port.data, &port.enables].iter().all(|bus| is_apart(bus));
        }
        clocks.retain(|&clock| !is_apart(&[clock]));
        let tap =
            clocks.pop_first().filter(|tap| clocks.is_empty() && inside.contains(&tap.node()));
        tap.filter(|_| is_closed && bits <= MOST_BITS)
    }
}

/// Runs the clock divider in `engine`, and returns the cycles in which its output `tap` rises, if
/// that is at a steady rate. The counter repeats within `2^MOST_BITS` cycles, so a rate that it
/// keeps for three times as long is kept for ever.
fn measure_division(mut engine: Engine, clock: &str) -> Option<Divided> {
    let (clock, tap) = (engine.input(clock)?, engine.output("tap")?);
    let cycles = 3 << MOST_BITS;
    let rises = (0..cycles).filter(|_| {
        let before = engine.get(tap);
        engine.pulse(clock);
        engine.get(tap) > before
    });
    let rises: Vec<u32> = rises.collect();
    let (first_rise, period) = (*rises.first()?, rises.get(1)? - rises[0]);
    let steady = (first_rise..cycles).step_by(period as usize);
    steady.eq(rises).then_some(Divided { first_rise, period })
}
