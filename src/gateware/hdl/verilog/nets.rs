//! The [`Net`]s of one module, and the passes that simplify them before they are printed.

use std::collections::HashMap;

use rust_hdl::core::atom::AtomKind;

use super::driver::Driver;
use super::expression::{Expression, NetId, Operator};
use super::hierarchy::{Field, Instance, Signal};

/// The most operators that a signal's value partway through a block's logic may have and still be
/// inlined where the generated Verilog uses it, with no wire of its own.
const MOST_INLINED_GATES: usize = 12;

/// A wire or register of a module.
#[derive(Clone)]
pub struct Net {
    pub name: String,
    pub width: usize,
    pub is_signed: bool,
    pub kind: Kind,
    /// The fields of this Verilog net, if it carries a RustHDL struct.
    pub fields: Vec<Field>,
    /// The Verilog module's statements that assign to this net. Empty if something else, such as a
    /// child block, drives it.
    pub driver: Driver,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A net that is a port of the Verilog module, with its direction: `input`, `output` or
    /// `inout`.
    Port(&'static str),
    /// A Verilog net for a local signal of the RustHDL block.
    Local,
    /// A Verilog wire that gives a name to one field of a struct-typed signal.
    Field,
    /// A local signal that stays in the Verilog even if nothing reads it, since a constraint file
    /// may name it.
    Kept,
    ChildInput,
    ChildOutput,
    ChildInOut,
    /// The output of a flip-flop block that is written as a `reg` in its parent's Verilog module.
    Register,
    /// A helper net that holds the value which the given net has partway through a RustHDL block's
    /// `update`.
    Intermediate(NetId),
    /// An output or `inout` port of a child block that is connected straight to the given net, and
    /// so needs no Verilog wire of its own.
    Alias(NetId),
}

impl Net {
    /// Returns the nets of the Verilog module for `block`: its own signals in order, and then its
    /// children's ports.
    pub fn all_of(block: &Instance) -> Vec<Self> {
        let own = block.signals.iter().filter(|it| it.value.is_none()).map(|signal| {
            let kind = match signal.kind {
                AtomKind::InputParameter => Kind::Port("input"),
                AtomKind::InOutParameter => Kind::Port("inout"),
                kind if kind.is_parameter() => Kind::Port("output"),
                _ => Kind::Local,
            };
            Self::new(signal.name.clone(), signal, kind)
        });
        let mut nets: Vec<Self> = own.collect();
        for child in &block.children {
            for port in child.ports() {
                let kind = match port.kind {
                    AtomKind::InputParameter => Kind::ChildInput,
                    AtomKind::InOutParameter => Kind::ChildInOut,
                    _ => Kind::ChildOutput,
                };
                nets.push(Self::new(format!("{}${}", child.name, port.name), port, kind));
            }
        }
        nets
    }

    fn new(name: String, signal: &Signal, kind: Kind) -> Self {
        let Signal { width, is_signed, .. } = *signal;
        Self { name, width, is_signed, kind, fields: signal.fields(), driver: Driver::default() }
    }

    /// Returns the innermost field of this struct-typed net that holds all `width` bits from bit
    /// `low` up.
    pub fn field(&self, low: usize, width: usize) -> Option<&Field> {
        self.fields.iter().rfind(|it| it.low <= low && low + width <= it.low + it.width)
    }

    /// Checks whether `value`, when assigned to this struct-typed net, reads best in Verilog as a
    /// list of the net's fields, with a line for each.
    pub fn lists_fields(&self, value: &Expression) -> bool {
        let is_composite = match value.constant() {
            Some(number) => number.significant() > 0,
            None => value.operator == Operator::Concat,
        };
        is_composite && !self.fields.is_empty() && value.width == self.width
    }

