//! Lays one block out as a Verilog module: ports, declarations, logic, instances and registers.

use std::collections::{BTreeMap, HashMap};

use rust_hdl::prelude::Verilog;

use super::driver::Driver;
use super::elaboration::elaborate;
use super::expression::{Expression, NetId, Operator};
use super::hierarchy::{FlipFlop, Instance, Signal};
use super::names::{Namespace, identifier};
use super::nets::{self, Kind, Net, count_reads};
use super::printer::{LINE_WIDTH, Printer, range};
use super::widths::Outcome;
use crate::gateware::hdl::{Direction, Port};

/// The ports of the top module that do not keep their RustHDL names.
#[derive(Clone, Copy)]
pub struct TopPorts<'a> {
    /// The top module's ports that are FPGA pins. The Verilog names each for its pin's role, such
    /// as `uart_rx`.
    pub pins: &'a [Port],
    /// The top module's renamed ports that are not FPGA pins, each as its name in RustHDL and its
    /// name in the Verilog.
    pub renamed: &'a [(&'a str, &'a str)],
}

/// A flip-flop block that is written as a `reg` in its parent's Verilog module, and the nets at its
/// three ports.
struct Register {
    settings: FlipFlop,
    clock: NetId,
    d: NetId,
    q: NetId,
}

/// A child of a RustHDL block that is written as a module instance in its parent's Verilog.
struct Child<'a> {
    block: &'a Instance,
    /// The name of the Verilog module that this child block is an instance of.
    module: &'a str,
    /// The net of the parent's Verilog module at each of the child block's ports, in order.
    nets: Vec<NetId>,
}

/// Checks whether the block `child` is a flip-flop that is written as a `reg` in the Verilog of
/// `parent`, and so needs no module.
pub fn is_register(parent: &Instance, child: &Instance) -> bool {
    matches!(parent.body, Verilog::Combinatorial(_)) && child.flip_flop().is_some()
}

/// Returns the text of `block`'s Verilog module after its name, from the port list to `endmodule`.
///
/// `modules` names the module of each child, or is `None` for a child that is no instance. `pins`
/// is given for the top module only.
pub fn text(
    block: &Instance,
    modules: &[Option<String>],
    pins: Option<TopPorts>,
) -> Outcome<String> {
    let (own_text, mut nets) = match &block.body {
        Verilog::Combinatorial(body) => (None, elaborate(block, body)?),
        Verilog::Custom(code) => (Some(code.as_str()), Net::all_of(block)),
        Verilog::Wrapper(wrapper) => (Some(wrapper.code.as_str()), Net::all_of(block)),
        Verilog::Blackbox(_) | Verilog::Empty => (Some(""), Net::all_of(block)),
    };
    let ids: HashMap<String, NetId> =
        (0..nets.len()).rev().map(|id| (nets[id].name.clone(), id)).collect();
    let (mut registers, mut children) = (Vec::new(), Vec::new());
    for (child, module) in block.children.iter().zip(modules) {
        let net = |port: &str| ids[&format!("{}${port}", child.name)];
        if let Some(module) = module {
            let nets = child.ports().map(|port| net(&port.name)).collect();
            children.push(Child { block: child, module, nets });
        } else if let Some(settings) = child.flip_flop().filter(|_| own_text.is_none()) {
            let q = &mut nets[net("q")];
            (q.name, q.kind) = (child.name.clone(), Kind::Register);
            registers.push(Register { settings, clock: net("clock"), d: net("d"), q: net("q") });
        }
    }
    if let Some(pins) = pins {
        name_pins(&mut nets, pins);
    }
    nets::simplify(&mut nets);
    let mut writer = Writer::new(&nets, &children, own_text.is_some());
    match own_text {
        Some(code) => writer.own_text(block, &children, code),
        None => writer.logic(&children, &registers),
    }
    Ok(writer.finish())
}

/// Gives the top module's ports their names in the Verilog, and marks all its local signals to be
/// kept even if nothing reads them.
fn name_pins(nets: &mut [Net], TopPorts { pins, renamed }: TopPorts) {
    for net in nets {
        let pin = pins.iter().find(|pin| pin.signal == net.name);
        if let Some(pin) = pin {
            net.name = pin.role.to_string();
        } else if let Some((_, name)) = renamed.iter().find(|(signal, _)| *signal == net.name) {
            net.name = name.to_string();
        }
        if net.kind == Kind::Local || pin.is_some_and(|pin| pin.direction == Direction::Implied) {
            net.kind = Kind::Kept;
        }
    }
}

/// How much of a net's declaration and logic has been written to the Verilog text.
#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unwritten,
    /// This net's Verilog is not written yet, because the nets that it reads are being written
    /// first.
    Started,
    /// This net depends on itself, so its Verilog declaration was written ahead of the logic that
    /// drives it.
    Declared,
    Written,
}

/// Writes one module, with each net declared before it is used.
struct Writer<'a> {
    nets: &'a [Net],
    printer: Printer<'a>,
    /// For each net of the Verilog module, by index, whether the module's logic reads it.
    is_read: Vec<bool>,
    /// For each net of the module, by index, whether it is a Verilog `reg` and not a `wire`.
    is_variable: Vec<bool>,
    progress: Vec<Progress>,
}

