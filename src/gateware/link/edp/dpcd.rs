//! The panel's DPCD registers as link training uses them: what each step asks, and what came back.

use rust_hdl::prelude::*;

use super::aux_channel::{AuxProgress, AuxRequest, NATIVE_READ, NATIVE_WRITE};
use crate::gateware::hdl::{Parameter, parameter};
use crate::protocol::TrainingStep;
use crate::signal::EdpFormat;

// Addresses, under DisplayPort's names for them.
const DPCD_REV: u16 = 0x000;
const SUPPORTED_LINK_RATES: u16 = 0x010;
const LINK_BW_SET: u16 = 0x100;
const LANE_COUNT_SET: u16 = 0x101;
const TRAINING_PATTERN_SET: u16 = 0x102;
const TRAINING_LANE0_SET: u16 = 0x103;
const DOWNSPREAD_CTRL: u16 = 0x107;
const EDP_CONFIGURATION_SET: u16 = 0x10A;
const LINK_RATE_SET: u16 = 0x115;
const SINK_COUNT: u16 = 0x200;
const SET_POWER: u16 = 0x600;
/// Added to a training pattern's number.
const SCRAMBLING_DISABLE: u8 = 0x20;

/// What the panel's capabilities and last link status say.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SinkState {
    pub offers_rate: Bit,
    /// Its highest rate reads 0, as it may from eDP 1.4 on. Then, unless the table of rates is empty,
    /// a rate is chosen by its place there.
    pub has_rate_table: Bit,
    pub rate_index: Bits<3>,
    pub enough_lanes: Bit,
    pub enhanced_framing: Bit,
    /// Offered by the panel, whether or not this build takes it.
    pub offers_assr: Bit,
    pub assr: Bit,
    /// The wait before each look at the link status, in 4 ms; 0 for the standard waits.
    pub interval: Bits<3>,
    /// A bit for each lane.
    pub clocked: Bits<4>,
    pub locked: Bits<4>,
    pub aligned: Bit,
    /// It says that it receives the stream.
    pub receiving: Bit,
    /// The level that it wants, a nibble for each lane.
    pub requests: Bits<16>,
}

/// On the control clock. `request` and `data_out` follow `step` and `progress.index` by one clock,
/// and `sink` each byte read.
#[derive(LogicBlock, Default)]
pub struct Dpcd {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, TrainingStep>,
    /// Three steps have a second request: to end any earlier training, to read the table of rates,
    /// and to choose from it.
    pub is_second: Signal<In, Bit>,
    /// As in [`super::drive::LaneDrive`].
    pub settings: Signal<In, Bits<32>>,
    /// `progress` is about this block's request.
    pub listening: Signal<In, Bit>,
    pub progress: Signal<In, AuxProgress>,
    pub request: Signal<Out, AuxRequest>,
    pub data_out: Signal<Out, Bits<8>>,
    pub sink: Signal<Out, SinkState>,
    set_power: Parameter<AuxRequest>,
    read_capabilities: Parameter<AuxRequest>,
    read_rates: Parameter<AuxRequest>,
    set_lanes: Parameter<AuxRequest>,
    choose_rate: Parameter<AuxRequest>,
    set_assr: Parameter<AuxRequest>,
    set_rate: Parameter<AuxRequest>,
    set_coding: Parameter<AuxRequest>,
    set_pattern: Parameter<AuxRequest>,
    set_drive: Parameter<AuxRequest>,
    clear_pattern: Parameter<AuxRequest>,
    read_status: Parameter<AuxRequest>,
    lanes: Parameter<Bits<8>>,
    takes_assr: Parameter<Bit>,
    /// In units of 270 Mb/s, and as the table has it, in units of 200 kb/s.
    rate: Parameter<Bits<8>>,
    listed_rate: Parameter<Bits<16>>,
    tps1: Parameter<Bits<8>>,
    tps2: Parameter<Bits<8>>,
    asked: DFF<AuxRequest>,
    written: DFF<Bits<8>>,
    found: DFF<SinkState>,
    /// The byte before the one that arrives.
    previous: DFF<Bits<8>>,
    /// The lane whose setting is being written.
    next_lane: Signal<Local, Bits<2>>,
    /// For each of the two lanes in a byte of link status.
    two_clocked: Signal<Local, Bits<4>>,
    two_locked: Signal<Local, Bits<4>>,
}

