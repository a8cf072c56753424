//! The whole design for an LVDS panel on an iCE40 board.

use rust_hdl::prelude::*;

use super::clocks::Clocks;
use super::ddc_pads::DdcPads;
use super::serialiser::Serialiser;
use crate::error::Result;
use crate::gateware::Content;
use crate::gateware::control::Control;
use crate::gateware::host::{Live, Ram};
use crate::gateware::lvds::LvdsVideo;
use crate::gateware::timebase::Timebase;
use crate::plan::{LvdsLink, Plan};

/// Each port is a pin. A `Vec` holds as many as the board and the link have.
#[derive(LogicBlock)]
pub struct Top {
    pub clock: Signal<In, Clock>,
    /// Low while pressed.
    pub button: Vec<Signal<In, Bit>>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    /// As in [`Serialiser`].
    pub legs: Vec<Signal<Out, Bit>>,
    pub leds: Vec<Signal<Out, Bit>>,
    pub uart_rx: Vec<Signal<In, Bit>>,
    pub uart_tx: Vec<Signal<Out, Bit>>,
    pub ddc_scl: Vec<Signal<InOut, Bit>>,
    pub ddc_sda: Vec<Signal<InOut, Bit>>,
    pub ddc: Vec<DdcPads>,
    /// The console's text.
    cells: Vec<Ram<16, 12>>,
    pub clocks: Clocks,
    pub control: Control,
    pub video: LvdsVideo,
    pub serialiser: Serialiser,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
    clock_serial: Signal<Local, Clock>,
    clock_word: Signal<Local, Clock>,
}

fn one_if<T: Default>(wanted: bool) -> Vec<T> {
    Vec::from_iter(wanted.then(T::default))
}

impl Top {
    pub fn new(
        plan: &Plan,
        link: &LvdsLink,
        content: &Content,
        timebase: Timebase,
    ) -> Result<Self> {
        let has = |role: &str| plan.board.pins.contains_key(role);
        let pairs = link.pairs().len();
        let leds = (0..8).take_while(|led| has(&format!("led{led}")));
        let live = Live::new(plan, content);
        let live = live.as_ref();
        let has_ddc = live.is_some_and(|live| live.description.edid);
        let clock = timebase.control_clock();
        let video = LvdsVideo::new(&plan.mode, link, content)?.with_host(live, &plan.mode);
        Ok(Self {
            clock: Signal::default(),
            button: one_if(has("button")),
            panel_vdd_en: Signal::default(),
            backlight_supply_en: Signal::default(),
            backlight_pwm: Signal::default(),
            backlight_en: Signal::default(),
            legs: (0..2 * pairs).map(|_| Signal::default()).collect(),
            leds: leds.map(|_| Signal::default()).collect(),
            uart_rx: one_if(live.is_some()),
            uart_tx: one_if(live.is_some()),
            ddc_scl: one_if(has_ddc),
            ddc_sda: one_if(has_ddc),
            ddc: one_if(has_ddc),
            cells: one_if(live.is_some_and(|live| live.console.is_some())),
            clocks: Clocks::new(link.pll, timebase.division),
            control: Control::new(plan, content, clock).with_host(live, clock),
            video,
            serialiser: Serialiser::new(pairs),
            clock_oscillator: Signal::default(),
            clock_control: Signal::default(),
            clock_serial: Signal::default(),
            clock_word: Signal::default(),
        })
    }

    /// Marks the inputs as driven from outside, as RustHDL's checks require.
    pub fn connect_pins(&mut self) {
        self.clock.connect();
        self.button.iter_mut().for_each(Logic::connect);
        for uart_rx in &mut self.uart_rx {
            uart_rx.connect();
            uart_rx.next = true;
        }
        self.connect_all();
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.clocks.oscillator.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.buffered.val();
        self.clock_control.next = self.clocks.control.val();
        self.clock_serial.next = self.clocks.serial.val();
        self.clock_word.next = self.serialiser.clock_word.val();

        self.control.clock.next = self.clock_control.val();
        self.control.locked.next = self.clocks.locked.val();
        self.control.power_allowed.next = true;
        self.control.pressed.next = false;
        for i in 0..self.button.len() {
            self.control.pressed.next = !self.button[i].val();
        }
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next = self.control.backlight_supply_en.val();
        self.backlight_pwm.next = self.control.backlight_pwm.val();
        self.backlight_en.next = self.control.backlight_en.val();
        for i in 0..self.leds.len() {
            self.leds[i].next = self.control.leds.val().get_bit(i);
        }

        self.video.clock.next = self.clock_word.val();
        self.video.run.next = self.control.video_on.val();
        self.video.pattern.next = self.control.pattern.val();

        for i in 0..self.uart_rx.len() {
            self.control.host_port[i].uart_rx.next = self.uart_rx[i].val();
            self.uart_tx[i].next = self.control.host_port[i].uart_tx.val();
            self.control.host_port[i].link_state.next = 0.into();
            self.control.host_port[i].scl.next = false;
            self.control.host_port[i].sda.next = false;
            self.video.overlay_port[i].colour.next = self.control.host_port[i].colour.val();
            self.video.overlay_port[i].cell_data.next = 0.into();
        }
        for i in 0..self.ddc.len() {
            self.control.host_port[i].scl.next = self.ddc[i].scl.val();
            self.control.host_port[i].sda.next = self.ddc[i].sda.val();
            self.ddc[i].pull_scl.next = self.control.host_port[i].pull_scl.val();
            self.ddc[i].pull_sda.next = self.control.host_port[i].pull_sda.val();
            Signal::<InOut, Bit>::link(&mut self.ddc_scl[i], &mut self.ddc[i].scl_pad);
            Signal::<InOut, Bit>::link(&mut self.ddc_sda[i], &mut self.ddc[i].sda_pad);
        }
        for i in 0..self.cells.len() {
            self.cells[i].write_clock.next = self.clock_control.val();
            self.cells[i].write_enable.next = self.control.host_port[i].write_cell.val();
            self.cells[i].write_address.next = self.control.host_port[i].cell_address.val();
            self.cells[i].write_data.next = self.control.host_port[i].cell_data.val();
            self.cells[i].read_clock.next = self.clock_word.val();
            self.cells[i].read_address.next = self.video.overlay_port[i].cell_address.val();
            self.video.overlay_port[i].cell_data.next = self.cells[i].read_data.val();
        }

        self.serialiser.clock_serial.next = self.clock_serial.val();
        self.serialiser.drive.next = self.control.video_on.val();
        for i in 0..self.video.words.len() {
            self.serialiser.words[i].next = self.video.words[i].val();
        }
        for i in 0..self.legs.len() {
            self.legs[i].next = self.serialiser.legs[i].val();
        }
    }
}
