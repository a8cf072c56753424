//! The whole design for an eDP panel on an ECP5 board.

use rust_hdl::prelude::*;

use super::datapath::Datapath;
use crate::error::Result;
use crate::gateware::Content;
use crate::gateware::control::Control;
use crate::gateware::counting::Divider;
use crate::gateware::edp::Manager;
use crate::gateware::host::Live;
use crate::gateware::timebase::Timebase;
use crate::plan::{EdpLink, Plan};

/// Each port is a pin; the lanes' are the SERDES's own. A `Vec` holds as many as the board and the
/// content have. Without video there is only VDD, AUX and the host.
#[derive(LogicBlock)]
pub struct Top {
    pub clock: Signal<In, Clock>,
    /// Low while pressed.
    pub button: Vec<Signal<In, Bit>>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    pub edp_aux_in: Signal<In, Bit>,
    pub edp_aux_out: Signal<Out, Bit>,
    pub edp_aux_oe: Signal<Out, Bit>,
    pub edp_hpd: Vec<Signal<In, Bit>>,
    pub stereo_lr: Vec<Signal<Out, Bit>>,
    pub leds: Vec<Signal<Out, Bit>>,
    pub uart_rx: Vec<Signal<In, Bit>>,
    pub uart_tx: Vec<Signal<Out, Bit>>,
    pub control: Control,
    pub manager: Manager,
    pub datapath: Vec<Datapath>,
    /// One, unless the oscillator is slow enough as it is.
    divider: Vec<Divider>,
    leds_active_low: Constant<Bit>,
    // The clock constraints name these nets.
    clock_control: Signal<Local, Clock>,
    clock_word: Signal<Local, Clock>,
    clock_link: Signal<Local, Clock>,
}

fn one_if<T: Default>(wanted: bool) -> Vec<T> {
    Vec::from_iter(wanted.then(T::default))
}

