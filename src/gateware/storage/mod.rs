//! The board's serial flash, and the sharing of it between the slide show and the host.
//!
//! ```text
//! slide show ------------------------------------+--> FlashReader --+--> pads
//! host --> FlashRequests ==> JobRunner --reads---'                  |
//!          control clock         '--------writes----> FlashWriter --'
//! ```
//!
//! The slide show gives a [`ReadRequest`] and gets a [`ReadReply`]. It knows nothing of the flash's
//! commands or pads. The host gets the flash only while the slide show lends it, which it does
//! between two frames. A design without a serial port has no writer.

pub mod host;
pub mod job;
mod port;
pub mod reader;
pub mod requests;
pub mod runner;
#[cfg(test)]
mod tests;
pub mod writer;

use rust_hdl::prelude::*;

use self::host::{HostClient, HostPort};
use self::reader::FlashReader;
use crate::base::Hertz;
use crate::gateware::hdl::Optional;
use crate::gateware::phy::FamilyCells;
use crate::gateware::phy::flash_pads::{FlashPads, FlashPins};
use crate::signal::{FlashTiming, PictureFormat};

pub use self::port::{ReadReply, ReadRequest};

/// The flash's reader, its writer and its pads. All but `host` is on the word clock.
#[derive(LogicBlock, Default)]
pub struct Storage {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, ReadRequest>,
    pub reply: Signal<Out, ReadReply>,
    pub host: Optional<HostPort>,
    pub pins: FlashPins,
    client: Optional<HostClient>,
    reader: FlashReader,
    pads: FlashPads,
    host_request: Signal<Local, ReadRequest>,
}

impl Storage {
    /// Returns the storage block for pictures of this `format`. With the frequency of the host's
    /// `control_clock`, it has a writer.
    pub fn new(
        cells: &dyn FamilyCells,
        format: &PictureFormat,
        timing: &FlashTiming,
        control_clock: Option<Hertz>,
    ) -> Self {
        Self {
            host: Optional::when(control_clock.is_some()),
            client: control_clock.map(|clock| HostClient::new(format, timing, clock)).into(),
            reader: FlashReader::new(timing.clock),
            pads: FlashPads::new(cells, timing.words_per_clock),
            ..Self::default()
        }
    }
}

impl Logic for Storage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reader, pads);
        self.reader.request.next = self.request.val();
        self.reader.deselect.next = false;
        self.reply.next = self.reader.reply.val();
        self.pads.outputs.next = self.reader.outputs.val();
        self.reader.sck_tick.next = self.pads.sck_tick.val();
        self.reader.received.next = self.pads.received.val();
        FlashPins::link(&mut self.pins, &mut self.pads.pins);

        self.host_request.next = self.request.val();
        for i in 0..self.client.len() {
            HostPort::link(&mut self.host[i], &mut self.client[i].port);
            self.client[i].clock.next = self.clock.val();
            self.client[i].is_lent.next = self.request.val().lends;
            self.client[i].reply.next = self.reader.reply.val();
            self.client[i].is_awake.next = self.reader.is_awake.val();
            self.client[i].sck_tick.next = self.pads.sck_tick.val();
            self.client[i].received.next = self.pads.received.val();
            self.reply.next.is_wanted = self.client[i].wants_flash.val();
            self.reply.next.is_held = self.client[i].holds.val();
            self.reply.next.is_changing = self.client[i].is_changing.val();

            self.host_request.next = self.client[i].request.val();
            if self.host_request.val().is_active {
                self.reader.request.next = self.host_request.val();
            }
            // The reader must not wake a flash that is busy, so it stays active between two jobs.
            self.reader.request.next.is_active = self.request.val().is_active
                || self.client[i].wants_flash.val()
                || self.client[i].holds.val();
            self.reader.deselect.next = self.client[i].is_writing.val();
            if self.client[i].is_writing.val() {
                self.pads.outputs.next = self.client[i].outputs.val();
            }
        }
    }
}
