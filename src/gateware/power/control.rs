//! The power sequencer and the PWM, joined to the button and to the host's registers.

use rust_hdl::prelude::*;

use super::fader::Fader;
use super::pwm::Pwm;
use super::sequencer::Sequencer;
use super::waits::PowerWaits;
use crate::base::Hertz;
use crate::gateware::hdl::{Optional, Parameter, Required, Strobe, parameter};
use crate::gateware::host::{RegisterAccess, registers};
use crate::signal::Backlight;

/// The levels of the four pins that switch the panel and its backlight. All are active high.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct PowerPins {
    pub panel_vdd_en: Bit,
    pub backlight_supply_en: Bit,
    pub backlight_pwm: Bit,
    pub backlight_en: Bit,
}

/// The settings that a [`PowerControl`], the block that switches the panel and its backlight, is
/// built for.
#[derive(Clone, Copy)]
pub struct PowerConfig {
    /// The frequency of the control clock.
    pub clock: Hertz,
    /// The longest waits that the panel's power sequencer must be able to count.
    pub waits: PowerWaits,
    pub backlight: Backlight,
    /// False for a design that only reads the EDID. It never lights the backlight, and leaves VDD
    /// off until the host asks for it.
    pub has_video: bool,
    /// True if the link has to be trained before it shows anything, so that the backlight must
    /// wait.
    pub waits_for_video: bool,
    /// True if anything writes the backlight's brightness. If not, the brightness is a constant,
    /// which takes less logic.
    pub is_dimmable: bool,
    /// True if the backlight must dim while the host has the flash.
    pub fades: bool,
}

/// Drives the panel's power pins, on the control clock. Its pins depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct PowerControl {
    pub clock: Signal<In, Clock>,
    pub waits: Signal<In, PowerWaits>,
    /// High while the video clock's PLL is locked. This input is asynchronous.
    pub locked: Signal<In, Bit>,
    /// While low, the panel is powered down whatever the button and the host say.
    pub power_allowed: Signal<In, Bit>,
    /// High for one cycle to turn the panel off if it is on, and on if it is off.
    pub toggle: Signal<In, Bit>,
    /// High while an eDP link has no video; absent for LVDS.
    pub no_video: Optional<Signal<In, Bit>>,
    /// These two are the ports of the [`Fader`], and are absent without one.
    pub dims: Optional<Signal<In, Bit>>,
    pub is_dimmed: Optional<Signal<Out, Bit>>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub pins: Signal<Out, PowerPins>,
    /// High while the power sequence allows the LVDS or eDP link to drive its pins.
    pub video_on: Signal<Out, Bit>,
    /// High while the video clock's PLL is locked: the input `locked`, synchronised to `clock`.
    pub lock_seen: Signal<Out, Bit>,
    /// The backlight's brightness in per cent, for a panel that takes it over AUX.
    pub brightness: Signal<Out, Bits<7>>,
    /// High for one cycle each millisecond.
    pub millisecond: Signal<Out, Bit>,
    milliseconds: Strobe,
    sequencer: Sequencer,
    fader: Optional<Fader>,
    /// The brightness that the user has chosen, before any fade.
    chosen: Signal<Local, Bits<7>>,
    pub(super) pwm: Pwm,
    switched_off: Required<DFFWithInit<Bit>>,
    percent: Required<DFFWithInit<Bits<7>>>,
    /// The state of the panel's power sequence, as the first byte of the reply to the host's status
    /// request, which docs/protocol.md describes.
    status: Signal<Local, Bits<8>>,
    has_video: Parameter<Bit>,
    is_dimmable: Parameter<Bit>,
    first_percent: Parameter<Bits<7>>,
    power_address: Parameter<Bits<4>>,
    brightness_address: Parameter<Bits<4>>,
}

