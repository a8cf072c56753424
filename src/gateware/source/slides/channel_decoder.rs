//! Computes one colour channel of a stored picture's pixel, from its block's centre, span and
//! weight.

use rust_hdl::prelude::*;

/// Computes `centre + weight * span / 4`, clamped to a byte, for one colour channel of a stored
/// pixel. `left` and `right` are the levels of the two panel pixels in a line that show it. The
/// latency is 4 cycles.
#[derive(LogicBlock, Default)]
pub struct ChannelDecoder {
    pub clock: Signal<In, Clock>,
    pub centre: Signal<In, Bits<8>>,
    /// One colour channel of the span of a stored picture's 4x4 block, in two's complement. A pixel
    /// of the block is `centre + weight * span / 4`.
    pub span: Signal<In, Bits<7>>,
    /// The weight of a stored picture's pixel, whose colour is its block's
    /// `centre + weight * span / 4`. It is a sign bit above a two-bit code for the size 1, 3, 6
    /// or 8.
    pub weight: Signal<In, Bits<3>>,
    /// High on odd lines of the panel, for the dither. It must come three cycles after the stored
    /// pixel's `centre`, `span` and `weight`.
    pub is_odd_line: Signal<In, Bit>,
    /// Turns dithering on, for a 6-bit link. The top six bits of the 2x2 panel pixels that show a
    /// stored pixel then add up to its 8-bit level.
    pub dithers: Signal<In, Bit>,
    pub left: Signal<Out, Bits<8>>,
    pub right: Signal<Out, Bits<8>>,
    /// A stored pixel's offset from its block's centre colour, which is `weight * span` in quarters
    /// of a level. For a negative weight it is the ones' complement, and the next stage adds the
    /// missing 1.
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
        // The sign is left out of this sum: with one net on both inputs of an adder's bit,
        // nextpnr's router may never finish.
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

        // Adding 2 quarters rounds to the nearest level.
        self.sum.d.next = ((bit_cast::<12, 8>(self.middle.q.val()) << 2) | 2)
            .replace_bit(0, self.is_negative.q.val())
            + self.product.q.val();

        self.level.d.next = self.sum.q.val().get_bits::<8>(2);
        if self.dithers.val() {
            // Scale 0 to 255 down to 0 to 252, since four 6-bit pixels add up to at most 252.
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
