//! Turns the buffered row of blocks into pixels, each twice as wide and high as it is stored.

use rust_hdl::prelude::*;

use super::shade::Shade;
use crate::gateware::hdl::{Parameter, parameter, several};
use crate::signal::{Mode, PictureFormat};

/// Cycles from a column's address to its colours: the RAM, the register after it, and a [`Shade`].
const LEAD: u32 = 6;

/// Latency 0: it counts columns and lines of its own, ahead of the raster's.
#[derive(LogicBlock, Default)]
pub struct Painter {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub active_line: Signal<In, Bit>,
    /// Each is high for one cycle as it turns to the other buffer: for any row of blocks, for a
    /// frame's first, and for its last.
    pub row_start: Signal<Out, Bit>,
    pub frame_start: Signal<Out, Bit>,
    pub last_row_start: Signal<Out, Bit>,
    /// The buffer that is shown.
    pub bank: Signal<Out, Bit>,
    /// Buffer, block and line. The three inputs follow by a cycle, as the unpacker gave them.
    pub address: Signal<Out, Bits<11>>,
    pub centre: Signal<In, Bits<24>>,
    pub span: Signal<In, Bits<21>>,
    pub weights: Signal<In, Bits<12>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    /// The next cycle is that of a line's first address.
    is_turning: DFF<Bit>,
    /// What the line after the raster's starts.
    before_row: DFF<Bit>,
    before_frame: DFF<Bit>,
    before_last_row: DFF<Bit>,
    column: DFF<Bits<11>>,
    /// Within the row of blocks.
    line: DFF<Bits<3>>,
    shown: DFF<Bit>,
    /// Which of its block's four pixels the RAM's data is for.
    place: DFF<Bits<2>>,
    /// The lowest bit of `line`, for each of the last five cycles.
    parities: DFF<Bits<5>>,
    held_centre: DFF<Bits<24>>,
    held_span: DFF<Bits<21>>,
    /// The weight of the word's first pixel, above that of the next.
    held_weights: DFF<Bits<6>>,
    /// One for each stored pixel of a word.
    own_weights: Vec<Signal<Local, Bits<3>>>,
    /// Red, green and blue, for each of those.
    shades: Vec<Shade>,
    /// Those of `shades` as the panel's pixels.
    painted: Vec<Signal<Local, Bits<32>>>,
    stride: Parameter<Bits<11>>,
    turn: Parameter<Bits<16>>,
    last_line: Parameter<Bits<16>>,
    last_active_line: Parameter<Bits<16>>,
    line_before_last_row: Parameter<Bits<16>>,
}

impl Painter {
    pub fn new(mode: &Mode, pixels_per_word: usize, bits_per_colour: u8) -> Self {
        let (stride, lines) = (pixels_per_word as u32, mode.v.total());
        let last_row = (mode.v.active - 1) / PictureFormat::BLOCK * PictureFormat::BLOCK;
        Self {
            shades: (0..3 * pixels_per_word.div_ceil(2))
                .map(|_| Shade::new(bits_per_colour == 6))
                .collect(),
            own_weights: several(pixels_per_word.div_ceil(2)),
            painted: several(3),
            stride: parameter(stride),
            turn: parameter(mode.h.total().saturating_sub((LEAD + 2) * stride)),
            last_line: parameter(lines - 1),
            last_active_line: parameter(mode.v.active - 1),
            line_before_last_row: parameter((last_row + lines - 1) % lines),
            ..Self::default()
        }
    }
}

impl Logic for Painter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            is_turning,
            before_row,
            before_frame,
            before_last_row,
            column,
            line,
            shown
        );
        dff_setup!(self, clock, place, parities, held_centre, held_span, held_weights);
        self.is_turning.d.next = self.x.val() == self.turn.val();
        self.before_frame.d.next = self.y.val() == self.last_line.val();
        self.before_last_row.d.next = self.y.val() == self.line_before_last_row.val();
        self.before_row.d.next = self.active_line.val()
            && (self.y.val().get_bits::<3>(0) == 7)
            && (self.y.val() != self.last_active_line.val());
        self.frame_start.next = self.is_turning.q.val() && self.before_frame.q.val();
        self.last_row_start.next = self.is_turning.q.val() && self.before_last_row.q.val();
        self.row_start.next =
            self.frame_start.val() || (self.is_turning.q.val() && self.before_row.q.val());

        self.column.d.next = self.column.q.val() + self.stride.val();
        if self.is_turning.q.val() {
            self.column.d.next = 0.into();
            self.line.d.next = self.line.q.val() + 1;
        }
        if self.row_start.val() {
            self.line.d.next = 0.into();
            self.shown.d.next = !self.shown.q.val();
        }
        self.bank.next = self.shown.q.val();
        self.address.next =
            ((self.column.q.val() >> 3) << 2) | bit_cast::<11, 3>(self.line.q.val() >> 1);
        self.address.next = self.address.val().replace_bit(10, self.shown.q.val());
        self.place.d.next = self.column.q.val().get_bits::<2>(1);
        self.parities.d.next =
            (self.parities.q.val() << 1).replace_bit(0, self.line.q.val().get_bit(0));

        self.held_centre.d.next = self.centre.val();
        self.held_span.d.next = self.span.val();
        match self.place.q.val().index() {
            0 => self.held_weights.d.next = self.weights.val().get_bits::<6>(6),
            1 => self.held_weights.d.next = self.weights.val().get_bits::<6>(3),
            2 => self.held_weights.d.next = self.weights.val().get_bits::<6>(0),
            _ => self.held_weights.d.next = self.weights.val().get_bits::<6>(0) << 3,
        }

        for pixel in 0..self.own_weights.len() {
            self.own_weights[pixel].next = self.held_weights.q.val().get_bits::<3>(3 - 3 * pixel);
        }
        for i in 0..3 {
            self.painted[i].next = 0.into();
            for pixel in 0..self.own_weights.len() {
                self.shades[3 * pixel + i].clock.next = self.clock.val();
                self.shades[3 * pixel + i].centre.next =
                    self.held_centre.q.val().get_bits::<8>(8 * i);
                self.shades[3 * pixel + i].span.next = self.held_span.q.val().get_bits::<7>(7 * i);
                self.shades[3 * pixel + i].weight.next = self.own_weights[pixel].val();
                self.shades[3 * pixel + i].is_odd_line.next = self.parities.q.val().get_bit(4);
                self.painted[i].next = self.painted[i].val()
                    | (self.shades[3 * pixel + i].left.val().index() << (16 * pixel))
                        .to_bits::<32>()
                    | (self.shades[3 * pixel + i].right.val().index() << (16 * pixel + 8))
                        .to_bits::<32>();
            }
        }
        // With one pixel to a word, an odd one is a shade's right.
        if (self.stride.val() == 1) && self.x.val().get_bit(0) {
            for i in 0..3 {
                self.painted[i].next = self.painted[i].val() >> 8;
            }
        }
        self.red.next = self.painted[0].val();
        self.green.next = self.painted[1].val();
        self.blue.next = self.painted[2].val();
    }
}
