//! The three buses of the video pipeline.
//!
//! Each describes one word of up to four pixels. A colour has a byte for each pixel, and `de` and
//! `hs` have a bit. The leftmost pixel is lowest. DE and the syncs are high while asserted,
//! whatever the mode's polarities.

use rust_hdl::prelude::*;

/// The position of a video word (the pixels of one clock cycle) in the frame, from the timing
/// generator to the picture sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Raster {
    /// The column of the leftmost pixel of this clock cycle, from 0. It counts on through blanking.
    pub x: Bits<16>,
    /// The line, from 0 at the top. It counts on through blanking.
    pub y: Bits<16>,
    /// The frame's number, from 0. It moves on as vertical blanking starts.
    pub frame: Bits<16>,
    /// Data enable. Bit i is high if pixel `x + i` is visible.
    pub de: Bits<4>,
    /// Horizontal sync. Bit i is for pixel `x + i`.
    pub hs: Bits<4>,
    /// Vertical sync, which is the same for all pixels of one clock cycle.
    pub vs: Bit,
    /// High throughout each line that has visible pixels, its horizontal blanking included.
    pub active_line: Bit,
    /// High in the last clock cycle of each scan line.
    pub line_end: Bit,
    /// High in the last clock cycle of a frame's last line that has visible pixels.
    pub frame_end: Bit,
}

/// The colours of one clock cycle's pixels, a byte each, from a picture source to the mixer that
/// chooses among the sources. A 6-bit link takes the top of each byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Rgb {
    pub red: Bits<32>,
    pub green: Bits<32>,
    pub blue: Bits<32>,
}

/// The colours and syncs of one clock cycle's pixels, from the mixer of the picture sources to the
/// panel's link. They come from registers, and the colours are black in blanking.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Video {
    pub red: Bits<32>,
    pub green: Bits<32>,
    pub blue: Bits<32>,
    pub de: Bits<4>,
    pub hs: Bits<4>,
    pub vs: Bit,
}
