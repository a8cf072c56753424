//! [`Printer`], which writes expressions and statements as lines of Verilog.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::driver::{Action, Choice, Driver, Statement};
use super::expression::{Expression, NetId, Operator::*};
use super::names::identifier;
use super::nets::{self, Kind};

/// The number of columns after which a line of generated Verilog is broken.
pub const LINE_WIDTH: usize = 100;

/// A statement of a block's logic that is to be written as Verilog, and the net that it assigns to.
type Targeted<'a> = (NetId, &'a Statement);

/// Collects the lines of one Verilog module, and the declarations that its expressions turn out to
/// need.
pub struct Printer<'a> {
    nets: &'a [nets::Net],
    /// The Verilog identifier of each net of the module being written.
    pub names: Vec<String>,
    /// The lines of Verilog that have been written so far.
    pub text: String,
    /// The declaration of each `localparam` that the Verilog module uses, in the order in which to
    /// write them.
    pub constants: BTreeMap<(String, usize, String), String>,
    /// The definition of each Verilog function that the module's expressions call, by its name.
    pub functions: BTreeMap<String, String>,
}

/// Returns the Verilog range with which to declare `width` bits, such as `[7:0] `, or nothing for
/// one bit.
pub fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// Returns the Verilog bit or part select for `width` bits from bit `low` up, such as `[7:4]` or
/// `[4]`.
fn select(low: usize, width: usize) -> String {
    if width == 1 { format!("[{low}]") } else { format!("[{}:{low}]", low + width - 1) }
}

impl<'a> Printer<'a> {
    pub fn new(nets: &'a [nets::Net], names: Vec<String>) -> Self {
        let (text, constants, functions) = Default::default();
        Self { nets, names, text, constants, functions }
    }

    /// Adds `line` to the Verilog text, indented by `depth` levels. A long line is broken after an
    /// operator or comma.
    pub fn line(&mut self, depth: usize, line: &str) {
        let (mut rest, mut indent) = (line, 4 * depth);
        while indent + rest.len() > LINE_WIDTH {
            let Some(end) = best_break(rest, LINE_WIDTH.saturating_sub(indent)) else { break };
            self.text += &format!("{:indent$}{}\n", "", &rest[..end]);
            (rest, indent) = (&rest[end + 1..], 4 * depth + 8);
        }
        self.text += &format!("{:indent$}{rest}\n", "");
    }

    /// Ends a paragraph of the Verilog text with an empty line, unless there is one already.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Returns `value` as Verilog, with no parentheses around the whole.
    pub fn expression(&mut self, value: &Expression) -> String {
        let (operands, width) = (&value.operands, value.width);
        match value.operator {
            Constant(ref number, None) => number.literal(false),
            Constant(ref number, Some(ref name)) => {
                let (family, name) = (name.split('$').next().unwrap_or(name), identifier(name));
                let line =
                    format!("localparam [{}:0] {name} = {};", width - 1, number.literal(false));
                // An enum's variants are listed by value, and the elements of a `Vec` by index.
                let index = name.rsplit('$').next().and_then(|index| index.parse().ok());
                let rank = index.unwrap_or(number.saturated());
                self.constants.insert((family.to_owned(), rank, name.clone()), line);
                name
            }
            Net { net, net_width, low } => {
                let (name, declared) = (&self.names[net], &self.nets[net]);
                if width < net_width {
                    format!("{name}{}", select(low, width))
                } else if declared.is_signed && matches!(declared.kind, Kind::Port(_)) {
                    format!("$unsigned({name})")
                } else {
                    name.clone()
                }
            }
            Part { low } => {
                // Verilog-2005 can select bits only from a name, such as a function's argument.
                let whole = operands[0].width;
                let name = format!("bits${}${low}$of${whole}", low + width - 1);
                let definition = format!(
                    "function {}{name}(input {}value$); {name} = value${}; endfunction",
                    range(width),
                    range(whole),
                    select(low, width),
                );
                self.functions.insert(name.clone(), definition);
                format!("{name}({})", self.expression(&operands[0]))
            }
            Select => {
                let whole = operands[0].whole_net().map(|net| self.names[net].clone());
                let whole = whole.unwrap_or_else(|| self.expression(&operands[0]));
                let count = if width == 1 { String::new() } else { format!(" +: {width}") };
                format!("{whole}[{}{count}]", self.expression(&operands[1]))
            }
            Concat => {
                let parts: Vec<_> = operands.iter().rev().map(|it| self.expression(it)).collect();
                format!("{{{}}}", parts.join(", "))
            }
            Repeat => format!("{{{width}{{{}}}}}", self.expression(&operands[0])),
            Not | All | Any | Parity => format!("{}{}", symbol(value), self.operand(value, 0)),
            Mux => {
                let [test, then, otherwise] = [0, 1, 2].map(|index| self.operand(value, index));
                format!("{test} ? {then} : {otherwise}")
            }
            Compare { is_signed: true, .. } => self.signed(value),
            // Synthesis drops the copies of a sign bit only from the inputs of a signed multiplier.
            Mul if operands.iter().any(is_sign_extended) => {
                format!("$unsigned({})", self.signed(value))
            }
            _ => format!("{} {} {}", self.operand(value, 0), symbol(value), self.operand(value, 1)),
        }
    }

