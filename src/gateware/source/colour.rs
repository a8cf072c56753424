//! The source that fills the picture with one colour, which the host chooses.

use rust_hdl::prelude::*;

use super::port::{Source, SourcePort, SourceRequest};
use crate::base::Result;
use crate::gateware::hdl::{Handshake, Parameter, Socket, parameter};
use crate::gateware::host::registers;
use crate::gateware::storage::ReadRequest;
use crate::protocol::picture;

/// Returns the picture source that shows a solid colour, if the design has a host to choose the
/// colour over the serial port.
pub fn source(request: &SourceRequest) -> Result<Option<Source>> {
    let block = SolidColour {
        addresses: (registers::COLOUR..registers::COLOUR + 3).map(parameter).collect(),
        no_request: Parameter::zero(),
        ..SolidColour::default()
    };
    Ok(request.has_host.then(|| Source::new(block, picture::COLOUR, 0)))
}

/// The picture source that fills the screen with the colour that the host writes to a register. A
/// new colour shows at once, so one frame may have both the old and the new.
#[derive(LogicBlock, Default)]
struct SolidColour {
    port: Socket<SourcePort>,
    /// The solid colour that the host chose, with red in the lowest byte, then green and blue. It
    /// is on the control clock.
    colour: DFF<Bits<24>>,
    crossing: Handshake<Bits<24>>,
    /// The solid colour's red, green and blue, each repeated for the four pixels of a video word.
    words: [Signal<Local, Bits<32>>; 3],
    /// The register addresses at which the host reads the solid colour's red, green and blue. It
    /// writes all three at the first.
    addresses: Vec<Parameter<Bits<4>>>,
    no_request: Parameter<ReadRequest>,
}

pluggable!(SolidColour, SourcePort);

impl Logic for SolidColour {
    #[hdl_gen]
    fn update(&mut self) {
        self.colour.clock.next = self.port.clock_control.val();
        self.colour.d.next = self.colour.q.val();
        if self.port.registers.val().write
            && (self.port.registers.val().write_address == self.addresses[0].val())
        {
            self.colour.d.next = self.port.registers.val().write_data.get_bits::<24>(0);
        }
        self.crossing.send_clock.next = self.port.clock_control.val();
        self.crossing.value.next = self.colour.q.val();
        self.crossing.send.next = true;
        self.crossing.receive_clock.next = self.port.clock_word.val();

        self.port.read_data.next = 0.into();
        for i in 0..3 {
            if self.port.registers.val().read_address == self.addresses[i].val() {
                self.port.read_data.next = self.colour.q.val().get_bits::<8>(8 * i);
            }
            self.words[i].next =
                self.crossing.received.val().get_bits::<8>(8 * i).index().to_bits::<32>();
            self.words[i].next = self.words[i].val() | (self.words[i].val() << 8);
            self.words[i].next = self.words[i].val() | (self.words[i].val() << 16);
        }
        self.port.rgb.next.red = self.words[0].val();
        self.port.rgb.next.green = self.words[1].val();
        self.port.rgb.next.blue = self.words[2].val();

        self.port.ready.next = true;
        self.port.hold.next = false;
        self.port.after_press.next = 0.into();
        self.port.storage_request.next = self.no_request.val();
        self.port.pins_out.next = 0.into();
    }
}
