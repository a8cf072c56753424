//! [`Expression`], a value in which every operand has an exact width.
//!
//! Nothing is widened or cut implicitly, so the Verilog that is printed from an expression means
//! the same in every context. The functions that build expressions also fold their constants.

use std::cmp::Ordering;
use std::ops::Deref;
use std::rc::Rc;

use super::number::Number;

/// The index of a net in its module's list of nets.
pub type NetId = usize;

/// An unsigned value of a known width. Clones share their nodes.
#[derive(Clone, PartialEq)]
pub struct Expression(Rc<Node>);

#[derive(PartialEq)]
pub struct Node {
    pub operator: Operator,
    pub operands: Vec<Expression>,
    pub width: usize,
    /// The number of low bits of a Verilog expression's value that can be 1. All bits above them
    /// are known to be 0.
    pub significant: usize,
    /// The number of operators in the Verilog expression, not counting those that only route bits,
    /// such as concatenation.
    pub gates: usize,
}

/// The operation of an expression's root. Unless a variant says otherwise, its operands are as wide
/// as its result.
#[derive(Clone, PartialEq)]
pub enum Operator {
    /// A constant in a Verilog expression, with the name of its `localparam` if it has one.
    Constant(Number, Option<Rc<str>>),
    /// An expression that reads the bits of the Verilog net `net`, which is `net_width` bits wide,
    /// from bit `low` up.
    Net {
        net: NetId,
        net_width: usize,
        low: usize,
    },
    /// An expression that takes the bits from bit `low` up of a wider operand, which is a computed
    /// value and not a net.
    Part {
        low: usize,
    },
    /// Verilog's indexed part-select: bits of the first operand, a whole net or a named constant,
    /// from the offset that the second operand gives.
    Select,
    /// A Verilog concatenation of the expression's operands, which are listed least significant
    /// first.
    Concat,
    /// Verilog's replication operator: copies of a one-bit operand, side by side.
    Repeat,
    Not,
    /// Verilog's reduction AND: the AND of all bits of the operand.
    All,
    /// Verilog's reduction OR: the OR of all bits of the operand. It is built as a comparison with
    /// 0, which reads better in the generated text.
    Any,
    /// Verilog's reduction XOR: the XOR of all bits of the operand.
    Parity,
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    /// A left shift of an expression's first operand by its second, which may have any width.
    Shl,
    /// A logical right shift of an expression's first operand by its second, which may have any
    /// width.
    Shr,
    /// A comparison of two operands. Its one bit says whether the first is less than, equal to or
    /// greater than the second, as `order` chooses; `is_negated` inverts that bit.
    Compare {
        order: Ordering,
        is_negated: bool,
        is_signed: bool,
    },
    /// Verilog's conditional operator: the second operand if the first, which is one bit, is 1, and
    /// otherwise the third.
    Mux,
}

use Operator::*;

impl Deref for Expression {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl From<Number> for Expression {
    fn from(number: Number) -> Self {
        let width = number.width();
        Self::node(Constant(number, None), Vec::new(), width)
    }
}

impl Expression {
    /// Builds a node of a Verilog expression tree exactly as it is given, with no constant folding.
    fn node(operator: Operator, operands: Vec<Self>, width: usize) -> Self {
        let bits = |index: usize| operands[index].significant;
        let significant = match &operator {
            Constant(number, None) => number.significant(),
            Concat => {
                let top = operands.iter().rposition(|part| part.significant > 0).unwrap_or(0);
                operands[..top].iter().map(|part| part.width).sum::<usize>() + bits(top)
            }
            Add => bits(0).max(bits(1)) + 1,
            Mul => bits(0) + bits(1),
            And => bits(0).min(bits(1)),
            Or | Xor => bits(0).max(bits(1)),
            Shr => bits(0),
            Mux => bits(1).max(bits(2)),
            _ => width,
        };
        let is_wiring = matches!(operator, Constant(..) | Net { .. } | Concat | Repeat);
        let gates = usize::from(!is_wiring) + operands.iter().map(|it| it.gates).sum::<usize>();
        Self(Rc::new(Node {
            operator,
            operands,
            width,
            significant: significant.min(width),
            gates,
        }))
    }