    /// Returns the Verilog of the binary operation `value`, with both its operands in `$signed`.
    fn signed(&mut self, value: &Expression) -> String {
        let [a, b] = [0, 1].map(|index| self.expression(&value.operands[index]));
        format!("$signed({a}) {} $signed({b})", symbol(value))
    }

    /// Returns the Verilog of operand `index` of `parent`, in parentheses unless its grouping is
    /// obvious.
    fn operand(&mut self, parent: &Expression, index: usize) -> String {
        let operand = &parent.operands[index];
        let is_logical = |it: &Expression| matches!(it.operator, And | Or) && it.width == 1;
        let is_bare = match (&parent.operator, &operand.operator) {
            (And | Or | Xor, Constant(number, None)) => return number.literal(true),
            (_, Constant(..) | Net { .. } | Part { .. } | Select | Concat | Repeat) => true,
            (Not | All | Any | Parity, _) => false,
            (_, Not) | (Add | Sub, Mul) | (Compare { .. }, Add | Sub | Mul) => true,
            (Add | Sub, Add | Sub) => index == 0,
            (And, And) | (Or, Or) | (Xor, Xor) => true,
            (Mux, Mux) => index == 2,
            (Mux, _) => true,
            (_, Compare { .. }) => is_logical(parent),
            _ => false,
        };
        let text = self.expression(operand);
        if is_bare { text } else { format!("({text})") }
    }

    /// Writes a Verilog assignment to net `id`: the text `start`, up to its operator, and then
    /// `value`. A struct that is a constant or a concatenation gets a line for each field, with the
    /// field's name.
    pub fn assignment(&mut self, depth: usize, start: &str, id: NetId, value: &Expression) {
        let net = &self.nets[id];
        if !net.lists_fields(value) {
            let value = self.expression(value);
            return self.line(depth, &format!("{start} {value};"));
        }
        // A line ends where a field does, unless that would cut a part that is no constant.
        let (mut lines, mut low, mut end) = (Vec::new(), 0, 0);
        for part in value.parts() {
            let step = if part.constant().is_some() { 1 } else { part.width };
            for _ in 0..part.width / step {
                end += step;
                let [below, above] = [end - 1, end].map(|bit| net.field(bit, 1).map(|it| it.low));
                if below != above || end == net.width {
                    lines.push((low, end - low));
                    low = end;
                }
            }
        }
        self.line(depth, &format!("{start} {{"));
        for (low, width) in lines.into_iter().rev() {
            let part = self.expression(&value.slice(low, width));
            self.line(depth + 1, &format!("{part}{}", if low == 0 { "" } else { "," }));
            self.name_fields(id, low, width);
        }
        self.line(depth, "};");
    }

