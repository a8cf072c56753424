//! A user's [`PixelSource`] as a source: one copy of it for each pixel of a word.

use rust_hdl::prelude::*;

use super::pixel::{MAX_LATENCY, Pixel, PixelSource};
use super::port::{Source, SourcePort, SourceRequest};
use crate::base::{Error, Result};
use crate::gateware::hdl::{Parameter, Socket, parameter};
use crate::gateware::storage::ReadRequest;
use crate::protocol::picture;

/// Returns the source that shows a user's own pixels, if the content has any.
pub fn source(request: &SourceRequest) -> Result<Option<Source>> {
    let Some(factory) = &request.content.own else { return Ok(None) };
    let copies = (0..request.pixels_per_word).map(|_| UserBlock::new(factory(request.screen)));
    let copies = copies.collect::<Result<Vec<_>>>()?;
    let latency = copies[0].latency();
    let block = UserPixels {
        copies,
        offsets: (0..request.pixels_per_word as u32).map(parameter).collect(),
        number: parameter(picture::OWN_PIXELS),
        no_request: Parameter::zero(),
        ..UserPixels::default()
    };
    Ok(Some(Source::new(block, picture::OWN_PIXELS, latency)))
}

#[derive(LogicBlock, Default)]
struct UserPixels {
    port: Socket<SourcePort>,
    copies: Vec<UserBlock>,
    red: Signal<Local, Bits<32>>,
    green: Signal<Local, Bits<32>>,
    blue: Signal<Local, Bits<32>>,
    /// Each copy's distance from the word's leftmost pixel.
    offsets: Vec<Parameter<Bits<16>>>,
    number: Parameter<Bits<8>>,
    no_request: Parameter<ReadRequest>,
}

pluggable!(UserPixels, SourcePort);

impl Logic for UserPixels {
    #[hdl_gen]
    fn update(&mut self) {
        self.red.next = 0.into();
        self.green.next = 0.into();
        self.blue.next = 0.into();
        for i in 0..self.copies.len() {
            self.copies[i].pixel.clock.next = self.port.clock_word.val();
            self.copies[i].pixel.x.next = self.port.raster.val().x | self.offsets[i].val();
            self.copies[i].pixel.y.next = self.port.raster.val().y;
            self.copies[i].pixel.visible.next = self.port.raster.val().de.get_bit(i);
            self.copies[i].pixel.frame.next = self.port.raster.val().frame;
            self.copies[i].pixel.frame_end.next = self.port.raster.val().frame_end;
            self.red.next = self.red.val()
                | (self.copies[i].pixel.red.val().index() << (8 * i)).to_bits::<32>();
            self.green.next = self.green.val()
                | (self.copies[i].pixel.green.val().index() << (8 * i)).to_bits::<32>();
            self.blue.next = self.blue.val()
                | (self.copies[i].pixel.blue.val().index() << (8 * i)).to_bits::<32>();
        }
        self.port.rgb.next.red = self.red.val();
        self.port.rgb.next.green = self.green.val();
        self.port.rgb.next.blue = self.blue.val();
        self.port.after_press.next = self.number.val();

        self.port.ready.next = true;
        self.port.hold.next = false;
        self.port.read_data.next = 0.into();
        self.port.storage_request.next = self.no_request.val();
        self.port.pins_out.next = 0.into();
    }
}

/// One copy of a user's block, of any type. In Verilog it is that block; `pixel` mirrors its ports for RustHDL's
/// macros, which need a field to name.
pub struct UserBlock {
    pub pixel: Pixel,
    block: Box<dyn PixelSource>,
}

impl UserBlock {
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

impl Logic for UserBlock {
    fn update(&mut self) {}
}

impl Block for UserBlock {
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

/// Finds out whether a block has a field `pixel`.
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
