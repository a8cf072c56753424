//! Tests of how the Verilog reads. `sim::cosim` tests what it means.

use rust_hdl::prelude::*;

use super::emit;
use crate::base::Role;
use crate::gateware::hdl::{Direction, Parameter, Port, parameter};

fn text(mut block: impl Block, ports: &[Port]) -> String {
    block.connect_all();
    emit(&block, "top", ports).unwrap()
}

/// Checks that `text` has each of `wanted`, taking any run of white space for one space.
#[track_caller]
fn assert_has(text: &str, wanted: &[&str]) {
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for wanted in wanted {
        assert!(flat.contains(wanted), "no `{wanted}` in\n{text}");
    }
}

#[derive(LogicBlock, Default)]
struct Gate {
    level: Signal<In, Bit>,
    gated: Signal<Out, Bit>,
    inverts: Parameter<Bit>,
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        self.gated.next = self.level.val();
        if self.inverts.val() {
            self.gated.next = !self.level.val();
        }
    }
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum State {
    Idle,
    Busy,
}

#[derive(LogicBlock, Default)]
struct Machine {
    clock: Signal<In, Clock>,
    level: Signal<In, Bit>,
    gated: Signal<Out, Bits<3>>,
    count: Signal<Out, Bits<8>>,
    gates: Vec<Gate>,
    state: DFF<State>,
    byte: DFF<Bits<8>>,
    last: Parameter<Bits<8>>,
}

impl Logic for Machine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, byte);
        self.count.next = self.byte.q.val();
        self.gated.next = 0.into();
        for i in 0..self.gates.len() {
            self.gates[i].level.next = self.level.val();
            self.gated.next = self.gated.val().replace_bit(i, self.gates[i].gated.val());
        }
        match self.state.q.val() {
            State::Idle => self.state.d.next = State::Busy,
            State::Busy => {
                self.byte.d.next = self.byte.q.val() + 1;
                if self.byte.q.val() == self.last.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}

fn machine() -> Machine {
    let gate = |inverts| Gate { inverts: Parameter::new(inverts), ..Gate::default() };
    let gates = [true, false, true].map(gate).into();
    Machine { gates, last: parameter(9_u8), ..Machine::default() }
}

#[test]
fn equal_modules_are_written_once_with_their_constants_folded() {
    let text = text(machine(), &[]);
    assert_eq!(text.matches("endmodule").count(), 3, "{text}");
    let instances = ["top$gates gates$0(", "top$gates$1 gates$1(", "top$gates gates$2("];
    assert_has(&text, &instances);
    assert_has(&text, &["assign gated = !level;", "assign gated = level;"]);
    assert_has(&text, &["assign gated = {gates$2$gated, gates$1$gated, gates$0$gated};"]);
}

#[test]
fn flip_flops_are_registers_and_states_and_constants_keep_their_names() {
    let wanted = [
        "localparam [7:0] last = 8'd9;",
        "reg [7:0] \\byte ; initial \\byte = 8'd0;",
        "assign count = \\byte ;",
        "always @(posedge clock) begin case (state) State$Idle: state <= State$Busy;",
        "\\byte <= \\byte + 8'd1; if (\\byte == last) state <= State$Idle;",
    ];
    assert_has(&text(machine(), &[]), &wanted);
}

#[test]
fn a_port_takes_its_role_as_its_name_and_nothing_else_is_renamed() {
    let pin = Port { role: Role::Button, direction: Direction::Input, signal: "level".into() };
    let header = "module top( input wire clock, input wire button, output wire [2:0] gated,";
    assert_has(&text(machine(), &[pin]), &[header, ".level(button)", "gated = level;"]);
}

#[derive(LogicStruct, Clone, Copy, Debug, Default, PartialEq)]
struct Sample {
    value: Bits<8>,
    is_valid: Bit,
}

#[derive(LogicBlock, Default)]
struct Doubler {
    taken: Signal<In, Sample>,
    given: Signal<Out, Sample>,
}

impl Logic for Doubler {
    #[hdl_gen]
    fn update(&mut self) {
        self.given.next = self.taken.val();
        self.given.next.value = self.taken.val().value << 1;
    }
}

#[test]
fn the_fields_of_a_struct_have_their_names() {
    let wanted = [
        "wire [7:0] taken$value = taken[7:0];",
        "assign given = { taken$is_valid, // is_valid {taken$value[6:0], 1'b0} // value };",
    ];
    assert_has(&text(Doubler::default(), &[]), &wanted);
}

/// A test block whose Verilog is a black box with one bidirectional pad.
#[derive(LogicBlock, Default)]
struct Core {
    pad: Signal<InOut, Bit>,
}

impl Logic for Core {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pad.connect();
    }

    fn hdl(&self) -> Verilog {
        let code = "(* blackbox *) module CORE(inout pad); endmodule".into();
        Verilog::Blackbox(BlackBox { code, name: "CORE".into() })
    }
}

#[derive(LogicBlock, Default)]
struct Pads {
    pins: [Signal<InOut, Bit>; 2],
    cores: [Core; 2],
    bus: Signal<InOut, Bits<4>>,
    read: Signal<Out, Bits<4>>,
    buffer: TristateBuffer<Bits<4>>,
}

impl Logic for Pads {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..2 {
            Signal::<InOut, Bit>::link(&mut self.pins[i], &mut self.cores[i].pad);
        }
        Signal::<InOut, Bits<4>>::link(&mut self.bus, &mut self.buffer.bus);
        self.buffer.write_enable.next = false;
        self.buffer.write_data.next = 0.into();
        self.read.next = self.buffer.read_data.val();
    }
}

#[test]
fn two_way_ports_reach_black_boxes_and_blocks_with_text_of_their_own() {
    let text = text(Pads::default(), &[]);
    assert_eq!(text.matches("module CORE").count(), 1, "{text}");
    assert_has(&text, &["CORE cores$1(.pad(pins$1));", ".bus(bus),", ".read_data(read)"]);
    assert_has(&text, &["output reg [3:0] read_data", "always @(*) read_data = bus;"]);
}

/// A Rust constant that a test block uses in its logic, to check that the Verilog writer refuses a
/// name that is not a signal.
const LIMIT: u64 = 3;

#[derive(LogicBlock, Default)]
struct Limited {
    count: Signal<Out, Bits<4>>,
}

impl Logic for Limited {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = LIMIT.into();
    }
}

#[test]
fn a_name_that_is_no_signal_is_refused() {
    let mut block = Limited::default();
    block.connect_all();
    let error = emit(&block, "top", &[]).unwrap_err().to_string();
    assert!(error.contains("block `top`") && error.contains("`LIMIT`"), "{error}");
}
