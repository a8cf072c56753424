//! Pictures that users write themselves.

use std::sync::Arc;

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::signal::Mode;

/// What a [`PixelSource`] is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screen {
    /// Visible pixels of a line.
    pub width: u32,
    /// Visible lines.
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
    /// A half or a quarter of the pixel clock: about 36 MHz for a 1080p panel.
    pub clock: Signal<In, Clock>,
    /// From 0 at the left. It counts on through blanking.
    pub x: Signal<In, Bits<16>>,
    /// From 0 at the top. It counts on through blanking.
    pub y: Signal<In, Bits<16>>,
    /// The pixel is on the screen. Otherwise its colour is ignored.
    pub visible: Signal<In, Bit>,
    /// From 0 at power-up. It changes in vertical blanking.
    pub frame: Signal<In, Bits<16>>,
    /// High for one cycle after each frame's last pixel: the time to move things.
    pub frame_end: Signal<In, Bit>,
    /// Due [`PixelSource::latency`] cycles after the coordinates.
    pub red: Signal<Out, Bits<8>>,
    /// Due with `red`.
    pub green: Signal<Out, Bits<8>>,
    /// Due with `red`.
    pub blue: Signal<Out, Bits<8>>,
}

/// A RustHDL block that gives the colour of each pixel. Its ports are a field named `pixel`.
///
/// The link needs two or four pixels per clock, so the design holds that many copies of the block,
/// and each sees only every second or fourth `x`. Work from the coordinates, not from a count of
/// cycles. Synthesis merges much of what the copies have in common.
pub trait PixelSource: Block + Send + 'static {
    /// The block's field `pixel`.
    fn pixel(&mut self) -> &mut Pixel;

    /// The registers between coordinates and colour, at most 64.
    fn latency(&self) -> usize {
        0
    }
}

pub const MAX_LATENCY: usize = 64;

pub type SourceFactory = Arc<dyn Fn(Screen) -> Box<dyn PixelSource> + Send + Sync>;

/// A user's block of any type. In Verilog it is that block; `pixel` mirrors its ports for RustHDL's
/// macros, which need a field to name.
pub struct Source {
    pub pixel: Pixel,
    block: Box<dyn PixelSource>,
}

impl Source {
    pub fn new(block: Box<dyn PixelSource>) -> Result<Self> {
        let mut fields = PortFields::default();
        block.accept("source", &mut fields);
        if !fields.has_pixel {
            return Err(Error::design("the pixel source has no field named `pixel`")
                .detail("its Verilog ports take their names from that field")
                .hint("declare `pixel: relight::Pixel` in the block's struct"));
        }
        if block.latency() > MAX_LATENCY {
            return Err(Error::design("the pixel source's latency is too long")
                .detail(format!(
                    "it declares {} cycles; the most is {MAX_LATENCY}",
                    block.latency()
                ))
                .hint("return the number of registers between coordinates and colour"));
        }
        Ok(Self { pixel: Pixel::default(), block })
    }

    pub fn latency(&self) -> usize {
        self.block.latency()
    }
}

impl Logic for Source {
    fn update(&mut self) {}
}

impl Block for Source {
    fn connect_all(&mut self) {
        let ports = self.block.pixel();
        ports.clock.connect();
        ports.x.connect();
        ports.y.connect();
        ports.visible.connect();
        ports.frame.connect();
        ports.frame_end.connect();
        self.block.connect_all();
    }

    fn update_all(&mut self) {
        let ports = self.block.pixel();
        ports.clock.next = self.pixel.clock.next;
        ports.x.next = self.pixel.x.next;
        ports.y.next = self.pixel.y.next;
        ports.visible.next = self.pixel.visible.next;
        ports.frame.next = self.pixel.frame.next;
        ports.frame_end.next = self.pixel.frame_end.next;
        self.block.update_all();
        let ports = self.block.pixel();
        self.pixel.red.next = ports.red.val();
        self.pixel.green.next = ports.green.val();
        self.pixel.blue.next = ports.blue.val();
    }

    fn has_changed(&self) -> bool {
        self.block.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.block.accept(name, probe);
    }
}

#[derive(Default)]
struct PortFields {
    depth: usize,
    has_pixel: bool,
}

impl Probe for PortFields {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.has_pixel |= self.depth == 1 && name == "pixel";
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}
