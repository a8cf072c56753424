//! Power, backlight, button and LEDs, joined.

use rust_hdl::prelude::*;

use super::button::Button;
use super::host::{HostInterface, HostPort};
use super::pwm::Pwm;
use super::sequencer::PowerSequencer;
use super::slides::{SlideChooser, SlideChooserPort};
use crate::base::{Hertz, Result};
use crate::gateware::hdl::{EdidClient, Optional, Parameter, Required, Strobe, parameter};
use crate::protocol::{Description, picture};
use crate::signal::{Backlight, Pattern, PowerSchedule};

/// Power, backlight, button and LEDs. Control clock; outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct Control {
    pub clock: Signal<In, Clock>,
    /// The video clock is good. Asynchronous.
    pub locked: Signal<In, Bit>,
    /// Asynchronous. A short press shows the next pattern; a long one turns the panel off or on.
    pub pressed: Signal<In, Bit>,
    /// While low, the panel is powered down whatever the button says.
    pub power_allowed: Signal<In, Bit>,
    pub panel_vdd_en: Signal<Out, Bit>,
    /// The link may drive its pins.
    pub video_on: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    /// What to show: a picture's number in five bits.
    pub pattern: Signal<Out, Bits<5>>,
    /// From bit 0: lock, VDD, backlight, then the pattern's number.
    pub leds: Signal<Out, Bits<8>>,
    /// Present with a host.
    pub host_port: Optional<HostPort>,
    /// Present with a host on eDP, where the link reads the EDID.
    pub edid_port: Optional<EdidClient>,
    /// As in [`PowerSequencer`].
    pub no_video: Optional<Signal<In, Bit>>,
    /// Present with that: the brightness in per cent, for a panel that takes it over AUX.
    pub brightness: Optional<Signal<Out, Bits<7>>>,
    /// Present with stored pictures.
    pub slides_port: Optional<SlideChooserPort>,
    slides: Optional<SlideChooser>,
    host: Optional<HostInterface>,
    milliseconds: Strobe,
    button: Button,
    sequencer: PowerSequencer,
    pub(super) pwm: Pwm,
    switched_off: Required<DFFWithInit<Bit>>,
    chosen: Required<DFFWithInit<Bits<5>>>,
    first_pattern: Parameter<Bits<5>>,
    last_pattern: Parameter<Bits<5>>,
    after_last_pattern: Parameter<Bits<5>>,
    switchable: Parameter<Bit>,
    percent: Parameter<Bits<7>>,
}

/// What a [`Control`] is built for.
#[derive(Clone, Copy)]
pub struct ControlConfig<'a> {
    pub clock: Hertz,
    pub power: PowerSchedule,
    pub backlight: Backlight,
    /// What is shown from power-up. `None` is stored pictures, or a user's own pixels.
    pub pattern: Option<Pattern>,
    /// The button steps through the patterns.
    pub has_every_pattern: bool,
    /// The design has stored pictures, and the button steps through those instead.
    pub has_slides: bool,
    /// The panel stays off until a computer asks for it.
    pub starts_off: bool,
    /// The link has to be trained before it shows anything, and the backlight waits for that.
    pub waits_for_video: bool,
    /// What a computer is told of the build. `None` if there is no serial port.
    pub host: Option<&'a Description>,
}

impl Control {
    pub fn new(config: ControlConfig) -> Result<Self> {
        let ControlConfig { clock, backlight, host, .. } = config;
        let own_pixels = picture::in_five_bits(picture::OWN_PIXELS);
        let (first_pattern, last_pattern, after_last_pattern) = match config.pattern {
            Some(pattern) => (pattern as u8, Pattern::all().len() as u8 - 1, 0),
            None if config.has_slides => (picture::in_five_bits(picture::STORED), 0, 0),
            None => (own_pixels, 0, own_pixels),
        };
        Ok(Self {
            slides_port: Optional::when(config.has_slides),
            slides: config.has_slides.then(SlideChooser::new).into(),
            host_port: Optional::when(host.is_some()),
            edid_port: Optional::when(host.is_some_and(|host| host.displayport)),
            no_video: Optional::when(config.waits_for_video),
            brightness: Optional::when(config.waits_for_video),
            host: host.map(|host| HostInterface::new(host, backlight.percent, clock)).into(),
            milliseconds: Strobe::new((clock.0 / 1e3).ceil() as u32),
            sequencer: PowerSequencer::new(&config.power)?
                .waiting_for_video(config.waits_for_video),
            pwm: Pwm::new((clock.0 / backlight.frequency.0).round() as u32),
            switched_off: DFFWithInit::new(config.starts_off).into(),
            chosen: DFFWithInit::new(first_pattern.to_bits()).into(),
            first_pattern: parameter(first_pattern),
            last_pattern: parameter(last_pattern),
            after_last_pattern: parameter(after_last_pattern),
            switchable: Parameter::new(
                config.has_every_pattern || config.has_slides || host.is_some(),
            ),
            percent: parameter(backlight.percent),
            ..Self::default()
        })
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, switched_off, chosen);
        clock!(self, clock, milliseconds, button, sequencer, pwm);
        self.milliseconds.run.next = true;

