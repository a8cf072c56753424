//! What the steps of planning hand each other.

use super::axis::Grid;
use super::options::Options;
use crate::base::{Error, Hertz};
use crate::board::Board;
use crate::panel::{Panel, Timing};

/// What is asked for, once the timing is chosen.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub panel: &'a Panel,
    pub timing: &'a Timing,
    pub board: &'a Board,
    pub options: &'a Options,
}

/// What a link offers the search.
pub(super) struct LinkCapabilities<'a> {
    /// Every pixel clock that it can make, rising.
    pub clocks: &'a [Hertz],
    /// Of two clocks that serve equally well, the one with more merit is taken.
    pub merit: &'a dyn Fn(Hertz) -> f64,
    /// The grid of a line.
    pub grid: Grid,
    /// Whether it has a DE signal, whose polarity matters.
    pub has_de: bool,
    /// What sets its fastest clock, such as `the FPGA's rating`.
    pub ceiling: &'a str,
    /// The link's own words for a mode that it cannot carry.
    pub too_fast: &'a dyn Fn(TooFast) -> Error,
}

/// A mode that needs more than the link's fastest clock.
#[derive(Clone, Copy)]
pub(super) struct TooFast {
    /// The rate that was wanted.
    pub refresh: f64,
    /// The pixels of a frame with the least blanking that is known to work.
    pub frame: f64,
    /// The highest rate that the link can reach.
    pub reachable: f64,
    /// The lowest rate that would have been accepted.
    pub acceptable: f64,
}
