//! Turns an expression of RustHDL's syntax tree into an [`Expression`] with exact widths.
//!
//! The tree means what its plain Verilog would mean by IEEE 1364-2005, 5.4 and 5.5: an operand is
//! first widened to the widest of the operands around it and of the signal assigned to. Grouping
//! follows the tree, and the new bit of a `replace_bit` is one bit wide, as both are in Rust.

use std::cmp::Ordering;

use rust_hdl::core::ast::{
    VerilogExpression as Tree, VerilogOp as Binary, VerilogOpUnary as Unary,
};

use super::expression::{Expression, Operator};
use super::number::Number;

/// A result, or the reason why a block cannot be written as Verilog.
pub type Outcome<T> = Result<T, String>;

/// The width of a Verilog `integer`, which loop variables, enum variants and case labels have.
pub const INTEGER_WIDTH: usize = 32;

/// The width and signedness that Verilog gives an expression.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub is_signed: bool,
}

impl Size {
    pub const INTEGER: Self = Self { width: INTEGER_WIDTH, is_signed: true };

    fn unsigned(width: usize) -> Self {
        Self { width: width.max(1), is_signed: false }
    }

    /// Returns the width and signedness at which a Verilog operator works, if one operand has this
    /// size and the other has `other`.
    fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), is_signed: self.is_signed && other.is_signed }
    }
}

/// Returns `whole` with `part` in place of its bits from `offset` up.
pub fn replaced(whole: &Expression, offset: &Expression, part: &Expression) -> Expression {
    if let Some(low) = offset.constant() {
        return whole.with_part(low.saturated(), part);
    }
    let placed = |it: &Expression| it.slice(0, whole.width).binary(Operator::Shl, offset);
    let others = placed(&Expression::zeros(part.width).inverted()).inverted();
    whole.binary(Operator::And, &others).binary(Operator::Or, &placed(part))
}

/// Turns expressions of RustHDL's syntax tree into expressions with exact widths, by Verilog's
/// rules, given the meaning of each name in them.
pub trait Evaluator {
    /// Returns the width and signedness of the signal or constant that RustHDL's syntax tree calls
    /// `name`.
    fn size_of(&self, name: &str) -> Outcome<Size>;

    /// Returns the value that the signal or constant `name` has at the statement now being
    /// translated in a RustHDL block's `update` method.
    fn value_of(&mut self, name: &str) -> Outcome<Expression>;

    /// Returns the width and signedness that Verilog gives the expression `tree` when nothing
    /// around it widens it.
    fn size(&self, tree: &Tree) -> Outcome<Size> {
        use Binary::*;
        Ok(match tree {
            Tree::Signal(name) => self.size_of(name)?,
            Tree::Literal(literal) => Size::unsigned(Number::of(literal).width()),
            Tree::Cast(inner, width) => self.size(inner)?.with(Size::unsigned(*width)),
            Tree::Signed(inner) => Size { is_signed: true, ..self.size(inner)? },
            Tree::Unsigned(inner) => Size { is_signed: false, ..self.size(inner)? },
            Tree::Paren(inner)
            | Tree::Unary(Unary::Not | Unary::Neg, inner)
            | Tree::Binary(inner, Shl | Shr, _) => self.size(inner)?,
            Tree::Binary(a, Add | Sub | Mul | BitXor | BitAnd | BitOr, b) => {
                self.size(a)?.with(self.size(b)?)
            }
            Tree::Binary(..) | Tree::Unary(..) | Tree::Index(..) => Size::unsigned(1),
            Tree::Slice(_, width, _) => Size::unsigned(*width),
            // RustHDL's Verilog for it has a mask made from an unsized 1.
            Tree::IndexReplace(whole, ..) => self.size(whole)?.with(Size::unsigned(INTEGER_WIDTH)),
        })
    }

    /// Returns the value that the expression `tree` gives, by Verilog's rules, when it is assigned
    /// to a signal of `width` bits.
    fn assigned(&mut self, tree: &Tree, width: usize) -> Outcome<Expression> {
        let size = self.size(tree)?;
        Ok(self.value(tree, Size { width: size.width.max(width), ..size })?.slice(0, width))
    }

