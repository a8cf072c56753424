//! Parses the variable-length 4x4 blocks of a stored picture's row as their bits arrive from the
//! flash.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter, several};
use crate::signal::PictureFormat;

/// The fields of a stored picture's block, as docs/store.md names them.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Field {
    None,
    Depth,
    Kind,
    Centre,
    Span,
    Weights,
}

/// Parses one row of a stored picture, two bits (a dibit) at a time, and expands each 4x4 block's
/// centre colour, span and weights to a fixed width. A pixel is `centre + weight * span / 4`. The
/// outputs come from registers through a little logic.
#[derive(LogicBlock, Default)]
pub struct Unpacker {
    pub clock: Signal<In, Clock>,
    /// Starts parsing a new row of a stored picture's 4x4 blocks: the next dibit (pair of bits) is
    /// its first. Any dibits after the row's last block are ignored.
    pub restart: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub dibit: Signal<In, Bits<2>>,
    /// The index, within a stored picture's row, of the 4x4 block that the outputs describe.
    pub column: Signal<Out, Bits<8>>,
    /// High for a cycle when `centre` and `span` have new values, to be stored for the compressed
    /// picture's 4x4 block at `column`.
    pub has_colours: Signal<Out, Bit>,
    /// The centre colour of a stored picture's 4x4 block, from which its pixels are offset: 8 bits
    /// for each channel, with red lowest.
    pub centre: Signal<Out, Bits<24>>,
    /// The colour span of a stored picture's 4x4 block, whose pixels are each
    /// `centre + weight * span / 4`. It has 7 signed bits for each channel, with red lowest.
    pub span: Signal<Out, Bits<21>>,
    /// High for a cycle when `weights` is valid, to be stored for line `line` of the compressed
    /// picture's 4x4 block.
    pub has_weights: Signal<Out, Bit>,
    pub line: Signal<Out, Bits<2>>,
    /// The weights of the four pixels in a line of a stored picture's 4x4 block, leftmost highest.
    /// A pixel is `centre + weight * span / 4`. Each weight is a sign bit above two bits of size.
    pub weights: Signal<Out, Bits<12>>,
    /// The field of a stored picture's compressed block that the next dibit (pair of bits) belongs
    /// to.
    field: DFF<Field>,
    /// The number of dibits (pairs of bits) that follow the next one in the current field of a
    /// stored picture's compressed block.
    left: DFF<Bits<4>>,
    /// The field of a stored picture's compressed block whose last two bits arrived in the previous
    /// cycle, so that `bits` now holds all of it.
    ended: DFF<Field>,
    bits: DFF<Bits<18>>,
    depth: DFF<Bits<2>>,
    kind: DFF<Bits<2>>,
    /// The index of the current 4x4 block in a stored picture's row. It is -1 until the first block
    /// begins.
    blocks: DFF<Bits<9>>,
    lines: DFF<Bits<2>>,
    centres: Vec<DFF<Bits<8>>>,
    spans: Vec<DFF<Bits<7>>>,
    changed: DFF<Bit>,
    /// The change in centre colour from one 4x4 block of a stored picture to the next that is
    /// common to red, green and blue.
    gain: Signal<Local, Bits<8>>,
    /// Each channel's change in centre colour from one 4x4 block of a stored picture to the next,
    /// beyond the change that all three share (`gain`). Green's is always 0.
    tints: Vec<Signal<Local, Bits<8>>>,
    own: Signal<Local, Bits<6>>,
    grey_span: Signal<Local, Bits<7>>,
    grey_spans: Vec<Parameter<Bits<7>>>,
    last_block: Parameter<Bits<9>>,
}