    /// Ends the last line of Verilog with a comment that names the struct fields in the `width`
    /// bits of net `id` from bit `low` up.
    fn name_fields(&mut self, id: NetId, low: usize, width: usize) {
        let net = &self.nets[id];
        let exact = net.field(low, width).filter(|field| field.width == width);
        let comment = match [low + width - 1, low].map(|bit| exact.or(net.field(bit, 1))) {
            [Some(high), Some(low)] if high.name == low.name => high.name.clone(),
            [Some(high), Some(low)] => format!("{} to {}", high.name, low.name),
            _ => return,
        };
        self.text.pop();
        self.text += &format!(" // {}\n", comment.replace('$', "."));
    }

    /// Writes a Verilog process that starts with `head`, such as `always @*`. It holds the
    /// statements of all `drivers`, each of which is the logic that assigns one net. `operator` is
    /// `=` or `<=`.
    pub fn process(&mut self, head: &str, operator: &str, drivers: &[(NetId, &Driver)]) {
        let is_open = self.arm(1, head, operator, &merged(drivers));
        self.close(1, is_open);
    }

    fn close(&mut self, depth: usize, is_open: bool) {
        if is_open {
            self.line(depth, "end");
        }
    }

    /// Writes the Verilog `head`, such as an `if` or a case label, and the statements of `body`
    /// that it controls. Returns whether an `end` must follow.
    fn arm(&mut self, depth: usize, head: &str, operator: &str, body: &[Targeted]) -> bool {
        let start = self.text.len();
        match body {
            [] => self.line(depth, &format!("{head} ;")),
            [(id, Statement { action: Action::Assign { low, value }, .. })] => {
                self.assign(depth, &format!("{head} "), operator, *id, *low, value);
            }
            _ => {}
        }
        // A lone assignment needs no `begin` if it fits on the line of its head.
        if body.is_empty() || self.text[start..].lines().count() == 1 {
            return false;
        }
        self.text.truncate(start);
        self.line(depth, &format!("{head} begin"));
        for same in body.chunk_by(|(_, a), (_, b)| a.position == b.position) {
            self.statement(depth + 1, operator, same);
        }
        true
    }

    fn assign(
        &mut self,
        depth: usize,
        head: &str,
        operator: &str,
        id: NetId,
        low: usize,
        value: &Expression,
    ) {
        let is_whole = value.width == self.nets[id].width;
        let bits = if is_whole { String::new() } else { select(low, value.width) };
        self.assignment(depth, &format!("{head}{}{bits} {operator}", self.names[id]), id, value);
        if !is_whole {
            self.name_fields(id, low, value.width);
        }
    }

    /// Writes one statement of a block's `update` method as Verilog. The logic is kept apart for
    /// each net, so `copies` has a copy of the statement for each net that it assigns.
    fn statement(&mut self, depth: usize, operator: &str, copies: &[Targeted]) {
        let Some((choice, arms)) = branch(copies) else {
            for (id, statement) in copies {
                if let Action::Assign { low, value } = &statement.action {
                    self.assign(depth, "", operator, *id, *low, value);
                }
            }
            return;
        };
        if choice.is_if() {
            return self.conditional(depth, "", operator, &choice.selector, &arms);
        }
        let selector = self.expression(&choice.selector);
        self.line(depth, &format!("case ({selector})"));
        let has_default = arms.last().is_some_and(|arm| !arm.is_empty());
        for (index, arm) in arms.iter().enumerate() {
            let label = match choice.labels.get(index) {
                Some(_) if arm.is_empty() && !has_default => continue,
                Some(label) => self.expression(label),
                None => "default".to_owned(),
            };
            let is_open = self.arm(depth + 1, &format!("{label}:"), operator, arm);
            self.close(depth + 1, is_open);
        }
        self.line(depth, "endcase");
    }

