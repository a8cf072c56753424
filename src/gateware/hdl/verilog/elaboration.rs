//! Runs a block's `update` symbolically, and sorts its statements by the net that they assign to.
//!
//! The [`Elaborator`] unrolls loops and drops the arms that constants rule out. Where a statement
//! reads a net that was assigned earlier, it reads an intermediate net that holds the value so far.
//! No net's [`Driver`] then depends on when another's runs, so each can be a process of its own.

use std::collections::{BTreeMap, HashMap};

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogExpression as Tree, VerilogLink as Link,
    VerilogMatch, VerilogStatement as TreeStatement,
};

use super::driver::{Action, Choice, Driver, Statement};
use super::expression::{Expression, NetId};
use super::hierarchy::{Instance, Variant};
use super::nets::{Kind, Net};
use super::number::Number;
use super::widths::{Evaluator, INTEGER_WIDTH, Outcome, Size, replaced};
use crate::base::quantity::rust_integer;
use crate::gateware::hdl::LoopVariables;

/// The net or constant that a name stands for in the syntax tree of a RustHDL block.
#[derive(Clone)]
struct Symbol {
    /// What a name in a RustHDL block's logic stands for: a constant, or the whole of a Verilog
    /// net.
    value: Expression,
    size: Size,
}

/// The state of one symbolic run of a RustHDL block's `update`, which sorts its statements by the
/// Verilog net that they assign to.
struct Elaborator {
    nets: Vec<Net>,
    symbols: HashMap<String, Symbol>,
    loops: LoopVariables,
    /// The statements collected so far, by net, in each `if` or `match` arm that encloses the
    /// statement being translated to Verilog, innermost last. The first entry is for the body of
    /// the RustHDL block's `update` itself.
    arms: Vec<BTreeMap<NetId, Driver>>,
    /// The sequence number given to the latest statement of the RustHDL `update` that is being
    /// translated to Verilog.
    position: usize,
}

/// Returns the Verilog nets of the RustHDL `block`, each with the statements that assign to it in
/// `body`, the block's `update`.
pub fn elaborate(block: &Instance, body: &[TreeStatement]) -> Outcome<Vec<Net>> {
    let (nets, mut symbols) = (Net::all_of(block), HashMap::new());
    for Variant { name, value } in block.variants() {
        let value = Expression::named(value, &name);
        symbols.insert(name, Symbol { value, size: Size::INTEGER });
    }
    for signal in &block.signals {
        let Some(number) = &signal.value else { continue };
        let value = Expression::named(number.slice(0, signal.width), &signal.name);
        let size = Size { width: number.width(), is_signed: signal.is_signed };
        symbols.insert(signal.name.clone(), Symbol { value, size });
    }
    for (id, &Net { ref name, width, is_signed, .. }) in nets.iter().enumerate() {
        let size = Size { width, is_signed };
        symbols.insert(name.clone(), Symbol { value: Expression::net(id, width), size });
    }
    let (loops, arms) = (LoopVariables::default(), vec![BTreeMap::new()]);
    let mut elaborator = Elaborator { nets, symbols, loops, arms, position: 0 };
    elaborator.run(body)?;
    for id in 0..elaborator.nets.len() {
        if matches!(elaborator.nets[id].kind, Kind::Port("inout") | Kind::ChildInOut) {
            elaborator.value_so_far(id);
        }
    }
    for (id, driver) in elaborator.arms.swap_remove(0) {
        elaborator.nets[id].driver = driver;
    }
    Ok(elaborator.nets)
}

impl Evaluator for Elaborator {
    fn size_of(&self, name: &str) -> Outcome<Size> {
        Ok(self.symbol(name)?.size)
    }

    fn value_of(&mut self, name: &str) -> Outcome<Expression> {
        self.read(name)
    }
}

impl Elaborator {
    /// Looks up the net or constant for a name as RustHDL's syntax tree writes it, such as
    /// `lanes[2*i+1]$d$next` or a loop's variable.
    fn symbol(&self, written: &str) -> Outcome<Symbol> {
        if let Some(index) = self.loops.value(written) {
            let value = Number::new(index as u64, INTEGER_WIDTH).into();
            return Ok(Symbol { value, size: Size::INTEGER });
        }
        let name = written.replace("::", "$").replace('.', "$");
        let name = self.loops.substitute(name.trim_matches('$').trim_end_matches("$next"))?;
        self.symbols.get(&name).cloned().ok_or_else(|| {
            format!("it uses `{}`, which is none of its signals", name.replace('$', "."))
        })
    }

