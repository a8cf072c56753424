//! The choice of picture, from the button or the host to the mixer.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Handshake, Parameter, parameter};
use crate::gateware::host::{RegisterAccess, registers};

/// Holds, on the control clock, the number of the picture that the button or the host has selected.
/// It passes the number to the word clock, where it changes only in vertical blanking.
#[derive(LogicBlock, Default)]
pub struct Selector {
    pub clock_control: Signal<In, Clock>,
    pub registers: Signal<In, RegisterAccess>,
    /// High for one cycle after a short press of the button, to select the picture whose number is
    /// `after_press`.
    pub short_press: Signal<In, Bit>,
    pub after_press: Signal<In, Bits<8>>,
    /// The number of the picture that the button or the host has selected, on the control clock.
    pub selected: Signal<Out, Bits<8>>,
    pub clock_word: Signal<In, Clock>,
    pub in_blanking: Signal<In, Bit>,
    /// The number of the picture for this frame, on the word clock.
    pub picture: Signal<Out, Bits<8>>,
    // These three hold the number XORed with `first`, since every register starts at 0.
    choice: DFF<Bits<8>>,
    crossing: Handshake<Bits<8>>,
    frame_source: DFF<Bits<8>>,
    /// The number of the picture that is shown from power-up.
    first: Parameter<Bits<8>>,
    /// The bits that are set in any number of a picture that this design can show. Synthesis drops
    /// the other bits from the register that holds the selection.
    number_mask: Parameter<Bits<8>>,
    address: Parameter<Bits<4>>,
}

impl Selector {
    /// Returns the block that holds the selected picture's number. It starts at `first`, and keeps
    /// only the bits that are set in `number_mask`.
    pub fn new(first: u8, number_mask: u8) -> Self {
        Self {
            first: parameter(first),
            number_mask: parameter(number_mask),
            address: parameter(registers::PICTURE),
            ..Self::default()
        }
    }
}

impl Logic for Selector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock_control, choice);
        if self.short_press.val() {
            self.choice.d.next = self.after_press.val() ^ self.first.val();
        }
        if self.registers.val().write && (self.registers.val().write_address == self.address.val())
        {
            self.choice.d.next =
                self.registers.val().write_data.get_bits::<8>(0) ^ self.first.val();
        }
        self.selected.next = (self.choice.q.val() ^ self.first.val()) & self.number_mask.val();

        self.crossing.send_clock.next = self.clock_control.val();
        self.crossing.value.next = self.choice.q.val();
        self.crossing.send.next = true;
        self.crossing.receive_clock.next = self.clock_word.val();

        dff_setup!(self, clock_word, frame_source);
        if self.in_blanking.val() {
            self.frame_source.d.next = self.crossing.received.val();
        }
        self.picture.next = (self.frame_source.q.val() ^ self.first.val()) & self.number_mask.val();
    }
}
