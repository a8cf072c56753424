//! The panel's DPCD registers, as link training uses them. [`Dpcd`] makes each training step's AUX
//! request, and collects the replies in a [`SinkState`].

use rust_hdl::prelude::*;

use super::aux_channel::{AuxProgress, AuxRequest, NATIVE_READ, NATIVE_WRITE};
use crate::gateware::hdl::{Parameter, parameter};
use crate::protocol::TrainingStep;
use crate::signal::EdpFormat;

// DPCD addresses, under DisplayPort's names for them.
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
/// The bit of TRAINING_PATTERN_SET that turns scrambling off. It is written with each training
/// pattern's number.
const SCRAMBLING_DISABLE: u8 = 0x20;

/// The panel's capabilities and latest link status, as read from its DPCD.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SinkState {
    /// High if the panel supports the link rate that this design was built for.
    pub offers_rate: Bit,
    /// High if the link rate must be chosen by its index in the panel's table of rates. From eDP
    /// 1.4 on, a panel says so with a MAX_LINK_RATE of 0 and a table that is not empty.
    pub has_rate_table: Bit,
    pub rate_index: Bits<3>,
    pub enough_lanes: Bit,
    pub enhanced_framing: Bit,
    /// High if the panel offers the alternate scrambler seed (ASSR), whether or not this build uses
    /// it.
    pub offers_assr: Bit,
    /// High if the alternate scrambler seed is to be used: the panel offers it, and the design is
    /// built to use it.
    pub assr: Bit,
    /// The wait that the panel wants before each read of the link status in training, in units of 4
    /// ms. Zero means the standard waits.
    pub interval: Bits<3>,
    /// A bit for each lane, set if the panel has recovered that lane's clock.
    pub clocked: Bits<4>,
    /// A bit for each eDP lane, set if the panel reports that it has clock recovery, equalisation
    /// and symbol lock.
    pub locked: Bits<4>,
    /// High if the panel has aligned the lanes with each other.
    pub aligned: Bit,
    /// High if the panel's SINK_STATUS says that it is receiving the video stream.
    pub receiving: Bit,
    /// The swing and pre-emphasis that the panel requests, as a nibble for each lane.
    pub requests: Bits<16>,
}