    pub fn zeros(width: usize) -> Self {
        Number::new(0, width).into()
    }

    pub fn bit(level: bool) -> Self {
        Number(vec![level]).into()
    }

    /// Returns a constant expression that is printed in the Verilog as `name` wherever the whole of
    /// it survives constant folding.
    pub fn named(number: Number, name: &str) -> Self {
        let width = number.width();
        Self::node(Constant(number, Some(name.into())), Vec::new(), width)
    }

    /// Returns an expression that reads all `width` bits of the Verilog net `net`.
    pub fn net(net: NetId, width: usize) -> Self {
        Self::node(Net { net, net_width: width, low: 0 }, Vec::new(), width)
    }

    /// Returns the value of this Verilog expression, if it is a constant.
    pub fn constant(&self) -> Option<Number> {
        match &self.operator {
            Constant(number, _) => Some(number.clone()),
            Concat => self.operands.iter().try_fold(Number(Vec::new()), |mut bits, part| {
                bits.0.extend(part.constant()?.0);
                Some(bits)
            }),
            _ => None,
        }
    }

    /// Returns the Verilog net that this expression reads, if the expression is just the whole of
    /// one net.
    pub fn whole_net(&self) -> Option<NetId> {
        match self.operator {
            Net { net, net_width, .. } if net_width == self.width => Some(net),
            _ => None,
        }
    }

    /// Returns the operands of this Verilog expression if it is a concatenation, or else the
    /// expression alone.
    pub fn parts(&self) -> &[Self] {
        if self.operator == Concat { &self.operands } else { std::slice::from_ref(self) }
    }

    /// Returns `width` bits of this Verilog expression, starting at bit `low`. Bits beyond the
    /// expression's end are 0.
    pub fn slice(&self, low: usize, width: usize) -> Self {
        if low == 0 && width == self.width {
            return self.clone();
        }
        if low >= self.significant || width == 0 {
            return Self::zeros(width);
        }
        let end = low + width;
        let known = if low > 0 && self.gates > 0 { self.significant } else { self.width };
        if end > known {
            return Self::concat(vec![self.slice(low, known - low), Self::zeros(end - known)]);
        }
        let of = |index: usize| self.operands[index].slice(low, width);
        match self.operator {
            Constant(ref number, _) => number.slice(low, width).into(),
            Net { net, net_width, low: base } => {
                Self::node(Net { net, net_width, low: base + low }, Vec::new(), width)
            }
            Part { low: base } => self.operands[0].slice(base + low, width),
            Concat => {
                let (mut kept, mut start) = (Vec::new(), 0);
                for part in &self.operands {
                    let (from, to) = (low.max(start), end.min(start + part.width));
                    kept.extend((from < to).then(|| part.slice(from - start, to - from)));
                    start += part.width;
                }
                Self::concat(kept)
            }
            Repeat => self.operands[0].repeated(width),
            Not => of(0).inverted(),
            And | Or | Xor => of(0).binary(self.operator.clone(), &of(1)),
            Mux => self.operands[0].mux(&of(1), &of(2)),
            // The low bits of these results do not depend on their operands' high bits.
            Add | Sub | Mul if low == 0 => of(0).binary(self.operator.clone(), &of(1)),
            Shl if low == 0 => of(0).binary(Shl, &self.operands[1]),
            Select if low == 0 => self.operands[0].select(&self.operands[1], width),
            Add | Sub | Mul | Shl | Select if end < self.width => {
                self.slice(0, end).slice(low, width)
            }
            Shr if end.max(self.significant) < self.width => {
                let narrower = self.operands[0].slice(0, end.max(self.significant));
                narrower.binary(Shr, &self.operands[1]).slice(low, width)
            }
            _ => Self::node(Part { low }, vec![self.clone()], width),
        }
    }