        self.button.tick.next = self.milliseconds.tick.val();
        self.button.pressed.next = self.pressed.val();
        if self.button.long_press.val() {
            self.switched_off.d.next = !self.switched_off.q.val();
        }
        if self.button.short_press.val() {
            self.chosen.d.next = self.chosen.q.val() + 1;
            if self.chosen.q.val() >= self.last_pattern.val() {
                self.chosen.d.next = self.after_last_pattern.val();
            }
        }
        for i in 0..self.slides.len() {
            self.slides[i].clock.next = self.clock.val();
            SlideChooserPort::link(&mut self.slides_port[i], &mut self.slides[i].port);
            self.slides[i].press.next = self.button.short_press.val();
            self.slides[i].is_slow.next = self.button.was_slow.val();
            self.slides[i].shown.next = self.chosen.q.val();
            self.slides[i].set_slide.next = false;
            self.slides[i].slide.next = 0.into();
            if self.button.short_press.val() {
                self.chosen.d.next = self.slides[i].after_press.val();
            }
        }
        self.pattern.next = self.first_pattern.val();
        if self.switchable.val() {
            self.pattern.next = self.chosen.q.val();
        }

        self.sequencer.tick.next = self.milliseconds.tick.val();
        self.sequencer.locked.next = self.locked.val();
        self.sequencer.power_on.next = self.power_allowed.val() && !self.switched_off.q.val();
        for i in 0..self.no_video.len() {
            self.sequencer.no_video[i].next = self.no_video[i].val();
            self.brightness[i].next = self.percent.val();
        }
        self.pwm.on.next = self.sequencer.pwm.val();
        self.pwm.percent.next = self.percent.val();
        self.panel_vdd_en.next = self.sequencer.vdd.val();
        self.video_on.next = self.sequencer.video.val();
        self.backlight_supply_en.next = self.sequencer.supply.val();
        self.backlight_pwm.next = self.pwm.pulses.val();
        self.backlight_en.next = self.sequencer.enable.val();

        for i in 0..self.host.len() {
            self.host[i].clock.next = self.clock.val();
            HostPort::link(&mut self.host_port[i], &mut self.host[i].port);
            self.host[i].edid_port.done.next = true;
            self.host[i].edid_port.data.next = 0.into();
            self.host[i].edid_port.fault.next = 0.into();
            self.host[i].shown.next = self.chosen.q.val();
            self.host[i].vdd.next = self.sequencer.vdd.val();
            self.host[i].video.next = self.sequencer.video.val();
            self.host[i].supply.next = self.sequencer.supply.val();
            self.host[i].pwm.next = self.sequencer.pwm.val();
            self.host[i].enable.next = self.sequencer.enable.val();
            self.host[i].wanted.next = self.power_allowed.val() && !self.switched_off.q.val();
            self.host[i].locked.next = self.sequencer.lock_seen.val();
            self.pwm.percent.next = self.host[i].percent.val();
            for link in 0..self.brightness.len() {
                self.brightness[link].next = self.host[i].percent.val();
            }
            self.host[i].slides.next = 0.into();
            for show in 0..self.slides.len() {
                self.host[i].slides.next = self.slides[show].status.val();
                self.slides[show].set_slide.next = self.host[i].set_slide.val();
                self.slides[show].slide.next = self.host[i].new_slide.val();
            }
            if self.host[i].set_shown.val() {
                self.chosen.d.next = self.host[i].new_shown.val();
            }
            if self.host[i].set_power.val() {
                self.switched_off.d.next = !self.host[i].new_power.val();
            }
        }
        for i in 0..self.edid_port.len() {
            self.edid_port[i].read.next = self.host[i].edid_port.read.val();
            self.edid_port[i].address.next = self.host[i].edid_port.address.val();
            self.host[i].edid_port.done.next = self.edid_port[i].done.val();
            self.host[i].edid_port.data.next = self.edid_port[i].data.val();
            self.host[i].edid_port.fault.next = self.edid_port[i].fault.val();
        }

        self.leds.next = bit_cast::<8, 5>(self.pattern.val()) << 3;
        self.leds.next = self.leds.val().replace_bit(0, self.sequencer.lock_seen.val());
        self.leds.next = self.leds.val().replace_bit(1, self.sequencer.vdd.val());
        self.leds.next = self.leds.val().replace_bit(2, self.sequencer.enable.val());
    }
}
