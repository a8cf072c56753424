//! Mends RustHDL's syntax tree where the Verilog that it would write means something else than the
//! Rust did, or is no Verilog at all.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogExpression as Expression, VerilogOp as Binary,
    VerilogOpUnary as Unary, VerilogStatement as Statement,
};
use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

use crate::base::quantity::rust_integer;

/// Shows a design to the probe inside it, with each block's tree mended.
pub struct Mending<'a>(pub &'a mut dyn Probe);

impl Probe for Mending<'_> {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let mut body = node.hdl();
        if let Verilog::Combinatorial(block) = &mut body {
            block.iter_mut().for_each(statement);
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

fn statement(node: &mut Statement) {
    match node {
        Statement::Assignment(_, value) => expression(value),
        Statement::SliceAssignment { offset, replacement, .. } => {
            [offset, replacement].into_iter().for_each(expression);
        }
        Statement::If(conditional) => {
            expression(&mut conditional.test);
            conditional.then.iter_mut().for_each(statement);
            match &mut conditional.otherwise {
                Otherwise::Block(block) => block.iter_mut().for_each(statement),
                Otherwise::Conditional(next) => statement(next),
                Otherwise::None => {}
            }
        }
        Statement::Match(choice) => {
            expression(&mut choice.test);
            for case in &mut choice.cases {
                // RustHDL copies a label such as `0x1f` as it stands.
                if let Some(number) = rust_integer(&case.condition) {
                    case.condition = number.to_string();
                }
                case.block.iter_mut().for_each(statement);
            }
        }
        Statement::Loop(repeated) => repeated.block.iter_mut().for_each(statement),
        Statement::Macro(block) => block.iter_mut().for_each(statement),
        Statement::Comment(_) | Statement::Link(_) => {}
    }
}

fn expression(node: &mut Expression) {
    use Binary::*;
    match node {
        Expression::Signal(_) | Expression::Literal(_) => {}
        Expression::Cast(inner, _)
        | Expression::Signed(inner)
        | Expression::Unsigned(inner)
        | Expression::Paren(inner)
        | Expression::Unary(_, inner) => expression(inner),
        Expression::Index(a, b) | Expression::Slice(a, _, b) => {
            [a, b].into_iter().for_each(|operand| expression(operand));
        }
        Expression::Binary(a, operator, b) => {
            for operand in [a, b] {
                expression(operand);
                // RustHDL adds no parentheses, and Verilog reads `a & b == c` as `a & (b == c)`.
                if matches!(operator, Eq | Ne | Lt | Le | Gt | Ge)
                    && matches!(**operand, Expression::Binary(_, BitAnd | BitOr | BitXor, _))
                {
                    **operand = Expression::Paren(operand.clone());
                }
            }
        }
        Expression::IndexReplace(whole, index, bit) => {
            [whole, index, &mut *bit].into_iter().for_each(|operand| expression(operand));
            // It becomes masks and shifts, in which Verilog would widen `x` before it inverts it:
            // `replace_bit(n, !x)` would set every bit above `n`. A reduction keeps it one bit.
            **bit = Expression::Unary(Unary::Any, Box::new(Expression::Paren(bit.clone())));
        }
    }
}
