//! Blocks that RustHDL's own Verilog gets wrong, and that `verilog::emit` must get right.

use rust_hdl::prelude::*;

use super::bench::{Bench, Peer};
use super::stimulus::noise;

/// Replaces one bit of a word with an inverted value. RustHDL's own Verilog for each output also
/// sets the bits above the one that is replaced.
#[derive(LogicBlock, Default)]
struct InvertedBit {
    word: Signal<In, Bits<4>>,
    level: Signal<In, Bit>,
    in_place: Signal<Out, Bits<4>>,
    copied: Signal<Out, Bits<4>>,
    chained: Signal<Out, Bits<4>>,
}

impl Logic for InvertedBit {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_place.next = self.word.val();
        self.in_place.next = self.in_place.val().replace_bit(1, !self.level.val());
        self.copied.next = self.word.val().replace_bit(1, !self.level.val());
        self.chained.next = self
            .word
            .val()
            .replace_bit(0, !self.level.val())
            .replace_bit(2, self.level.val() ^ !self.word.val().get_bit(3));
    }
}

fn inverted_bit() -> Bench<InvertedBit> {
    Bench::new(InvertedBit::default())
        .input(|b| &mut b.word, noise())
        .input(|b| &mut b.level, noise())
}

fn an_inverted_bit_replaces_one_bit_in_the_emitted_verilog(peer: Peer) {
    inverted_bit().assert_agreement_with(peer, 200);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn an_inverted_bit_spoils_those_above_it_in_rusthdls_own_verilog() {
    let raw = generate_verilog_unchecked(&InvertedBit::default());
    let found = inverted_bit().against(&raw, "top", &[]).compare(200).unwrap_err();
    assert_eq!((&*found.port, &*found.rust, &*found.verilog), ("in_place", "2", "e"));
}

/// Tests whether `a` has all the bits of `b`. RustHDL emits `a & b == b` with no parentheses,
/// which Verilog reads as `a & (b == b)`.
#[derive(LogicBlock, Default)]
struct Ungrouped {
    a: Signal<In, Bits<4>>,
    b: Signal<In, Bits<4>>,
    has_all: Signal<Out, Bit>,
}

impl Logic for Ungrouped {
    #[hdl_gen]
    fn update(&mut self) {
        self.has_all.next = self.a.val() & self.b.val() == self.b.val();
    }
}

fn ungrouped() -> Bench<Ungrouped> {
    Bench::new(Ungrouped::default()).input(|b| &mut b.a, noise()).input(|b| &mut b.b, noise())
}

fn operators_group_as_in_rust_in_the_emitted_verilog(peer: Peer) {
    ungrouped().assert_agreement_with(peer, 100);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn operators_group_differently_in_rusthdls_own_verilog() {
    let raw = generate_verilog_unchecked(&Ungrouped::default());
    assert_eq!(ungrouped().against(&raw, "top", &[]).compare(100).unwrap_err().port, "has_all");
}

/// Inverts four bits in two rows of two. RustHDL's own Verilog leaves the second index of
/// `rows[row].cells[column]` unevaluated.
#[derive(LogicBlock, Default)]
struct Grid {
    levels: Signal<In, Bits<4>>,
    inverted: Signal<Out, Bits<4>>,
    rows: [Row; 2],
}

#[derive(LogicBlock, Default)]
struct Row {
    cells: [Signal<In, Bit>; 2],
    inverted: [Signal<Out, Bit>; 2],
}

impl Logic for Row {
    #[hdl_gen]
    fn update(&mut self) {
        for column in 0..2 {
            self.inverted[column].next = !self.cells[column].val();
        }
    }
}

impl Logic for Grid {
    #[hdl_gen]
    fn update(&mut self) {
        self.inverted.next = 0.into();
        for row in 0..2 {
            for column in 0..2 {
                self.rows[row].cells[column].next = self.levels.val().get_bit(2 * row + column);
                self.inverted.next = self
                    .inverted
                    .val()
                    .replace_bit(2 * row + column, self.rows[row].inverted[column].val());
            }
        }
    }
}

fn each_index_of_a_name_is_worked_out_in_the_emitted_verilog(peer: Peer) {
    Bench::new(Grid::default()).input(|b| &mut b.levels, noise()).assert_agreement_with(peer, 100);
}

with_each_peer! {
    each_index_of_a_name_is_worked_out_in_the_emitted_verilog,

    an_inverted_bit_replaces_one_bit_in_the_emitted_verilog,
    operators_group_as_in_rust_in_the_emitted_verilog,
}
