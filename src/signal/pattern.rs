//! The names of the built-in pictures.

use rust_hdl::prelude::*;

/// A built-in picture.
// In the order that the button steps through them. A pattern's position is its number on the LEDs
// and in the serial protocol, so new ones go at the end. The first is the default.
#[derive(LogicState, Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Pattern {
    /// Border, bars, ramps and fine lines: shows swapped channels, a wrong mapping, a lost edge
    #[value(alias = "testcard")]
    TestCard,
    /// Solid white
    White,
    /// Solid black
    Black,
    /// Solid grey, at half of full scale
    #[value(alias = "gray")]
    Grey,
    /// Solid red
    Red,
    /// Solid green
    Green,
    /// Solid blue
    Blue,
    /// Eight colour bars
    Bars,
    /// A ramp each of red, green, blue and grey
    Ramps,
    /// One-pixel checkerboard
    #[value(alias = "checker")]
    Checkerboard,
    /// One-pixel vertical stripes
    Stripes,
    /// One-pixel horizontal lines
    Lines,
    /// A line every 32 pixels, and the border
    Grid,
    /// Bands that move 4 pixels per frame
    Moving,
    /// Each pixel's colour is its coordinates
    Address,
}

impl Pattern {
    pub(crate) fn all() -> &'static [Self] {
        clap::ValueEnum::value_variants()
    }

    pub(crate) fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self)
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        clap::ValueEnum::from_str(name, true).ok()
    }
}
