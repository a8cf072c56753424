//! The 7:1 serialiser: fourteen bits per word, two on each cycle of the serial clock.
//!
//! At 275 MHz a path has time for one look-up table, and half a cycle for none. So each DDR phase
//! has its own shift register on its own edge, and only the load strobe crosses between edges.

use rust_hdl::prelude::*;

use super::primitives::{DdrPad, GLOBAL_BUFFER, InvertingMux, Register};
use crate::base::{Error, Hertz, Result};
use crate::board::family::ice40::SERIAL_CLOCKS_PER_LINK_CLOCK;
use crate::gateware::hdl::{Edge, Parameter, Required, parameter, several};
use crate::gateware::phy::control_clock::GlobalBuffer;

/// The number of serial clock cycles from the edge that raises the word clock to the edge that
/// loads a 14-bit word into the shift registers of the iCE40's LVDS serialiser.
pub const LOAD_DELAY: u32 = 5;

/// The seven states of the counter that divides the LVDS serial clock by 7, in order. Each is the
/// one before shifted left, so only the lowest bit needs a look-up table.
const STATES: [u32; 7] = [0b000, 0b001, 0b011, 0b110, 0b101, 0b010, 0b100];

/// The number of serial clock cycles from when [`LoadTiming`] decodes the load strobe to when an
/// LVDS pair's shift registers load their next word.
const STROBE_STAGES: usize = 3;

/// The positions of the two flip-flops that pass the LVDS serialiser's load strobe from the rising
/// to the falling clock edge, as iCE40 logic tiles (x, y). The tiles are neighbours on every LP and
/// HX part. Two are needed because a tile has only one clock edge.
const CROSSING_TILES: [(u8, u8); 2] = [(11, 12), (12, 12)];

/// Divides the iCE40 LVDS serialiser's serial clock by 7, to make the word clock and the shift
/// registers' load strobes. It uses both edges of the serial clock. It needs no reset: its one
/// unused state leads into the others.
#[derive(LogicBlock, Default)]
pub struct LoadTiming {
    pub clock: Signal<In, Clock>,
    /// The LVDS serialiser's divided clock (the word clock) before its global buffer: high for
    /// three serial cycles in seven.
    pub word_level: Signal<Out, Bit>,
    /// The load strobe for the LVDS serialiser's shift registers that run on the rising clock edge:
    /// high for one serial cycle in seven.
    pub rising_strobe: Signal<Out, Bit>,
    /// The load strobe for the LVDS serialiser's shift registers that run on the falling clock
    /// edge, half a cycle after `rising_strobe`.
    pub falling_strobe: Signal<Out, Bit>,
    pub state: Register<Bits<3>>,
    word: Register<Bit>,
    strobe: Register<Bit>,
    crossed: Register<Bit>,
    rising_fanout: Register<Bit>,
    falling_fanout: Register<Bit>,
    /// The truth table of the bit that is shifted into the three-bit counter that divides the LVDS
    /// serial clock by 7: bit n is its value in state n.
    feedback: Parameter<Bits<8>>,
    /// The truth table that makes the word clock from the counter that divides the LVDS serial
    /// clock by 7: bit n is the word clock's level after the counter's state n.
    word_states: Parameter<Bits<8>>,
    /// The truth table of the strobe that loads the LVDS shift registers: bit n is its level after
    /// state n of the counter that divides the serial clock by 7.
    strobe_states: Parameter<Bits<8>>,
}

impl LoadTiming {
    pub fn new() -> Self {
        let table =
            |states: &[u32]| parameter(states.iter().map(|state| 1u32 << state).sum::<u32>());
        let before_odd: Vec<u32> = (0..7)
            .filter(|step| STATES[(step + 1) % 7] & 1 == 1)
            .map(|step| STATES[step])
            .collect();
        let [(from_x, from_y), (to_x, to_y)] = CROSSING_TILES;
        Self {
            state: Register::new(Edge::Rising),
            word: Register::new(Edge::Rising),
            strobe: Register::at(Edge::Rising, from_x, from_y),
            crossed: Register::at(Edge::Falling, to_x, to_y),
            rising_fanout: Register::new(Edge::Rising),
            falling_fanout: Register::new(Edge::Falling),
            feedback: table(&before_odd),
            word_states: table(&STATES[..3]),
            strobe_states: table(&[STATES[LOAD_DELAY as usize - STROBE_STAGES]]),
            ..Self::default()
        }
    }
}

