//! The built-in pictures.

use rust_hdl::prelude::*;

use super::logo::Logo;
use super::ramp::Ramp;
use super::timing::Window;
use crate::gateware::hdl::{Parameter, parameter};
use crate::signal::{Mode, Pattern};

/// What fills a word. Its colours change only every four pixels, so the pixels share this logic.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Fill {
    /// `primaries` at `level`.
    Mix,
    Slate,
    Amber,
}

/// What is drawn over the fill, in white, a pixel at a time.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Ink {
    Blank,
    Checks,
    Columns,
    Rows,
    Grid,
    DottedGrid,
    Rising,
    Falling,
    /// Lines two pixels wide that straddle an odd and an even pixel: swapped channels split them.
    Straddling,
}

/// Word clock, latency 0: the outputs belong to the same cycle as the raster's inputs. Each holds a
/// byte per pixel, the leftmost lowest.
#[derive(LogicBlock, Default)]
pub struct Patterns {
    pub clock: Signal<In, Clock>,
    /// A position in [`Pattern::all`]. Any other number gives black.
    pub select: Signal<In, Bits<5>>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub frame: Signal<In, Bits<16>>,
    /// The word's first pixel is visible.
    pub visible: Signal<In, Bit>,
    pub active_line: Signal<In, Bit>,
    pub line_end: Signal<In, Bit>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    across: Ramp,
    down: Ramp,
    card: Window,
    across_card: Ramp,
    logo: Logo,
    pattern: Signal<Local, Pattern>,
    fill: Signal<Local, Fill>,
    ink: Signal<Local, Ink>,
    bordered: Signal<Local, Bit>,
    /// Bit 2 is green, 1 red and 0 blue: counting down gives the usual order of colour bars.
    primaries: Signal<Local, Bits<3>>,
    level: Signal<Local, Bits<8>>,
    levels: Signal<Local, Bits<32>>,
    eighth: Signal<Local, Bits<3>>,
    travel: Signal<Local, Bits<16>>,
    pixel_x: Signal<Local, Bits<16>>,
    inked: Signal<Local, Bit>,
    place: Signal<Local, Bits<5>>,
    patterns: Vec<Parameter<Pattern>>,
    numbers: Vec<Parameter<Bits<5>>>,
    offsets: Vec<Parameter<Bits<16>>>,
    last_offset: Parameter<Bits<16>>,
    right: Parameter<Bits<16>>,
    bottom: Parameter<Bits<16>>,
    centre_x: Parameter<Bits<16>>,
    centre_y: Parameter<Bits<16>>,
    top_level: Parameter<Bits<16>>,
    unused_bits: Parameter<Bits<2>>,
}

impl Patterns {
    pub fn new(mode: &Mode, pixels_per_word: usize, bits_per_colour: u8) -> Self {
        let (width, height) = (mode.h.active, mode.v.active);
        let stride = pixels_per_word as u32;
        let margin = (width / 8) & !3;
        let card_columns = (width - 2 * margin).div_ceil(4);
        Self {
            across: Ramp::new(width.div_ceil(4)),
            down: Ramp::new(height),
            card: Window::new(margin..margin + 4 * card_columns, stride, mode.h.total()),
            across_card: Ramp::new(card_columns),
            logo: Logo::new(width, height, stride),
            patterns: Pattern::all().iter().copied().map(Parameter::new).collect(),
            numbers: Pattern::all().iter().map(|&pattern| parameter(pattern as u64)).collect(),
            offsets: (0..stride).map(parameter).collect(),
            last_offset: parameter(stride - 1),
            right: parameter(width - 1),
            bottom: parameter(height - 1),
            centre_x: parameter(width / 2),
            centre_y: parameter(height / 2),
            top_level: parameter((1u16 << bits_per_colour) - 1),
            unused_bits: parameter(8 - bits_per_colour),
            ..Self::default()
        }
    }
}

