//! The engine against Icarus, on seeded random expressions of every operator, at every width up to
//! 128 bits, signed and unsigned.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Expression,
    VerilogLiteral, VerilogOp as Binary, VerilogOpUnary as Unary, VerilogStatement as Statement,
};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::synth::VCDValue;
use rust_hdl::prelude::*;

use super::icarus::{self, Source};
use super::replay::{self, Port};
use super::stimulus::Random;
use super::with_fault;
use crate::sim::engine::tree;

const WIDEST: usize = 128;
/// The first input has one bit and the second three, so that they can say which bit to take.
const INPUTS: usize = 8;

/// A signal whose width is chosen as the test runs.
struct Wire {
    port: Port,
    kind: AtomKind,
    is_signed: bool,
}

impl Atom for Wire {
    fn bits(&self) -> usize {
        self.port.bits
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        let kind = if self.is_signed { TypeKind::Signed } else { TypeKind::Bits };
        TypeDescriptor { name: "Wire".into(), kind: kind(self.port.bits) }
    }

    fn vcd(&self) -> VCDValue {
        false.vcd()
    }

    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

/// Has an output of each width.
struct Expressions {
    inputs: Vec<Wire>,
    outputs: Vec<Wire>,
    body: Vec<Statement>,
}

impl Logic for Expressions {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(self.body.clone())
    }
}

impl Block for Expressions {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.inputs.iter().chain(&self.outputs).for_each(|it| probe.visit_atom(&it.port.name, it));
        probe.visit_end_scope(name, self);
    }
}

fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len() as u64) as usize].clone()
}

fn signal(wire: &Wire) -> Expression {
    Expression::Signal(wire.port.name.clone())
}

impl Expressions {
    /// The third input has `bits`.
    fn new(bits: usize, random: &mut Random) -> Self {
        let mut input = |index| {
            let any = 1 + random.below(WIDEST as u64) as usize;
            let any = pick(random, &[any, 1 + any % 16, bits, 32, 63, 64, 65]);
            let port = Port::new(format!("in{index}"), *[1, 3, bits].get(index).unwrap_or(&any));
            Wire { port, kind: AtomKind::InputParameter, is_signed: index > 2 && random.one_in(2) }
        };
        let output = |bits| {
            let port = Port::new(format!("out{bits}"), bits);
            Wire { port, kind: AtomKind::OutputParameter, is_signed: false }
        };
        let inputs = (0..INPUTS).map(&mut input).collect();
        let mut block = Self { inputs, outputs: (1..=WIDEST).map(output).collect(), body: vec![] };
        for output in &block.outputs {
            let assignment = |random: &mut Random| {
                let depth = 1 + random.below(3);
                let target = Expression::Signal(format!("{}$next", output.port.name));
                Statement::Assignment(target, block.expression(depth, random))
            };
            let mut statements = vec![assignment(random)];
            if random.one_in(4) {
                let (test, then) = (block.expression(1, random), vec![assignment(random)]);
                let otherwise = Otherwise::None;
                statements.push(Statement::If(VerilogConditional { test, then, otherwise }));
            }
            block.body.extend(statements);
        }
        block
    }

    fn expression(&self, depth: u64, random: &mut Random) -> Expression {
        use Binary::*;
        let wire = &self.inputs[random.below(INPUTS as u64) as usize];
        if depth == 0 {
            let number = random.awkward();
            return match random.below(16) {
                0 => Expression::Literal((number as u8).into()),
                1 => Expression::Literal((number as u32).into()),
                2 => Expression::Literal(number.into()),
                _ => signal(wire),
            };
        }
        let [a, b] = [(); 2]
            .map(|()| Box::new(Expression::Paren(self.expression(depth - 1, random).into())));
        // Verilog reads x beyond a signal's end, so each place lies inside it.
        let (whole, bits) = (Box::new(signal(wire)), wire.port.bits);
        let width = 1 + random.below(bits as u64) as usize;
        let place = Box::new(match bits - width {
            7.. if random.one_in(2) => signal(&self.inputs[1]),
            last => Expression::Literal((random.below(last as u64 + 1) as u32).into()),
        });
        let unary = [Unary::Not, Unary::Neg, Unary::All, Unary::Any, Unary::Xor];
        let comparing = [Eq, Ne, Lt, Le, Gt, Ge, LogicalAnd, LogicalOr];
        match random.below(24) {
            0 => Expression::Cast(a, width),
            1 => Expression::Signed(a),
            2 => Expression::Unsigned(a),
            3 if bits > 1 => Expression::Index(whole, place),
            4 if bits > 1 => Expression::Slice(whole, width, place),
            5 => Expression::IndexReplace(whole, place, b),
            6..=9 => Expression::Unary(pick(random, &unary), a),
            10..=12 => Expression::Binary(a, pick(random, &comparing), b),
            13..=15 => {
                let distance = if random.one_in(3) { b } else { place };
                Expression::Binary(a, pick(random, &[Shl, Shr]), distance)
            }
            _ => Expression::Binary(a, pick(random, &[Add, Sub, Mul, BitAnd, BitOr, BitXor]), b),
        }
    }
}

/// Returns how many outputs changed. `edit` is done to the Verilog, and without it Icarus is not run.
fn compare(bits: usize, random: &mut Random, edit: Option<fn(&str) -> String>) -> usize {
    let mut block = Expressions::new(bits, random);
    let [inputs, outputs] = [&block.inputs, &block.outputs]
        .map(|wires| wires.iter().map(|wire| wire.port.clone()).collect::<Vec<_>>());
    let (mut netlist, opaque) = tree::read(&block);
    assert!(opaque.is_empty(), "{}", opaque[0].reason);
    inputs.iter().for_each(|port| port.join_input(&mut netlist));
    outputs.iter().for_each(|port| port.join_output(&mut netlist));
    // An `always` block has no value until something that it reads has changed.
    let changes =
        [vec![(0, 1), (1, 1), (2, 1)], replay::clocked_noise(&inputs, 6, random)].concat();
    let ours = replay::on_engine(&netlist, &inputs, &outputs, &changes);
    if let Some(edit) = edit {
        let source = Source::top(edit(&super::emit(&mut block)));
        let theirs = icarus::replay_as_written(&source, &inputs, &outputs, &changes);
        replay::assert_same(&outputs, &ours[2..], &theirs[2..]);
    }
    replay::moving(&ours)
}

#[test]
#[ignore = "needs iverilog"]
fn random_expressions_agree_with_icarus() {
    let mut random = Random::seeded();
    let moving: usize =
        (1..=WIDEST).map(|bits| compare(bits, &mut random, Some(str::to_owned))).sum();
    assert!(moving > WIDEST * WIDEST * 3 / 4, "only {moving} outputs changed");
}

#[test]
#[ignore = "needs iverilog"]
#[should_panic = "differs after change"]
fn one_wrong_operator_is_caught() {
    compare(64, &mut Random::new(1), Some(|text| with_fault(text, ") ^ (", ") | (")));
}

#[test]
fn machine_code_and_the_interpreter_agree_on_random_expressions() {
    let mut random = Random::seeded();
    for bits in [1, 7, 32, 33, 64, 65, 128] {
        assert!(compare(bits, &mut random, None) > WIDEST / 2);
    }
}
