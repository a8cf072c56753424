//! What the computer can show in place of the design's own picture.

use rust_hdl::prelude::*;

use super::console::Console;
use crate::gateware::hdl::{Optional, Parameter, Synchroniser, parameter};
use crate::protocol::picture;

/// What [`Overlay`] needs from the top of a design.
#[derive(LogicInterface, Default)]
pub struct OverlayPort {
    /// Asynchronous. A change shows two clocks later, so it may tear one frame. Red in the lowest
    /// byte.
    pub colour: Signal<In, Bits<24>>,
    /// To the read port of the console's RAM, on the word clock.
    pub cell_address: Signal<Out, Bits<12>>,
    pub cell_data: Signal<In, Bits<16>>,
}

/// Passes the `under_*` colours through, unless `shown` asks for the solid colour or the console.
/// Word clock, latency 0. Colours hold a byte per pixel, the leftmost lowest.
#[derive(LogicBlock, Default)]
pub struct Overlay {
    pub clock: Signal<In, Clock>,
    pub port: OverlayPort,
    pub shown: Signal<In, Bits<5>>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub under_red: Signal<In, Bits<32>>,
    pub under_green: Signal<In, Bits<32>>,
    pub under_blue: Signal<In, Bits<32>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    console: Optional<Console>,
    colour: Synchroniser<Bits<24>>,
    shows_colour: Parameter<Bits<5>>,
    shows_console: Parameter<Bits<5>>,
}

impl Overlay {
    pub fn new(console: Option<Console>) -> Self {
        Self {
            console: console.into(),
            shows_colour: parameter(picture::in_five_bits(picture::COLOUR)),
            shows_console: parameter(picture::in_five_bits(picture::CONSOLE)),
            ..Self::default()
        }
    }
}

impl Logic for Overlay {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, colour);
        self.colour.raw.next = self.port.colour.val();
        self.red.next = self.under_red.val();
        self.green.next = self.under_green.val();
        self.blue.next = self.under_blue.val();
        if self.shown.val() == self.shows_colour.val() {
            self.red.next = bit_cast::<32, 8>(self.colour.synced.val().get_bits::<8>(0));
            self.green.next = bit_cast::<32, 8>(self.colour.synced.val().get_bits::<8>(8));
            self.blue.next = bit_cast::<32, 8>(self.colour.synced.val().get_bits::<8>(16));
            // To two pixels, and then to four.
            for i in 1..3 {
                self.red.next = self.red.val() | (self.red.val() << (8 * i));
                self.green.next = self.green.val() | (self.green.val() << (8 * i));
                self.blue.next = self.blue.val() | (self.blue.val() << (8 * i));
            }
        }
        self.port.cell_address.next = 0.into();
        for i in 0..self.console.len() {
            self.console[i].clock.next = self.clock.val();
            self.console[i].x.next = self.x.val();
            self.console[i].y.next = self.y.val();
            self.console[i].cell_data.next = self.port.cell_data.val();
            self.port.cell_address.next = self.console[i].cell_address.val();
            if self.shown.val() == self.shows_console.val() {
                self.red.next = self.console[i].red.val();
                self.green.next = self.console[i].green.val();
                self.blue.next = self.console[i].blue.val();
            }
        }
    }
}
