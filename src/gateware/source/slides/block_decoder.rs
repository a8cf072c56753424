//! Turns the buffered row of blocks into pixels, each twice as wide and high as it is stored.

use rust_hdl::prelude::*;

use super::channel_decoder::ChannelDecoder;
use crate::gateware::hdl::{Parameter, parameter, several};
use crate::gateware::video::{PixelSettings, Raster, Rgb, TimingSettings};

/// The clock cycles from addressing a stored picture's pixel in the row buffer to having its
/// colours: one for the RAM, one for the register after it, and four for a [`ChannelDecoder`].
const LEAD: u32 = 6;

/// Decodes a stored picture from the two buffers that each hold a row of its compressed 4x4 blocks,
/// and gives the pixels' colours, on the word clock.
///
/// Its latency is 0, because it counts columns and lines of its own, ahead of the video timing
/// generator's.
#[derive(LogicBlock, Default)]
pub struct BlockDecoder {
    pub clock: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    pub pixels: Signal<In, PixelSettings>,
    pub raster: Signal<In, Raster>,
    /// High for one cycle as the stored picture's decoder switches buffers to start any row of 4x4
    /// blocks.
    pub row_start: Signal<Out, Bit>,
    /// High with `row_start` if the row of a stored picture's 4x4 blocks that is starting is a
    /// frame's first.
    pub frame_start: Signal<Out, Bit>,
    /// High with `row_start` if the row of a stored picture's 4x4 blocks that is starting is a
    /// frame's last.
    pub last_row_start: Signal<Out, Bit>,
    /// Which of the two buffers, each holding a row of a stored picture's 4x4 blocks, is being
    /// shown: 0 or 1.
    pub bank: Signal<Out, Bit>,
    /// The read address in a stored picture's row buffers. From the top bit down, it holds the
    /// buffer, the 4x4 block and the line of that block. The block's `centre`, `span` and `weights`
    /// are due a cycle later, in the form in which `Unpacker` wrote them.
    pub address: Signal<Out, Bits<11>>,
    pub centre: Signal<In, Bits<24>>,
    pub span: Signal<In, Bits<21>>,
    pub weights: Signal<In, Bits<12>>,
    pub rgb: Signal<Out, Rgb>,
    /// High in the cycle before the stored picture's decoder gives its first RAM address for a scan
    /// line.
    line_starting: DFF<Bit>,
    /// High if the next scan line starts a row of the stored picture's 4x4 blocks, other than the
    /// frame's first.
    before_row: DFF<Bit>,
    /// High if the next scan line is the frame's first.
    before_frame: DFF<Bit>,
    /// High if the next scan line starts the frame's last row of the stored picture's 4x4 blocks.
    before_last_row: DFF<Bit>,
    column: DFF<Bits<11>>,
    /// The panel's scan line within the current row of a stored picture's 4x4 blocks. Each stored
    /// line is shown twice, so it runs from 0 to 7.
    line: DFF<Bits<3>>,
    shown_bank: DFF<Bit>,
    /// Which of the four pixels across a stored picture's 4x4 block the row buffer's output is for.
    place: DFF<Bits<2>>,
    /// The lowest bit of the scan line's number (`line`) for each of the last five cycles, which
    /// delays it for the dither.
    parities: DFF<Bits<5>>,
    held_centre: DFF<Bits<24>>,
    held_span: DFF<Bits<21>>,
    /// The weights of this clock cycle's two pixels of a stored picture, with the left one's in the
    /// top three bits. A pixel's colour is its block's `centre + weight * span / 4`.
    held_weights: DFF<Bits<6>>,
    /// The weight of each pixel of a stored picture that is decoded in this clock cycle. A pixel's
    /// colour is its block's `centre + weight * span / 4`.
    pixel_weights: Vec<Signal<Local, Bits<3>>>,
    /// A decoder for each of red, green and blue of each pixel of a stored picture that is shown in
    /// one clock cycle.
    channels: Vec<ChannelDecoder>,
    /// The decoded red, green and blue of this clock cycle, with a byte for each of the panel's
    /// pixels.
    levels: Vec<Signal<Local, Bits<32>>>,
    stride: Signal<Local, Bits<16>>,
    /// The pixel column of the video timing at which the stored picture's decoder prepares for the
    /// next line.
    line_start_column: Signal<Local, Bits<16>>,
    last_line: Signal<Local, Bits<16>>,
    last_active_line: Signal<Local, Bits<16>>,
    line_before_last_row: Signal<Local, Bits<16>>,
    lead_words: Parameter<Bits<16>>,
}

impl BlockDecoder {
    /// Returns a decoder of stored pictures that gives up to `pixels_per_word` pixels per clock
    /// cycle.
    pub fn new(pixels_per_word: usize) -> Self {
        Self {
            channels: several(3 * pixels_per_word.div_ceil(2)),
            pixel_weights: several(pixels_per_word.div_ceil(2)),
            levels: several(3),
            lead_words: parameter(LEAD + 2),
            ..Self::default()
        }
    }
}

