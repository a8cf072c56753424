//! The design that reads the EDID of a panel which is not yet known.

use rust_hdl::prelude::*;

use super::clocks::SteadyClocks;
use super::ddc_pads::DdcPads;
use crate::error::{Error, Result};
use crate::gateware::Content;
use crate::gateware::control::Control;
use crate::gateware::design::Port;
use crate::gateware::host::Live;
use crate::gateware::timebase::Timebase;
use crate::plan::Plan;

/// Each port is a pin. VDD stays off until the computer asks for it, the backlight's pins are held
/// low, and the pairs are not part of the design.
#[derive(LogicBlock)]
pub struct Probe {
    pub clock: Signal<In, Clock>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub ddc_scl: Signal<InOut, Bit>,
    pub ddc_sda: Signal<InOut, Bit>,
    pub panel_vdd_en: Signal<Out, Bit>,
    pub backlight_supply_en: Signal<Out, Bit>,
    pub backlight_pwm: Signal<Out, Bit>,
    pub backlight_en: Signal<Out, Bit>,
    pub ddc: DdcPads,
    control: Control,
    clocks: SteadyClocks,
    // The clock constraints name these nets.
    clock_oscillator: Signal<Local, Clock>,
    clock_control: Signal<Local, Clock>,
}

impl Probe {
    /// Its pins are connected.
    pub fn new(plan: &Plan, timebase: Timebase) -> Result<Self> {
        let live = Live::new(plan, &Content::NoVideo).filter(|live| live.description.edid);
        if live.is_none() {
            return Err(Error::new(format!("the {} cannot read an EDID", plan.board.title))
                .detail("that needs the pins uart_rx, uart_tx, ddc_scl and ddc_sda")
                .hint("give those roles a ball in the board's file"));
        }
        let clock = timebase.control_clock();
        let control = Control::new(plan, &Content::NoVideo, clock).with_host(live.as_ref(), clock);
        let mut probe = Self {
            clock: Signal::default(),
            uart_rx: Signal::default(),
            uart_tx: Signal::default(),
            ddc_scl: Signal::default(),
            ddc_sda: Signal::default(),
            panel_vdd_en: Signal::default(),
            backlight_supply_en: Signal::default(),
            backlight_pwm: Signal::default(),
            backlight_en: Signal::default(),
            ddc: DdcPads::default(),
            control,
            clocks: SteadyClocks::new(timebase.division),
            clock_oscillator: Signal::default(),
            clock_control: Signal::default(),
        };
        probe.clock.connect();
        probe.uart_rx.connect();
        probe.uart_rx.next = true;
        probe.connect_all();
        Ok(probe)
    }

    pub fn ports() -> Vec<Port> {
        let mut ports = vec![Port::input("clock"), Port::input("uart_rx").pulled_up()];
        let outputs =
            ["uart_tx", "panel_vdd_en", "backlight_supply_en", "backlight_pwm", "backlight_en"];
        ports.extend(outputs.map(Port::output));
        ports.extend(["ddc_scl", "ddc_sda"].map(Port::open_drain));
        ports
    }
}

impl Logic for Probe {
    #[hdl_gen]
    fn update(&mut self) {
        self.clocks.pin.next = self.clock.val();
        self.clock_oscillator.next = self.clocks.oscillator.val();
        self.clock_control.next = self.clocks.control.val();
        self.control.clock.next = self.clock_control.val();
        self.control.locked.next = true;
        self.control.power_allowed.next = true;
        self.control.pressed.next = false;
        self.panel_vdd_en.next = self.control.panel_vdd_en.val();
        self.backlight_supply_en.next = false;
        self.backlight_pwm.next = false;
        self.backlight_en.next = false;

        self.control.host_port[0].uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.control.host_port[0].uart_tx.val();
        self.control.host_port[0].link_state.next = 0.into();
        self.control.host_port[0].scl.next = self.ddc.scl.val();
        self.control.host_port[0].sda.next = self.ddc.sda.val();
        self.ddc.pull_scl.next = self.control.host_port[0].pull_scl.val();
        self.ddc.pull_sda.next = self.control.host_port[0].pull_sda.val();
        Signal::<InOut, Bit>::link(&mut self.ddc_scl, &mut self.ddc.scl_pad);
        Signal::<InOut, Bit>::link(&mut self.ddc_sda, &mut self.ddc.sda_pad);
    }
}
