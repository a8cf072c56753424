//! Live control from a computer: the serial port, and the EDID reader behind it.

use rust_hdl::prelude::*;

use super::commands::CommandDecoder;
use super::ddc::DdcReader;
use crate::base::Hertz;
use crate::gateware::hdl::{EdidClient, Optional, Parameter, Required, parameter};
use crate::protocol::{BAUD, Description, picture};

/// Enough only for a sender with the same clock, as in simulation. A board has 10 or more.
const FEWEST_CLOCKS_PER_BIT: f64 = 4.0;

/// The protocol's baud rate; or, on a simulation's slow control clock, the fastest that works.
pub fn clocks_per_bit(clock: Hertz) -> f64 {
    (clock.0 / f64::from(BAUD)).max(FEWEST_CLOCKS_PER_BIT)
}

/// What [`HostInterface`] needs from, and gives to, the top of a design.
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
    /// To the write port of the console's RAM.
    pub write_cell: Signal<Out, Bit>,
    pub cell_address: Signal<Out, Bits<12>>,
    pub cell_data: Signal<Out, Bits<16>>,
}

/// Live control as the power and picture logic sees it. Control clock; outputs depend on registers
/// alone. Each `set_*` is high for one clock, in which its value is valid.
#[derive(LogicBlock, Default)]
pub struct HostInterface {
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
    /// What is shown: a picture's number in five bits.
    pub shown: Signal<In, Bits<5>>,
    pub set_shown: Signal<Out, Bit>,
    pub new_shown: Signal<Out, Bits<5>>,
    /// As in [`super::slides::SlideChooser`].
    pub slides: Signal<In, Bits<18>>,
    pub set_slide: Signal<Out, Bit>,
    pub new_slide: Signal<Out, Bits<8>>,
    pub set_power: Signal<Out, Bit>,
    pub new_power: Signal<Out, Bit>,
    pub percent: Signal<Out, Bits<7>>,
    commands: CommandDecoder,
    /// Present if the board has the pins.
    ddc: Optional<DdcReader>,
    brightness: Required<DFFWithInit<Bits<7>>>,
    beyond_patterns: Parameter<Bits<5>>,
    power: Signal<Local, Bits<8>>,
}

impl HostInterface {
    /// `percent` is the brightness from power-up.
    pub fn new(description: &Description, percent: u8, clock: Hertz) -> Self {
        Self {
            commands: CommandDecoder::new(description, clocks_per_bit(clock)),
            ddc: (description.edid && !description.displayport)
                .then(|| DdcReader::new(clock))
                .into(),
            brightness: DFFWithInit::new(percent.to_bits()).into(),
            beyond_patterns: parameter(picture::in_five_bits(picture::COLOUR)),
            ..Self::default()
        }
    }
}

impl Logic for HostInterface {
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

        self.set_shown.next = self.commands.strobes.set_picture.val();
        self.new_shown.next = bit_cast::<5, 8>(self.commands.strobes.value.val());
        if self.commands.strobes.value.val().get_bit(7) {
            self.new_shown.next = self.new_shown.val() | self.beyond_patterns.val();
        }
        self.commands.state.slides.next = self.slides.val();
        self.set_slide.next = self.commands.strobes.set_slide.val();
        self.new_slide.next = self.commands.strobes.value.val();
        self.set_power.next = self.commands.strobes.set_power.val();
        self.new_power.next = self.commands.strobes.value.val().get_bit(0);
        if self.commands.strobes.set_brightness.val() {
            self.brightness.d.next = bit_cast::<7, 8>(self.commands.strobes.value.val());
        }
        self.percent.next = self.brightness.q.val();
        self.port.colour.next = self.commands.strobes.colour.val();
        self.port.write_cell.next = self.commands.strobes.write_cell.val();
        self.port.cell_address.next = self.commands.strobes.cell_address.val();
        self.port.cell_data.next = self.commands.strobes.cell_data.val();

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
