//! The second half of the patterns, which turns a word's paint and ink into colours.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::video::{PixelSettings, Raster, Rgb, TimingSettings};

/// The background of a test pattern in one video word (the pixels of one clock cycle). It changes
/// only every four pixels, so a word's pixels share its logic.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Paint {
    /// The primary colours that are lit in a test pattern's background. Bit 2 is green, 1 red and 0
    /// blue, so counting down gives the usual order of colour bars.
    pub primaries: Bits<3>,
    /// The level, from 0 to 255, of the primary colours that are lit in a test pattern's
    /// background.
    pub level: Bits<8>,
    /// High to paint the background in the test card's dark blue-grey, in place of the colour that
    /// `primaries` gives.
    pub is_slate: Bit,
    /// High to paint the amber of the test card's logo, in place of the colour that `primaries` or
    /// `is_slate` gives.
    pub is_amber: Bit,
    /// High for the address test pattern, in which each pixel's colour is its position.
    pub is_address: Bit,
    /// A bit for each pixel of this clock cycle, which is high if the pixel is on a test pattern's
    /// white border.
    pub border: Bits<4>,
}

/// The fine detail of a test pattern, such as a grid, that is drawn in white over its background, a
/// pixel at a time.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Blank,
    Checks,
    Columns,
    Rows,
    Grid,
    DottedGrid,
    Rising,
    Falling,
    /// Test pattern lines two pixels wide that straddle an odd and an even pixel, so that swapped
    /// LVDS channels split them.
    Straddling,
}

/// Gives the colours of a test pattern's pixels for one clock cycle, from their background
/// (`paint`), their fine white overlay (`ink`) and their position. It has no registers.
#[derive(LogicBlock, Default)]
pub struct Colourer {
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    pub raster: Signal<In, Raster>,
    pub paint: Signal<In, Paint>,
    pub ink: Signal<In, Ink>,
    pub rgb: Signal<Out, Rgb>,
    /// The level of the test pattern's background colour, repeated in a byte for each of four
    /// pixels.
    levels: Signal<Local, Bits<32>>,
    red: Signal<Local, Bits<32>>,
    green: Signal<Local, Bits<32>>,
    blue: Signal<Local, Bits<32>>,
    centre_x: Signal<Local, Bits<16>>,
    centre_y: Signal<Local, Bits<16>>,
    pixel_x: Signal<Local, Bits<16>>,
    inked: Signal<Local, Bit>,
    /// The number of bits by which the address test pattern (each pixel's colour is its position)
    /// shifts each colour byte left, since a 6-bit link carries the top bits.
    address_shift: Signal<Local, Bits<2>>,
    address_red: Signal<Local, Bits<8>>,
    address_green: Signal<Local, Bits<8>>,
    address_blue: Signal<Local, Bits<8>>,
    /// For each pixel that is drawn in one clock cycle, its distance from the leftmost of them.
    offsets: Vec<Parameter<Bits<16>>>,
}

impl Colourer {
    /// Returns the block that gives the test patterns' colours, for up to `pixels_per_word` pixels
    /// per clock cycle.
    pub fn new(pixels_per_word: usize) -> Self {
        Self { offsets: (0..pixels_per_word as u32).map(parameter).collect(), ..Self::default() }
    }
}

impl Logic for Colourer {
    #[hdl_gen]
    fn update(&mut self) {
        self.levels.next = bit_cast::<32, 8>(self.paint.val().level);
        self.levels.next = self.levels.val() | (self.levels.val() << 8);
        self.levels.next = self.levels.val() | (self.levels.val() << 16);
        self.red.next = 0.into();
        self.green.next = 0.into();
        self.blue.next = 0.into();
        if self.paint.val().is_amber {
            self.red.next = 0xffff_ffff_u64.into();
            self.green.next = 0xb8b8_b8b8_u64.into();
            self.blue.next = 0x38383838.into();
        } else if self.paint.val().is_slate {
            self.red.next = 0x1c1c1c1c.into();
            self.green.next = 0x24242424.into();
            self.blue.next = 0x38383838.into();
        } else {
            if self.paint.val().primaries.get_bit(1) {
                self.red.next = self.levels.val();
            }
            if self.paint.val().primaries.get_bit(2) {
                self.green.next = self.levels.val();
            }
            if self.paint.val().primaries.get_bit(0) {
                self.blue.next = self.levels.val();
            }
        }

        self.centre_x.next = self.timing.val().h_active >> 1;
        self.centre_y.next = self.timing.val().v_active >> 1;
        self.address_shift.next = bits::<2>(0).replace_bit(1, self.pixels.val().is_six_bit);
        self.address_green.next = self.raster.val().y.get_bits::<8>(0) << self.address_shift.val();
        for i in 0..self.offsets.len() {
            self.pixel_x.next = self.raster.val().x | self.offsets[i].val();
            self.address_red.next = self.pixel_x.val().get_bits::<8>(0) << self.address_shift.val();
            self.address_blue.next = (self.pixel_x.val().get_bits::<8>(3)
                ^ self.raster.val().y.get_bits::<8>(3))
                << self.address_shift.val();
            if self.paint.val().is_address {
                self.red.next =
                    self.red.val() | (self.address_red.val().index() << (8 * i)).to_bits::<32>();
                self.green.next = self.green.val()
                    | (self.address_green.val().index() << (8 * i)).to_bits::<32>();
                self.blue.next =
                    self.blue.val() | (self.address_blue.val().index() << (8 * i)).to_bits::<32>();
            }
            match self.ink.val() {
                Ink::Checks => {
                    self.inked.next = ((self.pixel_x.val() ^ self.raster.val().y) & 1) == 0
                }
                Ink::Columns => self.inked.next = (self.pixel_x.val() & 1) == 0,
                Ink::Rows => self.inked.next = (self.raster.val().y & 1) == 0,
                Ink::Grid => {
                    self.inked.next = (((self.pixel_x.val() ^ self.centre_x.val()) & 31) == 0)
                        || (((self.raster.val().y ^ self.centre_y.val()) & 31) == 0)
                }
                Ink::DottedGrid => {
                    self.inked.next = (((self.pixel_x.val() ^ self.centre_x.val()) & 3) == 0)
                        && (((self.raster.val().y ^ self.centre_y.val()) & 3) == 0)
                        && ((((self.pixel_x.val() ^ self.centre_x.val()) & 63) == 0)
                            || (((self.raster.val().y ^ self.centre_y.val()) & 63) == 0))
                }
                Ink::Rising => {
                    self.inked.next = ((self.pixel_x.val() ^ self.raster.val().y) & 15) == 15
                }
                Ink::Falling => {
                    self.inked.next = ((self.pixel_x.val() ^ self.raster.val().y) & 15) == 0
                }
                Ink::Straddling => {
                    self.inked.next =
                        ((self.pixel_x.val() & 15) == 1) || ((self.pixel_x.val() & 15) == 2)
                }
                _ => self.inked.next = false,
            }
            if self.inked.val() || self.paint.val().border.get_bit(i) {
                self.red.next = self.red.val() | (0xff << (8 * i));
                self.green.next = self.green.val() | (0xff << (8 * i));
                self.blue.next = self.blue.val() | (0xff << (8 * i));
            }
        }
        self.rgb.next.red = self.red.val();
        self.rgb.next.green = self.green.val();
        self.rgb.next.blue = self.blue.val();
    }
}
