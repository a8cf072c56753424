//! The word "relight" on the test card. Being text, it also shows a mirrored or flipped picture.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::video::{Raster, TimingSettings};

const ROWS: [&str; 9] = [
    "............#.#......#.....#....",
    "............#........#.....#....",
    "..#.##..##..#.#..###.###..####..",
    "..##...#..#.#.#.#..#.#..#..#....",
    "..#....####.#.#.#..#.#..#..#....",
    "..#....#....#.#.#..#.#..#..#....",
    "..#.....###.#.#..###.#..#...##..",
    "...................#............",
    "................###.............",
];

/// Says whether a video word (the pixels of one clock cycle) lies on the test card's logo, which is
/// centred in the top quarter of the picture.
///
/// Its latency is 0: it works two words ahead, so that `lit` is a register. The logo's dots are at
/// least four pixels wide, so a word is all lit or all dark.
#[derive(LogicBlock, Default)]
pub struct Logo {
    pub clock: Signal<In, Clock>,
    pub timing: Signal<In, TimingSettings>,
    /// The number of pixels in a video word (the pixels of one clock cycle), less one: 0, 1 or 3.
    pub last_offset: Signal<In, Bits<2>>,
    pub raster: Signal<In, Raster>,
    pub lit: Signal<Out, Bit>,
    next_lit: DFF<Bit>,
    /// High if the next clock cycle's pixels lie within the 32 columns and the first 16 rows of the
    /// bitmap of the test card's logo.
    next_is_inside: DFF<Bit>,
    next_column: DFF<Bits<5>>,
    next_row: DFF<Bits<4>>,
    /// The scale of the test card's logo: each dot of its bitmap is `1 << dot_shift` pixels square.
    dot_shift: Signal<Local, Bits<3>>,
    left: Signal<Local, Bits<16>>,
    top: Signal<Local, Bits<16>>,
    /// The column of the logo's bitmap that is drawn two clock cycles from now, counted from the
    /// logo's left edge on the test card.
    column: Signal<Local, Bits<16>>,
    /// The row of the logo's bitmap that the current scan line crosses, counted from the logo's top
    /// edge on the test card.
    row: Signal<Local, Bits<16>>,
    rows: Vec<Parameter<Bits<32>>>,
}

impl Logo {
    pub fn new() -> Self {
        let dots =
            |row: &str| row.bytes().rev().fold(0u32, |all, c| all << 1 | u32::from(c == b'#'));
        Self { rows: ROWS.map(|row| parameter(dots(row))).into(), ..Self::default() }
    }
}

impl Logic for Logo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, next_lit, next_is_inside, next_column, next_row);
        self.dot_shift.next = 2.into();
        if self.timing.val().v_active >= 1920 {
            self.dot_shift.next = 5.into();
        } else if self.timing.val().v_active >= 960 {
            self.dot_shift.next = 4.into();
        } else if self.timing.val().v_active >= 480 {
            self.dot_shift.next = 3.into();
        }
        // The edges are in dots. On a picture that is too small, they stop at 0.
        self.left.next = (self.timing.val().h_active >> 1) >> self.dot_shift.val();
        if self.left.val() < 16 {
            self.left.next = 16.into();
        }
        self.left.next = self.left.val() - 16;
        self.top.next = (self.timing.val().v_active >> 3) >> self.dot_shift.val();
        if self.top.val() < 4 {
            self.top.next = 4.into();
        }
        self.top.next = self.top.val() - 4;

        self.column.next = (self.left.val() << self.dot_shift.val())
            - (bit_cast::<16, 2>(self.last_offset.val()) << 1)
            - 2;
        self.column.next = self.raster.val().x - self.column.val();
        self.column.next = self.column.val() >> self.dot_shift.val();
        self.row.next = (self.raster.val().y >> self.dot_shift.val()) - self.top.val();
        self.next_column.d.next = self.column.val().get_bits::<5>(0);
        self.next_row.d.next = self.row.val().get_bits::<4>(0);
        self.next_is_inside.d.next = self.raster.val().de.get_bit(0)
            && !(self.column.val() >> 5).any()
            && !(self.row.val() >> 4).any();

        self.lit.next = self.next_lit.q.val();
        self.next_lit.d.next = false;
        if self.next_is_inside.q.val() && self.raster.val().de.get_bit(0) {
            for i in 0..self.rows.len() {
                if self.next_row.q.val().index() == i {
                    self.next_lit.d.next =
                        self.rows[i].val().get_bit(self.next_column.q.val().index());
                }
            }
        }
    }
}