impl<'a> Writer<'a> {
    fn new(nets: &'a [Net], children: &[Child], is_text: bool) -> Self {
        let is_read: Vec<bool> = count_reads(nets).iter().map(|it| !it.is_empty()).collect();
        let mut scope = Namespace::default();
        children.iter().for_each(|child| drop(scope.claim(&child.block.name)));
        let name = |(id, net): (NetId, &Net)| match net.kind {
            _ if is_text || is_read[id] => scope.claim(&net.name),
            // Verilator expects no reader of a net with "unused" in its name.
            Kind::ChildOutput => scope.claim(&format!("{}$unused", net.name)),
            _ if net.is_needed() => scope.claim(&net.name),
            _ => String::new(),
        };
        let mut names: Vec<String> = nets.iter().enumerate().map(name).collect();
        for id in 0..nets.len() {
            let mut same = id;
            while let Kind::Alias(net) = nets[same].kind {
                same = net;
            }
            names[id] = names[same].clone();
        }
        let needs_process =
            |net: &Net| !net.driver.0.is_empty() && net.driver.value(net.width).is_none();
        Self {
            nets,
            printer: Printer::new(nets, names),
            is_read,
            is_variable: nets.iter().map(needs_process).collect(),
            progress: vec![Progress::Unwritten; nets.len()],
        }
    }

    /// Returns the Verilog declaration of net `id`, such as `wire [7:0] sum`.
    fn declaration(&self, id: NetId, is_signed: bool) -> String {
        let kind = if self.is_variable[id] { "reg" } else { "wire" };
        let signed = if is_signed { "signed " } else { "" };
        format!("{kind} {signed}{}{}", range(self.nets[id].width), self.printer.names[id])
    }

    /// Writes the module body of a block that supplies its own Verilog text, `code`, after the
    /// declarations of signals and constants that RustHDL lets such text rely on.
    fn own_text(&mut self, block: &Instance, children: &[Child], code: &str) {
        let constants = block.signals.iter().filter_map(|signal| {
            let signed = if signal.is_signed { "signed " } else { "" };
            Some((signal.name.clone(), (signed, signal.value.as_ref()?.literal(false))))
        });
        let mut constants: BTreeMap<_, _> = constants.collect();
        if !matches!(block.body, Verilog::Wrapper(_)) {
            for variant in block.variants() {
                constants.insert(variant.name, ("", variant.value.saturated().to_string()));
            }
            for (id, net) in self.nets.iter().enumerate() {
                self.is_variable[id] = matches!(
                    net.kind,
                    Kind::Port("output") | Kind::Local | Kind::Kept | Kind::ChildInput
                );
                if !matches!(net.kind, Kind::Port(_)) {
                    self.printer.line(1, &format!("{};", self.declaration(id, net.is_signed)));
                }
            }
        }
        for (name, (signed, value)) in constants.iter().filter(|(name, _)| code.contains(*name)) {
            self.printer.line(1, &format!("localparam {signed}{} = {value};", identifier(name)));
        }
        self.progress.fill(Progress::Written);
        children.iter().for_each(|child| self.instance(child));
        for line in code.trim().lines() {
            self.printer.text +=
                &if line.is_empty() { "\n".into() } else { format!("    {line}\n") };
        }
    }

    /// Writes the Verilog module body of a RustHDL block whose logic comes from its `update`
    /// method.
    fn logic(&mut self, children: &[Child], registers: &[Register]) {
        for &Register { ref settings, q, .. } in registers {
            (self.is_variable[q], self.progress[q]) = (true, Progress::Written);
            // Unlike `reg x = 0`, `initial` wakes an `always @*` in SystemVerilog too.
            let initial =
                format!("{} = {}", self.printer.names[q], settings.initial.literal(false));
            self.printer.line(1, &format!("{}; initial {initial};", self.declaration(q, false)));
        }
        self.printer.gap();
        let is_own = |id: &NetId| match self.nets[*id].kind {
            Kind::Port(_) | Kind::Kept => true,
            Kind::Local => self.is_read[*id],
            _ => false,
        };
        let in_order: BTreeMap<_, _> = (0..self.nets.len())
            .filter(is_own)
            .map(|id| ((self.nets[id].driver.position(), id), id))
            .collect();
        in_order.into_values().for_each(|id| self.net(id));
        for child in children {
            self.printer.gap();
            self.instance(child);
        }
        self.printer.gap();
        self.registers(registers);
    }

    /// Writes the Verilog of each net that the statements in `driver` read, unless that has been
    /// done.
    fn inputs_of(&mut self, driver: &Driver) {
        driver.visit_nets(&mut |id, _| self.net(id));
    }

