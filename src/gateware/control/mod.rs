//! Everything on the control clock: it runs from the oscillator, so it outlives the PLL.

pub mod button;
pub mod pwm;
pub mod sequencer;
#[cfg(test)]
mod tests;

use rust_hdl::prelude::*;

use self::{button::Button, pwm::Pwm, sequencer::Sequencer};
use super::Content;
use super::counting::{Ticker, constant};
use super::host::{EdidClient, Host, HostPort, Live, SHOWS_OWN_PIXELS};
use crate::pattern::Pattern;
use crate::plan::Plan;
use crate::units::Hertz;

/// Power, backlight, button and LEDs. Control clock; outputs depend on registers alone.
#[derive(LogicBlock)]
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
    /// A position in [`Pattern::all`]; with a host, also what [`super::host::Overlay`] shows.
    pub pattern: Signal<Out, Bits<5>>,
    /// From bit 0: lock, VDD, backlight, then the pattern's number.
    pub leds: Signal<Out, Bits<8>>,
    /// One after [`Control::with_host`], else none.
    pub host_port: Vec<HostPort>,
    /// One with a host on eDP, where the link reads the EDID; else none.
    pub edid_port: Vec<EdidClient>,
    /// As in [`Sequencer`], after [`Control::waiting_for_picture`].
    pub no_picture: Vec<Signal<In, Bit>>,
    host: Vec<Host>,
    milliseconds: Ticker,
    button: Button,
    sequencer: Sequencer,
    pwm: Pwm,
    switched_off: DFFWithInit<Bit>,
    chosen: DFFWithInit<Bits<5>>,
    first_pattern: Constant<Bits<5>>,
    last_pattern: Constant<Bits<5>>,
    after_last_pattern: Constant<Bits<5>>,
    switchable: Constant<Bit>,
    percent: Constant<Bits<7>>,
}

impl Control {
    pub fn new(plan: &Plan, content: &Content, clock: Hertz) -> Self {
        let (first_pattern, last_pattern, after_last_pattern) = match content.pattern() {
            Some(pattern) => (pattern as u64, Pattern::all().len() as u64 - 1, 0),
            None => (SHOWS_OWN_PIXELS, 0, SHOWS_OWN_PIXELS),
        };
        Self {
            clock: Signal::default(),
            locked: Signal::default(),
            pressed: Signal::default(),
            power_allowed: Signal::default(),
            panel_vdd_en: Signal::default(),
            video_on: Signal::default(),
            backlight_supply_en: Signal::default(),
            backlight_pwm: Signal::default(),
            backlight_en: Signal::default(),
            pattern: Signal::default(),
            leds: Signal::default(),
            host_port: Vec::new(),
            edid_port: Vec::new(),
            no_picture: Vec::new(),
            host: Vec::new(),
            milliseconds: Ticker::new((clock.0 / 1e3).ceil() as u32),
            button: Button::default(),
            sequencer: Sequencer::new(&plan.power),
            pwm: Pwm::new((clock.0 / plan.backlight.frequency.0).round() as u32),
            switched_off: DFFWithInit::new(matches!(content, Content::NoVideo)),
            chosen: DFFWithInit::new(first_pattern.into()),
            first_pattern: constant(first_pattern),
            last_pattern: constant(last_pattern),
            after_last_pattern: constant(after_last_pattern),
            switchable: Constant::new(content.is_switchable()),
            percent: constant(plan.backlight.percent),
        }
    }

    /// Lets a computer change the picture, brightness and power.
    pub fn with_host(mut self, live: Option<&Live>, clock: Hertz) -> Self {
        if let Some(live) = live {
            self.host.push(Host::new(&live.description, self.percent.val(), clock));
            self.host_port.push(HostPort::default());
            self.edid_port.extend(live.description.displayport.then(EdidClient::default));
            self.switchable = Constant::new(true);
        }
        self
    }

    /// For a link that has to be trained before it shows anything.
    pub fn waiting_for_picture(self) -> Self {
        let sequencer = self.sequencer.waiting_for_picture();
        Self { no_picture: vec![Signal::default()], sequencer, ..self }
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
        self.pattern.next = self.first_pattern.val();
        if self.switchable.val() {
            self.pattern.next = self.chosen.q.val();
        }

        self.sequencer.tick.next = self.milliseconds.tick.val();
        self.sequencer.locked.next = self.locked.val();
        self.sequencer.wanted.next = self.power_allowed.val() && !self.switched_off.q.val();
        for i in 0..self.no_picture.len() {
            self.sequencer.no_picture[i].next = self.no_picture[i].val();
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
