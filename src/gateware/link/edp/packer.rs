//! The eDP pixel packer, which turns pixels from the line buffer into bytes on the lanes.

use rust_hdl::prelude::*;

use super::schedule::Slots;
use super::symbols::{BE, FE, FS, Symbols, control, symbols};
use crate::gateware::hdl::{Parameter, several};

/// The position of one link clock's two bytes within an eDP lane's stream of pixel bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Cursor {
    /// High if the bytes that an eDP lane sends in this clock use up the current pixel, so that the
    /// next is loaded.
    advance: Bit,
    /// The position of the lowest bit of the two bytes that an eDP lane sends in this clock, within
    /// the 32-bit register that holds the lane's current pixel and the start of its next.
    lowest: Bits<5>,
}

/// Makes each eDP lane's pixel bytes and control symbols, on the link clock. `slots` says what each
/// of a clock's two symbols is to carry. Pixel p goes to lane p mod lanes, and a lane's pixels form
/// one string of bits, highest first. `symbols` follows `slots` by 4 clocks, and `ahead` is `slots`
/// delayed by 2. The line buffer's data, `words`, must follow `address` by one clock.
#[derive(LogicBlock, Default)]
pub struct PixelPacker {
    pub clock: Signal<In, Clock>,
    pub slots: Signal<In, Slots>,
    /// The address of the four-pixel word to read from the eDP line buffer, within the half that
    /// holds the current line.
    pub address: Signal<Out, Bits<8>>,
    /// The four pixels read from the line buffer, each with red's highest bit in bit 31.
    pub words: [Signal<In, Bits<32>>; 4],
    pub symbols: Vec<Signal<Out, Symbols>>,
    pub ahead: Signal<Out, Slots>,
    lanes: Parameter<Bits<10>>,
    /// A mask for a pixel's index in a four-pixel word of the line buffer. It clears the bits that
    /// select the eDP lane that sends the pixel.
    place_mask: Parameter<Bits<2>>,
    numbers: [Parameter<Bits<2>>; 4],
    deep: Parameter<Bit>,
    pixel_less_one_byte: Parameter<Bits<5>>,
    pixel_less_two_bytes: Parameter<Bits<5>>,
    two_bytes: Parameter<Bits<5>>,
    one_pixel_byte: Parameter<Symbols>,
    two_pixel_bytes: Parameter<Symbols>,
    blanking_end: Parameter<Symbols>,
    fill_start: Parameter<Symbols>,
    fill_end: Parameter<Symbols>,
    /// The number of bits of each eDP lane's current pixel that have been sent.
    used: DFF<Bits<5>>,
    /// The column of the next pixel that eDP lane 0 will load from the line buffer.
    column: DFF<Bits<10>>,
    /// The index of eDP lane 0's next pixel within the four-pixel word now read from the line
    /// buffer: `column` mod 4, a clock later.
    place: DFF<Bits<2>>,
    delayed: [DFF<Slots>; 2],
    cursors: [DFF<Cursor>; 2],
    /// The control symbols that every eDP lane sends in this clock. Either of the clock's two
    /// symbols that is not a control symbol is zero here.
    controls: DFF<Symbols>,
    /// A mask over the two symbols that an eDP lane sends in this clock, with ones in the data bits
    /// of each symbol that is a pixel byte.
    pixel_bits: DFF<Symbols>,
    fetched: Vec<DFF<Bits<32>>>,
    following: Vec<DFF<Bits<32>>>,
    /// For each eDP lane, the current pixel in the high bits, and as much of the next pixel as fits
    /// below it.
    window: Vec<DFF<Bits<32>>>,
    bytes: Vec<DFF<Bits<16>>>,
    out: Vec<DFF<Symbols>>,
}

impl PixelPacker {
    pub fn new(lanes: usize, bits_per_colour: u8) -> Self {
        let bits_per_pixel = 3 * bits_per_colour;
        Self {
            symbols: several(lanes),
            lanes: Parameter::new(lanes.to_bits()),
            place_mask: Parameter::new((4 - lanes).to_bits()),
            numbers: [0u8, 1, 2, 3].map(|number| Parameter::new(number.to_bits())),
            deep: Parameter::new(bits_per_colour == 8),
            pixel_less_one_byte: Parameter::new((bits_per_pixel - 8).to_bits()),
            pixel_less_two_bytes: Parameter::new((bits_per_pixel - 16).to_bits()),
            two_bytes: Parameter::new(16.into()),
            one_pixel_byte: Parameter::new(symbols(0xFF, 0)),
            two_pixel_bytes: Parameter::new(symbols(0xFF, 0xFF)),
            blanking_end: Parameter::new(symbols(0, control(BE))),
            fill_start: Parameter::new(symbols(control(FS), 0)),
            fill_end: Parameter::new(symbols(0, control(FE))),
            fetched: several(lanes),
            following: several(lanes),
            window: several(lanes),
            bytes: several(lanes),
            out: several(lanes),
            ..Self::default()
        }
    }
}

