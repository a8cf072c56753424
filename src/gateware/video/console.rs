//! Draws the text console from its cells.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, Required, Rom, several};
use crate::protocol::ConsoleSize;
use crate::signal::Mode;

/// Sixteen of the iCE40HX8K's 32 block RAMs. The font takes eight more.
const CELLS: u32 = 4096;
/// Words from the start of a line's fetch to its first pixel.
const PIPELINE: u32 = 4;

/// Where the text goes: in the middle, as large as leaves room for 80x24.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConsoleLayout {
    pub size: ConsoleSize,
    /// Each dot of the 8x16 font is `1 << zoom` pixels square.
    zoom: u32,
    left: u32,
    top: u32,
}

impl ConsoleLayout {
    /// `None` if hardly any text would fit.
    pub fn new(width: u32, height: u32) -> Option<Self> {
        let fits = |zoom: u32| (width / (8 << zoom), height / (16 << zoom));
        let zoom =
            (1..=3).rev().find(|&zoom| fits(zoom).0 >= 80 && fits(zoom).1 >= 24).unwrap_or(0);
        let columns = fits(zoom).0.min(128);
        let rows = fits(zoom).1.min(CELLS / columns.max(1)).min(255);
        (columns >= 4 && rows >= 2).then(|| Self {
            size: ConsoleSize { columns: columns as u8, rows: rows as u8 },
            zoom,
            // A word of up to four pixels must not straddle two cells.
            left: ((width - columns * (8 << zoom)) / 2) & !3,
            top: (height - rows * (16 << zoom)) / 2,
        })
    }
}

/// Word clock, latency 0: it fetches ahead, so the colours belong to the same cycle as `x` and `y`,
/// which must come from a running raster. Each holds a byte per pixel, the leftmost lowest.
/// `cell_data` must follow `cell_address` by one clock.
#[derive(LogicBlock, Default)]
pub struct Console {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub cell_address: Signal<Out, Bits<12>>,
    pub cell_data: Signal<In, Bits<16>>,
    pub red: Signal<Out, Bits<32>>,
    pub green: Signal<Out, Bits<32>>,
    pub blue: Signal<Out, Bits<32>>,
    glyphs: Required<Rom<12>>,
    in_rows: DFF<Bit>,
    /// The pixel's place in its cell, down and across.
    down: DFF<Bits<7>>,
    across: DFF<Bits<6>>,
    row_address: DFF<Bits<12>>,
    address: DFF<Bits<12>>,
    fetching: DFF<Bit>,
    /// These keep step with the cell as it is read, and then with its glyph.
    cell_shown: DFF<Bit>,
    cell_dot: DFF<Bits<3>>,
    glyph_dot: DFF<Bits<3>>,
    glyph_colours: DFF<Bits<8>>,
    pixels: Vec<DFF<Bits<4>>>,
    index: Signal<Local, Bits<4>>,
    rgb: Signal<Local, Bits<24>>,
    zoom: Parameter<Bits<2>>,
    stride: Parameter<Bits<6>>,
    last_across: Parameter<Bits<6>>,
    last_down: Parameter<Bits<7>>,
    /// Pixel i's dot, counted from the word's first.
    dot_offsets: Vec<Parameter<Bits<3>>>,
    /// Where the raster is when the fetch of a line starts and stops.
    start_x: Parameter<Bits<16>>,
    stop_x: Parameter<Bits<16>>,
    start_y: Parameter<Bits<16>>,
    stop_y: Parameter<Bits<16>>,
    first_blank_line: Parameter<Bits<16>>,
}

impl Console {
    /// `font` holds `protocol::font::rom`.
    pub fn new(layout: ConsoleLayout, font: Rom<12>, mode: &Mode, pixels_per_word: usize) -> Self {
        let ConsoleLayout { size, zoom, left, top } = layout;
        let stride = pixels_per_word as u32;
        let (h_total, v_total) = (mode.h.total(), mode.v.total());
        let start_x = (left + h_total - PIPELINE * stride) % h_total;
        // At the left edge, the fetch starts on the line before.
        let start_y = (top + v_total - u32::from(left < PIPELINE * stride)) % v_total;
        let (width, height) =
            (u32::from(size.columns) * (8 << zoom), u32::from(size.rows) * (16 << zoom));
        Self {
            glyphs: font.into(),
            pixels: several(pixels_per_word),
            zoom: Parameter::new(zoom.to_bits()),
            stride: Parameter::new(stride.to_bits()),
            last_across: Parameter::new(((8 << zoom) - stride).to_bits()),
            last_down: Parameter::new(((16u32 << zoom) - 1).to_bits()),
            dot_offsets: (0..stride).map(|i| Parameter::new((i >> zoom).to_bits())).collect(),
            start_x: Parameter::new(start_x.to_bits()),
            stop_x: Parameter::new(((start_x + width) % h_total).to_bits()),
            start_y: Parameter::new(start_y.to_bits()),
            stop_y: Parameter::new(((start_y + height) % v_total).to_bits()),
            first_blank_line: Parameter::new(mode.v.active.to_bits()),
            ..Self::default()
        }
    }
}

