//! The source of the exported core, whose colours come in from the user's design.

use rust_hdl::prelude::*;

use super::port::{Source, SourcePort};
use crate::gateware::hdl::{Parameter, Socket};
use crate::gateware::storage::ReadRequest;
use crate::protocol::picture;

/// Returns the exported core's picture source, which takes the colours (an `Rgb`) from its input
/// pins, `latency` cycles after their pixels' coordinates.
pub fn source(latency: usize) -> Source {
    let no_request = Parameter::zero();
    Source::new(External { no_request, ..External::default() }, picture::OWN_PIXELS, latency)
}

#[derive(LogicBlock, Default)]
struct External {
    port: Socket<SourcePort>,
    no_request: Parameter<ReadRequest>,
}

pluggable!(External, SourcePort);

impl Logic for External {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.rgb.next.red = self.port.pins_in.val().get_bits::<32>(0);
        self.port.rgb.next.green = self.port.pins_in.val().get_bits::<32>(32);
        self.port.rgb.next.blue = self.port.pins_in.val().get_bits::<32>(64);

        self.port.ready.next = true;
        self.port.hold.next = false;
        self.port.read_data.next = 0.into();
        self.port.after_press.next = 0.into();
        self.port.storage_request.next = self.no_request.val();
        self.port.pins_out.next = 0.into();
    }
}