    /// Writes the Verilog that declares and drives net `id`, after that of the nets that it reads,
    /// unless that has been done.
    fn net(&mut self, id: NetId) {
        let net = &self.nets[id];
        let is_port = matches!(net.kind, Kind::Port(_));
        match self.progress[id] {
            Progress::Unwritten => self.progress[id] = Progress::Started,
            Progress::Started if !is_port => {
                self.progress[id] = Progress::Declared;
                return self.printer.line(1, &format!("{};", self.declaration(id, false)));
            }
            _ => return,
        }
        if let Kind::Alias(same) = net.kind {
            self.progress[id] = Progress::Written;
            return self.net(same);
        }
        let value = net.driver.value(net.width);
        match &value {
            Some(value) => value.visit_nets(&mut |id, _| self.net(id)),
            None => self.inputs_of(&net.driver),
        }
        let is_declared = is_port || self.progress[id] == Progress::Declared;
        self.progress[id] = Progress::Written;
        if let Some(value) = value {
            let start = match is_declared {
                true => format!("assign {} =", self.printer.names[id]),
                false => format!("{} =", self.declaration(id, false)),
            };
            return self.printer.assignment(1, &start, id, &value);
        }
        if self.is_variable[id] {
            self.printer.gap();
        }
        if !is_declared {
            self.printer.line(1, &format!("{};", self.declaration(id, false)));
        }
        if self.is_variable[id] {
            self.printer.process("always @*", "=", &[(id, &net.driver)]);
            self.printer.gap();
        }
    }

    /// Returns the Verilog to connect to the child block's port whose net is `id`, and first writes
    /// the nets that this Verilog uses. It is the net's name, or the net's value if nothing else
    /// reads the net and `may_stand_alone` accepts that value.
    fn connection(&mut self, id: NetId, may_stand_alone: fn(&Net, &Expression) -> bool) -> String {
        let net = &self.nets[id];
        let is_private = net.kind == Kind::ChildInput && !self.is_read[id];
        match net.driver.value(net.width).filter(|it| is_private && may_stand_alone(net, it)) {
            Some(value) => {
                value.visit_nets(&mut |id, _| self.net(id));
                self.printer.expression(&value)
            }
            None => {
                self.net(id);
                self.printer.names[id].clone()
            }
        }
    }

    fn instance(&mut self, child: &Child) {
        let is_plain = |net: &Net, value: &Expression| !net.lists_fields(value);
        let connect = |(port, &id): (&Signal, &NetId)| {
            format!(".{}({})", identifier(&port.name), self.connection(id, is_plain))
        };
        let connections: Vec<String> = child.block.ports().zip(&child.nets).map(connect).collect();
        let head = format!("{} {}(", child.module, identifier(&child.block.name));
        let list = connections.join(", ");
        // The module's name is not known yet, and may take half of the line.
        if child.block.name.len() + list.len() <= LINE_WIDTH / 2 {
            return self.printer.line(1, &format!("{head}{list});"));
        }
        self.printer.line(1, &head);
        for (index, connection) in connections.iter().enumerate() {
            let comma = if index + 1 < connections.len() { "," } else { "" };
            self.printer.line(2, &format!("{connection}{comma}"));
        }
        self.printer.line(1, ");");
    }

    /// Writes one Verilog `always` block for each clock edge, with the statements of all the
    /// registers on that edge.
    fn registers(&mut self, registers: &[Register]) {
        let mut by_edge = BTreeMap::<String, Vec<(NetId, Driver)>>::new();
        for &Register { ref settings, clock, d, q } in registers {
            let is_net = |_: &Net, it: &Expression| matches!(it.operator, Operator::Net { .. });
            let edge = format!("{} {}", settings.edge, self.connection(clock, is_net));
            let Net { width, ref driver, .. } = self.nets[d];
            let driver = match driver.straight_value(width) {
                _ if self.is_read[d] || !driver.is_complete(width) => {
                    Driver::assigning(Expression::net(d, width), usize::MAX)
                }
                Some(value) => Driver::assigning(value, driver.position()),
                None => driver.without_default(&Expression::net(q, width)),
            };
            self.inputs_of(&driver);
            by_edge.entry(edge).or_default().push((q, driver));
        }
        for (edge, drivers) in &by_edge {
            let drivers: Vec<_> = drivers.iter().map(|(q, driver)| (*q, driver)).collect();
            self.printer.gap();
            self.printer.process(&format!("always @({edge})"), "<=", &drivers);
        }
    }

    /// Returns a Verilog module's text after its name: the port list, the constants and functions
    /// that the body uses, and the body.
    fn finish(mut self) -> String {
        let port = |(id, net): (NetId, &Net)| match net.kind {
            Kind::Port(direction) => {
                Some(format!("\n    {direction} {}", self.declaration(id, net.is_signed)))
            }
            _ => None,
        };
        let ports: Vec<String> = self.nets.iter().enumerate().filter_map(port).collect();
        let body = std::mem::take(&mut self.printer.text);
        let constants = std::mem::take(&mut self.printer.constants).into_values();
        for line in constants.chain(std::mem::take(&mut self.printer.functions).into_values()) {
            self.printer.line(1, &line);
        }
        self.printer.gap();
        let body = self.printer.text + &body;
        format!("({}\n);\n{}\nendmodule\n", ports.join(","), body.trim_end())
    }
}
