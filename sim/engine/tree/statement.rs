//! Compiles the statements of a block's `update` by running them once on buses in place of values.
//! A branch becomes a multiplexer.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogExpression as Expression,
    VerilogLink as Link, VerilogStatement as Statement,
};

use super::scope::{Outcome, Scope};
use crate::sim::engine::netlist::{Bit, Bus, Netlist, constant, resized};

/// A bus with more bits than this is taken to be a struct of several fields.
const WIDE_BUS: usize = 32;

impl Scope {
    /// Compiles `block`, and drives each signal that it assigns with the last value assigned.
    pub fn process(&mut self, netlist: &mut Netlist, block: &[Statement]) -> Outcome<()> {
        self.run(netlist, block)?;
        for (name, value) in &self.assigned {
            netlist.drive(&self.declared(name)?.bus, value);
        }
        Ok(())
    }

    fn run(&mut self, netlist: &mut Netlist, block: &[Statement]) -> Outcome<()> {
        block.iter().try_for_each(|statement| self.statement(netlist, statement))
    }

    fn statement(&mut self, netlist: &mut Netlist, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Assignment(target, value) => {
                let (name, old) = self.target(target)?;
                let value = self.assignable(netlist, value, old.len())?;
                self.assigned.insert(name, value);
            }
            Statement::SliceAssignment { base, width, offset, replacement } => {
                let (name, old) = self.target(base)?;
                let (part, offset) =
                    (self.assignable(netlist, replacement, *width)?, self.alone(netlist, offset)?);
                self.assigned
                    .insert(name, super::expression::replaced(netlist, &old, &offset, &part));
            }
            Statement::If(conditional) => {
                let test = self.truth(netlist, &conditional.test)?;
                let otherwise = match &conditional.otherwise {
                    Otherwise::Block(block) => block.as_slice(),
                    Otherwise::Conditional(statement) => std::slice::from_ref(&**statement),
                    Otherwise::None => &[],
                };
                self.branch(netlist, test, &conditional.then, |scope, netlist| {
                    scope.run(netlist, otherwise)
                })?;
            }
            Statement::Match(choice) => {
                // Labels are 32 bits wide, and widen what they are compared with.
                let width = self.size(&choice.test)?.width.max(32);
                let value = self.assignable(netlist, &choice.test, width)?;
                self.choose(netlist, &value, &choice.cases)?;
            }
            Statement::Loop(repeated) => {
                for index in repeated.from.as_usize()..repeated.to.as_usize() {
                    self.loops.enter(&repeated.index, index);
                    self.run(netlist, &repeated.block)?;
                    self.loops.leave();
                }
            }
            Statement::Link(links) => links.iter().try_for_each(|link| self.link(netlist, link))?,
            Statement::Macro(block) => self.run(netlist, block)?,
            Statement::Comment(_) => {}
        }
        Ok(())
    }

    fn target(&self, target: &Expression) -> Outcome<(String, Bus)> {
        let Expression::Signal(written) = target else {
            return Err("it assigns to something that is no signal".to_owned());
        };
        Ok((self.resolve(written)?, self.read(written)?.bus))
    }

    fn branch(
        &mut self,
        netlist: &mut Netlist,
        test: Bit,
        then: &[Statement],
        otherwise: impl FnOnce(&mut Self, &mut Netlist) -> Outcome<()>,
    ) -> Outcome<()> {
        if let Some(is_taken) = test.level() {
            return if is_taken { self.run(netlist, then) } else { otherwise(self, netlist) };
        }
        let before = self.assigned.clone();
        self.run(netlist, then)?;
        let taken = std::mem::replace(&mut self.assigned, before);
        otherwise(self, netlist)?;
        let passed = std::mem::take(&mut self.assigned);
        for name in taken.keys().chain(passed.keys().filter(|name| !taken.contains_key(*name))) {
            let wire = &self.declared(name)?.bus;
            let [a, b] = [&taken, &passed].map(|values| values.get(name).unwrap_or(wire));
            let value = merge(netlist, test, [a, b], wire);
            self.assigned.insert(name.clone(), value);
        }
        Ok(())
    }

    /// Compiles the `cases` of a `match` on `value`. Rust has checked that they leave nothing out,
    /// so the last one needs no test.
    fn choose(
        &mut self,
        netlist: &mut Netlist,
        value: &[Bit],
        cases: &[VerilogCase],
    ) -> Outcome<()> {
        match cases {
            [] => Ok(()),
            [case, rest @ ..] if rest.is_empty() || case.condition == "default" => {
                self.run(netlist, &case.block)
            }
            [case, rest @ ..] => {
                let label = match crate::base::quantity::rust_integer(&case.condition) {
                    Some(number) => constant(number, 64),
                    None => self.read(&case.condition)?.bus,
                };
                let test = netlist.equal(value, &resized(&label, value.len(), false));
                self.branch(netlist, test, &case.block, |scope, netlist| {
                    scope.choose(netlist, value, rest)
                })
            }
        }
    }

    fn link(&self, netlist: &mut Netlist, link: &Link) -> Outcome<()> {
        let (details, is_forward) = match link {
            Link::Forward(details) => (details, true),
            Link::Backward(details) => (details, false),
            // Only a pad's own cell drives such a signal, and that is Verilog text.
            Link::Bidirectional(_) => return Ok(()),
        };
        let end = |holder: &str| {
            let name = format!("{}${}", self.resolve(holder)?, self.resolve(&details.my_name)?);
            self.declared(name.trim_end_matches('$')).map(|signal| &signal.bus)
        };
        let (owner, other) = (end(&details.owner_name)?, end(&details.other_name)?);
        if is_forward {
            netlist.drive(other, owner)
        } else {
            netlist.drive(owner, other)
        };
        Ok(())
    }
}

/// Returns the value that a signal has after a branch: `a` if `test` is high, and `b` otherwise.
///
/// The multiplexer leaves out each bit of the signal's `wire` that neither side has assigned, as
/// when a struct is assigned field by field; such a bit would look like a loop. In a wide bus it
/// leaves out every bit on which the sides agree, so that the other fields stay as cheap as they
/// were.
fn merge(netlist: &mut Netlist, test: Bit, [a, b]: [&Bus; 2], wire: &[Bit]) -> Bus {
    let mut value = a.clone();
    if a != b {
        let is_chosen = |&at: &usize| a[at] != b[at] || (a.len() <= WIDE_BUS && a[at] != wire[at]);
        let chosen: Vec<usize> = (0..a.len()).filter(is_chosen).collect();
        let [a, b] = [a, b].map(|bus| chosen.iter().map(|&at| bus[at]).collect::<Bus>());
        chosen.iter().zip(netlist.mux(test, &a, &b)).for_each(|(&at, bit)| value[at] = bit);
    }
    value
}