    /// Cuts or extends this Verilog expression to `width` bits. It is extended with copies of its
    /// top bit if `is_signed`, and otherwise with zeros.
    pub fn resized(&self, width: usize, is_signed: bool) -> Self {
        if !is_signed || width <= self.width {
            return self.slice(0, width);
        }
        Self::concat(vec![self.clone(), self.slice(self.width - 1, 1).repeated(width - self.width)])
    }

    /// Returns this Verilog expression without the high bits that are known to be 0.
    pub fn trimmed(&self) -> Self {
        self.slice(0, self.significant.max(1))
    }

    /// Returns this Verilog expression with `part` in place of its bits from `low` up. The width
    /// stays the same.
    pub fn with_part(&self, low: usize, part: &Self) -> Self {
        let low = low.min(self.width);
        let end = self.width.min(low + part.width);
        let above = self.slice(end, self.width - end);
        Self::concat(vec![self.slice(0, low), part.slice(0, end - low), above])
    }

    /// Returns `count` copies of a one-bit value.
    fn repeated(&self, count: usize) -> Self {
        match self.constant() {
            _ if count == 1 => self.clone(),
            Some(bit) => Number(bit.0.repeat(count)).into(),
            None => Self::node(Repeat, vec![self.clone()], count),
        }
    }

    /// Concatenates the Verilog expressions `parts`, least significant first. Neighbours that can
    /// be one expression, such as adjacent slices of a net, are merged.
    pub fn concat(parts: Vec<Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts.iter().flat_map(Self::parts).filter(|part| part.width > 0) {
            let both = joined.last().and_then(|below| below.joined_to(part));
            joined.truncate(joined.len() - usize::from(both.is_some()));
            joined.push(both.unwrap_or_else(|| part.clone()));
        }
        let width = joined.iter().map(|part| part.width).sum();
        match &joined[..] {
            [] => Self::zeros(0),
            [only] => only.clone(),
            _ => Self::node(Concat, joined, width),
        }
    }

    /// Merges this expression with `above`, its more significant neighbour in a concatenation, if
    /// they are two unnamed constants, adjacent slices of a net, or copies of one bit.
    fn joined_to(&self, above: &Self) -> Option<Self> {
        let width = self.width + above.width;
        let unrepeated =
            |it: &Self| if it.operator == Repeat { &it.operands[0] } else { it }.clone();
        match (&self.operator, &above.operator) {
            (Constant(a, None), Constant(b, None)) => {
                Some(Number([&a.0[..], &b.0].concat()).into())
            }
            (Net { net, low, .. }, Net { net: next_net, low: next_low, .. })
                if net == next_net && low + self.width == *next_low =>
            {
                Some(Self::node(self.operator.clone(), Vec::new(), width))
            }
            _ => {
                let bit = unrepeated(self);
                (bit.width == 1 && bit == unrepeated(above)).then(|| bit.repeated(width))
            }
        }
    }

    /// Returns `width` bits of this expression, starting at a variable `offset`. Unless the offset
    /// is a constant, bits beyond the expression's end are undefined, as they are in Verilog.
    pub fn select(&self, offset: &Self, width: usize) -> Self {
        let has_name = self.whole_net().is_some() || matches!(self.operator, Constant(_, Some(_)));
        if !has_name || width >= self.width || offset.constant().is_some() {
            return self.binary(Shr, offset).slice(0, width);
        }
        let offset = offset.slice(0, (self.width - 1).ilog2() as usize + 1);
        match offset.constant() {
            Some(low) => self.slice(low.saturated(), width),
            None => Self::node(Select, vec![self.clone(), offset], width),
        }
    }

    pub fn inverted(&self) -> Self {
        match (self.constant(), &self.operator) {
            (Some(number), _) => number.inverted().into(),
            (_, Not) => self.operands[0].clone(),
            (_, &Compare { order, is_negated, is_signed }) => {
                let opposite = Compare { order, is_negated: !is_negated, is_signed };
                Self::node(opposite, self.operands.clone(), 1)
            }
            _ => Self::node(Not, vec![self.clone()], self.width),
        }
    }