impl Logic for Console {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_rows, down, across, row_address, address, fetching);
        dff_setup!(self, clock, cell_shown, cell_dot, glyph_dot, glyph_colours);
        clock!(self, clock, glyphs);

        if self.fetching.q.val() {
            self.across.d.next = (self.across.q.val() + self.stride.val()) & self.last_across.val();
            if self.across.q.val() == self.last_across.val() {
                self.address.d.next = self.address.q.val() + 1;
            }
        }
        if self.x.val() == self.stop_x.val() {
            self.fetching.d.next = false;
        }
        if self.x.val() == self.start_x.val() {
            self.fetching.d.next = true;
            self.across.d.next = 0.into();
            self.down.d.next = (self.down.q.val() + 1) & self.last_down.val();
            if self.y.val() == self.start_y.val() {
                self.in_rows.d.next = true;
                self.down.d.next = 0.into();
                self.address.d.next = 0.into();
                self.row_address.d.next = 0.into();
            } else if self.down.q.val() == self.last_down.val() {
                self.row_address.d.next = self.address.q.val();
            } else {
                self.address.d.next = self.row_address.q.val();
            }
            // The raster jumps to the first blank line when the video stops.
            if (self.y.val() == self.stop_y.val()) || (self.y.val() == self.first_blank_line.val())
            {
                self.in_rows.d.next = false;
            }
        }
        self.cell_address.next = self.address.q.val();
        self.cell_shown.d.next = self.fetching.q.val() && self.in_rows.q.val();
        self.cell_dot.d.next = (self.across.q.val().index() >> self.zoom.val().index()).to_bits();

        self.glyphs.address.next = (((self.cell_data.val().index() & 0xff) << 4)
            | (self.down.q.val().index() >> self.zoom.val().index()))
        .to_bits();
        self.glyph_dot.d.next = self.cell_dot.q.val();
        self.glyph_colours.d.next = 0.into();
        if self.cell_shown.q.val() {
            self.glyph_colours.d.next = self.cell_data.val().get_bits::<8>(8);
        }

        self.red.next = 0.into();
        self.green.next = 0.into();
        self.blue.next = 0.into();
        for i in 0..self.pixels.len() {
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].d.next = self.glyph_colours.q.val().get_bits::<4>(4);
            if self
                .glyphs
                .data
                .val()
                .get_bit((self.glyph_dot.q.val().index() | self.dot_offsets[i].val().index()) ^ 7)
            {
                self.pixels[i].d.next = bit_cast::<4, 8>(self.glyph_colours.q.val());
            }

            // The sixteen colours of the VGA and the Linux console, in ANSI order.
            self.index.next = self.pixels[i].q.val();
            match self.index.val().index() {
                0 => self.rgb.next = 0x000000.into(),
                1 => self.rgb.next = 0xaa0000.into(),
                2 => self.rgb.next = 0x00aa00.into(),
                3 => self.rgb.next = 0xaa5500.into(),
                4 => self.rgb.next = 0x0000aa.into(),
                5 => self.rgb.next = 0xaa00aa.into(),
                6 => self.rgb.next = 0x00aaaa.into(),
                7 => self.rgb.next = 0xaaaaaa.into(),
                8 => self.rgb.next = 0x555555.into(),
                9 => self.rgb.next = 0xff5555.into(),
                10 => self.rgb.next = 0x55ff55.into(),
                11 => self.rgb.next = 0xffff55.into(),
                12 => self.rgb.next = 0x5555ff.into(),
                13 => self.rgb.next = 0xff55ff.into(),
                14 => self.rgb.next = 0x55ffff.into(),
                _ => self.rgb.next = 0xffffff.into(),
            }
            self.red.next =
                self.red.val() | ((self.rgb.val().index() >> 16) << (8 * i)).to_bits::<32>();
            self.green.next = self.green.val()
                | (((self.rgb.val().index() >> 8) & 0xff) << (8 * i)).to_bits::<32>();
            self.blue.next =
                self.blue.val() | ((self.rgb.val().index() & 0xff) << (8 * i)).to_bits::<32>();
        }
    }
}
