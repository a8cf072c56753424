//! The word "relight" on the test card. Being text, it also shows a mirrored or flipped picture.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};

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

/// Latency 0: it works a word ahead, so that `lit` is a register. Its dots are at least four pixels
/// wide, so a word is all lit or all dark.
#[derive(LogicBlock, Default)]
pub struct Logo {
    pub clock: Signal<In, Clock>,
    pub visible: Signal<In, Bit>,
    pub x: Signal<In, Bits<16>>,
    pub y: Signal<In, Bits<16>>,
    pub lit: Signal<Out, Bit>,
    ahead: DFF<Bit>,
    across: Signal<Local, Bits<16>>,
    down: Signal<Local, Bits<16>>,
    left: Parameter<Bits<16>>,
    top: Parameter<Bits<16>>,
    outside_across: Parameter<Bits<16>>,
    row_mask: Parameter<Bits<16>>,
    dot_shift: Parameter<Bits<3>>,
    row_tops: Vec<Parameter<Bits<16>>>,
    rows: Vec<Parameter<Bits<32>>>,
}

impl Logo {
    /// Centred in the top quarter of the picture.
    pub fn new(width: u32, height: u32, stride: u32) -> Self {
        let dot_shift = (height / 60).max(4).ilog2().min(5);
        let dot = 1u32 << dot_shift;
        let dots =
            |row: &str| row.bytes().rev().fold(0u32, |all, c| all << 1 | u32::from(c == b'#'));
        let left = (width / 2).saturating_sub(16 * dot) & !(dot - 1);
        Self {
            left: parameter(left.wrapping_sub(stride) & 0xffff),
            top: parameter((height / 8).saturating_sub(4 * dot) & !(dot - 1)),
            outside_across: parameter(0xffff & !(32 * dot - 1)),
            row_mask: parameter(0xffff & !(dot - 1)),
            dot_shift: parameter(dot_shift),
            row_tops: (0..ROWS.len() as u32).map(|row| parameter(row * dot)).collect(),
            rows: ROWS.map(|row| parameter(dots(row))).into(),
            ..Self::default()
        }
    }
}

impl Logic for Logo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ahead);
        self.across.next = self.x.val() - self.left.val();
        self.down.next = (self.y.val() - self.top.val()) & self.row_mask.val();
        self.lit.next = self.ahead.q.val();
        self.ahead.d.next = false;
        if self.visible.val() && !(self.across.val() & self.outside_across.val()).any() {
            for i in 0..self.rows.len() {
                if self.down.val() == self.row_tops[i].val() {
                    self.ahead.d.next = self.rows[i].val().get_bit(
                        self.across.val().get_bits::<5>(self.dot_shift.val().index()).index(),
                    );
                }
            }
        }
    }
}
