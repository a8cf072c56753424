//! Mends RustHDL's syntax tree where the Verilog that it would write means something else than the
//! Rust did, or is no Verilog at all.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogExpression as Expression, VerilogLoop as Loop,
    VerilogOp as Binary, VerilogOpUnary as Unary, VerilogStatement as Statement,
};
use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

use super::loops::LoopVariables;
use crate::base::quantity::rust_integer;

/// Shows a design to the probe inside it, with each block's tree mended.
pub struct Mending<'a>(pub &'a mut dyn Probe);

impl Probe for Mending<'_> {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let mut body = node.hdl();
        if let Verilog::Combinatorial(block) = &mut body {
            statements(block, &LoopVariables::default());
        }
        self.0.visit_start_scope(name, &Body(body));
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        self.0.visit_atom(name, atom);
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_namespace(name, node);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_scope(name, node);
    }
}

/// All that a probe asks of a block as it enters it.
struct Body(Verilog);

impl Logic for Body {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        self.0.clone()
    }
}

impl Block for Body {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _name: &str, _probe: &mut dyn Probe) {}
}

fn statements(block: &mut [Statement], loops: &LoopVariables) {
    block.iter_mut().for_each(|node| statement(node, loops));
}

/// A loop of one pass for each pass of `repeated`, so that each can have names of its own.
fn passes(repeated: &Loop, loops: &LoopVariables) -> Vec<Statement> {
    let pass = |value: usize| {
        let mut pass = Loop { from: value.into(), to: (value + 1).into(), ..repeated.clone() };
        let mut loops = loops.clone();
        loops.enter(&pass.index, value);
        statements(&mut pass.block, &loops);
        Statement::Loop(pass)
    };
    (repeated.from.as_usize()..repeated.to.as_usize()).map(pass).collect()
}

fn statement(node: &mut Statement, loops: &LoopVariables) {
    match node {
        Statement::Assignment(target, value) => {
            [target, value].into_iter().for_each(|part| expression(part, loops));
        }
        Statement::SliceAssignment { base, offset, replacement, .. } => {
            [base, offset, replacement].into_iter().for_each(|part| expression(part, loops));
        }
        Statement::If(conditional) => {
            expression(&mut conditional.test, loops);
            statements(&mut conditional.then, loops);
            match &mut conditional.otherwise {
                Otherwise::Block(block) => statements(block, loops),
                Otherwise::Conditional(next) => statement(next, loops),
                Otherwise::None => {}
            }
        }
        Statement::Match(choice) => {
            expression(&mut choice.test, loops);
            for case in &mut choice.cases {
                // RustHDL copies a label such as `0x1f` as it stands.
                if let Some(number) = rust_integer(&case.condition) {
                    case.condition = number.to_string();
                }
                statements(&mut case.block, loops);
            }
        }
        Statement::Loop(repeated) => *node = Statement::Macro(passes(repeated, loops)),
        Statement::Macro(block) => statements(block, loops),
        Statement::Comment(_) | Statement::Link(_) => {}
    }
}

fn expression(node: &mut Expression, loops: &LoopVariables) {
    use Binary::*;
    match node {
        Expression::Signal(name) => {
            // RustHDL works out a name's first index only, and leaves `b[j]` in `a[i].b[j]`.
            if let Ok(resolved) = loops.substitute(name) {
                *name = resolved;
            }
        }
        Expression::Literal(_) => {}
        Expression::Cast(inner, _)
        | Expression::Signed(inner)
        | Expression::Unsigned(inner)
        | Expression::Paren(inner)
        | Expression::Unary(_, inner) => expression(inner, loops),
        Expression::Index(a, b) | Expression::Slice(a, _, b) => {
            [a, b].into_iter().for_each(|operand| expression(operand, loops));
        }
        Expression::Binary(a, operator, b) => {
            for operand in [a, b] {
                expression(operand, loops);
                // RustHDL adds no parentheses, and Verilog reads `a & b == c` as `a & (b == c)`.
                if matches!(operator, Eq | Ne | Lt | Le | Gt | Ge)
                    && matches!(**operand, Expression::Binary(_, BitAnd | BitOr | BitXor, _))
                {
                    **operand = Expression::Paren(operand.clone());
                }
            }
        }
        Expression::IndexReplace(whole, index, bit) => {
            [whole, index, &mut *bit].into_iter().for_each(|operand| expression(operand, loops));
            // It becomes masks and shifts, in which Verilog would widen `x` before it inverts it:
            // `replace_bit(n, !x)` would set every bit above `n`. A reduction keeps it one bit.
            **bit = Expression::Unary(Unary::Any, Box::new(Expression::Paren(bit.clone())));
        }
    }
}