    /// Returns the value that the signal or constant named `written` has at the present statement
    /// of a RustHDL block's `update`.
    fn read(&mut self, written: &str) -> Outcome<Expression> {
        let Symbol { value, size } = self.symbol(written)?;
        let value = value.whole_net().map_or(value, |id| self.value_so_far(id));
        Ok(value.slice(0, size.width))
    }

    /// Returns the value that net `id` has at the present statement of a RustHDL block's `update`,
    /// from the assignments so far.
    fn value_so_far(&mut self, id: NetId) -> Expression {
        let width = self.nets[id].width;
        let whole = Expression::net(id, width);
        let Some(innermost) = self.arms.iter().rposition(|arm| arm.contains_key(&id)) else {
            return whole;
        };
        // Bits that have not been assigned yet read as the net itself does.
        let mut driver = Driver::assigning(whole.clone(), 0);
        let mut assigned = Driver::default();
        for later in self.arms.iter().filter_map(|arm| arm.get(&id)) {
            assigned.append(later.clone(), width);
        }
        driver.append(assigned, width);
        if let Some(value) = driver.straight_value(width) {
            let kind = value.whole_net().map(|net| self.nets[net].kind);
            if value.constant().is_some() || kind == Some(Kind::Intermediate(id)) {
                return value;
            }
        }
        let value = Expression::net(self.nets.len(), width);
        self.nets.push(Net { kind: Kind::Intermediate(id), driver, ..self.nets[id].clone() });
        self.arms[innermost].insert(id, Driver::assigning(value.clone(), 0));
        value
    }

    /// Returns the Verilog net that `tree`, the left side of a RustHDL assignment, names.
    fn target(&self, tree: &Tree) -> Outcome<NetId> {
        let net = match tree {
            Tree::Signal(name) => self.symbol(name)?.value.whole_net(),
            _ => None,
        };
        net.ok_or_else(|| "it assigns to something that is no signal".to_owned())
    }

    fn next_position(&mut self) -> usize {
        self.position += 1;
        self.position
    }

    /// Records a statement that assigns to net `id`, in the innermost `if` or `match` arm that is
    /// being translated to Verilog.
    fn push(&mut self, id: NetId, position: usize, action: Action) {
        if let Some(arm) = self.arms.last_mut() {
            let later = Driver(vec![Statement { position, action }]);
            arm.entry(id).or_default().append(later, self.nets[id].width);
        }
    }

    /// Records an assignment of `value` to the bits of the Verilog net `id` from `offset` up.
    fn assign(&mut self, id: NetId, offset: &Expression, value: Expression) {
        let width = self.nets[id].width;
        let action = match offset.constant().map(|offset| offset.saturated()) {
            Some(low) if low >= width => return,
            Some(low) => {
                Action::Assign { low, value: value.slice(0, value.width.min(width - low)) }
            }
            None => {
                Action::Assign { low: 0, value: replaced(&self.value_so_far(id), offset, &value) }
            }
        };
        let position = self.next_position();
        self.push(id, position, action);
    }

    fn run(&mut self, block: &[TreeStatement]) -> Outcome<()> {
        block.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &TreeStatement) -> Outcome<()> {
        match statement {
            TreeStatement::Assignment(target, value) => {
                let id = self.target(target)?;
                let (offset, value) = match value {
                    // `x = x.replace_bit(n, bit)` assigns to one bit.
                    Tree::IndexReplace(whole, offset, bit) if self.target(whole) == Ok(id) => {
                        (self.self_determined(offset)?, self.condition(bit)?)
                    }
                    _ => (Expression::zeros(1), self.assigned(value, self.nets[id].width)?),
                };
                self.assign(id, &offset, value);
            }
            TreeStatement::SliceAssignment { width: 0, .. } | TreeStatement::Comment(_) => {}
            TreeStatement::SliceAssignment { base, width, offset, replacement } => {
                let (id, offset) = (self.target(base)?, self.self_determined(offset)?);
                let value = self.assigned(replacement, *width)?;
                self.assign(id, &offset, value);
            }
            TreeStatement::If(conditional) => {
                let otherwise = match &conditional.otherwise {
                    Otherwise::Block(block) => block.as_slice(),
                    Otherwise::Conditional(next) => std::slice::from_ref(&**next),
                    Otherwise::None => &[],
                };
                let selector = self.condition(&conditional.test)?;
                let choice = Choice { selector, labels: vec![Expression::bit(true)] };
                self.branch(choice, &[&conditional.then, otherwise])?;
            }
            TreeStatement::Match(cases) => self.cases(cases)?,
            TreeStatement::Loop(repeated) => {
                let [from, to] =
                    [&repeated.from, &repeated.to].map(|it| Number::of(it).saturated());
                if from.max(to) == usize::MAX {
                    return Err(format!("its loop over `{}` is out of range", repeated.index));
                }
                for index in from..to {
                    self.loops.enter(&repeated.index, index);
                    self.run(&repeated.block)?;
                    self.loops.leave();
                }
            }
            TreeStatement::Link(links) => links.iter().try_for_each(|link| self.link(link))?,
            TreeStatement::Macro(block) => self.run(block)?,
        }
        Ok(())
    }