impl Dpcd {
    pub fn new(link: &EdpFormat) -> Self {
        let write =
            |address, length| Parameter::new(AuxRequest::new(NATIVE_WRITE, address, length));
        let read = |address, length| Parameter::new(AuxRequest::new(NATIVE_READ, address, length));
        Self {
            set_power: write(SET_POWER, 1),
            read_capabilities: read(DPCD_REV, 15),
            read_rates: read(SUPPORTED_LINK_RATES, 16),
            set_lanes: write(LANE_COUNT_SET, 1),
            choose_rate: write(LINK_RATE_SET, 1),
            set_assr: write(EDP_CONFIGURATION_SET, 1),
            set_rate: write(LINK_BW_SET, 2),
            set_coding: write(DOWNSPREAD_CTRL, 2),
            set_pattern: write(TRAINING_PATTERN_SET, 1 + link.lanes),
            set_drive: write(TRAINING_LANE0_SET, link.lanes),
            clear_pattern: write(TRAINING_PATTERN_SET, 1),
            read_status: read(SINK_COUNT, 8),
            lanes: parameter(link.lanes),
            takes_assr: Parameter::new(link.assr),
            rate: parameter(link.rate.megabits() / 270),
            listed_rate: parameter(link.rate.megabits() * 5),
            tps1: parameter(SCRAMBLING_DISABLE | 1),
            tps2: parameter(SCRAMBLING_DISABLE | 2),
            ..Self::default()
        }
    }
}

