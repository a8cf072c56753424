//! Compiles expressions by Verilog's rules of width and sign (IEEE 1364-2005, 5.4 and 5.5): an
//! operand is first extended to the greatest width among the operands around it and the signal
//! assigned to.

use rust_hdl::core::ast::{
    VerilogExpression as Expression, VerilogOp as Binary, VerilogOpUnary as Unary,
};

use super::literal::bits_of;
use super::scope::{Outcome, Scope};
use crate::sim::engine::netlist::{Bit, Bus, Netlist, constant, inverse, resized};

#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    is_signed: bool,
}

impl Size {
    fn unsigned(width: usize) -> Self {
        Self { width, is_signed: false }
    }

    fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), is_signed: self.is_signed && other.is_signed }
    }
}

/// Returns whether `expression` reduces a bus to one bit. Its inverse is then one bit too, because
/// `~|a` is a single operator in Verilog.
fn is_reduction(expression: &Expression) -> bool {
    matches!(expression, Expression::Unary(Unary::All | Unary::Any | Unary::Xor, _))
}

/// Returns `whole` with `part` in place of its bits from `offset` on.
pub fn replaced(netlist: &mut Netlist, whole: &[Bit], offset: &[Bit], part: &[Bit]) -> Bus {
    let [place, part] = [&vec![Bit::ONE; part.len()], part]
        .map(|bus| netlist.shift_left(&resized(bus, whole.len(), false), offset));
    let others = netlist.and(whole, &inverse(&place));
    netlist.or(&others, &part)
}

impl Scope {
    /// Returns the width and the sign that `expression` has on its own, where nothing extends it.
    pub fn size(&self, expression: &Expression) -> Outcome<Size> {
        use Binary::*;
        Ok(match expression {
            Expression::Signal(name) => {
                let signal = self.read(name)?;
                Size { width: signal.bus.len(), is_signed: signal.is_signed }
            }
            Expression::Literal(literal) => Size::unsigned(bits_of(literal).len()),
            Expression::Cast(inner, width) => self.size(inner)?.with(Size::unsigned(*width)),
            Expression::Signed(inner) => Size { is_signed: true, ..self.size(inner)? },
            Expression::Unsigned(inner) => Size { is_signed: false, ..self.size(inner)? },
            Expression::Paren(inner)
            | Expression::Unary(Unary::Not | Unary::Neg, inner)
            | Expression::Binary(inner, Shl | Shr, _) => self.size(inner)?,
            Expression::Binary(a, Add | Sub | Mul | BitXor | BitAnd | BitOr, b) => {
                self.size(a)?.with(self.size(b)?)
            }
            Expression::Binary(..) | Expression::Unary(..) | Expression::Index(..) => {
                Size::unsigned(1)
            }
            Expression::Slice(_, width, _) => Size::unsigned(*width),
            // RustHDL writes it with a mask made from a plain 1.
            Expression::IndexReplace(whole, ..) => self.size(whole)?.with(Size::unsigned(32)),
        })
    }

    /// Returns what `value` gives when it is assigned to a signal of `width` bits.
    pub fn assignable(
        &self,
        netlist: &mut Netlist,
        value: &Expression,
        width: usize,
    ) -> Outcome<Bus> {
        let size = self.size(value)?;
        let wide = self.evaluate(netlist, value, Size { width: size.width.max(width), ..size })?;
        Ok(resized(&wide, width, false))
    }

    /// Returns the value of `expression` at its own width, where nothing extends it.
    pub fn alone(&self, netlist: &mut Netlist, expression: &Expression) -> Outcome<Bus> {
        self.evaluate(netlist, expression, self.size(expression)?)
    }

    /// Returns a bit that is high while `expression` is not zero.
    pub fn truth(&self, netlist: &mut Netlist, expression: &Expression) -> Outcome<Bit> {
        let value = self.alone(netlist, expression)?;
        Ok(netlist.any(&value))
    }

    fn evaluate(&self, netlist: &mut Netlist, expression: &Expression, size: Size) -> Outcome<Bus> {
        let value = match expression {
            Expression::Signal(name) => self.read(name)?.bus,
            Expression::Literal(literal) => bits_of(literal),
            Expression::Paren(inner) => self.evaluate(netlist, inner, size)?,
            Expression::Cast(inner, width) => self.evaluate(netlist, inner, size)?[..*width].into(),
            Expression::Signed(inner) | Expression::Unsigned(inner) => {
                self.alone(netlist, inner)?
            }
            Expression::Binary(a, operator, b) => self.binary(netlist, [a, b], operator, size)?,
            Expression::Unary(Unary::Not, inner) if is_reduction(inner) => {
                inverse(&self.alone(netlist, inner)?)
            }
            Expression::Unary(Unary::Not, inner) => inverse(&self.evaluate(netlist, inner, size)?),
            Expression::Unary(Unary::Neg, inner) => {
                let value = self.evaluate(netlist, inner, size)?;
                netlist.subtract(&constant(0, size.width), &value)
            }
            Expression::Unary(reduction, inner) => {
                let value = self.alone(netlist, inner)?;
                vec![match reduction {
                    Unary::All => netlist.all(&value),
                    Unary::Any => netlist.any(&value),
                    _ => netlist.parity(&value),
                }]
            }
            Expression::Index(whole, offset) | Expression::Slice(whole, _, offset) => {
                let (whole, offset) = (self.alone(netlist, whole)?, self.alone(netlist, offset)?);
                resized(&netlist.shift_right(&whole, &offset), self.size(expression)?.width, false)
            }
            Expression::IndexReplace(whole, offset, bit) => {
                let whole = self.evaluate(netlist, whole, size)?;
                let (offset, bit) = (self.alone(netlist, offset)?, self.truth(netlist, bit)?);
                replaced(netlist, &whole, &offset, &[bit])
            }
        };
        Ok(resized(&value, size.width, size.is_signed))
    }

    fn binary(
        &self,
        netlist: &mut Netlist,
        [left, right]: [&Expression; 2],
        operator: &Binary,
        size: Size,
    ) -> Outcome<Bus> {
        use Binary::*;
        let size = match operator {
            Eq | Ne | Lt | Le | Gt | Ge => self.size(left)?.with(self.size(right)?),
            _ => size,
        };
        let (a, b) = match operator {
            LogicalAnd | LogicalOr => {
                (vec![self.truth(netlist, left)?], vec![self.truth(netlist, right)?])
            }
            Shl | Shr => (self.evaluate(netlist, left, size)?, self.alone(netlist, right)?),
            _ => (self.evaluate(netlist, left, size)?, self.evaluate(netlist, right, size)?),
        };
        Ok(match operator {
            Add => netlist.add(&a, &b),
            Sub => netlist.subtract(&a, &b),
            Mul => netlist.multiply(&a, &b),
            BitAnd | LogicalAnd => netlist.and(&a, &b),
            BitOr | LogicalOr => netlist.or(&a, &b),
            BitXor => netlist.xor(&a, &b),
            Shl => netlist.shift_left(&a, &b),
            Shr => netlist.shift_right(&a, &b),
            Eq => vec![netlist.equal(&a, &b)],
            Ne => vec![!netlist.equal(&a, &b)],
            Lt => vec![netlist.less(&a, &b, size.is_signed)],
            Gt => vec![netlist.less(&b, &a, size.is_signed)],
            Le => vec![!netlist.less(&b, &a, size.is_signed)],
            Ge => vec![!netlist.less(&a, &b, size.is_signed)],
        })
    }
}