    /// Writes a Verilog `if` with its `else`, after `prefix`, which is the `else` of an earlier
    /// `if`.
    fn conditional(
        &mut self,
        depth: usize,
        prefix: &str,
        operator: &str,
        test: &Expression,
        arms: &[Vec<Targeted>],
    ) {
        let (test, then, otherwise) = match arms[0].is_empty() {
            true => (test.inverted(), &arms[1], &arms[0]),
            false => (test.clone(), &arms[0], &arms[1]),
        };
        let head = format!("{prefix}if ({})", self.expression(&test));
        let mut is_open = self.arm(depth, &head, operator, then);
        if !otherwise.is_empty() {
            let prefix = if is_open { "end else " } else { "else " };
            if let Some((next, arms)) = branch(otherwise).filter(|(next, _)| next.is_if()) {
                return self.conditional(depth, prefix, operator, &next.selector, &arms);
            }
            is_open = self.arm(depth, prefix.trim_end(), operator, otherwise);
        }
        self.close(depth, is_open);
    }
}

/// Merges the statements that assign each net (`drivers`) into one list, in the order that they
/// have in the block's `update` method.
fn merged<'a>(drivers: &[(NetId, &'a Driver)]) -> Vec<Targeted<'a>> {
    let mut by_position = BTreeMap::<usize, Vec<Targeted>>::new();
    for &(id, driver) in drivers {
        for statement in &driver.0 {
            by_position.entry(statement.position).or_default().push((id, statement));
        }
    }
    by_position.into_values().flatten().collect()
}

/// Returns the test and the merged arms of an `if` or `match`, if `copies` are all copies of that
/// one statement. A block's logic keeps one copy of it for each net that it assigns.
fn branch<'a>(copies: &[Targeted<'a>]) -> Option<(&'a Choice, Vec<Vec<Targeted<'a>>>)> {
    let (_, first) = copies.first()?;
    let Action::Branch(choice, arms) = &first.action else { return None };
    let arm = |index: usize| {
        let drivers = copies.iter().map(|&(id, copy)| match &copy.action {
            Action::Branch(_, arms) if copy.position == first.position => Some((id, &arms[index])),
            _ => None,
        });
        Some(merged(&drivers.collect::<Option<Vec<_>>>()?))
    };
    Some((choice, (0..arms.len()).map(arm).collect::<Option<_>>()?))
}

fn is_sign_extended(value: &Expression) -> bool {
    value.parts().last().is_some_and(|top| top.operator == Repeat)
}

/// Returns Verilog's symbol for a unary or binary operation.
fn symbol(value: &Expression) -> &'static str {
    let is_bit = value.width == 1;
    match value.operator {
        Not if is_bit => "!",
        And if is_bit => "&&",
        Or if is_bit => "||",
        Not => "~",
        And | All => "&",
        Or | Any => "|",
        Xor | Parity => "^",
        Add => "+",
        Sub => "-",
        Mul => "*",
        Shl => "<<",
        Shr => ">>",
        Compare { order, is_negated, .. } => match order {
            Ordering::Less => ["<", ">="][usize::from(is_negated)],
            Ordering::Equal => ["==", "!="][usize::from(is_negated)],
            Ordering::Greater => [">", "<="][usize::from(is_negated)],
        },
        Constant(..) | Net { .. } | Part { .. } | Select | Concat | Repeat | Mux => "",
    }
}

/// Returns the index of the space at which to break `line` so that its start fits in `columns`. Of
/// the spaces after an operator or comma, it prefers a late one that is inside few brackets.
fn best_break(line: &str, columns: usize) -> Option<usize> {
    let (mut nesting, mut best) = (0_isize, None::<(isize, usize)>);
    for (index, pair) in line.as_bytes().windows(2).enumerate() {
        nesting += isize::from(b"({[".contains(&pair[0])) - isize::from(b")}]".contains(&pair[0]));
        if index >= columns && best.is_some() {
            break;
        }
        if pair[1] == b' ' && b",=&|^+-?:;".contains(&pair[0]) {
            let score = index as isize - 25 * nesting;
            best = best.max(Some((score, index + 1)));
        }
    }
    best.map(|(_, index)| index)
}
