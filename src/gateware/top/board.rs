//! The top level of every bitstream.

use rust_hdl::prelude::*;

use super::edp::EdpOutput;
use super::host_config::HostConfig;
use super::lvds::LvdsOutput;
use super::parts::DesignBuilder;
use crate::base::{Error, Result, Role};
use crate::gateware::hdl::{Optional, Parameter, Plug, Port, Ram, Required, several};
use crate::gateware::link::edp::LinkManager;
use crate::gateware::phy::ddc_pads::DdcPads;
use crate::gateware::phy::flash_pads::FlashPads;
use crate::gateware::phy::{ControlClockPort, DdcPort, PhyTiming};
use crate::gateware::system::Control;
use crate::gateware::video::{Content, Picture};
use crate::signal::{EdpFormat, Link, LvdsFormat, PictureFormat};

/// The whole design for one board: any content, on either link, on any family.
///
/// Each port is a pin, and is named for its role. Without video there is no picture and no output,
/// the backlight's pins are held low, and VDD stays off until the computer asks for it.
#[derive(LogicBlock, Default)]
pub struct Top {
    pub clock: Signal<In, Clock>,
    /// Low while pressed.
    pub button: Optional<Signal<In, Bit>>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    /// For each LVDS pair, the p leg and then the n leg.
    pub legs: Vec<Signal<Out, Bit>>,
    pub uart_rx: Optional<Signal<In, Bit>>,
    pub uart_tx: Optional<Signal<Out, Bit>>,
    pub ddc_scl: Optional<Signal<InOut, Bit>>,
    pub ddc_sda: Optional<Signal<InOut, Bit>>,
    pub edp_aux_in: Optional<Signal<In, Bit>>,
    pub edp_aux_out: Optional<Signal<Out, Bit>>,
    pub edp_aux_oe: Optional<Signal<Out, Bit>>,
    pub edp_hpd: Optional<Signal<In, Bit>>,
    pub stereo_lr: Optional<Signal<Out, Bit>>,
    pub leds: Vec<Signal<Out, Bit>>,
    pub tie_high: Optional<Signal<Out, Bit>>,
    pub pull_up: Optional<Signal<In, Bit>>,
    pub flash_cs: Optional<Signal<Out, Bit>>,
    pub flash_sck: Optional<Signal<Out, Bit>>,
    pub flash_io0: Optional<Signal<InOut, Bit>>,
    pub flash_io1: Optional<Signal<In, Bit>>,
    pub flash_wp: Optional<Signal<Out, Bit>>,
    pub flash_hold: Optional<Signal<Out, Bit>>,
    /// Present with stored pictures.
    flash: Optional<FlashPads>,
    clocks: Required<Plug<ControlClockPort>>,
    pub control: Control,
    /// Present with video, as is one of `lvds` and `edp`.
    picture: Optional<Picture>,
    /// The console's text.
    cells: Optional<Ram<16, 12>>,
    pub lvds: Optional<LvdsOutput>,
    pub ddc: Optional<Plug<DdcPort>>,
    pub edp: Optional<EdpOutput>,
    /// Present on eDP, with or without video.
    pub aux: Optional<LinkManager>,
    has_video: Parameter<Bit>,
    leds_active_low: Parameter<Bit>,
    lit: Signal<Local, Bits<8>>,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_word: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
    clock_link: Signal<Local, Clock>,
    /// An eDP PHY's others.
    clock_phy: Vec<Signal<Local, Clock>>,
    _ports: Vec<Port>,
}

impl Top {
    /// The LVDS PHY's path, as the tools and a bench know it.
    pub const LVDS_PHY: &str = "lvds$0.phy";
    /// Where a bench finds the DDC pads' ports.
    pub const DDC_PORT: &str = "ddc$0.port";
    /// And the flash's pads.
    pub const FLASH_PADS: &str = "flash$0";