    /// Checks whether this net must be in its Verilog module even if nothing there reads it.
    pub fn is_needed(&self) -> bool {
        !matches!(self.kind, Kind::Local | Kind::Field | Kind::Intermediate(_))
    }
}

/// Returns how often each bit of each net in a Verilog module is read, ignoring reads by unused
/// logic. A net that is not read at all has an empty list.
pub fn count_reads(nets: &[Net]) -> Vec<Vec<usize>> {
    let mut reads = vec![Vec::new(); nets.len()];
    let mut pending: Vec<NetId> = (0..nets.len()).filter(|&id| nets[id].is_needed()).collect();
    while let Some(reader) = pending.pop() {
        nets[reader].driver.visit_nets(&mut |id, bits| {
            if reads[id].is_empty() {
                reads[id] = vec![0; nets[id].width];
                pending.extend((!nets[id].is_needed()).then_some(id));
            }
            reads[id][bits].iter_mut().for_each(|count| *count += 1);
        });
    }
    reads
}

/// Makes a Verilog module easier to read: removes needless helper nets, and adds named wires for
/// the fields of structs.
pub fn simplify(nets: &mut Vec<Net>) {
    merge_final_values(nets);
    inline_intermediates(nets);
    name_intermediates(nets);
    connect_outputs(nets);
    name_fields(nets);
}

/// Merges each Verilog net with the last helper net that holds its value partway through the
/// block's logic, if nothing is assigned to the net after that point.
fn merge_final_values(nets: &mut [Net]) {
    for id in 0..nets.len() {
        let Net { width, kind, .. } = nets[id];
        let whole = Expression::net(id, width);
        let last = nets[id].driver.straight_value(width).and_then(|value| value.whole_net());
        if let Some(last) = last.filter(|&last| nets[last].kind == Kind::Intermediate(id))
            // Only an `assign` can drive an `inout`, so a process needs a net of its own.
            && !matches!(kind, Kind::Port("inout") | Kind::ChildInOut)
        {
            let driver =
                std::mem::replace(&mut nets[last].driver, Driver::assigning(whole.clone(), 0));
            nets[id].driver = driver.without_default(&whole);
        }
    }
}

/// Inlines each helper net, which holds a signal's value partway through a block's logic, where the
/// Verilog uses it, if that value is only wiring, or is short and used once.
fn inline_intermediates(nets: &mut [Net]) {
    let reads = count_reads(nets);
    let mut values: Vec<Option<Expression>> = vec![None; nets.len()];
    // An intermediate value reads only the intermediate values that were made before it.
    let (intermediates, others): (Vec<NetId>, Vec<NetId>) =
        (0..nets.len()).partition(|&id| matches!(nets[id].kind, Kind::Intermediate(_)));
    for id in intermediates.into_iter().chain(others) {
        let net = &mut nets[id];
        if reads[id].is_empty() && !net.is_needed() {
            continue;
        }
        net.driver = net.driver.substituted(&mut |read, low, width| {
            let value = values[read].as_ref()?.slice(low, width);
            let is_used_once = reads[read][low..low + width].iter().all(|&count| count == 1);
            let is_short = |part: &Expression| {
                part.gates <= MOST_INLINED_GATES && !matches!(part.operator, Operator::Part { .. })
            };
            (value.gates == 0 || is_used_once && value.parts().iter().all(is_short))
                .then_some(value)
        });
        if matches!(net.kind, Kind::Intermediate(_)) {
            values[id] = net.driver.value(net.width);
        }
    }
}

/// Numbers the remaining helper nets, which hold a signal's value partway through a block's logic,
/// as in `sum$step1`. One that is all that is left of a local signal takes that signal's name.
fn name_intermediates(nets: &mut [Net]) {
    let reads = count_reads(nets);
    let mut steps = vec![Vec::new(); nets.len()];
    for (id, net) in nets.iter().enumerate().filter(|&(id, _)| !reads[id].is_empty()) {
        if let Kind::Intermediate(of) = net.kind {
            steps[of].push(id);
        }
    }
    for (of, steps) in steps.iter().enumerate() {
        if steps.len() > 1 || nets[of].is_needed() || !reads[of].is_empty() {
            (1..).zip(steps).for_each(|(step, &id)| nets[id].name += &format!("$step{step}"));
        }
    }
}

/// Connects a child block's output straight to the port or local signal that only copies it, which
/// saves a wire in the Verilog.
fn connect_outputs(nets: &mut [Net]) {
    let reads = count_reads(nets);
    for id in 0..nets.len() {
        let Net { width, kind, is_signed, ref driver, .. } = nets[id];
        let is_own = matches!(kind, Kind::Port("output") | Kind::Kept)
            || kind == Kind::Local && !reads[id].is_empty();
        let source = driver.straight_value(width).and_then(|value| value.whole_net());
        if let Some(source) = source.filter(|&source| nets[source].kind == Kind::ChildOutput)
            && is_own
            && !is_signed
        {
            nets[source].kind = Kind::Alias(id);
            nets[id].driver = Driver::default();
        }
    }
    for id in 0..nets.len() {
        nets[id].driver =
            nets[id].driver.substituted(&mut |read, low, width| match nets[read].kind {
                Kind::Alias(same) => {
                    Some(Expression::net(same, nets[same].width).slice(low, width))
                }
                _ => None,
            });
    }
}

/// Gives each field that is read from a struct-typed net a Verilog wire of its own, such as
/// `video$red`.
fn name_fields(nets: &mut Vec<Net>) {
    let (count, mut wires, mut indices) = (nets.len(), Vec::new(), HashMap::new());
    for id in 0..count {
        // Overwriting one field of a copied struct leaves reads of the other fields.
        let Net { width, ref driver, .. } = nets[id];
        if let Some(value) = driver.straight_value(width).filter(|_| driver.is_complete(width)) {
            nets[id].driver = Driver::assigning(value, driver.position());
        }
        nets[id].driver = nets[id].driver.substituted(&mut |read, low, width| {
            let whole = &nets[read];
            let field = whole.field(low, width).filter(|_| width < whole.width)?;
            let index = *indices.entry((read, field.low, field.width)).or_insert_with(|| {
                let value = Expression::net(read, whole.width).slice(field.low, field.width);
                wires.push(Net {
                    name: format!("{}${}", whole.name, field.name),
                    width: field.width,
                    is_signed: false,
                    kind: Kind::Field,
                    fields: Vec::new(),
                    driver: Driver::assigning(value, 0),
                });
                wires.len() - 1
            });
            Some(Expression::net(count + index, field.width).slice(low - field.low, width))
        });
    }
    nets.extend(wires);
}