impl Logic for Dpcd {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, asked, written, found, previous);
        // A pattern's number comes before lane 0.
        self.next_lane.next = bit_cast::<2, 5>(self.progress.val().index) - 1;
        if self.step.val() == TrainingStep::Adjust {
            self.next_lane.next = bit_cast::<2, 5>(self.progress.val().index);
        }
        for lane in 0..4 {
            if self.next_lane.val().index() == lane {
                self.written.d.next = self.settings.val().get_bits::<8>(8 * lane);
            }
        }
        match self.step.val() {
            TrainingStep::Wake => {
                self.asked.d.next = self.set_power.val();
                self.written.d.next = 1.into();
                if self.is_second.val() {
                    self.asked.d.next = self.clear_pattern.val();
                    self.written.d.next = 0.into();
                }
            }
            TrainingStep::Capabilities => {
                self.asked.d.next = self.read_capabilities.val();
                if self.is_second.val() {
                    self.asked.d.next = self.read_rates.val();
                }
            }
            TrainingStep::Assr => {
                self.asked.d.next = self.set_assr.val();
                self.written.d.next = 0.into();
                if self.found.q.val().assr {
                    self.written.d.next = 1.into();
                }
            }
            TrainingStep::Rate => {
                self.asked.d.next = self.set_rate.val();
                self.written.d.next =
                    self.lanes.val().replace_bit(7, self.found.q.val().enhanced_framing);
                if self.is_second.val() {
                    self.asked.d.next = self.choose_rate.val();
                    self.written.d.next = bit_cast::<8, 3>(self.found.q.val().rate_index);
                } else if self.found.q.val().has_rate_table {
                    self.asked.d.next = self.set_lanes.val();
                } else if !self.progress.val().index.any() {
                    self.written.d.next = self.rate.val();
                }
            }
            TrainingStep::Coding => {
                // No down-spread, then 8b/10b.
                self.asked.d.next = self.set_coding.val();
                self.written.d.next = bit_cast::<8, 5>(self.progress.val().index & 1);
            }
            TrainingStep::Tps1 => {
                self.asked.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.written.d.next = self.tps1.val();
                }
            }
            TrainingStep::Tps2 => {
                self.asked.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.written.d.next = self.tps2.val();
                }
            }
            TrainingStep::Adjust => self.asked.d.next = self.set_drive.val(),
            TrainingStep::EndTraining => {
                self.asked.d.next = self.clear_pattern.val();
                self.written.d.next = 0.into();
            }
            _ => self.asked.d.next = self.read_status.val(),
        }

        // A lane's four bits of status: clock recovered, equalised, symbols locked, and a spare.
        self.two_clocked.next = bit_cast::<4, 8>(self.progress.val().data & 1)
            .replace_bit(1, (self.progress.val().data & 0x10).any());
        self.two_locked.next = self
            .two_clocked
            .val()
            .replace_bit(0, (self.progress.val().data & 0x07) == 0x07)
            .replace_bit(1, (self.progress.val().data & 0x70) == 0x70);
        if self.listening.val() & self.progress.val().arrived {
            self.previous.d.next = self.progress.val().data;
            if (self.step.val() == TrainingStep::Capabilities) & self.is_second.val() {
                // Eight rates, low byte first. Any real one has a high byte.
                if self.progress.val().index == 1 {
                    self.found.d.next.has_rate_table = self.progress.val().data.any();
                    self.found.d.next.offers_rate = !self.progress.val().data.any();
                }
                if (self.progress.val().index & 1).any()
                    & (self.previous.q.val() == self.listed_rate.val().get_bits::<8>(0))
                    & (self.progress.val().data == self.listed_rate.val().get_bits::<8>(8))
                {
                    self.found.d.next.offers_rate = true;
                    self.found.d.next.rate_index = bit_cast::<3, 5>(self.progress.val().index >> 1);
                }
            } else if self.step.val() == TrainingStep::Capabilities {
                // MAX_LINK_RATE, MAX_LANE_COUNT, EDP_CONFIGURATION_CAP, TRAINING_AUX_RD_INTERVAL.
                match self.progress.val().index.index() {
                    1 => {
                        self.found.d.next.offers_rate = self.progress.val().data >= self.rate.val();
                        self.found.d.next.has_rate_table = !self.progress.val().data.any();
                    }
                    2 => {
                        self.found.d.next.enough_lanes =
                            (self.progress.val().data & 0x1F) >= self.lanes.val();
                        self.found.d.next.enhanced_framing =
                            (self.progress.val().data & 0x80).any();
                    }
                    13 => {
                        self.found.d.next.offers_assr = (self.progress.val().data & 1).any();
                        self.found.d.next.assr =
                            (self.progress.val().data & 1).any() & self.takes_assr.val();
                    }
                    14 => {
                        // Values above 4 are reserved.
                        self.found.d.next.interval = bit_cast::<3, 8>(self.progress.val().data);
                        if (self.progress.val().data & 0x7F) > 4 {
                            self.found.d.next.interval = 4.into();
                        }
                    }
                    _ => {}
                }
            } else {
                // LANE0_1_STATUS, LANE2_3_STATUS, LANE_ALIGN_STATUS_UPDATED, SINK_STATUS, and then
                // ADJUST_REQUEST_LANE0_1 and ADJUST_REQUEST_LANE2_3.
                match self.progress.val().index.index() {
                    2 => {
                        self.found.d.next.clocked = self.two_clocked.val();
                        self.found.d.next.locked = self.two_locked.val();
                    }
                    3 => {
                        self.found.d.next.clocked =
                            (self.found.q.val().clocked & 3) | (self.two_clocked.val() << 2);
                        self.found.d.next.locked =
                            (self.found.q.val().locked & 3) | (self.two_locked.val() << 2);
                    }
                    4 => self.found.d.next.aligned = (self.progress.val().data & 1).any(),
                    5 => self.found.d.next.receiving = (self.progress.val().data & 1).any(),
                    7 => {
                        self.found.d.next.requests = (bit_cast::<16, 8>(self.progress.val().data)
                            << 8)
                            | bit_cast::<16, 8>(self.previous.q.val());
                    }
                    _ => {}
                }
            }
        }
        self.request.next = self.asked.q.val();
        self.data_out.next = self.written.q.val();
        self.sink.next = self.found.q.val();
    }
}