    /// Translates a `match` in a RustHDL block's `update` into statements for each net. Rust has
    /// checked that it leaves no value out, so its last arm is the default.
    fn cases(&mut self, VerilogMatch { test, cases }: &VerilogMatch) -> Outcome<()> {
        let wide = self.assigned(test, self.size(test)?.width.max(INTEGER_WIDTH))?;
        let selector = wide.trimmed();
        let (mut labels, mut arms) = (Vec::<Expression>::new(), Vec::new());
        for (index, case) in cases.iter().enumerate() {
            let label = match (case.condition.as_str(), rust_integer(&case.condition)) {
                (text, _) if text == "default" || index + 1 == cases.len() => {
                    arms.push(case.block.as_slice());
                    break;
                }
                (_, Some(number)) => Number::new(number, 64).into(),
                (text @ ("true" | "false"), _) => Expression::bit(text == "true"),
                (name, _) => self.symbol(name)?.value,
            };
            let Some(number) = label.constant() else {
                return Err(format!("its `match` label `{}` is no constant", case.condition));
            };
            let label = label.slice(0, selector.width);
            if number.slice(0, wide.width).significant() <= selector.width
                && labels.iter().all(|earlier| earlier.constant() != label.constant())
            {
                labels.push(label);
                arms.push(&case.block);
            }
        }
        if arms.is_empty() { Ok(()) } else { self.branch(Choice { selector, labels }, &arms) }
    }

    /// Translates an `if` or `match` whose test is `choice` and whose arms are `blocks` into
    /// statements for each net. If the test is constant, only the arm that it picks is translated.
    fn branch(&mut self, choice: Choice, blocks: &[&[TreeStatement]]) -> Outcome<()> {
        if let Some(arm) = choice.fixed_arm() {
            return self.run(blocks[arm]);
        }
        let position = self.next_position();
        let mut by_net = BTreeMap::new();
        for (arm, block) in blocks.iter().enumerate() {
            self.arms.push(BTreeMap::new());
            self.run(block)?;
            for (id, driver) in self.arms.pop().unwrap_or_default() {
                by_net.entry(id).or_insert_with(|| vec![Driver::default(); blocks.len()])[arm] =
                    driver;
            }
        }
        for (id, arms) in by_net {
            self.push(id, position, Action::Branch(choice.clone(), arms));
        }
        Ok(())
    }

    /// Connects the two signals of a RustHDL `link` or `join` statement in the generated Verilog. A
    /// condition around the statement has no effect.
    fn link(&mut self, link: &Link) -> Outcome<()> {
        let (Link::Forward(ends) | Link::Backward(ends) | Link::Bidirectional(ends)) = link;
        let end = |holder: &str| {
            let name = format!("{holder}${}", ends.my_name.trim_start_matches(['$', '.']));
            let mut id = self.target(&Tree::Signal(name))?;
            while let Kind::Alias(net) = self.nets[id].kind {
                id = net;
            }
            Outcome::Ok(id)
        };
        let (owner, other) = (end(&ends.owner_name)?, end(&ends.other_name)?);
        let (target, source) = match link {
            _ if owner == other => return Ok(()),
            Link::Forward(_) => (other, owner),
            Link::Bidirectional(_) if self.nets[other].kind == Kind::ChildInOut => (other, owner),
            _ => (owner, other),
        };
        if self.nets[target].kind == Kind::ChildInOut {
            self.nets[target].kind = Kind::Alias(source);
        } else {
            let value = Expression::net(source, self.nets[source].width);
            let driver =
                Driver::assigning(value.slice(0, self.nets[target].width), self.next_position());
            self.arms[0].insert(target, driver);
        }
        Ok(())
    }
}