impl Logic for BlockDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            line_starting,
            before_row,
            before_frame,
            before_last_row,
            column,
            line,
            shown_bank
        );
        dff_setup!(self, clock, place, parities, held_centre, held_span, held_weights);
        self.stride.next = bit_cast::<16, 2>(self.pixels.val().last_offset) + 1;
        self.line_start_column.next = self.lead_words.val();
        for i in 0..2 {
            if self.pixels.val().last_offset.get_bit(i) {
                self.line_start_column.next = self.line_start_column.val() << 1;
            }
        }
        if self.line_start_column.val() < self.timing.val().h_total {
            self.line_start_column.next = self.timing.val().h_total - self.line_start_column.val();
        } else {
            self.line_start_column.next = 0.into();
        }
        self.last_line.next = self.timing.val().v_total - 1;
        self.last_active_line.next = self.timing.val().v_active - 1;
        // A row of blocks is eight of the panel's lines.
        self.line_before_last_row.next = (self.last_active_line.val() & 0xfff8) - 1;
        if self.last_active_line.val() < 8 {
            self.line_before_last_row.next = self.last_line.val();
        }

        self.line_starting.d.next = self.raster.val().x == self.line_start_column.val();
        self.before_frame.d.next = self.raster.val().y == self.last_line.val();
        self.before_last_row.d.next = self.raster.val().y == self.line_before_last_row.val();
        self.before_row.d.next = self.raster.val().active_line
            && (self.raster.val().y.get_bits::<3>(0) == 7)
            && (self.raster.val().y != self.last_active_line.val());
        self.frame_start.next = self.line_starting.q.val() && self.before_frame.q.val();
        self.last_row_start.next = self.line_starting.q.val() && self.before_last_row.q.val();
        self.row_start.next =
            self.frame_start.val() || (self.line_starting.q.val() && self.before_row.q.val());

        self.column.d.next = self.column.q.val() + bit_cast::<11, 16>(self.stride.val());
        if self.line_starting.q.val() {
            self.column.d.next = 0.into();
            self.line.d.next = self.line.q.val() + 1;
        }
        if self.row_start.val() {
            self.line.d.next = 0.into();
            self.shown_bank.d.next = !self.shown_bank.q.val();
        }
        self.bank.next = self.shown_bank.q.val();
        self.address.next =
            ((self.column.q.val() >> 3) << 2) | bit_cast::<11, 3>(self.line.q.val() >> 1);
        self.address.next = self.address.val().replace_bit(10, self.shown_bank.q.val());
        self.place.d.next = self.column.q.val().get_bits::<2>(1);
        self.parities.d.next =
            (self.parities.q.val() << 1).replace_bit(0, self.line.q.val().get_bit(0));

        self.held_centre.d.next = self.centre.val();
        self.held_span.d.next = self.span.val();
        match self.place.q.val().index() {
            0 => self.held_weights.d.next = self.weights.val().get_bits::<6>(6),
            1 => self.held_weights.d.next = self.weights.val().get_bits::<6>(3),
            2 => self.held_weights.d.next = self.weights.val().get_bits::<6>(0),
            _ => self.held_weights.d.next = self.weights.val().get_bits::<6>(0) << 3,
        }

        for pixel in 0..self.pixel_weights.len() {
            self.pixel_weights[pixel].next = self.held_weights.q.val().get_bits::<3>(3 - 3 * pixel);
        }
        for i in 0..3 {
            self.levels[i].next = 0.into();
            for pixel in 0..self.pixel_weights.len() {
                self.channels[3 * pixel + i].clock.next = self.clock.val();
                self.channels[3 * pixel + i].centre.next =
                    self.held_centre.q.val().get_bits::<8>(8 * i);
                self.channels[3 * pixel + i].span.next =
                    self.held_span.q.val().get_bits::<7>(7 * i);
                self.channels[3 * pixel + i].weight.next = self.pixel_weights[pixel].val();
                self.channels[3 * pixel + i].dithers.next = self.pixels.val().is_six_bit;
                self.channels[3 * pixel + i].is_odd_line.next = self.parities.q.val().get_bit(4);
                self.levels[i].next = self.levels[i].val()
                    | (self.channels[3 * pixel + i].left.val().index() << (16 * pixel))
                        .to_bits::<32>()
                    | (self.channels[3 * pixel + i].right.val().index() << (16 * pixel + 8))
                        .to_bits::<32>();
            }
        }
        // With one pixel to a word, an odd one is a channel decoder's right pixel.
        if (self.stride.val() == 1) && self.raster.val().x.get_bit(0) {
            for i in 0..3 {
                self.levels[i].next = self.levels[i].val() >> 8;
            }
        }
        self.rgb.next.red = self.levels[0].val();
        self.rgb.next.green = self.levels[1].val();
        self.rgb.next.blue = self.levels[2].val();
    }
}
