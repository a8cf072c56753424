//! One channel of one stored pixel.

use rust_hdl::prelude::*;

/// Gives `centre + weight * span / 4`, held to a byte, for the two pixels of the panel that show it.
/// Latency 4.
#[derive(LogicBlock, Default)]
pub struct ChannelDecoder {
    pub clock: Signal<In, Clock>,
    pub centre: Signal<In, Bits<8>>,
    /// Signed.
    pub span: Signal<In, Bits<7>>,
    /// A sign, above the sizes 1, 3, 6 and 8.
    pub weight: Signal<In, Bits<3>>,
    /// For the dither. Due three cycles after the others.
    pub is_odd_line: Signal<In, Bit>,
    /// High for a 6-bit link. The top six bits of the 2x2 pixels that show a stored pixel then add up to
    /// its eight.
    pub dithers: Signal<In, Bit>,
    pub left: Signal<Out, Bits<8>>,
    pub right: Signal<Out, Bits<8>>,
    /// In quarters, and signed.
    product: DFF<Bits<12>>,
    is_negative: DFF<Bit>,
    middle: DFF<Bits<8>>,
    sum: DFF<Bits<12>>,
    level: DFF<Bits<8>>,
    left_level: DFF<Bits<8>>,
    right_level: DFF<Bits<8>>,
    once: Signal<Local, Bits<12>>,
    thrice: Signal<Local, Bits<12>>,
    size: Signal<Local, Bits<12>>,
}

impl Logic for ChannelDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, product, is_negative, middle, sum, level, left_level, right_level);
        self.once.next = bit_cast::<12, 7>(self.span.val());
        if self.span.val().get_bit(6) {
            self.once.next = self.once.val() | 0xf80;
        }
        // The sign is left out of this sum: with one net on both inputs of an adder's bit, nextpnr's
        // router may never finish.
        self.thrice.next = (self.once.val() & 63) + ((self.once.val() & 63) << 1);
        if self.span.val().get_bit(6) {
            self.thrice.next = self.thrice.val() - 192;
        }

        match self.weight.val().get_bits::<2>(0).index() {
            0 => self.size.next = self.once.val(),
            1 => self.size.next = self.thrice.val(),
            2 => self.size.next = self.thrice.val() << 1,
            _ => self.size.next = self.once.val() << 3,
        }
        // To subtract is to add the inverse and 1.
        self.product.d.next = self.size.val();
        if self.weight.val().get_bit(2) {
            self.product.d.next = !self.size.val();
        }
        self.is_negative.d.next = self.weight.val().get_bit(2);
        self.middle.d.next = self.centre.val();

        // The 2 rounds it.
        self.sum.d.next = ((bit_cast::<12, 8>(self.middle.q.val()) << 2) | 2)
            .replace_bit(0, self.is_negative.q.val())
            + self.product.q.val();

        self.level.d.next = self.sum.q.val().get_bits::<8>(2);
        if self.dithers.val() {
            // Six bits end at 252.
            self.level.d.next = self.sum.q.val().get_bits::<8>(2)
                - bit_cast::<8, 2>(self.sum.q.val().get_bits::<2>(8));
        }
        if self.sum.q.val().get_bit(11) {
            self.level.d.next = 0.into();
        } else if self.sum.q.val().get_bit(10) && self.dithers.val() {
            self.level.d.next = 252.into();
        } else if self.sum.q.val().get_bit(10) {
            self.level.d.next = 255.into();
        }

        self.left_level.d.next = self.level.q.val();
        self.right_level.d.next = self.level.q.val();
        if self.dithers.val() {
            self.left_level.d.next = self.level.q.val()
                + bit_cast::<8, 1>(self.is_odd_line.val().into())
                    .replace_bit(1, self.is_odd_line.val());
            self.right_level.d.next = self.level.q.val()
                + bit_cast::<8, 1>(self.is_odd_line.val().into())
                    .replace_bit(1, !self.is_odd_line.val());
        }
        self.left.next = self.left_level.q.val();
        self.right.next = self.right_level.q.val();
    }
}
