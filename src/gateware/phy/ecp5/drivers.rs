//! Sets the drive level of each ECP5 SERDES lane, through the SERDES's register port (SCI).
//!
//! A lane's driver has six slices, each with a fixed current; 1 mA gives 100 mV. A slice is off,
//! drives the present bit, or drives the inverse of the previous bit, for pre-emphasis. Only that
//! choice changes at run time, and only for the four slices that one register controls. So no write
//! can give more than the current of all six, 10.4 mA.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};
use crate::signal::Level;

/// The address of the ECP5 SERDES's channel register CH_12. It selects whether each of the output
/// driver's current slices 0 to 3 is off, drives the present bit or adds pre-emphasis, with two
/// bits for each and slice 0 lowest.
pub const SELECT_REGISTER: u8 = 0x12;
/// The current of each of the six parallel slices of an ECP5 SERDES lane's output driver, in units
/// of 100 µA. Slices 4 and 5 always drive the present bit.
pub const CURRENTS: [u8; 6] = [8, 8, 16, 32, 32, 8];

const OFF: u8 = 0;
pub const MAIN: u8 = 1;
const POST: u8 = 3;

/// Returns the value of [`SELECT_REGISTER`] that makes an ECP5 SERDES lane drive with the swing and
/// pre-emphasis of `level`.
pub fn selects(level: Level) -> u8 {
    let slices = match (level.swing, level.pre_emphasis) {
        (0, 1) => [MAIN, POST, OFF, OFF],
        (0, 2) => [MAIN, MAIN, POST, OFF],
        (0, 3) => [POST, POST, POST, MAIN],
        (1, 0) => [OFF, OFF, MAIN, OFF],
        (1, 1) => [OFF, OFF, POST, MAIN],
        (1, 2) => [MAIN, POST, POST, MAIN],
        (2, 0) => [MAIN, OFF, OFF, MAIN],
        (2, 1) => [MAIN, MAIN, POST, MAIN],
        (3, 0) => [MAIN; 4],
        _ => [OFF; 4],
    };
    slices.iter().rev().fold(0, |byte, slice| byte << 2 | slice)
}

/// Writes each lane's swing and pre-emphasis to the ECP5's SERDES in turn, repeatedly, so that a
/// reset of the SERDES loses nothing. The block runs on the control clock. Its outputs are
/// registers, and `lanes` and `data` are steady from a cycle before each `write` pulse until a
/// cycle after it.
#[derive(LogicBlock, Default)]
pub struct LevelWriter {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    /// The swing and pre-emphasis to drive, as a nibble for each lane, lane 0 lowest.
    pub levels: Signal<In, Bits<16>>,
    /// Selects the SERDES lane whose drive level register is written: one bit for each lane, with
    /// one bit set.
    pub lanes: Signal<Out, Bits<4>>,
    pub data: Signal<Out, Bits<8>>,
    pub write: Signal<Out, Bit>,
    /// The SERDES lane whose drive level register is being written, in the top two bits, and the
    /// cycle of its four-cycle write, in the low two.
    count: DFF<Bits<4>>,
    selected: DFF<Bits<4>>,
    value: DFF<Bits<8>>,
    writing: DFF<Bit>,
    level: Signal<Local, Bits<4>>,
    /// A table from each four-bit code of swing and pre-emphasis to the value of the SERDES's
    /// [`SELECT_REGISTER`] that gives it.
    values: Vec<Parameter<Bits<8>>>,
}

impl LevelWriter {
    pub fn new() -> Self {
        let value = |nibble| parameter(selects(Level::from_nibble(nibble)));
        Self { values: (0..16).map(value).collect(), ..Self::default() }
    }
}

impl Logic for LevelWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, selected, value, writing);
        self.count.d.next = 0.into();
        if self.run.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.writing.d.next = self.count.q.val().get_bits::<2>(0) == 1;
        self.level.next = 0.into();
        for lane in 0..4 {
            if self.count.q.val().get_bits::<2>(2).index() == lane {
                self.level.next = self.levels.val().get_bits::<4>(4 * lane);
            }
        }
        if self.run.val() & (self.count.q.val().get_bits::<2>(0) == 0) {
            match self.count.q.val().get_bits::<2>(2).index() {
                0 => self.selected.d.next = 1.into(),
                1 => self.selected.d.next = 2.into(),
                2 => self.selected.d.next = 4.into(),
                _ => self.selected.d.next = 8.into(),
            }
            for nibble in 0..self.values.len() {
                if self.level.val().index() == nibble {
                    self.value.d.next = self.values[nibble].val();
                }
            }
        }
        self.lanes.next = self.selected.q.val();
        self.data.next = self.value.q.val();
        self.write.next = self.writing.q.val();
    }
}
