//! The framer, which adds DisplayPort's blanking sequences between lines and makes the idle
//! pattern.

use rust_hdl::prelude::*;

use super::blanking;
use super::schedule::Slots;
use super::symbols::{LinkMode, Symbols};
use crate::gateware::hdl::{Parameter, several};
use crate::signal::{EdpFormat, Mode};

/// Merges DisplayPort's blanking sequences into the pixel symbols of `payload`, on the link clock.
///
/// `symbols` follows `payload` by one clock, and `ahead` must say what the lanes carry two clocks
/// before `payload` carries it. While `streaming` is low, the block sends the idle pattern: a
/// blanking start every 8192 symbols. The first blanking start after training, and every 512th,
/// resets the scrambler.
#[derive(LogicBlock, Default)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub mode: Signal<In, LinkMode>,
    pub streaming: Signal<In, Bit>,
    pub ahead: Signal<In, Slots>,
    pub payload: Vec<Signal<In, Symbols>>,
    pub symbols: Vec<Signal<Out, Symbols>>,
    /// High if the active part of a video line takes an odd number of symbols on an eDP lane. The
    /// pixels are then sent one symbol late, so that a blanking start is always the first symbol of
    /// a link clock.
    late: Parameter<Bit>,
    last_step: Parameter<Bits<9>>,
    resets_scrambler: Parameter<Bits<9>>,
    enhanced: Parameter<Bits<9>>,
    vertical_blanking: Parameter<Bits<9>>,
    with_msa: Parameter<Bits<9>>,
    idle: Parameter<Bits<9>>,
    idle_clocks: DFF<Bits<12>>,
    starts: DFF<Bits<9>>,
    /// The address bits that choose the next sequence in the ROM of eDP blanking symbols and do not
    /// depend on the kind of line: enhanced framing and scrambler reset.
    framing: DFF<Bits<9>>,
    address: DFF<Bits<9>>,
    tables: Vec<SyncROM<Symbols, 9>>,
    blanking: Vec<DFF<Symbols>>,
    held: Vec<DFF<Symbols>>,
    out: Vec<DFF<Symbols>>,
}

impl Framer {
    pub fn new(mode: &Mode, link: &EdpFormat) -> Self {
        let lanes = usize::from(link.lanes);
        let flag = |flag: u16| Parameter::new(flag.to_bits());
        let table =
            |lane| (0..512).map(|address| blanking::entry(mode, link, lane, address)).into();
        Self {
            payload: several(lanes),
            symbols: several(lanes),
            late: Parameter::new(link.units(mode).active_symbols % 2 == 1),
            last_step: flag(blanking::LAST_STEP),
            resets_scrambler: flag(blanking::RESETS_SCRAMBLER),
            enhanced: flag(blanking::ENHANCED),
            vertical_blanking: flag(blanking::VERTICAL_BLANKING),
            with_msa: flag(blanking::VERTICAL_BLANKING | blanking::WITH_MSA),
            idle: flag(blanking::IDLE),
            tables: (0..lanes).map(table).collect(),
            blanking: several(lanes),
            held: several(lanes),
            out: several(lanes),
            ..Self::default()
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, idle_clocks, starts, framing, address);
        self.framing.d.next = 0.into();
        if self.starts.q.val().any() {
            if self.mode.val().enhanced_framing {
                self.framing.d.next = self.enhanced.val();
            }
        } else if self.mode.val().enhanced_framing {
            self.framing.d.next = self.enhanced.val() | self.resets_scrambler.val();
        } else {
            self.framing.d.next = self.resets_scrambler.val();
        }

        if !self.address.q.val().get_bits::<5>(0).all() {
            self.address.d.next = self.address.q.val() + 1;
        }
        self.idle_clocks.d.next = self.idle_clocks.q.val() + 1;
        if !self.mode.val().trained {
            self.address.d.next = self.last_step.val();
            self.starts.d.next = 0.into();
            self.idle_clocks.d.next = 0.into();
        } else if self.streaming.val() {
            self.idle_clocks.d.next = 0.into();
            if self.ahead.val().last {
                self.starts.d.next = self.starts.q.val() + 1;
                self.address.d.next = self.framing.q.val();
                if self.ahead.val().with_msa {
                    self.address.d.next = self.framing.q.val() | self.with_msa.val();
                } else if self.ahead.val().vertical_blanking {
                    self.address.d.next = self.framing.q.val() | self.vertical_blanking.val();
                }
            }
        } else if self.idle_clocks.q.val() == 32 {
            self.starts.d.next = self.starts.q.val() + 1;
            self.address.d.next = self.framing.q.val() | self.idle.val();
        }

        for lane in 0..self.out.len() {
            self.tables[lane].clock.next = self.clock.val();
            self.blanking[lane].clock.next = self.clock.val();
            self.held[lane].clock.next = self.clock.val();
            self.out[lane].clock.next = self.clock.val();
            self.tables[lane].address.next = self.address.q.val();
            self.blanking[lane].d.next = self.tables[lane].data.val();
            self.held[lane].d.next = self.payload[lane].val() >> 9;
            // The blanking and the payload are never both non-zero, so an OR merges them.
            self.out[lane].d.next = self.blanking[lane].q.val() | self.payload[lane].val();
            if self.late.val() {
                self.out[lane].d.next = self.blanking[lane].q.val()
                    | self.held[lane].q.val()
                    | (self.payload[lane].val() << 9);
            }
            self.symbols[lane].next = self.out[lane].q.val();
        }
    }
}