impl Unpacker {
    pub fn new(blocks: u32) -> Self {
        Self {
            centres: several(3),
            spans: several(3),
            tints: several(3),
            grey_spans: PictureFormat::GREY_SPANS.map(parameter).into(),
            last_block: parameter(blocks - 1),
            ..Self::default()
        }
    }
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, field, left, ended, bits, depth, kind, blocks, lines, changed);
        self.column.next = bit_cast::<8, 9>(self.blocks.q.val());

        // Shift the dibits in, and find where each field ends.
        self.ended.d.next = Field::None;
        if self.valid.val() {
            self.bits.d.next = (self.bits.q.val() << 2) | bit_cast::<18, 2>(self.dibit.val());
            self.left.d.next = self.left.q.val() - 1;
        }
        if self.valid.val() && (self.left.q.val() == 0) {
            self.ended.d.next = self.field.q.val();
            // The length of a line of weights. Other fields override it below.
            self.left.d.next = (bit_cast::<4, 2>(self.depth.q.val()) << 1) - 1;
            match self.field.q.val() {
                Field::Depth => {
                    self.depth.d.next = self.dibit.val();
                    self.left.d.next = 0.into();
                    self.field.d.next = Field::Kind;
                    if self.blocks.q.val() == self.last_block.val() {
                        self.field.d.next = Field::None;
                    }
                }
                Field::Kind => {
                    self.kind.d.next = self.dibit.val();
                    self.blocks.d.next = self.blocks.q.val() + 1;
                    self.field.d.next = Field::Centre;
                    match self.dibit.val().index() {
                        0 => self.left.d.next = 1.into(),
                        1 => self.left.d.next = 4.into(),
                        _ => self.left.d.next = 8.into(),
                    }
                }
                Field::Centre => {
                    self.field.d.next = Field::Span;
                    self.left.d.next = 1.into();
                    if self.depth.q.val() == 0 {
                        self.field.d.next = Field::Depth;
                        self.left.d.next = 0.into();
                    } else if self.kind.q.val() == 3 {
                        self.left.d.next = 8.into();
                    }
                }
                Field::Span => self.field.d.next = Field::Weights,
                Field::Weights => {
                    if self.lines.q.val() == 3 {
                        self.field.d.next = Field::Depth;
                        self.left.d.next = 0.into();
                    }
                }
                Field::None => {}
            }
        }

        // Decode the centre and the span, a cycle after their last dibit.
        self.gain.next = bit_cast::<8, 4>(self.bits.q.val().get_bits::<4>(0)) << 1;
        self.tints[0].next = 0.into();
        self.tints[1].next = 0.into();
        self.tints[2].next = 0.into();
        if self.kind.q.val().get_bit(0) {
            self.gain.next = (bit_cast::<8, 4>(self.bits.q.val().get_bits::<4>(6) ^ 8) - 8) << 2;
            self.tints[0].next =
                (bit_cast::<8, 3>(self.bits.q.val().get_bits::<3>(3) ^ 4) - 4) << 2;
            self.tints[2].next =
                (bit_cast::<8, 3>(self.bits.q.val().get_bits::<3>(0) ^ 4) - 4) << 2;
        } else if self.bits.q.val().get_bit(3) {
            self.gain.next = self.gain.val() | 0xe0;
        }
        self.grey_span.next = 0.into();
        for i in 0..self.grey_spans.len() {
            if self.bits.q.val().get_bits::<4>(0).index() == i {
                self.grey_span.next = self.grey_spans[i].val();
            }
        }
        self.changed.d.next =
            (self.ended.q.val() == Field::Centre) || (self.ended.q.val() == Field::Span);
        self.has_colours.next = self.changed.q.val();
        self.centre.next = 0.into();
        self.span.next = 0.into();
        for i in 0..3 {
            self.centres[i].clock.next = self.clock.val();
            self.centres[i].d.next = self.centres[i].q.val();
            self.spans[i].clock.next = self.clock.val();
            self.spans[i].d.next = self.spans[i].q.val();
            self.own.next = self.bits.q.val().get_bits::<6>(12 - 6 * i);
            if self.ended.q.val() == Field::Centre {
                self.spans[i].d.next = 0.into();
                self.centres[i].d.next =
                    self.centres[i].q.val() + self.gain.val() + self.tints[i].val();
                if self.kind.q.val().get_bit(1) {
                    self.centres[i].d.next = (bit_cast::<8, 6>(self.own.val()) << 2)
                        | bit_cast::<8, 6>(self.own.val() >> 4);
                }
            } else if self.ended.q.val() == Field::Span {
                self.spans[i].d.next = self.grey_span.val();
                if self.kind.q.val() == 3 {
                    self.spans[i].d.next = bit_cast::<7, 6>(self.own.val()) << 1;
                }
            }
            if self.restart.val() {
                self.centres[i].d.next = 0.into();
            }
            self.centre.next =
                self.centre.val() | (self.centres[i].q.val().index() << (8 * i)).to_bits::<24>();
            self.span.next =
                self.span.val() | (self.spans[i].q.val().index() << (7 * i)).to_bits::<21>();
        }

        // Decode a line of weights, a cycle after its last dibit. Two-bit weights have the size
        // codes 1 and 3; one-bit weights have only 3.
        self.has_weights.next = self.ended.q.val() == Field::Weights;
        self.line.next = self.lines.q.val();
        if self.has_weights.val() {
            self.lines.d.next = self.lines.q.val() + 1;
        }
        self.weights.next = bit_cast::<12, 18>(self.bits.q.val());
        for i in 0..4 {
            if self.depth.q.val() == 1 {
                self.weights.next =
                    self.weights.val().replace_bit(3 * i + 2, self.bits.q.val().get_bit(i))
                        | (3 << (3 * i));
            } else if self.depth.q.val() == 2 {
                self.weights.next =
                    self.weights.val().replace_bit(3 * i + 2, self.bits.q.val().get_bit(2 * i + 1));
                self.weights.next =
                    self.weights.val().replace_bit(3 * i + 1, self.bits.q.val().get_bit(2 * i))
                        | (1 << (3 * i));
            }
        }

        if self.restart.val() {
            self.field.d.next = Field::Depth;
            self.left.d.next = 0.into();
            self.blocks.d.next = 0x1ff.into();
            self.lines.d.next = 0.into();
        }
    }
}
