//! The first half of the patterns, which decides how each region of the picture is painted.

use rust_hdl::prelude::*;

use super::logo::Logo;
use super::paint::{Ink, Paint};
use super::ramp::Ramp;
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::video::{PixelSettings, Raster, TimingSettings, Window};
use crate::signal::Pattern;

/// Lays out the test patterns. For each video word (the pixels of one clock cycle) it gives the
/// background colour (`paint`) and the fine white overlay (`ink`), in the same cycle as the word's
/// position.
#[derive(LogicBlock, Default)]
pub struct Layout {
    pub clock: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    /// The test pattern to draw, as its position in [`Pattern::all`]. Any other number gives black.
    pub number: Signal<In, Bits<4>>,
    /// While low, the test pattern generator draws black.
    pub is_shown: Signal<In, Bit>,
    pub raster: Signal<In, Raster>,
    pub paint: Signal<Out, Paint>,
    pub ink: Signal<Out, Ink>,
    /// The horizontal ramp of the test patterns: a level that rises across the test card's bars, or
    /// in any other pattern across the whole width.
    across: Ramp,
    down: Ramp,
    /// Finds the pixel columns that the test card's bars cover, which leave a margin on each side.
    card: Window,
    logo: Logo,
    pattern: Signal<Local, Pattern>,
    margin: Signal<Local, Bits<16>>,
    /// High in the last clock cycle of each group of four pixels along a line.
    group_end: Signal<Local, Bit>,
    /// High if the current test pattern has a white border of one pixel.
    bordered: Signal<Local, Bit>,
    /// Which of the test card's eight bars this clock cycle's pixels are in.
    eighth: Signal<Local, Bits<3>>,
    /// How far the bands of the moving test pattern have moved, in pixels.
    travel: Signal<Local, Bits<16>>,
    pixel_x: Signal<Local, Bits<16>>,
    right: Signal<Local, Bits<16>>,
    bottom: Signal<Local, Bits<16>>,
    border: Signal<Local, Bits<4>>,
    patterns: Vec<Parameter<Pattern>>,
    /// For each pixel that is drawn in one clock cycle, its distance from the leftmost of them.
    offsets: Vec<Parameter<Bits<16>>>,
}

impl Layout {
    /// Returns the block that lays out the test patterns, for up to `pixels_per_word` pixels per
    /// clock cycle.
    pub fn new(pixels_per_word: usize) -> Self {
        Self {
            logo: Logo::new(),
            patterns: Pattern::all().iter().copied().map(Parameter::new).collect(),
            offsets: (0..pixels_per_word as u32).map(parameter).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Layout {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, across, down, card, logo);
        self.group_end.next =
            (self.raster.val().x.get_bits::<2>(0) | self.pixels.val().last_offset) == 3;
        self.across.step.next = self.pixels.val().width_step;
        self.across.covered.next = self.raster.val().de.get_bit(0);
        self.across.advance.next = self.group_end.val();
        self.down.step.next = self.pixels.val().height_step;
        self.down.covered.next = self.raster.val().active_line;
        self.down.advance.next = self.raster.val().line_end;

        self.margin.next = (self.timing.val().h_active >> 3) & 0xfffc;
        self.card.start.next = self.margin.val();
        self.card.stop.next = (self.timing.val().h_active - self.margin.val() + 3) & 0xfffc;
        self.card.total.next = self.timing.val().h_total;
        self.card.last_offset.next = self.pixels.val().last_offset;
        self.card.position.next = self.raster.val().x;
        self.card.advance.next = true;
        self.card.clear.next = false;
        self.logo.timing.next = self.timing.val();
        self.logo.last_offset.next = self.pixels.val().last_offset;
        self.logo.raster.next = self.raster.val();

        self.pattern.next = Pattern::Black;
        for i in 0..self.patterns.len() {
            if self.is_shown.val() && (self.number.val().index() == i) {
                self.pattern.next = self.patterns[i].val();
            }
        }
        if self.pattern.val() == Pattern::TestCard {
            self.across.step.next = self.pixels.val().inner_width_step;
            self.across.covered.next =
                self.card.members.val().get_bit(0) && self.raster.val().de.get_bit(0);
        }
        self.paint.next.is_address = self.pattern.val() == Pattern::Address;

        self.paint.next.is_slate = false;
        self.paint.next.is_amber = false;
        self.ink.next = Ink::Blank;
        self.bordered.next = false;
        self.paint.next.primaries = 0.into();
        self.paint.next.level = 255.into();
        self.eighth.next = self.across.level.val().get_bits::<3>(5);
        self.travel.next = self.raster.val().frame << 2;
        match self.pattern.val() {
            Pattern::TestCard => {
                self.bordered.next = true;
                if !self.card.members.val().get_bit(0)
                    || ((self.down.level.val() & 0xc0) == 0)
                    || ((self.down.level.val() & 0xe0) == 0xe0)
                {
                    self.paint.next.is_slate = true;
                    self.ink.next = Ink::DottedGrid;
                    if self.logo.lit.val() {
                        self.paint.next.is_amber = true;
                        self.ink.next = Ink::Blank;
                    }
                } else if (self.down.level.val() & 0xc0) == 0x40 {
                    self.paint.next.primaries = !self.eighth.val();
                } else if (self.down.level.val() & 0xc0) == 0x80 {
                    self.paint.next.level = self.across.level.val();
                    match (self.down.level.val() & 0x30).index() {
                        0 => self.paint.next.primaries = 2.into(),
                        16 => self.paint.next.primaries = 4.into(),
                        32 => self.paint.next.primaries = 1.into(),
                        _ => self.paint.next.primaries = 7.into(),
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
            Pattern::White => self.paint.next.primaries = 7.into(),
            Pattern::Grey => {
                self.paint.next.primaries = 7.into();
                self.paint.next.level = 128.into();
            }
            Pattern::Red => self.paint.next.primaries = 2.into(),
            Pattern::Green => self.paint.next.primaries = 4.into(),
            Pattern::Blue => self.paint.next.primaries = 1.into(),
            Pattern::Bars => self.paint.next.primaries = !self.eighth.val(),
            Pattern::Ramps => {
                self.paint.next.level = self.across.level.val();
                match (self.down.level.val() & 0xc0).index() {
                    0 => self.paint.next.primaries = 2.into(),
                    64 => self.paint.next.primaries = 4.into(),
                    128 => self.paint.next.primaries = 1.into(),
                    _ => self.paint.next.primaries = 7.into(),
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
                if ((self.raster.val().x - self.travel.val()) & 0x1c0) == 0 {
                    self.paint.next.primaries = 7.into();
                } else if ((self.raster.val().y - self.travel.val()) & 0x1c0) == 0 {
                    self.paint.next.is_amber = true;
                } else {
                    self.paint.next.is_slate = true;
                }
            }
            _ => {}
        }

        self.right.next = self.timing.val().h_active - 1;
        self.bottom.next = self.timing.val().v_active - 1;
        self.border.next = 0.into();
        self.pixel_x.next = 0.into();
        // No visible pixel lies beyond `right` or `bottom`, so it is enough to compare their 1
        // bits.
        for i in 0..self.offsets.len() {
            self.pixel_x.next = self.raster.val().x | self.offsets[i].val();
            self.border.next = self.border.val().replace_bit(
                i,
                self.bordered.val()
                    && ((self.pixel_x.val() == 0)
                        || ((self.pixel_x.val() & self.right.val()) == self.right.val())
                        || (self.raster.val().y == 0)
                        || ((self.raster.val().y & self.bottom.val()) == self.bottom.val())),
            );
        }
        self.paint.next.border = self.border.val();
    }
}