/// Gives the AUX request and data for each step of eDP link training, and decodes the panel's
/// replies into `sink`.
///
/// The block runs on the control clock. `request` and `data_out` follow `step` and `progress.index`
/// by one clock, and `sink` follows each byte read by one clock.
#[derive(LogicBlock, Default)]
pub struct Dpcd {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, TrainingStep>,
    /// Selects the second AUX request of an eDP link training step that has two. The `Wake` step
    /// then ends any earlier training, `Capabilities` reads the panel's table of link rates, and
    /// `Rate` chooses from that table.
    pub is_second: Signal<In, Bit>,
    /// The values to write to TRAINING_LANEx_SET, a byte for each lane, from
    /// [`super::drive::LaneDrive`].
    pub settings: Signal<In, Bits<32>>,
    /// High while the AUX transaction that `progress` reports is the link trainer's, not that of
    /// another user of the AUX channel.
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
    /// The link rate in units of 270 Mb/s, as LINK_BW_SET takes it.
    rate: Parameter<Bits<8>>,
    /// The link rate in units of 200 kb/s, as the panel's table of rates lists it.
    listed_rate: Parameter<Bits<16>>,
    tps1: Parameter<Bits<8>>,
    tps2: Parameter<Bits<8>>,
    held_request: DFF<AuxRequest>,
    held_data: DFF<Bits<8>>,
    decoded: DFF<SinkState>,
    /// The byte that was read over AUX before the one now arriving.
    previous: DFF<Bits<8>>,
    /// The lane whose TRAINING_LANEx_SET byte is being written.
    next_lane: Signal<Local, Bits<2>>,
    /// The clock recovery bits of the two lanes in the link status byte now arriving.
    two_clocked: Signal<Local, Bits<4>>,
    /// A bit for each of the two lanes in the link status byte now arriving, set if it has clock
    /// recovery, equalisation and symbol lock.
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
        dff_setup!(self, clock, held_request, held_data, decoded, previous);
        // When a training pattern is set, its number is the first byte and lane 0's setting the
        // second.
        self.next_lane.next = bit_cast::<2, 5>(self.progress.val().index) - 1;
        if self.step.val() == TrainingStep::Adjust {
            self.next_lane.next = bit_cast::<2, 5>(self.progress.val().index);
        }
        for lane in 0..4 {
            if self.next_lane.val().index() == lane {
                self.held_data.d.next = self.settings.val().get_bits::<8>(8 * lane);
            }
        }
        match self.step.val() {
            TrainingStep::Wake => {
                self.held_request.d.next = self.set_power.val();
                self.held_data.d.next = 1.into();
                if self.is_second.val() {
                    self.held_request.d.next = self.clear_pattern.val();
                    self.held_data.d.next = 0.into();
                }
            }
            TrainingStep::Capabilities => {
                self.held_request.d.next = self.read_capabilities.val();
                if self.is_second.val() {
                    self.held_request.d.next = self.read_rates.val();
                }
            }
            TrainingStep::Assr => {
                self.held_request.d.next = self.set_assr.val();
                self.held_data.d.next = 0.into();
                if self.decoded.q.val().assr {
                    self.held_data.d.next = 1.into();
                }
            }
            TrainingStep::Rate => {
                self.held_request.d.next = self.set_rate.val();
                self.held_data.d.next =
                    self.lanes.val().replace_bit(7, self.decoded.q.val().enhanced_framing);
                if self.is_second.val() {
                    self.held_request.d.next = self.choose_rate.val();
                    self.held_data.d.next = bit_cast::<8, 3>(self.decoded.q.val().rate_index);
                } else if self.decoded.q.val().has_rate_table {
                    self.held_request.d.next = self.set_lanes.val();
                } else if !self.progress.val().index.any() {
                    self.held_data.d.next = self.rate.val();
                }
            }
            TrainingStep::Coding => {
                // Write 0 for no down-spread, then 1 for 8b/10b coding.
                self.held_request.d.next = self.set_coding.val();
                self.held_data.d.next = bit_cast::<8, 5>(self.progress.val().index & 1);
            }
            TrainingStep::Tps1 => {
                self.held_request.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.held_data.d.next = self.tps1.val();
                }
            }
            TrainingStep::Tps2 => {
                self.held_request.d.next = self.set_pattern.val();
                if !self.progress.val().index.any() {
                    self.held_data.d.next = self.tps2.val();
                }
            }
            TrainingStep::Adjust => self.held_request.d.next = self.set_drive.val(),
            TrainingStep::EndTraining => {
                self.held_request.d.next = self.clear_pattern.val();
                self.held_data.d.next = 0.into();
            }
            _ => self.held_request.d.next = self.read_status.val(),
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
                // The table has eight rates, each low byte first. Any real rate has a high byte
                // that is not zero.
                if self.progress.val().index == 1 {
                    self.decoded.d.next.has_rate_table = self.progress.val().data.any();
                    self.decoded.d.next.offers_rate = !self.progress.val().data.any();
                }
                if (self.progress.val().index & 1).any()
                    & (self.previous.q.val() == self.listed_rate.val().get_bits::<8>(0))
                    & (self.progress.val().data == self.listed_rate.val().get_bits::<8>(8))
                {
                    self.decoded.d.next.offers_rate = true;
                    self.decoded.d.next.rate_index =
                        bit_cast::<3, 5>(self.progress.val().index >> 1);
                }
            } else if self.step.val() == TrainingStep::Capabilities {
                // MAX_LINK_RATE, MAX_LANE_COUNT, EDP_CONFIGURATION_CAP, TRAINING_AUX_RD_INTERVAL.
                match self.progress.val().index.index() {
                    1 => {
                        self.decoded.d.next.offers_rate =
                            self.progress.val().data >= self.rate.val();
                        self.decoded.d.next.has_rate_table = !self.progress.val().data.any();
                    }
                    2 => {
                        self.decoded.d.next.enough_lanes =
                            (self.progress.val().data & 0x1F) >= self.lanes.val();
                        self.decoded.d.next.enhanced_framing =
                            (self.progress.val().data & 0x80).any();
                    }
                    13 => {
                        self.decoded.d.next.offers_assr = (self.progress.val().data & 1).any();
                        self.decoded.d.next.assr =
                            (self.progress.val().data & 1).any() & self.takes_assr.val();
                    }
                    14 => {
                        // Values above 4 are reserved.
                        self.decoded.d.next.interval = bit_cast::<3, 8>(self.progress.val().data);
                        if (self.progress.val().data & 0x7F) > 4 {
                            self.decoded.d.next.interval = 4.into();
                        }
                    }
                    _ => {}
                }
            } else {
                // LANE0_1_STATUS, LANE2_3_STATUS, LANE_ALIGN_STATUS_UPDATED, SINK_STATUS, and then
                // ADJUST_REQUEST_LANE0_1 and ADJUST_REQUEST_LANE2_3.
                match self.progress.val().index.index() {
                    2 => {
                        self.decoded.d.next.clocked = self.two_clocked.val();
                        self.decoded.d.next.locked = self.two_locked.val();
                    }
                    3 => {
                        self.decoded.d.next.clocked =
                            (self.decoded.q.val().clocked & 3) | (self.two_clocked.val() << 2);
                        self.decoded.d.next.locked =
                            (self.decoded.q.val().locked & 3) | (self.two_locked.val() << 2);
                    }
                    4 => self.decoded.d.next.aligned = (self.progress.val().data & 1).any(),
                    5 => self.decoded.d.next.receiving = (self.progress.val().data & 1).any(),
                    7 => {
                        self.decoded.d.next.requests =
                            (bit_cast::<16, 8>(self.progress.val().data) << 8)
                                | bit_cast::<16, 8>(self.previous.q.val());
                    }
                    _ => {}
                }
            }
        }
        self.request.next = self.held_request.q.val();
        self.data_out.next = self.held_data.q.val();
        self.sink.next = self.decoded.q.val();
    }
}
