//! Backlight control through the DPCD, for an eDP panel that takes its backlight enable or its
//! brightness over AUX, not on pins.

use rust_hdl::prelude::*;

use super::aux_channel::{AuxClient, AuxRequest, NATIVE_READ, NATIVE_WRITE};
use crate::gateware::hdl::Parameter;
use crate::protocol::TrainingFault;

// DPCD addresses, under DisplayPort's names for them.
const EDP_GENERAL_CAP_1: u16 = 0x701;
const EDP_DISPLAY_CONTROL: u16 = 0x720;
/// The DPCD address of the backlight mode. The two brightness bytes follow it, high byte first.
const EDP_BACKLIGHT_MODE_SET: u16 = 0x721;
const EDP_PWMGEN_BIT_COUNT: u16 = 0x724;

/// The AUX transaction that the backlight block is waiting to make, or is making.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Transaction {
    None,
    /// The AUX transaction that reads which backlight controls the panel offers.
    ReadCapabilities,
    /// The AUX transaction that reads how many bits the panel's backlight brightness value has.
    ReadBitCount,
    /// The AUX transaction that writes the panel's backlight mode and brightness.
    WriteBrightness,
    /// The AUX transaction that writes the panel's backlight enable bit.
    WriteEnable,
}

/// Keeps the panel's DPCD backlight registers equal to `enable` and `percent`, repeating each write
/// until it is accepted.
///
/// The block reads the panel's capabilities whenever video starts, and writes nothing to a panel
/// that offers neither control over AUX. The power sequence never waits for this block, so the
/// backlight's supply goes off on time whatever AUX does. It runs on the control clock, and its
/// outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct AuxBacklight {
    pub clock: Signal<In, Clock>,
    /// High while the power sequence allows signals on the link.
    pub powered: Signal<In, Bit>,
    pub has_video: Signal<In, Bit>,
    /// High while the power sequence wants the backlight on, which is its last step.
    pub enable: Signal<In, Bit>,
    /// The backlight brightness to set, from 0 to 100 per cent.
    pub percent: Signal<In, Bits<7>>,
    pub aux: AuxClient,
    read_capabilities: Parameter<AuxRequest>,
    read_bit_count: Parameter<AuxRequest>,
    set_brightness: Parameter<AuxRequest>,
    set_enable: Parameter<AuxRequest>,
    transaction: DFF<Transaction>,
    starting: DFF<Bit>,
    busy: DFF<Bit>,
    /// The low five bits of each of the last two bytes read over AUX, with the later byte lowest.
    read_data: DFF<Bits<10>>,
    has_capabilities: DFF<Bit>,
    can_switch: DFF<Bit>,
    can_dim: DFF<Bit>,
    has_two_bytes: DFF<Bit>,
    /// High once the panel has accepted any brightness since video started.
    has_brightness: DFF<Bit>,
    /// High if the panel accepted the last AUX write of the backlight's brightness, whose value in
    /// per cent is in `sent_percent`.
    is_current: DFF<Bit>,
    sent_percent: DFF<Bits<7>>,
    /// The backlight brightness to write to the panel over AUX. It starts as a 16-bit fraction of
    /// full scale, and is shifted right to the panel's bit count while the request's address is
    /// being sent.
    brightness: DFF<Bits<16>>,
    bits: DFF<Bits<5>>,
    /// The value that the panel's backlight enable bit should have.
    lit: DFF<Bit>,
    /// High once the wanted state of the backlight's enable bit, `lit`, has been or is being
    /// written to the panel over AUX.
    enable_written: DFF<Bit>,
    should_be_lit: Signal<Local, Bit>,
    max_bits: Signal<Local, Bits<5>>,
    wide_percent: Signal<Local, Bits<16>>,
    is_accepted: Signal<Local, Bit>,
}

impl AuxBacklight {
    pub fn new() -> Self {
        let request =
            |command, address, length| Parameter::new(AuxRequest::new(command, address, length));
        Self {
            read_capabilities: request(NATIVE_READ, EDP_GENERAL_CAP_1, 2),
            read_bit_count: request(NATIVE_READ, EDP_PWMGEN_BIT_COUNT, 1),
            set_brightness: request(NATIVE_WRITE, EDP_BACKLIGHT_MODE_SET, 3),
            set_enable: request(NATIVE_WRITE, EDP_DISPLAY_CONTROL, 1),
            ..Self::default()
        }
    }
}