    /// Its pins are connected.
    pub fn new(parts: DesignBuilder, content: &Content) -> Result<Self> {
        let DesignBuilder { plan, timebase } = parts;
        let (board, has_video) = (&plan.board, content.has_video());
        let host = HostConfig::new(plan, content);
        let host = host.as_ref();
        let reads_edid = host.is_some_and(|host| host.description.edid);
        let mut top = Self {
            button: Optional::when(board.has(Role::Button) && has_video),
            uart_rx: Optional::when(host.is_some()),
            uart_tx: Optional::when(host.is_some()),
            clocks: parts.cells().control_clock(timebase.division).into(),
            control: parts.control(content, host)?,
            picture: has_video.then(|| parts.picture(content, host)).transpose()?.into(),
            cells: Optional::when(host.is_some_and(|host| host.console.is_some())),
            leds: several(Role::leds().take_while(|&led| board.has(led)).count()),
            tie_high: Optional::when(board.has(Role::TieHigh)),
            pull_up: Optional::when(board.has(Role::PullUp)),
            has_video: Parameter::new(has_video),
            leds_active_low: Parameter::new(board.leds.active_low),
            ..Self::default()
        };
        match &plan.link {
            Link::Lvds(format) => top.add_lvds(parts, has_video.then_some(format), reads_edid)?,
            Link::Edp(format) => top.add_edp(parts, has_video.then_some(format))?,
        }
        if let Some(stored) = content.stored() {
            top.add_flash(parts, &stored.format);
        }
        top.connect_pins();
        top._ports = parts.ports(&top);
        Ok(top)
    }

    /// `video` is `None` in a design that only reads the EDID, here and in [`Self::add_edp`].
    fn add_lvds(
        &mut self,
        parts: DesignBuilder,
        video: Option<&LvdsFormat>,
        reads_edid: bool,
    ) -> Result<()> {
        if reads_edid {
            self.ddc = Some(Plug::new(DdcPads::new(parts.cells()))).into();
            (self.ddc_scl, self.ddc_sda) = (Optional::when(true), Optional::when(true));
        }
        match video {
            Some(format) => {
                self.lvds = Some(LvdsOutput::new(parts, format)?).into();
                self.legs = several(format.legs().len());
            }
            None if reads_edid => self.leds.clear(),
            None => {
                let title = &parts.plan.board.title;
                return Err(Error::refused(format!("the {title} cannot read an EDID"))
                    .detail("that needs the pins uart_rx, uart_tx, ddc_scl and ddc_sda")
                    .hint("give those roles a ball in the board's file"));
            }
        }
        Ok(())
    }

    fn add_edp(&mut self, parts: DesignBuilder, video: Option<&EdpFormat>) -> Result<()> {
        let board = &parts.plan.board;
        self.edp = video.map(|format| EdpOutput::new(parts, format)).transpose()?.into();
        self.clock_phy = several(self.edp.first().map_or(0, |edp| edp.clock_phy.len()));
        self.aux = Some(LinkManager::new(video, parts.timebase.control_clock())).into();
        self.edp_aux_in = Optional::when(true);
        (self.edp_aux_out, self.edp_aux_oe) = (Optional::when(true), Optional::when(true));
        self.edp_hpd = Optional::when(board.has(Role::EdpHpd) && video.is_some());
        self.stereo_lr = Optional::when(board.has(Role::StereoLr));
        Ok(())
    }

    fn add_flash(&mut self, parts: DesignBuilder, format: &PictureFormat) {
        self.flash = Some(FlashPads::new(parts.cells(), format.words_per_clock)).into();
        (self.flash_cs, self.flash_sck) = (Optional::when(true), Optional::when(true));
        (self.flash_io0, self.flash_io1) = (Optional::when(true), Optional::when(true));
        self.flash_wp = Optional::when(parts.plan.board.has(Role::FlashWp));
        self.flash_hold = Optional::when(parts.plan.board.has(Role::FlashHold));
    }

    /// Marks the inputs as driven from outside, as RustHDL's checks require.
    fn connect_pins(&mut self) {
        self.clock.connect();
        self.pull_up.iter_mut().for_each(Logic::connect);
        self.edp_aux_in.iter_mut().chain(self.edp_hpd.iter_mut()).for_each(Logic::connect);
        for pulled_up in [&mut self.button, &mut self.uart_rx, &mut self.flash_io1]
            .into_iter()
            .flat_map(|it| it.iter_mut())
        {
            pulled_up.connect();
            pulled_up.next = true;
        }
        self.connect_all();
    }

    pub fn ports(&self) -> &[Port] {
        &self._ports
    }

