//! The top level of every bitstream that relight builds.

use rust_hdl::prelude::*;

use super::builder::{DesignBuilder, HostAccess};
use super::display::Display;
use super::own_balls;
use super::variant::Variant;
use crate::base::{Error, Result, Role};
use crate::gateware::hdl::{Direction, Optional, OwnPin, Parameter, Port, several};
use crate::gateware::host::{
    Button, CommandDecoder, EdidRequest, FlashReply, Press, RegisterAccess, UartPins,
};
use crate::gateware::link::{DdcPins, EdpPins};
use crate::gateware::phy::flash_pads::FlashPins;
use crate::gateware::power::PowerWaits;
use crate::gateware::source::PINS_IN;
use crate::gateware::storage::{ReadReply, Storage};
use crate::gateware::video::Settings;

/// A [`Display`] with a board's pins, serial port, button and flash.
///
/// Each port is a pin, and is named for its role. The display's settings are constants.
#[derive(LogicBlock, Default)]
pub struct Top {
    pub clock: Signal<In, Clock>,
    /// Low while the button is pressed.
    pub button: Optional<Signal<In, Bit>>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    /// For each LVDS pair, the p leg and then the n leg.
    pub legs: Vec<Signal<Out, Bit>>,
    pub uart: Optional<UartPins>,
    pub ddc: Optional<DdcPins>,
    pub edp: Optional<EdpPins>,
    pub edp_hpd: Optional<Signal<In, Bit>>,
    pub stereo_lr: Optional<Signal<Out, Bit>>,
    pub leds: Vec<Signal<Out, Bit>>,
    pub pull_up: Optional<Signal<In, Bit>>,
    pub flash: Optional<FlashPins>,
    /// The outputs that are always high, such as the flash's WP and HOLD.
    pub tied_high: Vec<Signal<Out, Bit>>,
    /// The input pins of a user's pixel source.
    pub own_inputs: Vec<Signal<In, Bit>>,
    /// The output pins of a user's pixel source.
    pub own_outputs: Vec<Signal<Out, Bit>>,
    pub display: Display,
    /// The levels of the input pins of a user's pixel source (`own_inputs`), with the first pin in
    /// bit 0.
    own_levels: Signal<Local, Bits<PINS_IN>>,
    debouncer: Optional<Button>,
    host: Optional<CommandDecoder>,
    storage: Optional<Storage>,
    settings: Parameter<Settings>,
    waits: Parameter<PowerWaits>,
    leds_active_low: Parameter<Bit>,
    no_press: Parameter<Press>,
    no_access: Parameter<RegisterAccess>,
    no_edid_request: Parameter<EdidRequest>,
    no_reply: Parameter<ReadReply>,
    no_flash_reply: Parameter<FlashReply>,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_word: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
    clock_link: Signal<Local, Clock>,
    clock_phy: Vec<Signal<Local, Clock>>,
    _ports: Vec<Port>,
    _own_pins: Vec<OwnPin>,
}

impl Top {
    /// The path by which the tools and the bench find the link's block.
    pub const LINK: &str = "display.link";
    /// The instance path, from the top level, by which the FPGA tools and the simulation find the
    /// flash's I/O pads.
    pub const FLASH_PADS: &str = "storage$0.pads";