    /// Returns the value of the expression `tree` at its own width and signedness, which Verilog
    /// calls self-determined.
    fn self_determined(&mut self, tree: &Tree) -> Outcome<Expression> {
        self.value(tree, self.size(tree)?)
    }

    /// Returns the expression `tree` as a condition: one bit that is 1 unless `tree` is zero.
    fn condition(&mut self, tree: &Tree) -> Outcome<Expression> {
        Ok(self.self_determined(tree)?.reduced(Operator::Any))
    }

    /// Returns the value of the expression `tree` as an operand of a Verilog expression whose width
    /// and signedness are `size`.
    fn value(&mut self, tree: &Tree, size: Size) -> Outcome<Expression> {
        let value = match tree {
            Tree::Signal(name) => self.value_of(name)?,
            Tree::Literal(literal) => Number::of(literal).into(),
            Tree::Paren(inner) => self.value(inner, size)?,
            Tree::Cast(inner, width) => self.value(inner, size)?.slice(0, *width),
            Tree::Signed(inner) | Tree::Unsigned(inner) => self.self_determined(inner)?,
            Tree::Binary(a, operator, b) => self.binary(a, operator, b, size)?,
            Tree::Unary(Unary::Not, inner) => match **inner {
                // `~&`, `~|` and `~^` are single operators, which give one bit.
                Tree::Unary(Unary::All | Unary::Any | Unary::Xor, _) => {
                    self.self_determined(inner)?.inverted()
                }
                _ => self.value(inner, size)?.inverted(),
            },
            Tree::Unary(Unary::Neg, inner) => {
                Expression::zeros(size.width).binary(Operator::Sub, &self.value(inner, size)?)
            }
            Tree::Unary(Unary::All, inner) => self.self_determined(inner)?.reduced(Operator::All),
            Tree::Unary(Unary::Any, inner) => self.condition(inner)?,
            Tree::Unary(Unary::Xor, inner) => {
                self.self_determined(inner)?.reduced(Operator::Parity)
            }
            Tree::Index(whole, offset) | Tree::Slice(whole, _, offset) => {
                let width = self.size(tree)?.width;
                self.self_determined(whole)?.select(&self.self_determined(offset)?, width)
            }
            Tree::IndexReplace(whole, offset, bit) => {
                let whole = self.value(whole, size)?;
                replaced(&whole, &self.self_determined(offset)?, &self.condition(bit)?)
            }
        };
        Ok(value.resized(size.width, size.is_signed))
    }

    fn binary(&mut self, a: &Tree, operator: &Binary, b: &Tree, size: Size) -> Outcome<Expression> {
        use Binary::*;
        let size = match operator {
            Eq | Ne | Lt | Le | Gt | Ge => self.size(a)?.with(self.size(b)?),
            _ => size,
        };
        let (a, b) = match operator {
            LogicalAnd | LogicalOr => (self.condition(a)?, self.condition(b)?),
            Shl | Shr => (self.value(a, size)?, self.self_determined(b)?),
            _ => (self.value(a, size)?, self.value(b, size)?),
        };
        let compare =
            |order, is_negated| Operator::Compare { order, is_negated, is_signed: size.is_signed };
        let operator = match operator {
            Add => Operator::Add,
            Sub => Operator::Sub,
            Mul => Operator::Mul,
            BitAnd | LogicalAnd => Operator::And,
            BitOr | LogicalOr => Operator::Or,
            BitXor => Operator::Xor,
            Shl => Operator::Shl,
            Shr => Operator::Shr,
            Eq => compare(Ordering::Equal, false),
            Ne => compare(Ordering::Equal, true),
            Lt => compare(Ordering::Less, false),
            Ge => compare(Ordering::Less, true),
            Gt => compare(Ordering::Greater, false),
            Le => compare(Ordering::Greater, true),
        };
        Ok(a.binary(operator, &b))
    }
}