impl Top {
    /// Its pins are connected.
    pub fn new(plan: &Plan, link: &EdpLink, content: &Content, timebase: Timebase) -> Result<Self> {
        let has = |role: &str| plan.board.pins.contains_key(role);
        let has_video = !matches!(content, Content::NoVideo);
        let leds = (0..8).take_while(|led| has(&format!("led{led}")));
        let live = Live::new(plan, content);
        let live = live.as_ref();
        let clock = timebase.control_clock();
        let control =
            Control::new(plan, content, clock).with_host(live, clock).waiting_for_picture();
        let datapath = has_video.then(|| Datapath::new(plan, link, content, live, clock));
        let mut top = Self {
            clock: Signal::default(),
            button: one_if(has("button") && has_video),
            panel_vdd_en: Signal::default(),
            backlight_supply_en: Signal::default(),
            backlight_pwm: Signal::default(),
            backlight_en: Signal::default(),
            edp_aux_in: Signal::default(),
            edp_aux_out: Signal::default(),
            edp_aux_oe: Signal::default(),
            edp_hpd: one_if(has("edp_hpd") && has_video),
            stereo_lr: one_if(has("stereo_lr")),
            leds: leds.map(|_| Signal::default()).collect(),
            uart_rx: one_if(live.is_some()),
            uart_tx: one_if(live.is_some()),
            control,
            manager: Manager::new(has_video.then_some(link), clock),
            datapath: datapath.into_iter().collect::<Result<_>>()?,
            divider: Vec::from_iter(
                (timebase.division > 1).then(|| Divider::new(timebase.division)),
            ),
            leds_active_low: Constant::new(plan.board.leds.active_low),
            clock_control: Signal::default(),
            clock_word: Signal::default(),
            clock_link: Signal::default(),
        };
        top.clock.connect();
        top.edp_aux_in.connect();
        top.edp_hpd.iter_mut().for_each(Logic::connect);
        for resting_high in top.button.iter_mut().chain(&mut top.uart_rx) {
            resting_high.connect();
            resting_high.next = true;
        }
        top.connect_all();
        Ok(top)
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock_control.next = self.clock.val();
        for i in 0..self.divider.len() {
            self.divider[i].clock.next = self.clock.val();
            self.clock_control.next = self.divider[i].divided.val().into();
        }
        self.control.clock.next = self.clock_control.val();

        self.control.locked.next = true;
        self.control.power_allowed.next = true;
        self.control.pressed.next = false;
        for i in 0..self.button.len() {
            self.control.pressed.next = !self.button[i].val();
        }
        self.control.no_picture[0].next = false;
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next = false;
        self.backlight_pwm.next = false;
        self.backlight_en.next = false;
        for i in 0..self.leds.len() {
            self.leds[i].next = self.control.leds.val().get_bit(i) ^ self.leds_active_low.val();
            if self.control.video_on.val() & !self.manager.has_video.val() {
                self.leds[i].next =
                    self.manager.status.val().get_bit(i) ^ self.leds_active_low.val();
            }
        }

        self.manager.clock.next = self.clock_control.val();
        self.manager.on.next = self.control.video_on.val();
        self.manager.aux_in.next = self.edp_aux_in.val();
        self.edp_aux_out.next = self.manager.aux_out.val();
        self.edp_aux_oe.next = self.manager.aux_oe.val();
        self.manager.hpd.next = false;
        for i in 0..self.edp_hpd.len() {
            self.manager.hpd.next = self.edp_hpd[i].val();
        }

        self.manager.serdes_ready.next = false;
        self.manager.streaming.next = false;
        self.clock_word.next = false.into();
        self.clock_link.next = false.into();
        for i in 0..self.stereo_lr.len() {
            self.stereo_lr[i].next = false;
        }
        for i in 0..self.datapath.len() {
            self.control.no_picture[0].next = !self.manager.has_video.val();
            self.backlight_supply_en.next = self.control.backlight_supply_en.val();
            self.backlight_pwm.next = self.control.backlight_pwm.val();
            self.backlight_en.next = self.control.backlight_en.val();
            self.datapath[i].oscillator.next = self.clock.val();
            self.datapath[i].clock_control.next = self.clock_control.val();
            self.clock_word.next = self.datapath[i].clock_word.val();
            self.clock_link.next = self.datapath[i].clock_link.val();
            self.datapath[i].on.next = self.control.video_on.val();
            self.datapath[i].mode.next = self.manager.mode.val();
            self.datapath[i].pattern.next = self.control.pattern.val();
            self.datapath[i].colour.next = 0.into();
            self.datapath[i].write_cell.next = false;
            self.datapath[i].cell_address.next = 0.into();
            self.datapath[i].cell_data.next = 0.into();
            self.control.locked.next = self.datapath[i].locked.val();
            self.manager.serdes_ready.next = self.datapath[i].ready.val();
            self.manager.streaming.next = self.datapath[i].streaming.val();
            for pin in 0..self.stereo_lr.len() {
                // Even if the word clock stops, the pin is low before VDD goes.
                self.stereo_lr[pin].next =
                    self.datapath[i].left_eye.val() & self.control.video_on.val();
            }
        }

        self.manager.edid.read.next = false;
        self.manager.edid.address.next = 0.into();
        for i in 0..self.uart_rx.len() {
            self.control.host_port[i].uart_rx.next = self.uart_rx[i].val();
            self.uart_tx[i].next = self.control.host_port[i].uart_tx.val();
            self.control.host_port[i].link_state.next = self.manager.status.val();
            self.control.host_port[i].scl.next = false;
            self.control.host_port[i].sda.next = false;
            self.manager.edid.read.next = self.control.edid_port[i].read.val();
            self.manager.edid.address.next = self.control.edid_port[i].address.val();
            self.control.edid_port[i].done.next = self.manager.edid.done.val();
            self.control.edid_port[i].data.next = self.manager.edid.data.val();
            self.control.edid_port[i].fault.next = self.manager.edid.fault.val();
            for n in 0..self.datapath.len() {
                self.datapath[n].colour.next = self.control.host_port[i].colour.val();
                self.datapath[n].write_cell.next = self.control.host_port[i].write_cell.val();
                self.datapath[n].cell_address.next = self.control.host_port[i].cell_address.val();
                self.datapath[n].cell_data.next = self.control.host_port[i].cell_data.val();
            }
        }
    }
}