impl PowerControl {
    pub fn new(config: PowerConfig) -> Self {
        let PowerConfig { clock, waits, backlight, has_video, waits_for_video, is_dimmable, fades } =
            config;
        Self {
            no_video: Optional::when(waits_for_video),
            dims: Optional::when(fades),
            is_dimmed: Optional::when(fades),
            fader: fades.then(|| Fader::new(backlight.min_percent)).into(),
            milliseconds: Strobe::new((clock.0 / 1e3).ceil() as u32),
            sequencer: Sequencer::new(waits, waits_for_video),
            pwm: Pwm::new((clock.0 / backlight.frequency.0).round() as u32),
            switched_off: DFFWithInit::new(!has_video).into(),
            percent: DFFWithInit::new(backlight.percent.to_bits()).into(),
            has_video: Parameter::new(has_video),
            is_dimmable: Parameter::new(is_dimmable),
            first_percent: parameter(backlight.percent),
            power_address: parameter(registers::POWER),
            brightness_address: parameter(registers::BRIGHTNESS),
            ..Self::default()
        }
    }
}

impl Logic for PowerControl {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, switched_off, percent);
        clock!(self, clock, milliseconds, sequencer, pwm);
        self.milliseconds.run.next = true;
        self.millisecond.next = self.milliseconds.tick.val();

        if self.toggle.val() {
            self.switched_off.d.next = !self.switched_off.q.val();
        }
        if self.registers.val().write {
            if self.registers.val().write_address == self.power_address.val() {
                self.switched_off.d.next = !self.registers.val().write_data.get_bit(0);
            }
            if self.registers.val().write_address == self.brightness_address.val() {
                self.percent.d.next = self.registers.val().write_data.get_bits::<7>(0);
            }
        }
        self.chosen.next = self.first_percent.val();
        if self.is_dimmable.val() {
            self.chosen.next = self.percent.q.val();
        }
        self.brightness.next = self.chosen.val();
        for i in 0..self.fader.len() {
            self.fader[i].clock.next = self.clock.val();
            self.fader[i].tick.next = self.milliseconds.tick.val();
            self.fader[i].dims.next = self.dims[i].val();
            self.fader[i].percent.next = self.chosen.val();
            self.is_dimmed[i].next = self.fader[i].is_dimmed.val();
            self.brightness.next = self.fader[i].faded.val();
        }

        self.sequencer.waits.next = self.waits.val();
        self.sequencer.tick.next = self.milliseconds.tick.val();
        self.sequencer.locked.next = self.locked.val();
        self.sequencer.power_on.next = self.power_allowed.val() && !self.switched_off.q.val();
        for i in 0..self.no_video.len() {
            self.sequencer.no_video[i].next = self.no_video[i].val();
        }
        self.pwm.on.next = self.sequencer.pwm.val();
        self.pwm.percent.next = self.brightness.val();
        self.video_on.next = self.sequencer.video.val();
        self.lock_seen.next = self.sequencer.lock_seen.val();
        self.pins.next.panel_vdd_en = self.sequencer.vdd.val();
        self.pins.next.backlight_supply_en = self.sequencer.supply.val() && self.has_video.val();
        self.pins.next.backlight_pwm = self.pwm.pulses.val() && self.has_video.val();
        self.pins.next.backlight_en = self.sequencer.enable.val() && self.has_video.val();

        self.status.next = 0.into();
        self.status.next = self.status.val().replace_bit(0, self.sequencer.vdd.val());
        self.status.next = self.status.val().replace_bit(1, self.sequencer.video.val());
        self.status.next = self.status.val().replace_bit(2, self.sequencer.supply.val());
        self.status.next = self.status.val().replace_bit(3, self.sequencer.pwm.val());
        self.status.next = self.status.val().replace_bit(4, self.sequencer.enable.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(6, self.power_allowed.val() && !self.switched_off.q.val());
        self.status.next = self.status.val().replace_bit(7, self.sequencer.lock_seen.val());
        self.read_data.next = 0.into();
        if self.registers.val().read_address == self.power_address.val() {
            self.read_data.next = self.status.val();
        }
        if self.registers.val().read_address == self.brightness_address.val() {
            self.read_data.next = bit_cast::<8, 7>(self.chosen.val());
        }
    }
}
