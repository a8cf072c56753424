//! The ECP5's primitives, and the eDP design that uses them.

pub mod datapath;
mod pll;
mod serdes;
pub mod startup;
pub mod top;

use std::time::Duration;

use self::top::Top;
use super::design::{ClockSpec, Crossing, Port};
use super::timebase::Timebase;
use crate::plan::{EdpLink, Mode};
use crate::units::Hertz;

pub fn clock_specs(top: &Top, mode: &Mode, timebase: Timebase) -> Vec<ClockSpec> {
    let spec = |name, net, frequency| ClockSpec { name, net, frequency };
    let mut clocks = Vec::new();
    if !top.datapath.is_empty() {
        clocks.push(spec("link", "clock_link", EdpLink::CLOCK));
        clocks.push(spec("word", "clock_word", EdpLink::word_clock(mode)));
    }
    clocks.push(spec("oscillator", "clock", timebase.oscillator));
    if timebase.division > 1 {
        clocks.push(spec("control", "clock_control", timebase.control_clock()));
    }
    clocks
}

/// All end in synchronisers. Within one period of the slower clock, the bits of a value arrive at
/// most one of its cycles apart.
pub fn crossings(top: &Top, mode: &Mode, timebase: Timebase) -> Vec<Crossing> {
    if top.datapath.is_empty() {
        return Vec::new();
    }
    let control = if timebase.division > 1 { "control" } else { "oscillator" };
    let crossing = |from, to, clock: Hertz| Crossing {
        from,
        to,
        budget: Duration::from_secs_f64(1.0 / clock.0),
    };
    let word = EdpLink::word_clock(mode);
    vec![
        crossing("word", "link", word),
        crossing(control, "word", timebase.control_clock()),
        crossing(control, "link", timebase.control_clock()),
        crossing("link", control, timebase.control_clock()),
    ]
}

pub fn ports(top: &Top) -> Vec<Port> {
    let optional = |port: Port, count: usize| {
        let signal = format!("{}$0", port.role);
        (count > 0).then(|| port.named(signal))
    };
    let outputs = [
        "panel_vdd_en",
        "backlight_supply_en",
        "backlight_pwm",
        "backlight_en",
        "edp_aux_out",
        "edp_aux_oe",
    ];
    let mut ports = vec![Port::input("clock"), Port::input("edp_aux_in")];
    ports.extend(outputs.map(Port::output));
    ports.extend(optional(Port::input("edp_hpd"), top.edp_hpd.len()));
    ports.extend(optional(Port::output("stereo_lr"), top.stereo_lr.len()));
    ports.extend(optional(Port::input("button").pulled_up(), top.button.len()));
    ports.extend(optional(Port::input("uart_rx").pulled_up(), top.uart_rx.len()));
    ports.extend(optional(Port::output("uart_tx"), top.uart_tx.len()));
    let led = |led| Port::output(format!("led{led}")).named(format!("leds${led}"));
    ports.extend((0..top.leds.len()).map(led));
    ports
}
