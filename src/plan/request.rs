//! The types that the planner's steps pass to one another: [`Request`], [`LinkCapabilities`] and
//! [`TooFast`].

use super::axis::Grid;
use super::options::Options;
use crate::base::{Error, Hertz};
use crate::board::Board;
use crate::panel::{Panel, Timing};

/// The planner's inputs, once one of the panel's timings has been chosen.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub panel: &'a Panel,
    pub timing: &'a Timing,
    pub board: &'a Board,
    pub options: &'a Options,
}

/// The pixel clocks and constraints of a link, as the search for a mode needs them.
pub(super) struct LinkCapabilities<'a> {
    /// Every pixel clock that the link can make, in rising order.
    pub clocks: &'a [Hertz],
    /// Scores a pixel clock. When two clocks suit the mode equally well, the search takes the one
    /// with the higher score.
    pub merit: &'a dyn Fn(Hertz) -> f64,
    /// The steps in which the link can count a line's total, porches and sync.
    pub grid: Grid,
    /// Whether the link carries a data enable (DE) signal, whose polarity must then be chosen.
    pub has_de: bool,
    /// A phrase for notes that names what limits the link's fastest clock, such as `the FPGA's
    /// rating`.
    pub ceiling: &'a str,
    /// Makes the error, worded for this kind of link, for a mode that is too fast for it.
    pub too_fast: &'a dyn Fn(TooFast) -> Error,
}

/// The figures of a mode that needs a faster pixel clock than the link can make.
#[derive(Clone, Copy)]
pub(super) struct TooFast {
    /// The refresh rate that was wanted, in hertz.
    pub refresh: f64,
    /// The number of pixel clocks in a frame with the least blanking that is known to work.
    pub frame: f64,
    /// The highest refresh rate that the link can reach, in hertz.
    pub reachable: f64,
    /// The lowest refresh rate that the planner would have accepted, in hertz.
    pub acceptable: f64,
}
