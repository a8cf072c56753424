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

/// The width of the bus that brings input pins to a source.
pub const PINS_IN: usize = 96;
/// The width of the bus that takes a source's outputs to their pins.
pub const PINS_OUT: usize = 32;

/// The ports of a source.
///
/// A source holds each output that it has no use for at 0, apart from `ready`. The outputs `hold`,
/// `read_data` and `pins_out` of all sources are ORed together.
#[derive(LogicBlock, Default)]
pub struct SourcePort {
    /// The clock of all signals down to `storage_reply`.
    pub clock_word: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    /// High while the link wants video.
    pub run: Signal<In, Bit>,
    /// High to keep the raster from starting after `run` has risen.
    pub hold: Signal<Out, Bit>,
    /// The number of the picture that the mixer shows. It changes only in vertical blanking.
    pub shown: Signal<In, Bits<8>>,
    pub raster: Signal<In, Raster>,
    /// The colours of the word that `raster` gave [`Source::latency`] cycles ago.
    pub rgb: Signal<Out, Rgb>,
    /// High if the source has a picture for this frame. It may change only in vertical blanking.
    pub ready: Signal<Out, Bit>,
    pub storage_request: Signal<Out, ReadRequest>,
    pub storage_reply: Signal<In, ReadReply>,

    /// The clock of all signals down to `after_press`.
    pub clock_control: Signal<In, Clock>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub press: Signal<In, Press>,
    /// The number of the picture that the button or the host last selected.
    pub selected: Signal<In, Bits<8>>,
    /// The picture that a short press is to select. Only the source that is shown from power-up is asked.
    pub after_press: Signal<Out, Bits<8>>,

    /// The levels on the source's own input pins, the first lowest.
    pub pins_in: Signal<In, Bits<PINS_IN>>,
    /// The levels for the source's own output pins, the first lowest.
    pub pins_out: Signal<Out, Bits<PINS_OUT>>,
}

only_ports!(SourcePort);

/// A source's block, and the facts that the rest of the design needs about it.
pub struct Source {
    pub block: Plug<SourcePort>,
    /// The protocol's picture number that selects the source. For the patterns it is the first pattern's.
    pub number: u8,
    /// The word clocks from `raster` to `rgb`.
    pub latency: usize,
    /// True if the source reads the flash. Only one source of a design may do so.
    pub uses_storage: bool,
    /// True if the source gives black whenever another is shown. That saves logic in the mixer.
    pub blanks_itself: bool,
    /// The pins of a user's own that the source reaches through `pins_in` and `pins_out`.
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

/// The facts from which each kind of source decides whether it is in a design, and builds itself.
#[derive(Clone, Copy)]
pub struct SourceRequest<'a> {
    pub content: &'a Content,
    /// True if the design is to show its first picture and no other.
    pub is_minimal: bool,
    /// True if the design has a serial port.
    pub has_host: bool,
    pub screen: Screen,
    /// The most pixels that a word can have.
    pub pixels_per_word: usize,
    /// True if the word clock is so fast that long paths need registers.
    pub is_pipelined: bool,
    /// The console's grid, if the picture is large enough and the FPGA has the block RAM for it.
    pub console: Option<ConsoleGrid>,
    pub cells: &'a dyn FamilyCells,
}
