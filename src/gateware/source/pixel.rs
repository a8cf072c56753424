//! The interface through which users write a picture of their own.

use std::sync::Arc;

use rust_hdl::prelude::*;

use crate::signal::Mode;

/// The size and colour depth of the picture that a [`PixelSource`] is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screen {
    /// The number of visible pixels in a line.
    pub width: u32,
    /// The number of visible lines.
    pub height: u32,
    /// How many of each colour's top bits reach the panel: 6 or 8.
    pub bits_per_colour: u8,
}

impl Screen {
    pub(crate) fn of(mode: &Mode, bits_per_colour: u8) -> Self {
        Self { width: mode.h.active, height: mode.v.active, bits_per_colour }
    }
}

/// The ports of a [`PixelSource`]. The inputs change together, on the rising edge of `clock`.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct Pixel {
    /// The word clock: the pixel clock divided by the number of pixels per cycle, each of which is
    /// drawn by its own copy of the user's pixel source. It is about 36 MHz for a 1080p panel on an
    /// iCE40.
    pub clock: Signal<In, Clock>,
    /// The pixel's column, from 0 at the left. It counts on through blanking.
    pub x: Signal<In, Bits<16>>,
    /// The pixel's line, from 0 at the top. It counts on through blanking.
    pub y: Signal<In, Bits<16>>,
    /// High if the pixel is on the screen. Otherwise its colour is ignored.
    pub visible: Signal<In, Bit>,
    /// The frame's number, from 0 at power-up. It changes in vertical blanking.
    pub frame: Signal<In, Bits<16>>,
    /// High for one cycle after each frame's last pixel, which is the time to move things.
    pub frame_end: Signal<In, Bit>,
    /// The pixel's red, which is due [`PixelSource::latency`] cycles after its coordinates.
    pub red: Signal<Out, Bits<8>>,
    /// The pixel's green, which is due together with `red`.
    pub green: Signal<Out, Bits<8>>,
    /// The pixel's blue, which is due together with `red`.
    pub blue: Signal<Out, Bits<8>>,
}

/// A RustHDL block that gives the colour of each pixel. Its ports are a field named `pixel`.
///
/// The link needs up to four pixels per clock, so the design holds that many copies of the block,
/// and each may see only every second or fourth `x`. Work from the coordinates, not from a count of
/// cycles. Synthesis merges much of what the copies have in common.
///
/// The block may have pins of its own, as fields made by
/// [`input_pins`](crate::gateware::input_pins) and [`output_pins`](crate::gateware::output_pins):
/// up to 96 inputs and 32 outputs. Each input goes to every copy, and the outputs come from the
/// copy that draws a word's leftmost pixel.
pub trait PixelSource: Block + Send + 'static {
    /// Returns the pixel source's ports, which must be its field `pixel`.
    fn pixel(&mut self) -> &mut Pixel;

    /// Returns the number of register stages in the pixel source between a pixel's coordinates and
    /// its colour, which is at most 64.
    fn latency(&self) -> usize {
        0
    }
}

/// The longest latency that a user's logic may have from a pixel's coordinates to its colour, in
/// cycles of the word clock.
pub const MAX_LATENCY: usize = 64;

/// Makes one instance of a user's pixel source, for a screen of the given size and colour depth.
pub type SourceFactory = Arc<dyn Fn(Screen) -> Box<dyn PixelSource> + Send + Sync>;