impl Logic for Patterns {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, across, down, card, across_card, logo);
        self.across.covered.next = self.visible.val();
        self.across.advance.next = ((self.x.val() | self.last_offset.val()) & 3) == 3;
        self.down.covered.next = self.active_line.val();
        self.down.advance.next = self.line_end.val();
        self.card.position.next = self.x.val();
        self.card.advance.next = true;
        self.card.clear.next = false;
        self.across_card.covered.next = self.card.members.val().get_bit(0) && self.visible.val();
        self.across_card.advance.next = ((self.x.val() | self.last_offset.val()) & 3) == 3;
        self.logo.visible.next = self.visible.val();
        self.logo.x.next = self.x.val();
        self.logo.y.next = self.y.val();

        self.pattern.next = Pattern::Black;
        for i in 0..self.patterns.len() {
            if self.select.val() == self.numbers[i].val() {
                self.pattern.next = self.patterns[i].val();
            }
        }

        self.fill.next = Fill::Mix;
        self.ink.next = Ink::Blank;
        self.bordered.next = false;
        self.primaries.next = 0.into();
        self.level.next = 255.into();
        self.eighth.next = self.across_card.level.val().get_bits::<3>(5);
        self.travel.next = self.frame.val() << 2;
        match self.pattern.val() {
            Pattern::TestCard => {
                self.bordered.next = true;
                if !self.card.members.val().get_bit(0)
                    || ((self.down.level.val() & 0xc0) == 0)
                    || ((self.down.level.val() & 0xe0) == 0xe0)
                {
                    self.fill.next = Fill::Slate;
                    self.ink.next = Ink::DottedGrid;
                    if self.logo.lit.val() {
                        self.fill.next = Fill::Amber;
                        self.ink.next = Ink::Blank;
                    }
                } else if (self.down.level.val() & 0xc0) == 0x40 {
                    self.primaries.next = !self.eighth.val();
                } else if (self.down.level.val() & 0xc0) == 0x80 {
                    self.level.next = self.across_card.level.val();
                    match (self.down.level.val() & 0x30).index() {
                        0 => self.primaries.next = 2.into(),
                        16 => self.primaries.next = 4.into(),
                        32 => self.primaries.next = 1.into(),
                        _ => self.primaries.next = 7.into(),
                    }
                } else {
                    match self.eighth.val().index() {
                        0 => self.ink.next = Ink::Rising,
                        1 => self.ink.next = Ink::Falling,
                        3 => self.ink.next = Ink::Checks,
                        4 => self.ink.next = Ink::Columns,
                        6 => self.ink.next = Ink::Rising,
                        7 => self.ink.next = Ink::Falling,
                        _ => self.ink.next = Ink::Straddling,
                    }
                }
            }
            Pattern::White => self.primaries.next = 7.into(),
            Pattern::Grey => {
                self.primaries.next = 7.into();
                self.level.next = 128.into();
            }
            Pattern::Red => self.primaries.next = 2.into(),
            Pattern::Green => self.primaries.next = 4.into(),
            Pattern::Blue => self.primaries.next = 1.into(),
            Pattern::Bars => self.primaries.next = !self.across.level.val().get_bits::<3>(5),
            Pattern::Ramps => {
                self.level.next = self.across.level.val();
                match (self.down.level.val() & 0xc0).index() {
                    0 => self.primaries.next = 2.into(),
                    64 => self.primaries.next = 4.into(),
                    128 => self.primaries.next = 1.into(),
                    _ => self.primaries.next = 7.into(),
                }
            }
            Pattern::Checkerboard => self.ink.next = Ink::Checks,
            Pattern::Stripes => self.ink.next = Ink::Columns,
            Pattern::Lines => self.ink.next = Ink::Rows,
            Pattern::Grid => {
                self.ink.next = Ink::Grid;
                self.bordered.next = true;
            }
            Pattern::Moving => {
                if ((self.x.val() - self.travel.val()) & 0x1c0) == 0 {
                    self.primaries.next = 7.into();
                } else if ((self.y.val() - self.travel.val()) & 0x1c0) == 0 {
                    self.fill.next = Fill::Amber;
                } else {
                    self.fill.next = Fill::Slate;
                }
            }
            _ => {}
        }

        self.red.next = 0.into();
        self.green.next = 0.into();
        self.blue.next = 0.into();
        self.levels.next = bit_cast::<32, 8>(self.level.val());
        self.levels.next = self.levels.val() | (self.levels.val() << 8);
        self.levels.next = self.levels.val() | (self.levels.val() << 16);
        match self.fill.val() {
            Fill::Slate => {
                self.red.next = 0x1c1c1c1c.into();
                self.green.next = 0x24242424.into();
                self.blue.next = 0x38383838.into();
            }
            Fill::Amber => {
                self.red.next = 0xffff_ffff_u64.into();
                self.green.next = 0xb8b8_b8b8_u64.into();
                self.blue.next = 0x38383838.into();
            }
            _ => {
                if self.primaries.val().get_bit(1) {
                    self.red.next = self.levels.val();
                }
                if self.primaries.val().get_bit(2) {
                    self.green.next = self.levels.val();
                }
                if self.primaries.val().get_bit(0) {
                    self.blue.next = self.levels.val();
                }
            }
        }

        self.pixel_x.next = 0.into();
        self.inked.next = false;
        for i in 0..self.offsets.len() {
            self.pixel_x.next = self.x.val() | self.offsets[i].val();
            match self.ink.val() {
                Ink::Checks => self.inked.next = ((self.pixel_x.val() ^ self.y.val()) & 1) == 0,
                Ink::Columns => self.inked.next = (self.pixel_x.val() & 1) == 0,
                Ink::Rows => self.inked.next = (self.y.val() & 1) == 0,
                Ink::Grid => {
                    self.inked.next = (((self.pixel_x.val() ^ self.centre_x.val()) & 31) == 0)
                        || (((self.y.val() ^ self.centre_y.val()) & 31) == 0)
                }
                Ink::DottedGrid => {
                    self.inked.next = (((self.pixel_x.val() ^ self.centre_x.val()) & 3) == 0)
                        && (((self.y.val() ^ self.centre_y.val()) & 3) == 0)
                        && ((((self.pixel_x.val() ^ self.centre_x.val()) & 63) == 0)
                            || (((self.y.val() ^ self.centre_y.val()) & 63) == 0))
                }
                Ink::Rising => self.inked.next = ((self.pixel_x.val() ^ self.y.val()) & 15) == 15,
                Ink::Falling => self.inked.next = ((self.pixel_x.val() ^ self.y.val()) & 15) == 0,
                Ink::Straddling => {
                    self.inked.next =
                        ((self.pixel_x.val() & 15) == 1) || ((self.pixel_x.val() & 15) == 2)
                }
                _ => self.inked.next = false,
            }
            if self.inked.val()
                || (self.bordered.val()
                    && ((self.pixel_x.val() == 0)
                        || (self.pixel_x.val() == self.right.val())
                        || (self.y.val() == 0)
                        || (self.y.val() == self.bottom.val())))
            {
                self.red.next = self.red.val() | (0xff << (8 * i));
                self.green.next = self.green.val() | (0xff << (8 * i));
                self.blue.next = self.blue.val() | (0xff << (8 * i));
            }
            // A six-bit link carries the top of each byte.
            self.place.next = (8 * i + self.unused_bits.val().index()).to_bits();
            if self.pattern.val() == Pattern::Address {
                self.red.next = self.red.val()
                    | (bit_cast::<32, 16>(self.pixel_x.val() & self.top_level.val())
                        << self.place.val());
                self.green.next = self.green.val()
                    | (bit_cast::<32, 16>(self.y.val() & self.top_level.val()) << self.place.val());
                self.blue.next = self.blue.val()
                    | (bit_cast::<32, 16>(
                        ((self.pixel_x.val() ^ self.y.val()) >> 3) & self.top_level.val(),
                    ) << self.place.val());
            }
        }
    }
}
