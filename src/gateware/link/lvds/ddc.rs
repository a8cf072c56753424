//! Reads the panel's EDID EEPROM over DDC, which is standard-mode I2C, a byte at a time. It has no
//! way to write the EEPROM.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser, mask_for, parameter};
use crate::gateware::host::edid::{EEPROM, EdidReply, EdidRequest, SEGMENT_POINTER};
use crate::protocol::result;

/// The time between steps on the I2C bus, called a beat. It meets every minimum time of
/// standard-mode I2C. A bit takes five beats, which gives 40 kHz.
const BEAT_SECONDS: f64 = 5e-6;
/// The longest time for which a device may hold SCL low before an EDID read fails, as in SMBus.
const TIMEOUT_SECONDS: f64 = 25e-3;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    SegmentStart,
    SegmentDevice,
    Segment,
    OffsetStart,
    OffsetDevice,
    Offset,
    ReadStart,
    ReadDevice,
    Read,
    Stop,
    Done,
}

/// An I2C controller that reads a byte of the panel's EDID over DDC. It runs on the control clock,
/// and drives open-drain pads: `pull_*` are registered and mean "drive low"; `scl` and `sda` are
/// asynchronous. It leaves both lines alone unless `powered` is high.
///
/// Every bit, start and stop takes four steps, at least 5 µs apart: SCL falls; SDA changes; SCL
/// rises (counted from when it is seen high, so the EEPROM may stretch it); SDA is sampled, and
/// moves for a start or stop.
#[derive(LogicBlock, Default)]
pub struct DdcReader {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, EdidRequest>,
    pub reply: Signal<Out, EdidReply>,
    pub powered: Signal<In, Bit>,
    pub scl: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    pub pull_scl: Signal<Out, Bit>,
    pub pull_sda: Signal<Out, Bit>,
    last_clock: Parameter<Bits<8>>,
    divider_mask: Parameter<Bits<8>>,
    timeout: Parameter<Bits<13>>,
    unpowered: Parameter<Bits<3>>,
    no_eeprom: Parameter<Bits<3>>,
    scl_stuck: Parameter<Bits<3>>,
    sda_stuck: Parameter<Bits<3>>,
    /// The I2C address byte that starts a write to the EDID's segment pointer.
    write_segment: Parameter<Bits<8>>,
    write_eeprom: Parameter<Bits<8>>,
    read_eeprom: Parameter<Bits<8>>,
    scl_high: Synchroniser,
    sda_high: Synchroniser,
    scl_pulled: DFF<Bit>,
    sda_pulled: DFF<Bit>,
    divider: DFF<Bits<8>>,
    beat: DFF<Bits<2>>,
    scl_rose: DFF<Bit>,
    stretched: DFF<Bits<13>>,
    step: DFF<Step>,
    position: DFF<Bits<4>>,
    received: DFF<Bits<8>>,
    fault: DFF<Bits<3>>,
    sending: Signal<Local, Bits<8>>,
    following: Signal<Local, Step>,
    starting: Signal<Local, Bit>,
}

impl DdcReader {
    pub fn new(clock: Hertz) -> Self {
        // A line's new level takes three clocks to come back through the synchroniser.
        let clocks_per_beat = (BEAT_SECONDS * clock.0).ceil().clamp(4.0, 256.0) as u64;
        let timeout_beats = (TIMEOUT_SECONDS * clock.0 / clocks_per_beat as f64).min(8191.0) as u64;
        Self {
            last_clock: Parameter::new((clocks_per_beat - 1).into()),
            divider_mask: parameter(mask_for(clocks_per_beat as u32 - 1)),
            timeout: Parameter::new(timeout_beats.into()),
            unpowered: parameter(result::UNPOWERED),
            no_eeprom: parameter(result::NO_EEPROM),
            scl_stuck: parameter(result::SCL_STUCK),
            sda_stuck: parameter(result::SDA_STUCK),
            write_segment: parameter(SEGMENT_POINTER << 1),
            write_eeprom: parameter(EEPROM << 1),
            read_eeprom: parameter(EEPROM << 1 | 1),
            ..Self::default()
        }
    }
}