    /// Reduces this Verilog expression to one bit with `operator`, which is `All` (AND), `Any` (OR)
    /// or `Parity` (XOR).
    pub fn reduced(&self, operator: Operator) -> Self {
        if operator == All && self.significant < self.width {
            return Self::bit(false);
        }
        let value = self.trimmed();
        let ones = value.constant().map(|number| number.0.iter().filter(|&&bit| bit).count());
        match (ones, operator) {
            (Some(ones), All) => Self::bit(ones == value.width),
            (Some(ones), Any) => Self::bit(ones > 0),
            (Some(ones), _) => Self::bit(ones % 2 == 1),
            _ if value.width == 1 => value,
            (_, Any) => value.compared(&Self::zeros(value.width), Ordering::Equal, true, false),
            (_, operator) => Self::node(operator, vec![value], 1),
        }
    }

    /// Returns `then` if this one-bit value is 1, and `otherwise` if it is 0.
    pub fn mux(&self, then: &Self, otherwise: &Self) -> Self {
        let level = |it: &Self| it.constant().filter(|_| it.width == 1).map(|bit| bit.0[0]);
        match [self, then, otherwise].map(level) {
            [Some(true), ..] => then.clone(),
            [Some(false), ..] => otherwise.clone(),
            _ if then == otherwise => then.clone(),
            [_, Some(true), _] => self.binary(Or, otherwise),
            [_, Some(false), _] => self.inverted().binary(And, otherwise),
            [_, _, Some(true)] => self.inverted().binary(Or, then),
            [_, _, Some(false)] => self.binary(And, then),
            _ => Self::node(Mux, vec![self.clone(), then.clone(), otherwise.clone()], then.width),
        }
    }

    /// Applies an arithmetic, bitwise, shift or comparison `operator` to this value and `other`.
    pub fn binary(&self, operator: Operator, other: &Self) -> Self {
        match operator {
            Shl | Shr => return self.shifted(operator, other),
            Compare { order, is_negated, is_signed } => {
                return self.compared(other, order, is_negated, is_signed);
            }
            _ => {}
        }
        let folded = match (self.constant(), other.constant()) {
            (Some(a), Some(b)) => Some(Self::from(match operator {
                Add => a.plus(&b),
                Sub => a.plus(&b.negated()),
                Mul => a.times(&b),
                And => a.bitwise(&b, |a, b| a & b),
                Or => a.bitwise(&b, |a, b| a | b),
                _ => a.bitwise(&b, |a, b| a ^ b),
            })),
            (_, Some(number)) => self.with_constant(&operator, &number),
            (Some(number), _) if operator != Sub => other.with_constant(&operator, &number),
            _ => None,
        };
        let folded = folded.or_else(|| matches!(operator, Or | Xor).then(|| self.packed(other))?);
        folded
            .unwrap_or_else(|| Self::node(operator, vec![self.clone(), other.clone()], self.width))
    }

    /// Returns a simpler form of the expression that applies `operator` to `self` and the constant
    /// `number`, if there is one, as for adding 0.
    fn with_constant(&self, operator: &Operator, number: &Number) -> Option<Self> {
        let ones = number.0.iter().filter(|&&bit| bit).count();
        match operator {
            Mul | And if ones == 0 => Some(Self::zeros(self.width)),
            _ if ones == 0 => Some(self.clone()),
            Mul if ones == 1 => {
                Some(self.shifted(Shl, &Number::new(number.significant() as u64 - 1, 32).into()))
            }
            And if !number.0[..self.significant].contains(&false) => Some(self.clone()),
            Or if ones == self.width => Some(number.clone().into()),
            Xor if ones == self.width => Some(self.inverted()),
            _ => None,
        }
    }