    /// Builds the top level of a bitstream, with its inputs marked as driven, as RustHDL's checks
    /// require.
    pub fn new(builder: DesignBuilder, variant: &Variant) -> Result<Self> {
        let (board, has_host) = (&builder.plan.board, builder.has_host(variant));
        let reads_edid = has_host && builder.can_read_edid();
        let picture = builder.picture(variant)?;
        let has_video = picture.is_some();
        if !has_video && !reads_edid {
            return Err(Error::refused(format!("the {} cannot read an EDID", board.title))
                .detail("that needs the pins uart_rx and uart_tx, and for LVDS ddc_scl and ddc_sda")
                .hint("give those roles a ball in the board's file"));
        }
        let format = variant.stored().map(|stored| &stored.format);
        let host = has_host.then(|| builder.command_decoder(picture.as_ref(), format));
        let access = match (has_host, reads_edid) {
            (false, _) => HostAccess::None,
            (true, false) => HostAccess::Registers,
            (true, true) => HostAccess::RegistersAndEdid,
        };
        let own_pins = picture.as_ref().map_or(Vec::new(), |picture| picture.own_pins().to_vec());
        let [own_inputs, own_outputs] =
            [Direction::Input, Direction::Output].map(|it| OwnPin::roles(&own_pins, it));
        let display = builder.display(picture, access)?;
        let storage = format.map(|format| builder.storage(format, has_host));
        let mut tied_high = vec![Role::TieHigh];
        tied_high.extend(storage.iter().flat_map(|_| [Role::FlashWp, Role::FlashHold]));
        tied_high.retain(|&role| board.has(role));
        // The design gives up its LEDs or its button to a pixel source that wants one of their
        // balls.
        let is_taken = |role| own_balls::takes(&own_pins, board, role);
        // While an eDP link waits to read the EDID, it shows its state on the LEDs.
        let has_leds = (has_video || !display.edp.is_empty()) && !Role::leds().any(is_taken);
        let has_button = has_video && board.has(Role::Button) && !is_taken(Role::Button);

        let mut top = Self {
            button: Optional::when(has_button),
            legs: several(display.legs.len()),
            uart: Optional::when(has_host),
            ddc: display.ddc.like(),
            edp: display.edp.like(),
            edp_hpd: display.edp_hpd.like(),
            stereo_lr: display.stereo_lr.like(),
            leds: several(Role::leds().take_while(|&led| has_leds && board.has(led)).count()),
            pull_up: Optional::when(board.has(Role::PullUp)),
            flash: Optional::when(storage.is_some()),
            tied_high: several(tied_high.len()),
            own_inputs: several(own_inputs.len()),
            own_outputs: several(own_outputs.len()),
            clock_phy: several(display.clock_phy.len()),
            display,
            debouncer: Optional::when(has_button),
            host: host.into(),
            storage: storage.into(),
            settings: Parameter::new(builder.settings()),
            waits: Parameter::new(builder.waits()?),
            leds_active_low: Parameter::new(board.leds.active_low),
            no_press: Parameter::zero(),
            no_access: Parameter::zero(),
            no_edid_request: Parameter::zero(),
            no_reply: Parameter::zero(),
            no_flash_reply: Parameter::zero(),
            ..Self::default()
        };
        top.connect_pins();
        top._ports = builder.ports(
            &top,
            &[
                ("tied_high", &tied_high),
                ("own_inputs", &own_inputs),
                ("own_outputs", &own_outputs),
            ],
        );
        own_balls::board_with(board, &top._ports, &own_pins)?;
        Ok(Self { _own_pins: own_pins, ..top })
    }

    /// Marks the inputs as driven from outside, as RustHDL's checks require.
    fn connect_pins(&mut self) {
        self.clock.connect();
        let aux = self.edp.iter_mut().map(|pins| &mut pins.aux_in);
        aux.chain(&mut *self.edp_hpd).chain(&mut *self.pull_up).for_each(Logic::connect);
        let uart = self.uart.iter_mut().map(|pins| &mut pins.rx);
        let flash = self.flash.iter_mut().map(|pins| &mut pins.io1);
        for pulled_up in self.button.iter_mut().chain(uart).chain(flash).chain(&mut self.own_inputs)
        {
            pulled_up.connect();
            pulled_up.next = true;
        }
        self.connect_all();
    }

    pub fn ports(&self) -> &[Port] {
        &self._ports
    }

