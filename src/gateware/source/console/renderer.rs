//! Draws the text console from its cells and its font.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter, several};
use crate::gateware::video::{Raster, Rgb, TimingSettings};
use crate::signal::ConsoleGrid;

/// Draws a grid of characters in the middle of the picture, on the word clock.
///
/// Its latency is 0: it starts to fetch a line's cells four words before their first pixel, so it
/// needs a running raster.
#[derive(LogicBlock, Default)]
pub struct TextRenderer {
    pub clock: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    /// The number of pixels in a video word (the pixels of one clock cycle), less one: 0, 1 or 3.
    pub last_offset: Signal<In, Bits<2>>,
    pub raster: Signal<In, Raster>,
    pub cell_address: Signal<Out, Bits<12>>,
    /// The text console's character cell that was addressed one cycle ago: its glyph, and above it
    /// the foreground's and the background's colour.
    pub cell_data: Signal<In, Bits<16>>,
    /// The address of a pair of rows in the font: the glyph's code, and below it the pair's number.
    pub font_address: Signal<Out, Bits<11>>,
    /// The pair of rows that was addressed one cycle ago, with the upper row in the low byte.
    pub font_data: Signal<In, Bits<16>>,
    pub rgb: Signal<Out, Rgb>,
    /// High on the scan lines that the text console's rows of characters cover.
    in_rows: DFF<Bit>,
    /// The current scan line within a row of the text console's character cells.
    down: DFF<Bits<7>>,
    /// The column, within a character cell of the text console, of this clock cycle's first pixel.
    across: DFF<Bits<6>>,
    address: DFF<Bits<12>>,
    fetching: DFF<Bit>,
    // These four keep step with a cell as it is read, and then with its glyph.
    cell_shown: DFF<Bit>,
    cell_dot: DFF<Bits<3>>,
    /// The dot's place in `font_data`: its column, plus 8 in the lower row of the pair.
    glyph_dot: DFF<Bits<4>>,
    glyph_colours: DFF<Bits<8>>,
    /// The index in the text console's 16-colour palette of each pixel of this clock cycle.
    pixels: Vec<DFF<Bits<4>>>,
    /// The row of the glyph that the current scan line shows.
    glyph_row: Signal<Local, Bits<4>>,
    index: Signal<Local, Bits<4>>,
    colour: Signal<Local, Bits<24>>,
    red: Signal<Local, Bits<32>>,
    green: Signal<Local, Bits<32>>,
    blue: Signal<Local, Bits<32>>,
    address_step: Signal<Local, Bits<12>>,
    stride: Signal<Local, Bits<6>>,
    /// The column, within a character cell, at which the cell's last video word (the pixels of one
    /// clock cycle) starts.
    last_across: Signal<Local, Bits<6>>,
    // These four say where the raster is when the fetch of the text starts and stops.
    start_x: Signal<Local, Bits<16>>,
    stop_x: Signal<Local, Bits<16>>,
    start_y: Signal<Local, Bits<16>>,
    stop_y: Signal<Local, Bits<16>>,
    zoom: Parameter<Bits<2>>,
    /// The width of a character cell of the text console in pixels, less one.
    last_cell_column: Parameter<Bits<6>>,
    /// The height of a character cell of the text console in pixels, less one.
    last_down: Parameter<Bits<7>>,
    /// For each pixel of one clock cycle, how many glyph columns it lies to the right of the
    /// cycle's first pixel. A zoomed font has several pixels to a glyph column.
    dot_offsets: Vec<Parameter<Bits<3>>>,
    /// The number of character cells in a row of the text console, negated. Adding it to a cell's
    /// address goes back one row.
    one_row_back: Parameter<Bits<12>>,
    text_width: Parameter<Bits<16>>,
    text_height: Parameter<Bits<16>>,
}

impl TextRenderer {
    /// Returns a renderer of the text console that draws up to `pixels_per_word` pixels per clock
    /// cycle.
    pub fn new(grid: ConsoleGrid, pixels_per_word: usize) -> Self {
        let (cell_width, cell_height) = (8u32 << grid.zoom, 16u32 << grid.zoom);
        Self {
            pixels: several(pixels_per_word),
            zoom: parameter(grid.zoom),
            last_cell_column: parameter(cell_width - 1),
            last_down: parameter(cell_height - 1),
            dot_offsets: (0..pixels_per_word as u32).map(|i| parameter(i >> grid.zoom)).collect(),
            one_row_back: parameter(ConsoleGrid::MOST_CELLS - u32::from(grid.columns)),
            text_width: parameter(u32::from(grid.columns) * cell_width),
            text_height: parameter(u32::from(grid.rows) * cell_height),
            ..Self::default()
        }
    }
}

