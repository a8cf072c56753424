//! The schedule of an eDP line, which decides what each symbol slot carries: a pixel byte, fill or
//! a control symbol. A link clock has two slots.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Parameter;
use crate::signal::{Mode, TransferUnits};

/// A notice to the eDP main link that a new video line can be read from the line buffer. It crosses
/// from the word clock, on which pixels are written, to the link clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Line {
    /// The half of the eDP line buffer that holds this video line. It changes with every line.
    pub bank: Bit,
    /// High if the video line has visible pixels.
    pub active: Bit,
}

/// Flags that say what the two symbols of one link clock carry, on every eDP lane. With no flag
/// set, both carry dummy zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Slots {
    /// High to make each eDP lane load a pixel from the line buffer in advance, before the line's
    /// first byte is sent.
    pub prime: Bit,
    /// High if the second of an eDP lane's two symbols in this clock is a blanking end (BE), which
    /// opens an active line.
    pub open: Bit,
    pub first_is_pixel: Bit,
    /// High if the second of an eDP lane's two symbols in this clock is a pixel byte. The first is
    /// then one too.
    pub second_is_pixel: Bit,
    pub first_starts_fill: Bit,
    pub second_starts_fill: Bit,
    pub second_ends_fill: Bit,
    /// High in the last link clock of a video line's transfer units, so that a blanking start comes
    /// next.
    pub last: Bit,
    /// High if the coming eDP blanking start is to be marked as vertical blanking. It is valid with
    /// `last`, in a line's last clock.
    pub vertical_blanking: Bit,
    /// High if the main stream attributes are to follow the coming eDP blanking start. It is valid
    /// with `last`, in a line's last clock.
    pub with_msa: Bit,
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Phase {
    Waiting,
    Priming,
    Opening,
    Units,
}

/// Lays out each video line that `line` announces in DisplayPort transfer units, on the link clock.
/// A blank line has the same timing as an active one but carries no pixels, so blanking starts are
/// as evenly spaced as the picture's lines. `slots`, `bank` and `streaming` are registered.
#[derive(LogicBlock, Default)]
pub struct Schedule {
    pub clock: Signal<In, Clock>,
    pub video: Signal<In, Bit>,
    pub line: Signal<In, Line>,
    pub slots: Signal<Out, Slots>,
    pub bank: Signal<Out, Bit>,
    /// High once the eDP main link has started on a video line since the input `video` rose to ask
    /// for video.
    pub streaming: Signal<Out, Bit>,
    whole: Parameter<Bits<8>>,
    fraction: Parameter<Bits<17>>,
    last_clock_but_one: Parameter<Bits<16>>,
    is_one_clock: Parameter<Bit>,
    ends_in_first_slot: Parameter<Bit>,
    last_row: Parameter<Bits<13>>,
    nothing: Parameter<Slots>,
    current: DFF<Line>,
    phase: DFF<Phase>,
    started: DFF<Bit>,
    /// Link clocks since the video line's first transfer unit began. The low five bits count within
    /// a unit.
    clocks: DFF<Bits<16>>,
    /// The number of pixel bytes left to send in this transfer unit. It is negative during the
    /// unit's fill.
    left: DFF<Bits<8>>,
    /// The accumulated fraction of a pixel byte per DisplayPort transfer unit, in 16 bits. Bit 16
    /// is its carry, which gives the next unit one more byte.
    owed: DFF<Bits<17>>,
    row: DFF<Bits<13>>,
    /// High in the last clock of a line's transfer units. It is computed a clock ahead, since the
    /// comparison would be the link's slowest path.
    is_last: DFF<Bit>,
    msa_sent: DFF<Bit>,
    out: DFF<Slots>,
}

impl Schedule {
    pub fn new(mode: &Mode, units: TransferUnits) -> Self {
        Self {
            whole: Parameter::new((units.rate >> 16).to_bits()),
            fraction: Parameter::new((units.rate & 0xFFFF).to_bits()),
            last_clock_but_one: Parameter::new(
                units.active_symbols.div_ceil(2).saturating_sub(2).to_bits(),
            ),
            is_one_clock: Parameter::new(units.active_symbols <= 2),
            ends_in_first_slot: Parameter::new(units.active_symbols % 2 == 1),
            last_row: Parameter::new((mode.v.active - 1).to_bits()),
            nothing: Parameter::new(Slots::default()),
            ..Self::default()
        }
    }
}

impl Logic for Schedule {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, phase, started, clocks, left, owed);
        dff_setup!(self, clock, row, is_last, msa_sent, out);
        self.out.d.next = self.nothing.val();

        match self.phase.q.val() {
            Phase::Waiting => {
                self.current.d.next = self.line.val();
                if self.current.q.val().bank != self.line.val().bank {
                    self.phase.d.next = Phase::Priming;
                    self.started.d.next = true;
                }
            }
            Phase::Priming => {
                self.out.d.next.prime = true;
                self.phase.d.next = Phase::Opening;
            }
            Phase::Opening => {
                self.out.d.next.prime = true;
                self.out.d.next.open = self.current.q.val().active;
                self.clocks.d.next = 0.into();
                self.is_last.d.next = self.is_one_clock.val();
                self.left.d.next = self.whole.val();
                self.owed.d.next = self.fraction.val();
                self.phase.d.next = Phase::Units;
            }
            Phase::Units => {
                self.clocks.d.next = self.clocks.q.val() + 1;
                self.is_last.d.next = self.clocks.q.val() == self.last_clock_but_one.val();
                self.left.d.next = self.left.q.val() - 2;
                if self.current.q.val().active & !self.left.q.val().get_bit(7) {
                    self.out.d.next.first_is_pixel = self.left.q.val().any();
                    self.out.d.next.second_is_pixel = self.left.q.val().get_bits::<6>(1).any();
                    self.out.d.next.first_starts_fill = self.left.q.val() == 0;
                    self.out.d.next.second_starts_fill = self.left.q.val() == 1;
                }
                if self.clocks.q.val().get_bits::<5>(0) == 0 {
                    self.owed.d.next = (self.owed.q.val() & 0xffff) + self.fraction.val();
                }
                if self.clocks.q.val().get_bits::<5>(0) == 31 {
                    self.left.d.next =
                        self.whole.val() + bit_cast::<8, 1>(self.owed.q.val().get_bits::<1>(16));
                    self.out.d.next.second_starts_fill = false;
                    self.out.d.next.second_ends_fill =
                        self.current.q.val().active & (self.left.q.val() != 2);
                }
                if self.is_last.q.val() {
                    self.phase.d.next = Phase::Waiting;
                    self.out.d.next.last = true;
                    if self.ends_in_first_slot.val() {
                        self.out.d.next.second_is_pixel = false;
                        self.out.d.next.second_starts_fill = false;
                        self.out.d.next.second_ends_fill = false;
                    }
                    self.msa_sent.d.next = !self.current.q.val().active;
                    if self.current.q.val().active {
                        self.row.d.next = self.row.q.val() + 1;
                        self.out.d.next.vertical_blanking = self.row.q.val() == self.last_row.val();
                    } else {
                        self.row.d.next = 0.into();
                        self.out.d.next.vertical_blanking = true;
                        self.out.d.next.with_msa = !self.msa_sent.q.val();
                    }
                }
            }
            _ => {}
        }
        if !self.video.val() {
            self.phase.d.next = Phase::Waiting;
            self.started.d.next = false;
            self.msa_sent.d.next = false;
        }

        self.slots.next = self.out.q.val();
        self.bank.next = self.current.q.val().bank;
        self.streaming.next = self.started.q.val();
    }
}
