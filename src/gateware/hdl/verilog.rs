//! A RustHDL block as Verilog.

use std::collections::BTreeMap;

use regex::{Captures, Regex};
use rust_hdl::core::check_error::{CheckError, PathedName, check_all};
use rust_hdl::prelude::*;

use super::port::{Direction, Port};
use super::rewrite::Mending;
use crate::base::{Error, Result};

/// `block`, already connected, as module `module` and those below it. Its ports take their roles
/// as names.
pub fn emit(block: &impl Block, module: &str, ports: &[Port]) -> Result<String> {
    check(block)?;
    let mut modules = ModuleDefines::default();
    block.accept(module, &mut Mending(&mut modules));
    let text = modules.defines();
    let text: String = text.split_inclusive("\nendmodule").map(steady_child_inputs).collect();

    // The modules are sorted by name, so the top comes first.
    let (top, below) = text.split_at(text.find("endmodule").unwrap_or(text.len()));
    // After a dot comes the name of a child's port, which stays.
    let names = Regex::new(r"[.\w$]+").map_err(|cause| Error::design(cause.to_string()))?;
    let renamed = names.replace_all(top, |found: &Captures| {
        let port = ports.iter().find(|port| port.signal == found[0]);
        port.map_or(found[0].to_owned(), |port| port.role.to_string())
    });
    let implied = ports.iter().filter(|port| port.direction == Direction::Implied);
    let top = implied.fold(renamed.trim_start().to_owned(), |top, port| without_port(&top, port));
    Ok(format!("{top}{below}"))
}

/// Makes an output of `module`, which is not its first port, a signal inside it.
fn without_port(module: &str, Port { role, .. }: &Port) -> String {
    module.replacen(&format!(",{role}"), "", 1).replacen(
        &format!("output reg  {role};"),
        &format!("reg  {role};"),
        1,
    )
}

/// A block often gives a child's input a default and then a value. An event-driven simulator wakes
/// the child for both, and the child's outputs wake the parent likewise, for ever. So such an input
/// is fed from a copy that is written once.
fn steady_child_inputs(module: &str) -> String {
    let Some((start, body)) = module.split_once("    always @(*) begin\n") else {
        return module.to_owned();
    };
    let Some((body, end)) = body.rsplit_once("\n    end\n") else { return module.to_owned() };
    let mut writes = BTreeMap::new();
    for (target, _) in body.lines().filter_map(|line| line.trim_start().split_once(" = ")) {
        *writes.entry(target.split('[').next().unwrap_or(target)).or_insert(0) += 1;
    }
    let (mut start, mut copies) = (start.to_owned(), String::new());
    // A register's `d` wakes nothing.
    for (name, _) in writes.into_iter().filter(|&(name, count)| count > 1 && !name.ends_with("$d"))
    {
        let (connection, declared) = (format!("({name})"), format!(" {name};"));
        if start.contains(&connection) {
            start = start.replace(&connection, &format!("({name}$steady)"));
            start = start.replacen(&declared, &format!(" {name}, {name}$steady;"), 1);
            copies += &format!("\n        {name}$steady = {name};");
        }
    }
    format!("{start}    always @(*) begin\n{body}{copies}\n    end\n{end}")
}

/// RustHDL's own checks, with messages for those who write a pixel source.
pub fn check(block: &impl Block) -> Result<()> {
    let (summary, signals, hint): (_, Vec<PathedName>, _) = match check_all(block) {
        Ok(()) => return Ok(()),
        Err(CheckError::OpenSignal(open)) => (
            "the design has signals that nothing drives",
            open.into_values().collect(),
            "give each a value in `update`; `dff_setup!` does so for a register, and `new` for a block's parameters",
        ),
        Err(CheckError::LogicLoops(signals)) => (
            "the design reads signals before it writes them",
            signals,
            "assign each earlier in `update`, or make it a register",
        ),
        Err(CheckError::WritesToInputs(signals)) => {
            ("the design writes to its own inputs", signals, "write to an output or a local signal")
        }
    };
    let mut names: Vec<_> = signals
        .iter()
        .map(|signal| format!("{}${}", signal.path, signal.name).replace('$', "."))
        .collect();
    names.sort();
    Err(Error::design(summary).detail(names.join("\n")).hint(hint))
}

/// The two edits of the text. `sim::cosim` checks that they keep a block's behaviour.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Role;

    #[derive(LogicBlock, Default)]
    struct Child {
        level: Signal<In, Bit>,
        enable: Signal<In, Bit>,
        gated: Signal<Out, Bit>,
    }

    impl Logic for Child {
        #[hdl_gen]
        fn update(&mut self) {
            self.gated.next = self.level.val() & self.enable.val();
        }
    }

    #[derive(LogicBlock, Default)]
    struct Parent {
        clock: Signal<In, Clock>,
        level: Signal<In, Bit>,
        level_before: Signal<Out, Bit>,
        child: Child,
        kept: DFF<Bit>,
    }

    impl Logic for Parent {
        #[hdl_gen]
        fn update(&mut self) {
            dff_setup!(self, clock, kept);
            self.child.level.next = self.level.val();
            self.child.enable.next = false;
            if self.level.val() {
                self.child.enable.next = true;
            }
            self.kept.d.next = self.child.gated.val();
            self.level_before.next = self.kept.q.val();
        }
    }

    fn parent(ports: &[Port]) -> String {
        let mut parent = Parent::default();
        parent.connect_all();
        emit(&parent, "top", ports).unwrap()
    }

    #[test]
    fn only_a_childs_input_that_is_written_twice_is_fed_from_a_copy() {
        let text = parent(&[]);
        let copied: Vec<_> = text.lines().filter(|line| line.contains("$steady")).collect();
        assert_eq!(
            copied.iter().map(|line| line.trim()).collect::<Vec<_>>(),
            [
                "reg  child$enable, child$enable$steady;",
                ".enable(child$enable$steady),",
                "child$enable$steady = child$enable;",
            ]
        );
        assert!(text.contains("child$enable$steady = child$enable;\n    end\n"), "{text}");
    }

    #[test]
    fn a_port_takes_its_role_as_its_name_and_nothing_else_is_renamed() {
        let text = parent(&[Port {
            role: Role::Button,
            direction: Direction::Input,
            signal: "level".into(),
        }]);
        for wanted in [
            "module top(clock,button,level_before);",
            "child$level = button;",
            ".level(child$level)",
            "gated = level & enable;",
        ] {
            assert!(text.contains(wanted), "no `{wanted}` in\n{text}");
        }
    }
}
