//! [`Build`], with which the library's users turn a design of their own into a [`Bitstream`].

use std::path::{Path, PathBuf};

use rust_hdl::prelude::Block;

use super::build::{ExpectedContent, Options, build};
use super::sources::Sources;
use crate::base::{Hertz, Image, Result};
use crate::gateware::top::Design;
use crate::plan::Plan;

/// Builds a RustHDL design of your own into a bitstream, with the tools and the checks of
/// `relight build`. [`verify`](crate::sim::verify()), `relight verify` and `relight flash` take the
/// folder that it writes.
///
/// The design drives the panel in one of two ways:
///
/// | it holds | its top level has | FPGA |
/// |---|---|---|
/// | one [`Display`](crate::gateware::Display) | a [`Pins`](crate::gateware::Pins), linked to the display's | any |
/// | an [`ice40::Pll`](crate::gateware::ice40::Pll) and a [`Serialiser`](crate::gateware::ice40::Serialiser) | `clock`, `legs` and the power pins, as for a [`Testbench`](crate::sim::Testbench). A power pin that it lacks is held low | iCE40 |
///
/// Every other port of the top level is a pin of your own, from
/// [`input_pins`](crate::gateware::input_pins) or [`output_pins`](crate::gateware::output_pins).
/// The crate's front page has a whole example.
pub struct Build<'a, B> {
    design: B,
    plan: &'a Plan,
    first_frame: Option<Image>,
    progress: Box<dyn Fn(&str) + 'a>,
}

/// A bitstream that [`Build`] has written, with the size and the speed of its design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bitstream {
    /// The bitstream's file: `top.bin` for an iCE40, `top.bit` for an ECP5, `top.fs` for a Gowin.
    pub path: PathBuf,
    /// The number of logic cells that the design uses.
    pub logic_cells: u32,
    /// The number of block RAMs that the design uses.
    pub block_rams: u32,
    /// The name of each clock, such as `word`, with the highest frequency at which it could run.
    pub clocks: Vec<(String, Hertz)>,
}

impl<'a, B: Block> Build<'a, B> {
    /// Prepares to build a bitstream of `design`, whose RustHDL blocks must have been made from
    /// `plan`.
    pub fn new(design: B, plan: &'a Plan) -> Self {
        Self { design, plan, first_frame: None, progress: Box::new(|_| ()) }
    }

    /// Stores the first frame that the design should show in the folder, so that `relight verify`
    /// needs no `--expect`. `colour` takes `x`, `y` and the frame's number, and returns one byte
    /// each of red, green and blue.
    #[must_use]
    pub fn expecting(self, colour: impl Fn(u32, u32, u32) -> [u8; 3]) -> Self {
        let Plan { mode, link, .. } = self.plan;
        let frame = Image::from_fn(mode.h.active, mode.v.active, 8, |x, y| colour(x, y, 0));
        Self { first_frame: Some(frame.with_bits(link.bits_per_colour())), ..self }
    }

    /// Calls `report` with a line of text for each step of the build and each warning.
    #[must_use]
    pub fn progress(self, report: impl Fn(&str) + 'a) -> Self {
        Self { progress: Box::new(report), ..self }
    }

    /// Runs the FPGA tools, and writes the bitstream, its sources, the logs and `report.json` into
    /// `folder`. Tools that are not on `PATH` are downloaded, as by `relight build`.
    ///
    /// Fails, and writes no bitstream, if the design does not suit the plan or misses its timing.
    /// It never replaces a file that relight did not write.
    pub fn run(self, folder: impl AsRef<Path>) -> Result<Bitstream> {
        let (Self { design, plan, first_frame, progress }, folder) = (self, folder.as_ref());
        let sources = Sources::new(&plan.board, Design::of_user(design, plan)?)?;
        let shows = ExpectedContent::OwnDesign(first_frame);
        let report = build(plan, &sources, &shows, folder, Options::default(), &*progress)?;
        let path = report.bitstream(folder);
        let results = report.built.unwrap_or_default();
        let clocks =
            results.clocks.into_iter().map(|it| (it.name, Hertz::from_mhz(it.achieved_mhz)));
        Ok(Bitstream {
            path,
            logic_cells: results.cells.logic,
            block_rams: results.cells.ram,
            clocks: clocks.collect(),
        })
    }
}
