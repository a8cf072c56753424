//! [`Driver`], the statements of a block's `update` that give one net its value.

use super::expression::{Expression, Replacement};
use super::number::Number;

/// The statements that assign to one net, in order. A later assignment overrides an earlier one.
#[derive(Clone, Default)]
pub struct Driver(pub Vec<Statement>);

#[derive(Clone)]
pub struct Statement {
    /// The statement's sequence number in a RustHDL block's `update`, with loops unrolled. An `if`
    /// or `match` that assigns to several nets has the same position in each net's list of
    /// statements. Position 0 is before all others.
    pub position: usize,
    pub action: Action,
}

#[derive(Clone)]
pub enum Action {
    /// A statement that assigns `value` to a Verilog net's bits from bit `low` up.
    Assign { low: usize, value: Expression },
    /// An `if` or `match` statement: its test, and the statements of each arm, of which the test
    /// picks one.
    Branch(Choice, Vec<Driver>),
}

/// The test of an `if` or a `match` in a RustHDL block's logic, which picks one of its arms.
#[derive(Clone)]
pub struct Choice {
    pub selector: Expression,
    /// The constant that selects each arm of a `match` but the last, which is the default. An `if`
    /// has the one label 1.
    pub labels: Vec<Expression>,
}

impl Choice {
    pub fn is_if(&self) -> bool {
        self.labels == [Expression::bit(true)]
    }

    /// Returns the index of the arm that this test of an `if` or `match` picks, if it is always the
    /// same one.
    pub fn fixed_arm(&self) -> Option<usize> {
        let value = self.selector.constant();
        let arm = self.labels.iter().position(|label| label.constant() == value);
        (value.is_some() || self.labels.is_empty()).then(|| arm.unwrap_or(self.labels.len()))
    }
}

impl Driver {
    /// Returns a net's list of statements that is just one assignment of `value` to the whole net.
    /// `position` is the assignment's sequence number in the block's `update`.
    pub fn assigning(value: Expression, position: usize) -> Self {
        Self(vec![Statement { position, action: Action::Assign { low: 0, value } }])
    }

    /// Returns the sequence number, in the block's `update`, of the last statement that assigns to
    /// this net, or 0 if there is none.
    pub fn position(&self) -> usize {
        self.0.last().map_or(0, |last| last.position)
    }

    /// Appends `later` to the statements that assign to a net, and drops the earlier ones if
    /// `later` overrides all `width` bits of the net.
    pub fn append(&mut self, later: Self, width: usize) {
        if later.is_complete(width) {
            self.0.clear();
        }
        self.0.extend(later.0);
    }

    /// Checks that every path through a net's statements assigns all its `width` bits, so that the
    /// net is no latch.
    pub fn is_complete(&self, width: usize) -> bool {
        !self.assigned_bits(width).0.contains(&false)
    }

    /// Returns a mask of the bits of a net that its statements assign on every path through their
    /// branches.
    fn assigned_bits(&self, width: usize) -> Number {
        let mut mask = Number::new(0, width);
        for statement in &self.0 {
            match &statement.action {
                Action::Assign { low, value } => mask.0[*low..low + value.width].fill(true),
                Action::Branch(_, arms) => {
                    let masks = arms.iter().map(|arm| arm.assigned_bits(width));
                    if let Some(common) = masks.reduce(|a, b| a.bitwise(&b, |a, b| a & b)) {
                        mask = mask.bitwise(&common, |a, b| a | b);
                    }
                }
            }
        }
        mask
    }

    /// Returns a net's statements without the first, if that one assigns `value` to the whole net.
    pub fn without_default(&self, value: &Expression) -> Self {
        let first = self.0.first().map(|first| &first.action);
        let has_it =
            matches!(first, Some(Action::Assign { value: default, .. }) if default == value);
        Self(self.0[usize::from(has_it)..].to_vec())
    }

    /// Returns the value that a net of `width` bits gets from its statements as one expression, if
    /// they have no `if` or `match`. Bits that they never assign are 0.
    pub fn straight_value(&self, width: usize) -> Option<Expression> {
        Self::after(self.0.first().map(|_| &self.0)?, Expression::zeros(width))
    }

    /// Returns the value that a net gets from its statements as one expression, if they have no
    /// branch other than a final `if` with no branches inside it.
    pub fn value(&self, width: usize) -> Option<Expression> {
        let (last, before) = self.0.split_last()?;
        let Action::Branch(choice, arms) = &last.action else { return self.straight_value(width) };
        if !choice.is_if() || !self.is_complete(width) {
            return None;
        }
        let default = Self::after(before, Expression::zeros(width))?;
        let [then, otherwise] = [0, 1].map(|arm| Self::after(&arms[arm].0, default.clone()));
        Some(choice.selector.mux(&then?, &otherwise?))
    }

    /// Returns the value of a net that begins as `start` once the assignments in `statements` have
    /// run, or `None` if one of the statements is an `if` or `match`.
    fn after(statements: &[Statement], start: Expression) -> Option<Expression> {
        statements.iter().try_fold(start, |whole, statement| match &statement.action {
            Action::Assign { low, value } => Some(whole.with_part(*low, value)),
            Action::Branch(..) => None,
        })
    }

    /// Calls `visit` with each Verilog net that these statements read, and the range of bits that
    /// they read.
    pub fn visit_nets(&self, visit: &mut dyn FnMut(usize, std::ops::Range<usize>)) {
        for statement in &self.0 {
            match &statement.action {
                Action::Assign { value, .. } => value.visit_nets(visit),
                Action::Branch(choice, arms) => {
                    choice.selector.visit_nets(visit);
                    arms.iter().for_each(|arm| arm.visit_nets(visit));
                }
            }
        }
    }

    /// Replaces reads of nets in these statements, by applying [`Expression::substituted`] to every
    /// expression. A branch whose test becomes constant is reduced to the arm that it picks.
    pub fn substituted(&self, replace: &mut Replacement) -> Self {
        let mut statements = Vec::new();
        for Statement { position, action } in &self.0 {
            let action = match action {
                Action::Assign { low, value } => {
                    Action::Assign { low: *low, value: value.substituted(replace) }
                }
                Action::Branch(Choice { selector, labels }, arms) => {
                    let choice =
                        Choice { selector: selector.substituted(replace), labels: labels.clone() };
                    if let Some(arm) = choice.fixed_arm() {
                        statements.extend(arms[arm].substituted(replace).0);
                        continue;
                    }
                    Action::Branch(choice, arms.iter().map(|it| it.substituted(replace)).collect())
                }
            };
            statements.push(Statement { position: *position, action });
        }
        Self(statements)
    }
}
