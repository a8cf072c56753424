//! Compares the engine with Icarus Verilog running the emitted Verilog, on seeded random blocks.
//!
//! The blocks have expressions of every operator, at every width up to 128 bits, signed and
//! unsigned, and nested statements that read and overwrite each other's results.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogConditional,
    VerilogExpression as Expression, VerilogLiteral, VerilogMatch, VerilogOp as Binary,
    VerilogOpUnary as Unary, VerilogStatement as Statement,
};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::synth::VCDValue;
use rust_hdl::prelude::*;

use super::icarus::{self, Source};
use super::replay::{self, Port};
use super::stimulus::Random;
use super::with_fault;
use crate::sim::engine::tree;

/// The width in bits of the widest signal.
const WIDEST: usize = 128;
/// The number of inputs of a random block. The second has three bits, and serves as a bit index.
const INPUTS: usize = 8;

/// A signal whose width is chosen as the test runs.
#[derive(Clone)]
struct Wire {
    port: Port,
    kind: AtomKind,
    is_signed: bool,
    /// The signal's value, if it is one of the random test block's constants.
    value: VerilogLiteral,
}

impl Wire {
    fn new(name: String, bits: usize, kind: AtomKind) -> Self {
        Self { port: Port::new(name, bits), kind, is_signed: false, value: false.into() }
    }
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
        self.value.clone()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

/// A block whose signals and syntax tree are made at random.
struct RandomBlock {
    wires: Vec<Wire>,
    /// The number of the random test block's wires, from the first, that a generated expression may
    /// read.
    readable: usize,
    body: Vec<Statement>,
}

impl Logic for RandomBlock {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(self.body.clone())
    }
}

impl Block for RandomBlock {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.wires.iter().for_each(|it| probe.visit_atom(&it.port.name, it));
        probe.visit_end_scope(name, self);
    }
}

fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len() as u64) as usize].clone()
}

fn signal(wire: &Wire) -> Expression {
    Expression::Signal(wire.port.name.clone())
}

fn target(wire: &Wire) -> Expression {
    Expression::Signal(format!("{}$next", wire.port.name))
}