impl Logic for TextRenderer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_rows, down, across, address, fetching);
        dff_setup!(self, clock, cell_shown, cell_dot, glyph_dot, glyph_colours);

        self.stride.next = bit_cast::<6, 2>(self.last_offset.val()) + 1;
        self.last_across.next =
            self.last_cell_column.val() ^ bit_cast::<6, 2>(self.last_offset.val());
        // The left edge is a multiple of 4, so that no word straddles two cells.
        self.start_x.next = ((self.timing.val().h_active - self.text_width.val()) >> 1) & 0x7ffc;
        self.start_x.next = self.start_x.val() - (bit_cast::<16, 6>(self.stride.val()) << 2);
        self.stop_x.next = self.start_x.val() + self.text_width.val();
        self.start_y.next = ((self.timing.val().v_active - self.text_height.val()) >> 1) & 0x7fff;
        // If the text starts at the picture's left edge, its fetch starts on the line before.
        if self.start_x.val().get_bit(15) {
            self.start_x.next = self.start_x.val() + self.timing.val().h_total;
            self.start_y.next = self.start_y.val() - 1;
        }
        self.stop_y.next = self.start_y.val() + self.text_height.val();
        if self.start_y.val().get_bit(15) {
            self.start_y.next = self.start_y.val() + self.timing.val().v_total;
        }

        if self.fetching.q.val() {
            self.across.d.next = (self.across.q.val() + self.stride.val()) & self.last_across.val();
        }
        // The address steps from cell to cell. Before each line of a row but its first, it steps
        // back.
        self.address_step.next = 1.into();
        if !self.fetching.q.val() {
            self.address_step.next = self.one_row_back.val();
        }
        if (self.fetching.q.val() && (self.across.q.val() == self.last_across.val()))
            || ((self.raster.val().x == self.start_x.val())
                && (self.down.q.val() != self.last_down.val()))
        {
            self.address.d.next = self.address.q.val() + self.address_step.val();
        }
        if self.raster.val().x == self.stop_x.val() {
            self.fetching.d.next = false;
        }
        if self.raster.val().x == self.start_x.val() {
            self.fetching.d.next = true;
            self.across.d.next = 0.into();
            self.down.d.next = (self.down.q.val() + 1) & self.last_down.val();
            if self.raster.val().y == self.start_y.val() {
                self.in_rows.d.next = true;
                self.down.d.next = 0.into();
                self.address.d.next = 0.into();
            }
            // The raster jumps to the first blank line when the video stops.
            if (self.raster.val().y == self.stop_y.val())
                || (self.raster.val().y == self.timing.val().v_active)
            {
                self.in_rows.d.next = false;
            }
        }
        self.cell_address.next = self.address.q.val();
        self.cell_shown.d.next = self.fetching.q.val() && self.in_rows.q.val();
        self.cell_dot.d.next = (self.across.q.val().index() >> self.zoom.val().index()).to_bits();

        self.glyph_row.next = (self.down.q.val().index() >> self.zoom.val().index()).to_bits();
        self.font_address.next = (((self.cell_data.val().index() & 0xff) << 3)
            | (self.glyph_row.val().index() >> 1))
            .to_bits();
        self.glyph_dot.d.next =
            bit_cast::<4, 3>(self.cell_dot.q.val()) | (self.glyph_row.val() << 3);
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
                .font_data
                .val()
                .get_bit((self.glyph_dot.q.val().index() | self.dot_offsets[i].val().index()) ^ 7)
            {
                self.pixels[i].d.next = bit_cast::<4, 8>(self.glyph_colours.q.val());
            }

            // The sixteen colours of the VGA and the Linux console, in ANSI order.
            self.index.next = self.pixels[i].q.val();
            match self.index.val().index() {
                0 => self.colour.next = 0x000000.into(),
                1 => self.colour.next = 0xaa0000.into(),
                2 => self.colour.next = 0x00aa00.into(),
                3 => self.colour.next = 0xaa5500.into(),
                4 => self.colour.next = 0x0000aa.into(),
                5 => self.colour.next = 0xaa00aa.into(),
                6 => self.colour.next = 0x00aaaa.into(),
                7 => self.colour.next = 0xaaaaaa.into(),
                8 => self.colour.next = 0x555555.into(),
                9 => self.colour.next = 0xff5555.into(),
                10 => self.colour.next = 0x55ff55.into(),
                11 => self.colour.next = 0xffff55.into(),
                12 => self.colour.next = 0x5555ff.into(),
                13 => self.colour.next = 0xff55ff.into(),
                14 => self.colour.next = 0x55ffff.into(),
                _ => self.colour.next = 0xffffff.into(),
            }
            self.red.next =
                self.red.val() | ((self.colour.val().index() >> 16) << (8 * i)).to_bits::<32>();
            self.green.next = self.green.val()
                | (((self.colour.val().index() >> 8) & 0xff) << (8 * i)).to_bits::<32>();
            self.blue.next =
                self.blue.val() | ((self.colour.val().index() & 0xff) << (8 * i)).to_bits::<32>();
        }
        self.rgb.next.red = self.red.val();
        self.rgb.next.green = self.green.val();
        self.rgb.next.blue = self.blue.val();
    }
}
