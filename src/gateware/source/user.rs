//! A user's [`PixelSource`] as a source: one copy of it for each pixel of a word.

use rust_hdl::prelude::*;

use super::pixel::{MAX_LATENCY, Pixel, PixelSource};
use super::port::{PINS_IN, PINS_OUT, Source, SourcePort, SourceRequest};
use crate::base::{Error, Result, Role};
use crate::gateware::hdl::{
    Direction, Outline, OutlinePort, OwnPin, Parameter, SignalBit, Socket, Wires, as_written,
    parameter,
};
use crate::gateware::storage::ReadRequest;
use crate::protocol::picture;

/// Returns the picture source that wraps a user's `PixelSource`, if the design is to show one.
pub fn source(request: &SourceRequest) -> Result<Option<Source>> {
    let Some(factory) = &request.content.own else { return Ok(None) };
    let copies = (0..request.pixels_per_word).map(|_| UserBlock::new(factory(request.screen)));
    let copies = copies.collect::<Result<Vec<_>>>()?;
    let (latency, own_pins) = (copies[0].latency(), copies[0].own_pins()?);
    let block = UserPixels {
        _wires: pin_wires(&own_pins, copies.len()),
        copies,
        offsets: (0..request.pixels_per_word as u32).map(parameter).collect(),
        number: parameter(picture::OWN_PIXELS),
        no_request: Parameter::zero(),
        ..UserPixels::default()
    };
    Ok(Some(Source { own_pins, ..Source::new(block, picture::OWN_PIXELS, latency) }))
}

/// Returns the wires that take each input of `pins` to all the `copies` of a user's pixel source
/// (there is one for each pixel of a clock cycle), and each output from the first copy.
fn pin_wires(pins: &[OwnPin], copies: usize) -> Wires {
    let mut wires = Wires::default();
    for pin in pins {
        let mut ports = (0..copies).map(|copy| pin.port.of_child(&format!("copies${copy}")));
        if let Role::OwnInput(number) = pin.role {
            ports.for_each(|port| wires.join(port, SignalBit::new("port$pins_in", number)));
        } else if let (Role::OwnOutput(number), Some(first)) = (pin.role, ports.next()) {
            wires.join(SignalBit::new("port$pins_out", number), first);
        }
    }
    wires
}

/// The picture source that wraps a user's `PixelSource`. It holds one copy of that block for each
/// pixel of a clock cycle.
#[derive(LogicBlock, Default)]
struct UserPixels {
    port: Socket<SourcePort>,
    copies: Vec<UserBlock>,
    red: Signal<Local, Bits<32>>,
    green: Signal<Local, Bits<32>>,
    blue: Signal<Local, Bits<32>>,
    /// For each copy of the user's pixel source, the distance of its pixel from the leftmost that
    /// is drawn in the same clock cycle.
    offsets: Vec<Parameter<Bits<16>>>,
    number: Parameter<Bits<8>>,
    no_request: Parameter<ReadRequest>,
    /// The wires between the FPGA pins that a user's pixel source declares, on each instance of it,
    /// and the buses `pins_in` and `pins_out`.
    _wires: Wires,
}

pluggable!(UserPixels, SourcePort);
logic_with_wires!(UserPixels, _wires);

impl UserPixels {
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

/// One instance of a user's pixel source block, of any type. In Verilog it is that block; `pixel`
/// mirrors its ports for RustHDL's macros, which need a field to name.
pub struct UserBlock {
    pub pixel: Pixel,
    block: Box<dyn PixelSource>,
}

impl UserBlock {
    pub fn new(block: Box<dyn PixelSource>) -> Result<Self> {
        if !Outline::of(&*block).top_ports().any(is_of_pixel) {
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

    /// Returns the FPGA pins that the user's pixel source declares. An output without a package
    /// ball is no pin, and stays unconnected.
    fn own_pins(&self) -> Result<Vec<OwnPin>> {
        let outline = Outline::of(&*self.block);
        let is_pin = |port: &&OutlinePort| {
            !is_of_pixel(port)
                && (port.direction != Direction::Output || port.locations().next().is_some())
        };
        let ports = || outline.top_ports().filter(is_pin);
        let pins = OwnPin::all_of(ports())?;
        // Nothing drives the pins in RustHDL's own simulator, which draws the expected picture.
        if let Some(low) = ports().find(|port| port.direction == Direction::Input && !port.is_high)
        {
            let name = as_written(&low.name);
            return Err(Error::design(format!(
                "the pixel source's input `{name}` does not start high"
            ))
            .detail("its pins are pulled up, so it must read high in a simulation")
            .hint("make it with `gateware::input_pins`"));
        }
        for (direction, most, name) in
            [(Direction::Input, PINS_IN, "input"), (Direction::Output, PINS_OUT, "output")]
        {
            let count = OwnPin::roles(&pins, direction).len();
            if count > most {
                return Err(Error::design(format!("the pixel source has {count} {name} pins"))
                    .hint(format!("keep to {most}, or make it a design of its own for `Build`")));
            }
        }
        Ok(pins)
    }
}

/// Returns whether `port` belongs to the field `pixel` of a user's pixel source, which holds its
/// coordinates and colour.
fn is_of_pixel(port: &OutlinePort) -> bool {
    port.name.starts_with("pixel$")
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
