//! Live control: the serial port, the EDID reader and the text console.

pub mod commands;
pub mod console;
pub mod ddc;
mod font;
pub mod frames;
pub mod memory;
mod overlay;
#[cfg(test)]
mod tests;
pub mod uart;

use rust_hdl::prelude::*;

pub use self::ddc::{EdidClient, EdidSource};
use self::{commands::Commands, ddc::DdcReader};
pub use self::{
    console::Layout, font::CodePage, memory::Ram, overlay::Overlay, overlay::OverlayPort,
};
use super::Content;
use crate::host::protocol::{BAUD, Description, VideoMode};
use crate::pattern::Pattern;
use crate::plan::{Link, Plan};
use crate::units::Hertz;

/// Enough only for a sender with the same clock, as in simulation. A board has 10 or more.
const FEWEST_CLOCKS_PER_BIT: f64 = 4.0;
/// The protocol's pictures 0x80 to 0x82, as five-bit numbers above those of the patterns.
const SHOWS_COLOUR: u64 = 28;
const SHOWS_CONSOLE: u64 = 29;
pub const SHOWS_OWN_PIXELS: u64 = 30;

/// The protocol's baud rate; or, on a simulation's slow control clock, the fastest that works.
pub fn clocks_per_bit(clock: Hertz) -> f64 {
    (clock.0 / f64::from(BAUD)).max(FEWEST_CLOCKS_PER_BIT)
}

/// How much live control a design has.
#[derive(Clone, Debug)]
pub struct Live {
    pub description: Description,
    pub console: Option<Layout>,
}

impl Live {
    /// `None` for a minimal build, and on a board without a serial port.
    pub fn new(plan: &Plan, content: &Content) -> Option<Self> {
        let has = |roles: [&str; 2]| roles.iter().all(|&role| plan.board.pins.contains_key(role));
        if content.is_minimal() || !has(["uart_rx", "uart_tx"]) {
            return None;
        }
        let displayport = matches!(plan.link, Link::Edp(_));
        let edid = displayport || has(["ddc_scl", "ddc_sda"]);
        if matches!(content, Content::NoVideo) {
            return Some(Self {
                description: Description { edid, displayport, ..Default::default() },
                console: None,
            });
        }
        let (h, v) = (plan.mode.h, plan.mode.v);
        let own_pixels = matches!(content, Content::Own { .. });
        let console = Layout::new(h.active, v.active).filter(|_| !own_pixels);
        let console = console.map(|layout| layout.on(plan.board.family));
        let description = Description {
            panel: plan.panel.name.clone(),
            mode: Some(VideoMode {
                width: h.active as u16,
                height: v.active as u16,
                h_total: h.total() as u16,
                v_total: v.total() as u16,
                pixel_clock_hz: plan.mode.pixel_clock.0.round() as u32,
            }),
            console: console.map(|layout| layout.size),
            patterns: if own_pixels { 0 } else { Pattern::all().len() as u8 },
            min_brightness: plan.backlight.min_percent,
            max_brightness: plan.backlight.max_percent,
            own_pixels,
            edid,
            displayport,
        };
        Some(Self { description, console })
    }
}

/// What [`Host`] needs from, and gives to, the top of a design.
#[derive(LogicInterface, Default)]
pub struct HostPort {
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    /// As in [`DdcReader`].
    pub scl: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    pub pull_scl: Signal<Out, Bit>,
    pub pull_sda: Signal<Out, Bit>,
    /// For the status reply: where link training stopped in the low byte, and why. Zero for LVDS.
    pub link_state: Signal<In, Bits<16>>,
    /// Red in the lowest byte, then green and blue.
    pub colour: Signal<Out, Bits<24>>,
    /// To the write port of the console's [`Ram`].
    pub write_cell: Signal<Out, Bit>,
    pub cell_address: Signal<Out, Bits<12>>,
    pub cell_data: Signal<Out, Bits<16>>,
}

/// Live control as the power and picture logic sees it. Control clock; outputs depend on registers
/// alone. Each `set_*` is high for one clock, in which its value is valid.
#[derive(LogicBlock)]
pub struct Host {
    pub clock: Signal<In, Clock>,
    pub port: HostPort,
    /// For whatever reads the EDID where there is no DDC.
    pub edid_port: EdidClient,
    /// The sequencer's outputs, and what it is told.
    pub vdd: Signal<In, Bit>,
    pub video: Signal<In, Bit>,
    pub supply: Signal<In, Bit>,
    pub pwm: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub wanted: Signal<In, Bit>,
    pub locked: Signal<In, Bit>,
    /// What is shown: a position in [`Pattern::all`], or one of the `SHOWS_*`.
    pub shown: Signal<In, Bits<5>>,
    pub set_shown: Signal<Out, Bit>,
    pub new_shown: Signal<Out, Bits<5>>,
    pub set_power: Signal<Out, Bit>,
    pub new_power: Signal<Out, Bit>,
    pub percent: Signal<Out, Bits<7>>,
    commands: Commands,
    /// One, if the board has the pins.
    ddc: Vec<DdcReader>,
    brightness: DFFWithInit<Bits<7>>,
    beyond_patterns: Constant<Bits<5>>,
    power: Signal<Local, Bits<8>>,
}