impl Logic for LoadTiming {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, state, word, strobe, crossed, rising_fanout, falling_fanout);
        self.state.d.next = (self.state.q.val() << 1)
            .replace_bit(0, self.feedback.val().get_bit(self.state.q.val().index()));
        self.word.d.next = self.word_states.val().get_bit(self.state.q.val().index());
        self.strobe.d.next = self.strobe_states.val().get_bit(self.state.q.val().index());
        self.crossed.d.next = self.strobe.q.val();
        self.rising_fanout.d.next = self.strobe.q.val();
        self.falling_fanout.d.next = self.crossed.q.val();
        self.word_level.next = self.word.q.val();
        self.rising_strobe.next = self.rising_fanout.q.val();
        self.falling_strobe.next = self.falling_fanout.q.val();
    }
}

/// A shift register that sends every second bit of one LVDS pair's 14-bit words, on one edge of the
/// serial clock. Its outputs are registers.
#[derive(LogicBlock, Default)]
pub struct Shifter {
    pub clock: Signal<In, Clock>,
    /// The strobe that loads this LVDS shift register. `word` is loaded on the second active clock
    /// edge after the strobe rises.
    pub strobe: Signal<In, Bit>,
    pub word: Signal<In, Bits<14>>,
    pub positive: Signal<Out, Bit>,
    pub negative: Signal<Out, Bit>,
    load: Register<Bit>,
    /// The bits of an LVDS pair's word that this shift register has still to send. Bit 0 is being
    /// sent now.
    unsent: Register<Bits<7>>,
    inverter: InvertingMux,
    inverse: Register<Bit>,
    own_bits: Signal<Local, Bits<7>>,
    /// The index of the first bit that this shift register sends of an LVDS pair's 14-bit word: 0
    /// if it runs on the rising clock edge, 1 on the falling.
    phase: Parameter<Bits<1>>,
}

impl Shifter {
    pub fn new(edge: Edge) -> Self {
        Self {
            load: Register::new(edge),
            unsent: Register::new(edge),
            inverse: Register::new(edge),
            phase: parameter(edge == Edge::Falling),
            ..Self::default()
        }
    }
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, load, unsent, inverse);
        self.own_bits.next = 0.into();
        for i in 0..7 {
            self.own_bits.next = self
                .own_bits
                .val()
                .replace_bit(i, self.word.val().get_bit(2 * i + self.phase.val().index()));
        }
        self.load.d.next = self.strobe.val();
        self.unsent.d.next = self.unsent.q.val() >> 1;
        if self.load.q.val() {
            self.unsent.d.next = self.own_bits.val();
        }
        self.inverter.select.next = self.load.q.val();
        self.inverter.if_high.next = self.own_bits.val().get_bit(0);
        self.inverter.if_low.next = self.unsent.q.val().get_bit(1);
        self.inverse.d.next = self.inverter.inverse.val();
        self.positive.next = self.unsent.q.val().get_bit(0);
        self.negative.next = self.inverse.q.val();
    }
}