    /// Returns the bitwise OR of this Verilog expression and `other` as a concatenation of their
    /// parts, if no bit can be 1 in both.
    fn packed(&self, other: &Self) -> Option<Self> {
        let (mut result, mut low) = (self.clone(), 0);
        for part in other.parts() {
            let zeros = match &part.operator {
                Constant(number, None) => number.0.iter().take_while(|&&bit| !bit).count(),
                _ => 0,
            };
            if zeros < part.significant {
                let (start, width) = (low + zeros, part.significant - zeros);
                if self.slice(start, width).significant > 0 {
                    return None;
                }
                result = result.with_part(start, &part.slice(zeros, width));
            }
            low += part.width;
        }
        (result.gates <= self.gates + other.gates).then_some(result)
    }

    fn shifted(&self, operator: Operator, distance: &Self) -> Self {
        match distance.constant().map(|number| number.saturated().min(self.width)) {
            _ if self.significant == 0 => self.clone(),
            Some(bits) if operator == Shr => self.slice(bits, self.width),
            Some(bits) => Self::concat(vec![Self::zeros(bits), self.slice(0, self.width - bits)]),
            None => Self::node(operator, vec![self.clone(), distance.trimmed()], self.width),
        }
    }

    fn compared(&self, other: &Self, order: Ordering, is_negated: bool, is_signed: bool) -> Self {
        let needed = self.significant.max(other.significant).max(1);
        let is_signed = is_signed && needed == self.width && order.is_ne();
        let [a, b] = [self, other].map(|it| it.slice(0, needed));
        // The result is known if the operands' ranges give the same answer at both extremes.
        let range = |it: &Self| match it.constant() {
            Some(number) => Some([number.clone(), number]),
            None if is_signed => None,
            None => {
                Some([false, true].map(|bit| Number(vec![bit; it.significant]).slice(0, needed)))
            }
        };
        if let (Some([a_least, a_most]), Some([b_least, b_most])) = (range(&a), range(&b)) {
            let least = a_least.compare(&b_most, is_signed);
            let most = a_most.compare(&b_least, is_signed);
            if least == most || !(least..=most).contains(&order) {
                return Self::bit((least == order) != is_negated);
            }
        }
        match b.constant() {
            Some(bit) if needed == 1 && order.is_eq() && bit.0[0] == is_negated => a.inverted(),
            Some(_) if needed == 1 && order.is_eq() => a,
            _ => Self::node(Compare { order, is_negated, is_signed }, vec![a, b], 1),
        }
    }

    /// Calls `visit` with each net that this Verilog expression reads, and the range of bits that
    /// it reads.
    pub fn visit_nets(&self, visit: &mut dyn FnMut(NetId, std::ops::Range<usize>)) {
        if let Net { net, low, .. } = self.operator {
            visit(net, low..low + self.width);
        }
        self.operands.iter().for_each(|operand| operand.visit_nets(visit));
    }

    /// Rebuilds this Verilog expression with other values in place of the nets that it reads, and
    /// folds its constants again. `replace` gets a net, the lowest bit read and the number of bits,
    /// and returns `None` to keep that read.
    pub fn substituted(&self, replace: &mut Replacement) -> Self {
        if let Net { net, low, .. } = self.operator {
            return replace(net, low, self.width).unwrap_or_else(|| self.clone());
        }
        let new: Vec<Self> = self.operands.iter().map(|it| it.substituted(replace)).collect();
        match self.operator {
            _ if new.iter().zip(&self.operands).all(|(a, b)| Rc::ptr_eq(&a.0, &b.0)) => {
                self.clone()
            }
            Part { low } => new[0].slice(low, self.width),
            Select => new[0].select(&new[1], self.width),
            Concat => Self::concat(new),
            Repeat => new[0].repeated(self.width),
            Not => new[0].inverted(),
            All | Any | Parity => new[0].reduced(self.operator.clone()),
            Mux => new[0].mux(&new[1], &new[2]),
            _ => new[0].binary(self.operator.clone(), &new[1]),
        }
    }
}

/// A function that may give an expression to use in place of a read of a Verilog net, given the
/// net, the lowest bit read and the number of bits. See [`Expression::substituted`].
pub type Replacement<'a> = dyn FnMut(NetId, usize, usize) -> Option<Expression> + 'a;
