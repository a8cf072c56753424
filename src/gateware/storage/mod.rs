//! The board's serial flash, on the word clock.
//!
//! A client gives a [`ReadRequest`] and gets a [`ReadReply`]. It knows nothing of the flash's
//! commands or pads. The slide show is the only client.

mod port;
pub mod reader;

use rust_hdl::prelude::*;

use self::reader::FlashReader;
use crate::gateware::phy::FamilyCells;
use crate::gateware::phy::flash_pads::{FlashPads, FlashPins};
use crate::signal::PictureFormat;

pub use self::port::{ReadReply, ReadRequest};

/// The flash's reader and its pads.
#[derive(LogicBlock, Default)]
pub struct Storage {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, ReadRequest>,
    pub reply: Signal<Out, ReadReply>,
    pub pins: FlashPins,
    reader: FlashReader,
    pads: FlashPads,
}

impl Storage {
    /// Returns the flash reader and its I/O pads, set to the read rate that the stored pictures'
    /// `format` needs.
    pub fn new(cells: &dyn FamilyCells, format: &PictureFormat) -> Self {
        Self {
            reader: FlashReader::new(format.clock),
            pads: FlashPads::new(cells, format.words_per_clock),
            ..Self::default()
        }
    }
}

impl Logic for Storage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reader, pads);
        self.reader.request.next = self.request.val();
        self.reply.next = self.reader.reply.val();
        self.pads.outputs.next = self.reader.outputs.val();
        self.reader.sck_tick.next = self.pads.sck_tick.val();
        self.reader.received.next = self.pads.received.val();
        FlashPins::link(&mut self.pins, &mut self.pads.pins);
    }
}