/// The 7:1 LVDS serialiser for the iCE40: every pair, from words to pads.
///
/// A word is two link clocks, so 14 bits. They leave on both edges of the serial clock, in 7
/// cycles. The serialiser divides the serial clock by 7 to make the word clock:
///
/// ```text
/// cycle         0   1   2   3   4   5   6   0   1   2   3   4   5   6   0
/// clock_serial  /^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_
/// clock_word    /^^^^^^^^^^^\_______________/^^^^^^^^^^^\_______________/^^^
/// words         X A                         X B                         X C
/// loaded                            A                           B
/// bit on p leg                          0 1 2 3 4 5 6 7 8 9 a b c d 0 1 2 3
///                                       '--------- word A ---------''-- B --
/// ```
///
/// So `words` has five serial cycles to settle, and bit 0 is on the pad one cycle after that. The
/// design has been placed and timed up to 275 MHz; the iCE40's outputs are rated for 250. It uses
/// one global buffer and the logic tiles at (11, 12) and (12, 12), so a design holds only one.
#[derive(LogicBlock, Default)]
pub struct Serialiser {
    /// The LVDS serial clock, at 3.5 times the link clock. [`Serialiser::serial_clock`] gives its
    /// frequency.
    pub clock_serial: Signal<In, Clock>,
    /// The clock on which the LVDS serialiser takes its 14-bit words: `clock_serial` divided by 7,
    /// on a global network.
    pub clock_word: Signal<Out, Clock>,
    /// The LVDS pads' output enable, asynchronous. While it is low, neither pin of any pair is
    /// driven, even if the serial clock has stopped.
    pub drive: Signal<In, Bit>,
    /// The 14 bits for each LVDS pair to send, bit 0 first. They must come from registers on
    /// `clock_word`.
    pub words: Vec<Signal<In, Bits<14>>>,
    /// The LVDS pad outputs: for each pair, in the order of `words`, its positive pin and then its
    /// negative pin. Each must go straight to a pin.
    pub legs: Vec<Signal<Out, Bit>>,
    pub(crate) load_timing: LoadTiming,
    word_buffer: Required<GlobalBuffer>,
    rising: Vec<Shifter>,
    falling: Vec<Shifter>,
    positive: Vec<DdrPad>,
    negative: Vec<DdrPad>,
}

impl Serialiser {
    /// Returns a serialiser for `pairs` LVDS pairs, clock lanes included. Fails unless there are 1
    /// to 10.
    pub fn new(pairs: usize) -> Result<Self> {
        if !(1..=10).contains(&pairs) {
            return Err(Error::design(format!("the serialiser cannot drive {pairs} pairs"))
                .hint("give it 1 to 10: one for each of the packer's words"));
        }
        let shifters = |edge| (0..pairs).map(|_| Shifter::new(edge)).collect();
        Ok(Self {
            words: several(pairs),
            legs: several(2 * pairs),
            load_timing: LoadTiming::new(),
            word_buffer: GlobalBuffer::new(GLOBAL_BUFFER).into(),
            rising: shifters(Edge::Rising),
            falling: shifters(Edge::Falling),
            positive: several(pairs),
            negative: several(pairs),
            ..Self::default()
        })
    }

    /// Returns the frequency of the serial clock that the LVDS serialiser needs for a clock lane at
    /// `link_clock`.
    pub fn serial_clock(link_clock: Hertz) -> Hertz {
        Hertz(link_clock.0 * SERIAL_CLOCKS_PER_LINK_CLOCK)
    }
}

impl Logic for Serialiser {
    #[hdl_gen]
    fn update(&mut self) {
        self.load_timing.clock.next = self.clock_serial.val();
        self.word_buffer.level.next = self.load_timing.word_level.val();
        self.clock_word.next = self.word_buffer.clock.val();
        for i in 0..self.words.len() {
            self.rising[i].clock.next = self.clock_serial.val();
            self.rising[i].strobe.next = self.load_timing.rising_strobe.val();
            self.rising[i].word.next = self.words[i].val();
            self.falling[i].clock.next = self.clock_serial.val();
            self.falling[i].strobe.next = self.load_timing.falling_strobe.val();
            self.falling[i].word.next = self.words[i].val();

            self.positive[i].clock.next = self.clock_serial.val();
            self.positive[i].drive.next = self.drive.val();
            self.positive[i].first.next = self.rising[i].positive.val();
            self.positive[i].second.next = self.falling[i].positive.val();
            self.negative[i].clock.next = self.clock_serial.val();
            self.negative[i].drive.next = self.drive.val();
            self.negative[i].first.next = self.rising[i].negative.val();
            self.negative[i].second.next = self.falling[i].negative.val();
            self.legs[2 * i].next = self.positive[i].pad.val();
            self.legs[2 * i + 1].next = self.negative[i].pad.val();
        }
    }
}
