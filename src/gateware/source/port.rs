//! The port that every source has, and the values that a source is built from.

use rust_hdl::prelude::*;

use super::content::Content;
use super::pixel::Screen;
use crate::gateware::hdl::{OwnPin, Plug, Pluggable};
use crate::gateware::host::{Press, RegisterAccess};
use crate::gateware::phy::FamilyCells;
use crate::gateware::storage::{ReadReply, ReadRequest};
use crate::gateware::video::{PixelSettings, Raster, Rgb, TimingSettings};
use crate::signal::ConsoleGrid;

/// The width of the bus that brings the levels of the FPGA's input pins to a picture source.
pub const PINS_IN: usize = 96;
/// The width of the bus that takes a picture source's outputs to their FPGA pins.
pub const PINS_OUT: usize = 32;

/// The ports of a picture source: a block, such as the test patterns or the slide show, that gives
/// the pixels' colours.
///
/// A source holds each output that it has no use for at 0, apart from `ready`. The outputs `hold`,
/// `read_data` and `pins_out` of all sources are ORed together.
#[derive(LogicBlock, Default)]
pub struct SourcePort {
    /// The word clock, with one cycle for each 1, 2 or 4 pixels. It clocks the picture source's
    /// video and flash ports, which are the fields from here to `storage_reply`.
    pub clock_word: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    /// High while the LVDS or eDP link to the panel wants video.
    pub run: Signal<In, Bit>,
    /// High while this picture source keeps the video timing generator from starting after `run`
    /// has risen.
    pub hold: Signal<Out, Bit>,
    /// The number of the picture (a test pattern, the slide show and so on) that the panel is
    /// showing. It changes only in vertical blanking.
    pub shown: Signal<In, Bits<8>>,
    pub raster: Signal<In, Raster>,
    /// The picture source's colours for the pixels whose position `raster` gave [`Source::latency`]
    /// cycles ago.
    pub rgb: Signal<Out, Rgb>,
    /// High if this picture source has something to show for this frame. It may change only in
    /// vertical blanking.
    pub ready: Signal<Out, Bit>,
    pub storage_request: Signal<Out, ReadRequest>,
    pub storage_reply: Signal<In, ReadReply>,

    /// The control clock, which is derived from the board's oscillator. It clocks the picture
    /// source's register and button ports, which are the fields from here to `after_press`.
    pub clock_control: Signal<In, Clock>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub press: Signal<In, Press>,
    /// The number of the picture that the button or the host last selected.
    pub selected: Signal<In, Bits<8>>,
    /// The number of the picture that a short press of the button is to select. Only the picture
    /// source that is shown from power-up is asked.
    pub after_press: Signal<Out, Bits<8>>,

    /// The levels on the FPGA input pins that belong to this picture source, with the first pin in
    /// bit 0.
    pub pins_in: Signal<In, Bits<PINS_IN>>,
    /// The levels for the FPGA output pins that belong to this picture source, with the first pin
    /// in bit 0.
    pub pins_out: Signal<Out, Bits<PINS_OUT>>,
}

only_ports!(SourcePort);

/// The logic of one picture source, such as the test patterns or the slide show, and the facts that
/// the rest of the design needs about it.
pub struct Source {
    pub block: Plug<SourcePort>,
    /// The number that selects this picture source in the serial protocol. For the test patterns it
    /// is that of the pattern which is shown first.
    pub number: u8,
    /// The picture source's latency, in cycles of the word clock, from the pixels' position
    /// (`raster`) to their colours (`rgb`).
    pub latency: usize,
    /// True if this picture source reads the flash. Only one source of a design may do so.
    pub uses_storage: bool,
    /// True if this picture source gives black whenever another is shown. That saves logic in the
    /// mixer, which ORs the sources' colours.
    pub blanks_itself: bool,
    /// The FPGA pins that a user's pixel source declares for itself, and reaches through `pins_in`
    /// and `pins_out`.
    pub own_pins: Vec<OwnPin>,
}

impl Source {
    pub fn new(block: impl Pluggable<SourcePort>, number: u8, latency: usize) -> Self {
        Self {
            block: Plug::new(block),
            number,
            latency,
            uses_storage: false,
            blanks_itself: false,
            own_pins: Vec::new(),
        }
    }
}

/// The facts from which each kind of picture source (test patterns, slide show and so on) decides
/// whether it is in a design, and builds itself.
#[derive(Clone, Copy)]
pub struct SourceRequest<'a> {
    pub content: &'a Content,
    /// True if the design is to show its power-up picture and no other.
    pub is_minimal: bool,
    /// True if the design has a serial port.
    pub has_host: bool,
    pub screen: Screen,
    /// The most pixels that a picture source must draw in one clock cycle.
    pub pixels_per_word: usize,
    /// True if the word clock is so fast that long paths need registers.
    pub is_pipelined: bool,
    /// The text console's grid of characters, if the picture is large enough and the FPGA has the
    /// block RAM for it.
    pub console: Option<ConsoleGrid>,
    pub cells: &'a dyn FamilyCells,
}
