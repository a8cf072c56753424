//! The writer of the eDP line buffer, on the word clock.

use rust_hdl::prelude::*;

use super::schedule::Line;
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::video::Video;
use crate::signal::{EdpFormat, Mode};

/// The number of four-pixel words of a line that are written to the line buffer before the eDP main
/// link is told to start reading it. A transfer unit sends its pixels in a burst that runs up to 8
/// pixels per lane ahead of the picture, and the block that packs pixels into lane bytes holds 3
/// more.
const HEAD_START: u32 = 13;

/// Writes video into the eDP line buffer, a word of four pixels per clock, and tells the main link
/// when to start reading each line. Lines go to the buffer's two halves in turn. Each half is a
/// ring of 256 words, which the link reads about [`HEAD_START`] words behind the writer. Outputs
/// are registered.
#[derive(LogicBlock, Default)]
pub struct LineWriter {
    pub clock: Signal<In, Clock>,
    pub video: Signal<In, Video>,
    /// High while the timing generator is running, so that `video` is valid.
    pub run: Signal<In, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<9>>,
    /// The four pixels to write to the eDP line buffer. Each is packed as red, green and blue with
    /// no gaps, from bit 31 down.
    pub words: [Signal<Out, Bits<32>>; 4],
    pub line: Signal<Out, Line>,
    /// High for one cycle when `line` describes a new video line, which the eDP main link can start
    /// to read from the line buffer.
    pub announce: Signal<Out, Bit>,
    /// In a 3D mode, high during the left eye's frames: 0, 2, 4 and so on. It changes as vertical
    /// sync starts.
    pub left_eye: Signal<Out, Bit>,
    colour_mask: Parameter<Bits<8>>,
    red_place: Parameter<Bits<5>>,
    green_place: Parameter<Bits<5>>,
    blue_place: Parameter<Bits<5>>,
    after_sync_starts: Parameter<Bits<11>>,
    last_word: Parameter<Bits<11>>,
    head_start: Parameter<Bits<11>>,
    stereo: Parameter<Bit>,
    /// The position in its video line of the four-pixel word now at `video`, counted in words. It
    /// is set from HS, because blank lines have no DE.
    column: DFF<Bits<11>>,
    in_step: DFF<Bit>,
    had_hs: DFF<Bit>,
    had_vs: DFF<Bit>,
    had_de: DFF<Bit>,
    bank: DFF<Bit>,
    writing: DFF<Bit>,
    target: DFF<Bits<9>>,
    pixels: [DFF<Bits<32>>; 4],
    announced: DFF<Line>,
    announcing: DFF<Bit>,
    eye: DFF<Bit>,
}

impl LineWriter {
    pub fn new(mode: &Mode, link: &EdpFormat) -> Self {
        let bits = link.bits_per_colour;
        let words = mode.h.total() / 4;
        Self {
            colour_mask: parameter(0xFFu8 << (8 - bits)),
            red_place: parameter(24u8),
            green_place: parameter(24 - bits),
            blue_place: parameter(24 - 2 * bits),
            after_sync_starts: parameter(((mode.h.active + mode.h.front) / 4 + 1) % words),
            last_word: parameter(words - 1),
            head_start: parameter(HEAD_START),
            stereo: Parameter::new(link.stereo),
            ..Self::default()
        }
    }
}

impl Logic for LineWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, in_step, had_hs, had_vs, had_de, bank, writing, target);
        dff_setup!(self, clock, announced, announcing, eye);
        self.had_hs.d.next = self.video.val().hs.any();
        self.had_vs.d.next = self.video.val().vs;
        self.had_de.d.next = self.video.val().de.any();

        self.column.d.next = self.column.q.val() + 1;
        if self.column.q.val() == self.last_word.val() {
            self.column.d.next = 0.into();
            self.bank.d.next = self.bank.q.val() ^ self.in_step.q.val();
        }
        if self.video.val().hs.any() & !self.had_hs.q.val() {
            self.column.d.next = self.after_sync_starts.val();
            self.in_step.d.next = true;
        }
        if self.column.q.val() == 0 {
            self.announced.d.next.active = self.video.val().de.any();
        }
        self.announcing.d.next = self.column.q.val() == self.head_start.val();
        if self.column.q.val() == self.head_start.val() {
            self.announced.d.next.bank = self.bank.q.val();
        }
        if self.video.val().vs & !self.had_vs.q.val() {
            self.eye.d.next = !self.eye.q.val() & self.stereo.val();
        }
        if !self.run.val() {
            self.in_step.d.next = false;
            self.eye.d.next = false;
        }

        // Write one word more than the line has, because the line's last byte may be padded from
        // the next pixel.
        self.writing.d.next = self.video.val().de.any() | self.had_de.q.val();
        self.target.d.next = bit_cast::<9, 8>(self.column.q.val().get_bits::<8>(0))
            .replace_bit(8, self.bank.q.val());
        for pixel in 0..4 {
            self.pixels[pixel].clock.next = self.clock.val();
            self.pixels[pixel].d.next = 0.into();
            if self.video.val().de.get_bit(pixel) {
                self.pixels[pixel].d.next = (((self.video.val().red.get_bits::<8>(8 * pixel)
                    & self.colour_mask.val())
                .index()
                    << self.red_place.val().index())
                    | ((self.video.val().green.get_bits::<8>(8 * pixel) & self.colour_mask.val())
                        .index()
                        << self.green_place.val().index())
                    | ((self.video.val().blue.get_bits::<8>(8 * pixel) & self.colour_mask.val())
                        .index()
                        << self.blue_place.val().index()))
                .to_bits();
            }
            self.words[pixel].next = self.pixels[pixel].q.val();
        }
        self.write.next = self.writing.q.val();
        self.address.next = self.target.q.val();
        self.line.next = self.announced.q.val();
        self.announce.next = self.announcing.q.val();
        self.left_eye.next = self.eye.q.val();
    }
}