impl RandomBlock {
    /// Returns a random test block with one output of each width, each a random expression of the
    /// inputs alone. Its third input is `bits` wide.
    fn of_expressions(bits: usize, random: &mut Random) -> Self {
        let mut input = |index| {
            let any = 1 + random.below(WIDEST as u64) as usize;
            let any = pick(random, &[any, 1 + any % 16, bits, 32, 63, 64, 65]);
            let bits = *[1, 3, bits].get(index).unwrap_or(&any);
            let wire = Wire::new(format!("in{index}"), bits, AtomKind::InputParameter);
            Wire { is_signed: index > 2 && random.one_in(2), ..wire }
        };
        let output = |bits| Wire::new(format!("out{bits}"), bits, AtomKind::OutputParameter);
        let wires = (0..INPUTS).map(&mut input).chain((1..=WIDEST).map(output)).collect();
        let mut block = Self { wires, readable: INPUTS, body: vec![] };
        for output in &block.wires[INPUTS..] {
            let assignment = |random: &mut Random| {
                let depth = 1 + random.below(3);
                Statement::Assignment(target(output), block.expression(depth, random))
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

    /// Returns a block of narrow signals and constants, with nested statements that assign to its
    /// local signals and outputs many times, whole and in part, and read them in between.
    fn of_statements(random: &mut Random) -> Self {
        let input = |(index, bits)| Wire::new(format!("in{index}"), bits, AtomKind::InputParameter);
        let mut wires: Vec<_> = (0..INPUTS).zip([1, 3, 2, 4, 8, 9, 12, 16]).map(input).collect();
        for (index, any) in [random.number(), random.below(4), 255].into_iter().enumerate() {
            let wire = Wire::new(format!("constant{index}"), 8, AtomKind::Constant);
            wires.push(Wire { value: (any as u8).into(), is_signed: random.one_in(4), ..wire });
        }
        let mut block = Self { readable: wires.len(), wires, body: vec![] };
        for index in 0..12 {
            let kind = [AtomKind::LocalSignal, AtomKind::OutputParameter][index % 2];
            let wire = Wire::new(format!("signal{index}"), 1 + random.below(16) as usize, kind);
            let default = block.expression(random.below(2), random);
            block.body.push(Statement::Assignment(target(&wire), default));
            block.wires.push(Wire { is_signed: random.one_in(5), ..wire });
            block.readable += 1;
        }
        let statements: Vec<_> = (0..12).map(|_| block.statement(3, random)).collect();
        block.body.extend(statements);
        block
    }

    /// Returns an assignment, or an `if` or a `match` with up to `depth` levels of statements.
    fn statement(&self, depth: u64, random: &mut Random) -> Statement {
        let arm = |random: &mut Random| -> Vec<Statement> {
            (0..random.below(3)).map(|_| self.statement(depth - 1, random)).collect()
        };
        let wire = pick(random, &self.wires[self.readable - 12..]);
        let value = self.expression(random.below(3), random);
        let width = 1 + random.below(wire.port.bits as u64) as usize;
        let low = random.below((wire.port.bits - width + 1) as u64) as u32;
        let offset = match random.one_in(4) {
            true => signal(&self.wires[1]),
            false => Expression::Literal(low.into()),
        };
        match random.below(if depth == 0 { 4 } else { 8 }) {
            0 | 1 => Statement::Assignment(target(&wire), value),
            2 => Statement::SliceAssignment {
                base: target(&wire),
                width,
                offset,
                replacement: value,
            },
            3 => {
                let [whole, offset, bit] = [signal(&wire), offset, value].map(Box::new);
                Statement::Assignment(target(&wire), Expression::IndexReplace(whole, offset, bit))
            }
            4 => {
                let labels = [random.below(4), random.below(4), random.below(9)];
                let labels = labels.map(|label| format!("{label:#x}")).into_iter();
                let case = |condition| VerilogCase { condition, block: arm(random) };
                let cases = labels.chain(["default".to_owned()]).map(case).collect();
                Statement::Match(VerilogMatch { test: Expression::Cast(value.into(), 3), cases })
            }
            _ => {
                let test = Expression::Unary(Unary::Xor, Expression::Paren(value.into()).into());
                let (then, otherwise) = (arm(random), Otherwise::Block(arm(random)));
                Statement::If(VerilogConditional { test, then, otherwise })
            }
        }
    }

    /// Returns an expression with `depth` levels of operators.
    fn expression(&self, depth: u64, random: &mut Random) -> Expression {
        use Binary::*;
        let wire = &self.wires[random.below(self.readable as u64) as usize];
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
            7.. if random.one_in(2) => signal(&self.wires[1]),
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

/// Runs `block` on random inputs in the engine, and returns how many of its outputs changed. With
/// an `edit`, it also runs the edited Verilog in Icarus, and panics if an output differs.
fn compare(mut block: RandomBlock, random: &mut Random, edit: Option<fn(&str) -> String>) -> usize {
    let [inputs, outputs] = [AtomKind::InputParameter, AtomKind::OutputParameter].map(|kind| {
        let wires = block.wires.iter().filter(|wire| wire.kind == kind);
        wires.map(|wire| wire.port.clone()).collect::<Vec<_>>()
    });
    let (mut netlist, opaque) = tree::read(&block);
    assert!(opaque.is_empty(), "{}", opaque[0].reason);
    inputs.iter().for_each(|port| port.join_input(&mut netlist));
    outputs.iter().for_each(|port| port.join_output(&mut netlist));
    // An `always` block has no value until something that it reads has changed.
    let mut changes: Vec<_> =
        (0..INPUTS).map(|index| (index, u128::MAX >> (128 - inputs[index].bits))).collect();
    changes.extend(replay::clocked_noise(&inputs, 6, random));
    let ours = replay::on_engine(&netlist, &inputs, &outputs, &changes);
    if let Some(edit) = edit {
        let source = Source::top(edit(&super::emit(&mut block)));
        let theirs = icarus::replay_as_written(&source, &inputs, &outputs, &changes);
        replay::assert_same(&outputs, &ours[INPUTS - 1..], &theirs[INPUTS - 1..]);
    }
    replay::moving(&ours)
}

#[test]
#[ignore = "needs iverilog"]
fn random_expressions_agree_with_icarus() {
    let mut random = Random::seeded();
    let moving: usize = (1..=WIDEST)
        .map(|bits| {
            compare(
                RandomBlock::of_expressions(bits, &mut random),
                &mut random,
                Some(str::to_owned),
            )
        })
        .sum();
    assert!(moving > WIDEST * WIDEST * 3 / 4, "only {moving} outputs changed");
}

#[test]
#[ignore = "needs iverilog"]
#[should_panic = "differs after change"]
fn one_wrong_operator_is_caught() {
    let mut random = Random::new(1);
    let block = RandomBlock::of_expressions(64, &mut random);
    compare(block, &mut random, Some(|text| with_fault(text, " ^ ", " | ")));
}

#[test]
#[ignore = "needs iverilog"]
fn random_statements_agree_with_icarus() {
    const BLOCKS: usize = 200;
    let mut random = Random::seeded();
    let run =
        |_| compare(RandomBlock::of_statements(&mut random), &mut random, Some(str::to_owned));
    let moving: usize = (0..BLOCKS).map(run).sum();
    assert!(moving > 4 * BLOCKS, "only {moving} outputs changed");
}

#[test]
#[ignore = "needs iverilog"]
#[should_panic = "differs after change"]
fn inverted_conditions_are_caught() {
    let mut random = Random::new(1);
    let block = RandomBlock::of_statements(&mut random);
    compare(block, &mut random, Some(|text| with_fault(text, "if (", "if (1'b1 ^ ")));
}

#[test]
fn machine_code_and_the_interpreter_agree_on_random_expressions() {
    let mut random = Random::seeded();
    for bits in [1, 7, 32, 33, 64, 65, 128] {
        assert!(
            compare(RandomBlock::of_expressions(bits, &mut random), &mut random, None) > WIDEST / 2
        );
    }
}