impl Logic for AuxBacklight {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            transaction,
            starting,
            busy,
            read_data,
            has_capabilities,
            can_switch,
            can_dim
        );
        dff_setup!(
            self,
            clock,
            has_two_bytes,
            has_brightness,
            is_current,
            sent_percent,
            brightness
        );
        dff_setup!(self, clock, bits, lit, enable_written);
        self.aux.needs_channel.next = self.transaction.q.val() != Transaction::None;
        self.aux.start.next = self.starting.q.val();
        self.aux.request.next = self.set_enable.val();
        self.aux.data_out.next = bit_cast::<8, 1>(self.lit.q.val().into());
        match self.transaction.q.val() {
            Transaction::ReadCapabilities => self.aux.request.next = self.read_capabilities.val(),
            Transaction::ReadBitCount => self.aux.request.next = self.read_bit_count.val(),
            Transaction::WriteBrightness => {
                self.aux.request.next = self.set_brightness.val();
                self.aux.data_out.next = self.brightness.q.val().get_bits::<8>(0);
                if self.aux.progress.val().index == 0 {
                    // Backlight mode 2: the DPCD registers alone set the brightness.
                    self.aux.data_out.next = 2.into();
                } else if self.has_two_bytes.q.val() & (self.aux.progress.val().index == 1) {
                    self.aux.data_out.next = self.brightness.q.val().get_bits::<8>(8);
                } else if !self.has_two_bytes.q.val() & (self.aux.progress.val().index == 2) {
                    self.aux.data_out.next = 0.into();
                }
            }
            _ => {}
        }

        if !self.bits.q.val().get_bit(4) {
            self.bits.d.next = self.bits.q.val() + 1;
            self.brightness.d.next = self.brightness.q.val() >> 1;
        }
        if self.busy.q.val() & self.aux.progress.val().arrived {
            self.read_data.d.next = (self.read_data.q.val() << 5)
                | bit_cast::<10, 8>(self.aux.progress.val().data & 31);
        }
        self.max_bits.next = 8.into();
        if self.has_two_bytes.q.val() {
            self.max_bits.next = 16.into();
        }
        self.wide_percent.next = bit_cast::<16, 7>(self.percent.val());
        self.is_accepted.next = self.aux.outcome.val() == TrainingFault::None;

        self.starting.d.next = false;
        if self.transaction.q.val() == Transaction::None {
            if self.can_switch.q.val() & !self.enable_written.q.val() {
                self.transaction.d.next = Transaction::WriteEnable;
            } else if self.has_video.val() & !self.has_capabilities.q.val() {
                self.transaction.d.next = Transaction::ReadCapabilities;
            } else if self.has_capabilities.q.val()
                & self.can_dim.q.val()
                & !(self.is_current.q.val() & (self.sent_percent.q.val() == self.percent.val()))
            {
                self.transaction.d.next = Transaction::ReadBitCount;
            }
        } else if !self.busy.q.val() {
            if self.aux.granted.val() {
                self.starting.d.next = true;
                self.busy.d.next = true;
                if self.transaction.q.val() == Transaction::WriteEnable {
                    self.enable_written.d.next = true;
                }
            }
        } else if self.aux.progress.val().done {
            self.busy.d.next = false;
            self.transaction.d.next = Transaction::None;
            match self.transaction.q.val() {
                Transaction::ReadCapabilities => {
                    // A panel from before eDP 1.2 may refuse these addresses.
                    self.has_capabilities.d.next =
                        self.is_accepted.val() | (self.aux.outcome.val() == TrainingFault::Refused);
                    if self.is_accepted.val() {
                        // The first byte says whether the enable works over AUX. The second says
                        // whether the brightness does; we use that only if the panel has no PWM
                        // pin.
                        self.can_switch.d.next =
                            self.can_switch.q.val() | self.read_data.q.val().get_bit(7);
                        self.can_dim.d.next = (self.read_data.q.val() & 3) == 2;
                        self.has_two_bytes.d.next = self.read_data.q.val().get_bit(2);
                        self.enable_written.d.next = false;
                    }
                }
                Transaction::ReadBitCount => {
                    if self.is_accepted.val() {
                        self.transaction.d.next = Transaction::WriteBrightness;
                        self.sent_percent.d.next = self.percent.val();
                        // Multiply by 655, to scale 100 % to nearly 2^16.
                        self.brightness.d.next = (self.wide_percent.val() << 9)
                            + (self.wide_percent.val() << 7)
                            + (self.wide_percent.val() << 4)
                            - self.wide_percent.val();
                        self.bits.d.next = self.read_data.q.val().get_bits::<5>(0);
                        if (self.read_data.q.val().get_bits::<5>(0) - 1) >= self.max_bits.val() {
                            self.bits.d.next = self.max_bits.val();
                        }
                    }
                }
                Transaction::WriteBrightness => {
                    self.is_current.d.next = self.is_accepted.val();
                    self.has_brightness.d.next =
                        self.has_brightness.q.val() | self.is_accepted.val();
                }
                _ => {
                    self.enable_written.d.next =
                        self.enable_written.q.val() & self.is_accepted.val()
                }
            }
        }

        self.should_be_lit.next = self.enable.val()
            & self.has_capabilities.q.val()
            & (self.has_brightness.q.val() | !self.can_dim.q.val());
        self.lit.d.next = self.should_be_lit.val();
        if self.lit.q.val() != self.should_be_lit.val() {
            self.enable_written.d.next = false;
        }
        // While the link has no video, the panel may be reset and lose its registers.
        if !self.has_video.val() {
            self.has_capabilities.d.next = false;
            self.has_brightness.d.next = false;
            self.is_current.d.next = false;
        }
        if !self.powered.val() {
            self.can_switch.d.next = false;
            self.can_dim.d.next = false;
        }
    }
}