impl Logic for DdcReader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, scl_high, sda_high);
        dff_setup!(self, clock, scl_pulled, sda_pulled, divider, beat, scl_rose, stretched, step);
        dff_setup!(self, clock, position, received, fault);
        self.scl_high.raw.next = self.scl.val();
        self.sda_high.raw.next = self.sda.val();
        self.pull_scl.next = self.scl_pulled.q.val();
        self.pull_sda.next = self.sda_pulled.q.val();
        self.reply.next.done = self.step.q.val() == Step::Done;
        self.reply.next.data = self.received.q.val();
        self.reply.next.fault = self.fault.q.val();

        self.sending.next = 0xff.into();
        self.starting.next = false;
        self.following.next = Step::Stop;
        match self.step.q.val() {
            Step::SegmentStart => {
                self.starting.next = true;
                self.following.next = Step::SegmentDevice;
            }
            Step::SegmentDevice => {
                self.sending.next = self.write_segment.val();
                self.following.next = Step::Segment;
            }
            Step::Segment => {
                self.sending.next = self.request.val().address.get_bits::<8>(8);
                self.following.next = Step::OffsetStart;
            }
            Step::OffsetStart => {
                self.starting.next = true;
                self.following.next = Step::OffsetDevice;
            }
            Step::OffsetDevice => {
                self.sending.next = self.write_eeprom.val();
                self.following.next = Step::Offset;
            }
            Step::Offset => {
                self.sending.next = bit_cast::<8, 16>(self.request.val().address);
                self.following.next = Step::ReadStart;
            }
            Step::ReadStart => {
                self.starting.next = true;
                self.following.next = Step::ReadDevice;
            }
            Step::ReadDevice => {
                self.sending.next = self.read_eeprom.val();
                self.following.next = Step::Read;
            }
            _ => {}
        }

        // Counting up, the first value that has every 1 bit of a limit is that limit itself.
        self.divider.d.next = (self.divider.q.val() + 1) & self.divider_mask.val();
        if (self.step.q.val() == Step::Idle) || (self.step.q.val() == Step::Done) {
            self.scl_pulled.d.next = false;
            self.sda_pulled.d.next = false;
            self.divider.d.next = 0.into();
            self.beat.d.next = 0.into();
            self.position.d.next = 0.into();
            self.fault.d.next = 0.into();
            self.step.d.next = Step::Idle;
            if (self.step.q.val() == Step::Idle) && self.request.val().read {
                // Most EEPROMs have no segment pointer, so it is addressed only when needed.
                self.step.d.next = Step::OffsetStart;
                if (self.request.val().address & 0xff00) != 0 {
                    self.step.d.next = Step::SegmentStart;
                }
            }
        } else if !self.powered.val() {
            self.fault.d.next = self.unpowered.val();
            self.step.d.next = Step::Done;
        } else if (self.divider.q.val() & self.last_clock.val()) == self.last_clock.val() {
            self.divider.d.next = 0.into();
            self.beat.d.next = self.beat.q.val() + 1;
            match self.beat.q.val().index() {
                0 => {
                    self.scl_pulled.d.next = true;
                    self.scl_rose.d.next = false;
                    self.stretched.d.next = 0.into();
                }
                1 => {
                    // The ninth bit is the EEPROM's acknowledge, or our refusal of another byte.
                    self.sda_pulled.d.next = (self.step.q.val() == Step::Stop)
                        || (!self.position.q.val().get_bit(3)
                            && !self
                                .sending
                                .val()
                                .get_bit((self.position.q.val().index() & 7) ^ 7));
                }
                2 => self.scl_pulled.d.next = false,
                _ => {
                    self.scl_rose.d.next = self.scl_high.synced.val();
                    if !self.scl_rose.q.val() {
                        self.beat.d.next = 3.into();
                        self.stretched.d.next = self.stretched.q.val() + 1;
                        if (self.stretched.q.val() & self.timeout.val()) == self.timeout.val() {
                            self.fault.d.next = self.scl_stuck.val();
                            self.step.d.next = Step::Done;
                        }
                    } else if self.step.q.val() == Step::Stop {
                        self.step.d.next = Step::Done;
                    } else if self.starting.val() {
                        // An EEPROM left in mid-byte lets go of SDA within nine clocks.
                        self.position.d.next = self.position.q.val() + 1;
                        if self.sda_high.synced.val() {
                            self.sda_pulled.d.next = true;
                            self.position.d.next = 0.into();
                            self.step.d.next = self.following.val();
                        } else if self.position.q.val() == 9 {
                            self.fault.d.next = self.sda_stuck.val();
                            self.step.d.next = Step::Done;
                        }
                    } else if self.position.q.val().get_bit(3) {
                        self.position.d.next = 0.into();
                        self.step.d.next = self.following.val();
                        if self.sda_high.synced.val() && (self.step.q.val() != Step::Read) {
                            self.fault.d.next = self.no_eeprom.val();
                            self.step.d.next = Step::Stop;
                        }
                    } else {
                        self.position.d.next = self.position.q.val() + 1;
                        self.received.d.next =
                            (self.received.q.val() << 1).replace_bit(0, self.sda_high.synced.val());
                    }
                }
            }
        }
    }
}
