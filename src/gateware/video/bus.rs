//! The three buses of the video pipeline.
//!
//! Each describes one word of up to four pixels. A colour has a byte for each pixel, and `de` and `hs`
//! have a bit. The leftmost pixel is lowest. DE and the syncs are high while asserted, whatever the
//! mode's polarities.

use rust_hdl::prelude::*;

/// The position of a word in the frame, from the timing generator to the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Raster {
    /// The column of the word's leftmost pixel, from 0. It counts on through blanking.
    pub x: Bits<16>,
    /// The line, from 0 at the top. It counts on through blanking.
    pub y: Bits<16>,
    /// The frame's number, from 0. It moves on as vertical blanking starts.
    pub frame: Bits<16>,
    /// Data enable. Bit i is high if pixel `x + i` is visible.
    pub de: Bits<4>,
    /// Horizontal sync. Bit i is for pixel `x + i`.
    pub hs: Bits<4>,
    /// Vertical sync, for the whole word.
    pub vs: Bit,
    /// High throughout each line that has visible pixels, its horizontal blanking included.
    pub active_line: Bit,
    /// High for the last word of each line.
    pub line_end: Bit,
    /// High for the last word of the last line that has visible pixels.
    pub frame_end: Bit,
}

/// The colours of one word, from a source to the mixer. A 6-bit link takes the top of each byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Rgb {
    pub red: Bits<32>,
    pub green: Bits<32>,
    pub blue: Bits<32>,
}

/// The colours and syncs of one word, from the mixer to the link. It comes from registers, and is black
/// in blanking.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Video {
    pub red: Bits<32>,
    pub green: Bits<32>,
    pub blue: Bits<32>,
    pub de: Bits<4>,
    pub hs: Bits<4>,
    pub vs: Bit,
}