    /// The path to the PHY, and how it is timed. `None` without video.
    pub fn phy(&self) -> Option<(&'static str, &PhyTiming)> {
        let lvds = self.lvds.first().map(|lvds| (Self::LVDS_PHY, lvds.timing()));
        lvds.or(self.edp.first().map(|edp| ("edp$0.phy", edp.timing())))
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        // Clocks.
        self.clocks.port.pin.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.port.oscillator.val();
        self.clock_control.next = self.clocks.port.control.val();
        self.clock_word.next = false.into();
        self.clock_serial.next = false.into();
        self.clock_link.next = false.into();

        // Power and backlight.
        self.control.clock.next = self.clock_control.val();
        self.control.locked.next = true;
        self.control.power_allowed.next = true;
        self.control.pressed.next = false;
        for i in 0..self.button.len() {
            self.control.pressed.next = !self.button[i].val();
        }
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next =
            self.control.backlight_supply_en.val() & self.has_video.val();
        self.backlight_pwm.next = self.control.backlight_pwm.val() & self.has_video.val();
        self.backlight_en.next = self.control.backlight_en.val() & self.has_video.val();
        self.lit.next = self.control.leds.val();

        // The serial port. A link that reports or reads anything takes over its inputs below.
        for i in 0..self.uart_rx.len() {
            self.control.host_port[i].uart_rx.next = self.uart_rx[i].val();
            self.uart_tx[i].next = self.control.host_port[i].uart_tx.val();
            self.control.host_port[i].link_state.next = 0.into();
            self.control.host_port[i].scl.next = false;
            self.control.host_port[i].sda.next = false;
        }

        // LVDS, and its DDC bus.
        for i in 0..self.lvds.len() {
            self.lvds[i].oscillator.next = self.clock.val();
            self.lvds[i].clock_control.next = self.clock_control.val();
            self.clock_serial.next = self.lvds[i].clock_serial.val();
            self.clock_word.next = self.lvds[i].clock_word.val();
            self.control.locked.next = self.lvds[i].locked.val();
            self.lvds[i].drive.next = self.control.video_on.val();
            self.picture[i].run.next = self.control.video_on.val();
            self.lvds[i].red.next = self.picture[i].red.val();
            self.lvds[i].green.next = self.picture[i].green.val();
            self.lvds[i].blue.next = self.picture[i].blue.val();
            self.lvds[i].de.next = self.picture[i].de.val();
            self.lvds[i].hs.next = self.picture[i].hs.val();
            self.lvds[i].vs.next = self.picture[i].vs.val();
            for leg in 0..self.legs.len() {
                self.legs[leg].next = self.lvds[i].legs[leg].val();
            }
        }
        for i in 0..self.ddc.len() {
            self.control.host_port[i].scl.next = self.ddc[i].port.scl.val();
            self.control.host_port[i].sda.next = self.ddc[i].port.sda.val();
            self.ddc[i].port.pull_scl.next = self.control.host_port[i].pull_scl.val();
            self.ddc[i].port.pull_sda.next = self.control.host_port[i].pull_sda.val();
            Signal::<InOut, Bit>::link(&mut self.ddc_scl[i], &mut self.ddc[i].port.scl_pad);
            Signal::<InOut, Bit>::link(&mut self.ddc_sda[i], &mut self.ddc[i].port.sda_pad);
        }

        // eDP's AUX channel.
        for i in 0..self.aux.len() {
            self.aux[i].clock.next = self.clock_control.val();
            self.aux[i].on.next = self.control.video_on.val();
            self.aux[i].enable.next = self.control.backlight_en.val();
            self.aux[i].percent.next = self.control.brightness[i].val();
            self.aux[i].aux_in.next = self.edp_aux_in[i].val();
            self.edp_aux_out[i].next = self.aux[i].aux_out.val();
            self.edp_aux_oe[i].next = self.aux[i].aux_oe.val();
            self.aux[i].hpd.next = false;
            self.aux[i].serdes_ready.next = false;
            self.aux[i].streaming.next = false;
            self.aux[i].edid.read.next = false;
            self.aux[i].edid.address.next = 0.into();
            self.control.no_video[i].next = self.has_video.val() & !self.aux[i].has_video.val();
            if self.aux[i].needs_leds.val() {
                self.lit.next = self.aux[i].leds.val();
            }
        }
        for i in 0..self.edp_hpd.len() {
            self.aux[i].hpd.next = self.edp_hpd[i].val();
        }
        for i in 0..self.control.edid_port.len() {
            self.control.host_port[i].link_state.next = self.aux[i].status.val();
            self.aux[i].edid.read.next = self.control.edid_port[i].read.val();
            self.aux[i].edid.address.next = self.control.edid_port[i].address.val();
            self.control.edid_port[i].done.next = self.aux[i].edid.done.val();
            self.control.edid_port[i].data.next = self.aux[i].edid.data.val();
            self.control.edid_port[i].fault.next = self.aux[i].edid.fault.val();
        }

        // eDP's main link.
        for pin in 0..self.stereo_lr.len() {
            self.stereo_lr[pin].next = false;
        }
        for i in 0..self.edp.len() {
            self.edp[i].oscillator.next = self.clock.val();
            self.edp[i].clock_control.next = self.clock_control.val();
            self.clock_word.next = self.edp[i].clock_word.val();
            self.clock_link.next = self.edp[i].clock_link.val();
            for other in 0..self.clock_phy.len() {
                self.clock_phy[other].next = self.edp[i].clock_phy[other].val();
            }
            self.control.locked.next = self.edp[i].locked.val();
            self.edp[i].levels.next = self.aux[i].levels.val();
            self.edp[i].on.next = self.control.video_on.val();
            self.edp[i].mode.next = self.aux[i].mode.val();
            self.aux[i].serdes_ready.next = self.edp[i].ready.val();
            self.aux[i].streaming.next = self.edp[i].streaming.val();
            self.picture[i].run.next = self.edp[i].run.val();
            self.edp[i].red.next = self.picture[i].red.val();
            self.edp[i].green.next = self.picture[i].green.val();
            self.edp[i].blue.next = self.picture[i].blue.val();
            self.edp[i].de.next = self.picture[i].de.val();
            self.edp[i].hs.next = self.picture[i].hs.val();
            self.edp[i].vs.next = self.picture[i].vs.val();
            for pin in 0..self.stereo_lr.len() {
                // Even if the word clock stops, the pin is low before VDD goes.
                self.stereo_lr[pin].next = self.edp[i].left_eye.val() & self.control.video_on.val();
            }
        }

        // The picture, and what the computer draws in it.
        for i in 0..self.picture.len() {
            self.picture[i].clock.next = self.clock_word.val();
            self.picture[i].pattern.next = self.control.pattern.val();
            for host in 0..self.uart_rx.len() {
                self.picture[i].overlay_port[host].colour.next =
                    self.control.host_port[host].colour.val();
                self.picture[i].overlay_port[host].cell_data.next = 0.into();
            }
        }
        for i in 0..self.cells.len() {
            self.cells[i].write_clock.next = self.clock_control.val();
            self.cells[i].write_enable.next = self.control.host_port[i].write_cell.val();
            self.cells[i].write_address.next = self.control.host_port[i].cell_address.val();
            self.cells[i].write_data.next = self.control.host_port[i].cell_data.val();
            self.cells[i].read_clock.next = self.clock_word.val();
            self.cells[i].read_address.next = self.picture[i].overlay_port[i].cell_address.val();
            self.picture[i].overlay_port[i].cell_data.next = self.cells[i].read_data.val();
        }

        // Stored pictures.
        for i in 0..self.flash.len() {
            self.picture[i].slides_port[i].request.next = self.control.slides_port[i].request.val();
            self.control.slides_port[i].status.next = self.picture[i].slides_port[i].status.val();
            self.flash[i].clock.next = self.clock_word.val();
            self.flash[i].select.next = self.picture[i].flash[i].select.val();
            self.flash[i].pulse.next = self.picture[i].flash[i].pulse.val();
            self.flash[i].send.next = self.picture[i].flash[i].send.val();
            self.flash[i].level.next = self.picture[i].flash[i].level.val();
            self.picture[i].flash[i].beat.next = self.flash[i].beat.val();
            self.picture[i].flash[i].received.next = self.flash[i].received.val();
            self.flash_cs[i].next = self.flash[i].cs.val();
            self.flash_sck[i].next = self.flash[i].sck.val();
            Signal::<InOut, Bit>::link(&mut self.flash_io0[i], &mut self.flash[i].io0);
            self.flash[i].io1.next = self.flash_io1[i].val();
        }
        for i in 0..self.flash_wp.len() {
            self.flash_wp[i].next = true;
        }
        for i in 0..self.flash_hold.len() {
            self.flash_hold[i].next = true;
        }

        for i in 0..self.tie_high.len() {
            self.tie_high[i].next = true;
        }
        for i in 0..self.leds.len() {
            self.leds[i].next = self.lit.val().get_bit(i) ^ self.leds_active_low.val();
        }
    }
}