impl Logic for PixelPacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, used, column, place, controls, pixel_bits);
        for stage in 0..2 {
            self.cursors[stage].clock.next = self.clock.val();
            self.delayed[stage].clock.next = self.clock.val();
        }
        self.delayed[0].d.next = self.slots.val();
        self.delayed[1].d.next = self.delayed[0].q.val();
        self.cursors[1].d.next = self.cursors[0].q.val();
        self.ahead.next = self.delayed[1].q.val();

        self.address.next = self.column.q.val().get_bits::<8>(2);
        self.place.d.next = self.column.q.val().get_bits::<2>(0);
        self.cursors[0].d.next.lowest = self.two_bytes.val() - self.used.q.val();
        self.cursors[0].d.next.advance = true;
        self.column.d.next = self.column.q.val() + self.lanes.val();
        if self.slots.val().prime {
            self.used.d.next = 0.into();
        } else if self.slots.val().second_is_pixel
            & (self.used.q.val() >= self.pixel_less_two_bytes.val())
        {
            self.used.d.next = self.used.q.val() - self.pixel_less_two_bytes.val();
        } else if self.slots.val().first_is_pixel
            & (self.used.q.val() >= self.pixel_less_one_byte.val())
        {
            self.used.d.next = self.used.q.val() - self.pixel_less_one_byte.val();
        } else {
            self.cursors[0].d.next.advance = false;
            self.column.d.next = self.column.q.val();
            if self.slots.val().second_is_pixel {
                self.used.d.next = self.used.q.val() + 16;
            } else if self.slots.val().first_is_pixel {
                self.used.d.next = self.used.q.val() + 8;
            }
        }
        // Each line's end resets the column. Video starts with blank lines, so a line that was cut
        // short leaves no stale column.
        if self.slots.val().last {
            self.column.d.next = 0.into();
        }

        self.pixel_bits.d.next = 0.into();
        if self.delayed[1].q.val().second_is_pixel {
            self.pixel_bits.d.next = self.two_pixel_bytes.val();
        } else if self.delayed[1].q.val().first_is_pixel {
            self.pixel_bits.d.next = self.one_pixel_byte.val();
        }
        self.controls.d.next = 0.into();
        if self.delayed[1].q.val().open {
            self.controls.d.next = self.blanking_end.val();
        } else if self.delayed[1].q.val().second_starts_fill {
            self.controls.d.next = self.fill_start.val() << 9;
        } else if self.delayed[1].q.val().first_starts_fill {
            self.controls.d.next = self.fill_start.val();
            if self.delayed[1].q.val().second_ends_fill {
                self.controls.d.next = self.fill_start.val() | self.fill_end.val();
            }
        } else if self.delayed[1].q.val().second_ends_fill {
            self.controls.d.next = self.fill_end.val();
        }

        for lane in 0..self.out.len() {
            self.fetched[lane].clock.next = self.clock.val();
            self.following[lane].clock.next = self.clock.val();
            self.window[lane].clock.next = self.clock.val();
            self.bytes[lane].clock.next = self.clock.val();
            self.out[lane].clock.next = self.clock.val();

            self.fetched[lane].d.next = 0.into();
            for place in 0..4 {
                if ((self.place.q.val() & self.place_mask.val()) | self.numbers[lane].val())
                    == self.numbers[place].val()
                {
                    self.fetched[lane].d.next = self.words[place].val();
                }
            }

            self.following[lane].d.next = self.following[lane].q.val();
            self.window[lane].d.next = self.window[lane].q.val();
            if self.cursors[1].q.val().advance {
                self.following[lane].d.next = self.fetched[lane].q.val();
                if self.deep.val() {
                    self.window[lane].d.next =
                        self.following[lane].q.val() | (self.fetched[lane].q.val() >> 24);
                } else {
                    self.window[lane].d.next =
                        self.following[lane].q.val() | (self.fetched[lane].q.val() >> 18);
                }
            }
            // The offset is always even. Masking its low bit tells synthesis so, and halves the
            // shifter.
            self.bytes[lane].d.next = self.window[lane]
                .q
                .val()
                .get_bits::<16>((self.cursors[1].q.val().lowest & 30).index());
            self.out[lane].d.next = self.controls.q.val()
                | (self.pixel_bits.q.val()
                    & ((self.bytes[lane].q.val().index() >> 8)
                        | ((self.bytes[lane].q.val().index() & 255) << 9))
                        .to_bits::<18>());
            self.symbols[lane].next = self.out[lane].q.val();
        }
    }
}