    /// Returns the pins of a user's pixel source, with their balls.
    pub fn own_pins(&self) -> &[OwnPin] {
        &self._own_pins
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.display.clock.next = self.clock.val();
        self.display.settings.next = self.settings.val();
        self.display.waits.next = self.waits.val();
        self.display.power_allowed.next = true;
        self.clock_oscillator.next = self.display.clock_oscillator.val();
        self.clock_control.next = self.display.clock_control.val();
        self.clock_word.next = self.display.clock_word.val();
        self.clock_serial.next = self.display.clock_serial.val();
        self.clock_link.next = self.display.clock_link.val();
        for i in 0..self.clock_phy.len() {
            self.clock_phy[i].next = self.display.clock_phy[i].val();
        }

        self.display.press.next = self.no_press.val();
        for i in 0..self.debouncer.len() {
            self.debouncer[i].clock.next = self.clock_control.val();
            self.debouncer[i].tick.next = self.display.millisecond.val();
            self.debouncer[i].pressed.next = !self.button[i].val();
            self.display.press.next = self.debouncer[i].press.val();
        }

        self.display.registers.next = self.no_access.val();
        self.display.edid_request.next = self.no_edid_request.val();
        for i in 0..self.host.len() {
            self.host[i].clock.next = self.clock_control.val();
            self.host[i].uart_rx.next = self.uart[i].rx.val();
            self.uart[i].tx.next = self.host[i].uart_tx.val();
            self.display.registers.next = self.host[i].registers.val();
            self.host[i].read_data.next = self.display.read_data.val();
            self.display.edid_request.next = self.host[i].edid_request.val();
            self.host[i].edid_reply.next = self.display.edid_reply.val();
            self.host[i].flash_reply.next = self.no_flash_reply.val();
        }

        self.display.storage_reply.next = self.no_reply.val();
        for i in 0..self.storage.len() {
            self.storage[i].clock.next = self.clock_word.val();
            self.storage[i].request.next = self.display.storage_request.val();
            self.display.storage_reply.next = self.storage[i].reply.val();
            FlashPins::link(&mut self.flash[i], &mut self.storage[i].pins);
        }
        // A design has these ports if it has both a serial port and a flash.
        for i in 0..self.display.dims.len() {
            self.storage[i].host[i].clock.next = self.clock_control.val();
            self.storage[i].host[i].millisecond.next = self.display.millisecond.val();
            self.storage[i].host[i].request.next = self.host[i].flash_request.val();
            self.host[i].flash_reply.next = self.storage[i].host[i].reply.val();
            self.display.dims[i].next = self.storage[i].host[i].dims.val();
            self.storage[i].host[i].is_dimmed.next = self.display.is_dimmed[i].val();
        }

        self.panel_vdd_en.next = self.display.power_pins.val().panel_vdd_en;
        self.backlight_supply_en.next = self.display.power_pins.val().backlight_supply_en;
        self.backlight_pwm.next = self.display.power_pins.val().backlight_pwm;
        self.backlight_en.next = self.display.power_pins.val().backlight_en;
        for i in 0..self.legs.len() {
            self.legs[i].next = self.display.legs[i].val();
        }
        for i in 0..self.ddc.len() {
            DdcPins::link(&mut self.ddc[i], &mut self.display.ddc[i]);
        }
        for i in 0..self.edp.len() {
            EdpPins::link(&mut self.edp[i], &mut self.display.edp[i]);
        }
        for i in 0..self.edp_hpd.len() {
            self.display.edp_hpd[i].next = self.edp_hpd[i].val();
        }
        for i in 0..self.stereo_lr.len() {
            self.stereo_lr[i].next = self.display.stereo_lr[i].val();
        }
        for i in 0..self.leds.len() {
            self.leds[i].next = self.display.leds.val().get_bit(i) ^ self.leds_active_low.val();
        }
        for i in 0..self.tied_high.len() {
            self.tied_high[i].next = true;
        }

        self.own_levels.next = 0.into();
        for i in 0..self.own_inputs.len() {
            self.own_levels.next = self.own_levels.val().replace_bit(i, self.own_inputs[i].val());
        }
        self.display.pins_in.next = self.own_levels.val();
        for i in 0..self.own_outputs.len() {
            self.own_outputs[i].next = self.display.pins_out.val().get_bit(i);
        }
    }
}