impl Host {
    /// `percent` is the brightness from power-up.
    pub fn new(description: &Description, percent: Bits<7>, clock: Hertz) -> Self {
        Self {
            clock: Default::default(),
            port: Default::default(),
            edid_port: Default::default(),
            vdd: Default::default(),
            video: Default::default(),
            supply: Default::default(),
            pwm: Default::default(),
            enable: Default::default(),
            wanted: Default::default(),
            locked: Default::default(),
            power: Default::default(),
            shown: Default::default(),
            set_shown: Default::default(),
            new_shown: Default::default(),
            set_power: Default::default(),
            new_power: Default::default(),
            percent: Default::default(),
            commands: Commands::new(description, clocks_per_bit(clock)),
            ddc: (description.edid && !description.displayport)
                .then(|| DdcReader::new(clock))
                .into_iter()
                .collect(),
            brightness: DFFWithInit::new(percent),
            beyond_patterns: Constant::new(SHOWS_COLOUR.into()),
        }
    }
}

impl Logic for Host {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, brightness);
        clock!(self, clock, commands);
        self.commands.uart_rx.next = self.port.uart_rx.val();
        self.port.uart_tx.next = self.commands.uart_tx.val();

        self.power.next = 0.into();
        self.power.next = self.power.val().replace_bit(0, self.vdd.val());
        self.power.next = self.power.val().replace_bit(1, self.video.val());
        self.power.next = self.power.val().replace_bit(2, self.supply.val());
        self.power.next = self.power.val().replace_bit(3, self.pwm.val());
        self.power.next = self.power.val().replace_bit(4, self.enable.val());
        self.power.next = self.power.val().replace_bit(6, self.wanted.val());
        self.power.next = self.power.val().replace_bit(7, self.locked.val());
        self.commands.state.power.next = self.power.val();
        self.commands.state.brightness.next = bit_cast::<8, 7>(self.brightness.q.val());
        self.commands.state.link_state.next = self.port.link_state.val();
        self.commands.state.picture.next = bit_cast::<8, 5>(self.shown.val());
        if (self.shown.val() & self.beyond_patterns.val()) == self.beyond_patterns.val() {
            self.commands.state.picture.next = bit_cast::<8, 5>(self.shown.val() & 3) | 0x80;
        }

        self.set_shown.next = self.commands.orders.set_picture.val();
        self.new_shown.next = bit_cast::<5, 8>(self.commands.orders.value.val());
        if self.commands.orders.value.val().get_bit(7) {
            self.new_shown.next = self.new_shown.val() | self.beyond_patterns.val();
        }
        self.set_power.next = self.commands.orders.set_power.val();
        self.new_power.next = self.commands.orders.value.val().get_bit(0);
        if self.commands.orders.set_brightness.val() {
            self.brightness.d.next = bit_cast::<7, 8>(self.commands.orders.value.val());
        }
        self.percent.next = self.brightness.q.val();
        self.port.colour.next = self.commands.orders.colour.val();
        self.port.write_cell.next = self.commands.orders.write_cell.val();
        self.port.cell_address.next = self.commands.orders.cell_address.val();
        self.port.cell_data.next = self.commands.orders.cell_data.val();

        self.port.pull_scl.next = false;
        self.port.pull_sda.next = false;
        self.edid_port.read.next = self.commands.edid.read.val();
        self.edid_port.address.next = self.commands.edid.address.val();
        self.commands.edid.done.next = self.edid_port.done.val();
        self.commands.edid.data.next = self.edid_port.data.val();
        self.commands.edid.fault.next = self.edid_port.fault.val();
        for i in 0..self.ddc.len() {
            self.ddc[i].clock.next = self.clock.val();
            // Video starts when VDD has settled, and stops before it falls.
            self.ddc[i].powered.next = self.video.val();
            self.ddc[i].scl.next = self.port.scl.val();
            self.ddc[i].sda.next = self.port.sda.val();
            self.port.pull_scl.next = self.ddc[i].pull_scl.val();
            self.port.pull_sda.next = self.ddc[i].pull_sda.val();
            self.ddc[i].port.read.next = self.commands.edid.read.val();
            self.ddc[i].port.address.next = self.commands.edid.address.val();
            self.commands.edid.done.next = self.ddc[i].port.done.val();
            self.commands.edid.data.next = self.ddc[i].port.data.val();
            self.commands.edid.fault.next = self.ddc[i].port.fault.val();
        }
    }
}
