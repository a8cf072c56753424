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
    /// Scores a pixel clock. When two clocks suit the video mode equally well, the planner takes
    /// the one with the higher score.
    pub merit: &'a dyn Fn(Hertz) -> f64,
    /// The step sizes, in pixels, in which the video link can count a line's total, porches and
    /// sync.
    pub grid: Grid,
    /// Whether the link carries a data enable (DE) signal, whose polarity must then be chosen.
    pub has_de: bool,
    /// A phrase for the planner's messages that names what limits the link's fastest pixel clock,
    /// such as `the FPGA's rating`.
    pub ceiling: &'a str,
    /// Makes the error, worded for LVDS or for eDP, for a video mode that is too fast for the link.
    pub too_fast: &'a dyn Fn(TooFast) -> Error,
}

/// The figures of a mode that needs a faster pixel clock than the link can make.
#[derive(Clone, Copy)]
pub(super) struct TooFast {
    /// The refresh rate that the planner aimed at but the link cannot reach, in hertz.
    pub refresh: f64,
    /// The number of pixel clocks in one video frame, with the least blanking that the panel is
    /// known to work with.
    pub frame: f64,
    /// The highest refresh rate that the link can reach, in hertz.
    pub reachable: f64,
    /// The lowest refresh rate that the planner would have accepted, in hertz.
    pub acceptable: f64,
}
