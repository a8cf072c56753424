//! The library's [`Display`]: the exported core as a RustHDL block, with its pins in one interface.

use std::hash::{DefaultHasher, Hash, Hasher};

use rust_hdl::prelude::*;

use super::builder::DesignBuilder;
use super::core::{CoreOptions, ExportedCore};
use crate::base::{Error, Result};
use crate::gateware::hdl::{Direction, Optional, Port, SignalBit, Wires, mark};
use crate::gateware::source::MAX_LATENCY;
use crate::plan::Plan;

/// The start of the text that tags a [`Display`]'s `clock_word` port, by which relight finds the
/// display in a user's design. The rest is a hash of the display's plan, its [`fingerprint`].
pub(super) const DISPLAY_MARK: &str = "relight display ";
/// The text that tags the input and output buses of a [`Pins`], by which relight finds them in a
/// user's design.
pub(super) const PINS_MARK: &str = "relight pins";
/// The instance path, in the module hierarchy, from a [`Display`] to the block that holds its
/// clocks and its LVDS or eDP link.
pub(super) const INNER_PATH: &str = "core$0.display";

/// Every pin of a [`Display`]: the oscillator, the link, and the panel's power and backlight.
///
/// It has the same shape for each FPGA family and link. Give your top level a field of this type,
/// and pass it on with `Pins::link(&mut self.pins, &mut self.display.pins)`.
/// [`Build`](crate::Build) puts each pin on the ball that the board's file names.
#[derive(LogicInterface)]
pub struct Pins {
    inputs: Signal<In, Bits<4>>,
    outputs: Signal<Out, Bits<32>>,
}

impl Default for Pins {
    fn default() -> Self {
        let mut pins = Self { inputs: Signal::default(), outputs: Signal::default() };
        pins.inputs.add_constraint(mark(PINS_MARK.into()));
        pins.outputs.add_constraint(mark(PINS_MARK.into()));
        pins
    }
}

/// Returns each FPGA pin of the display's `core`, with the bit of a [`Pins`] that carries it.
pub(super) fn pin_bits(core: &ExportedCore) -> Vec<(&Port, SignalBit)> {
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        core.pins().iter().partition(|pin| pin.direction == Direction::Input);
    let bits = |vector| (0..).map(move |bit| SignalBit::new(vector, bit));
    inputs.into_iter().zip(bits("inputs")).chain(outputs.into_iter().zip(bits("outputs"))).collect()
}

/// Everything that lights a panel but its picture: the clocks, the timing, the link and the power
/// sequence. It serves LVDS and eDP, on each FPGA family.
///
/// It gives the position of a word of [`Plan::pixels_per_word`] pixels on each rising edge of
/// `clock_word`, and takes their colours a fixed latency later. It needs no reset. A design holds
/// one, and is built with [`Build`](crate::Build) and judged with [`verify`](crate::sim::verify()).
/// Its PLLs have no model, so RustHDL's own simulator cannot run it.
#[derive(LogicBlock, Default)]
pub struct Display {
    /// The display's pins, which must be linked to a [`Pins`] of the top level.
    pub pins: Pins,
    /// The word clock, which clocks every port below that does not say otherwise.
    pub clock_word: Signal<Out, Clock>,
    /// The column of the leftmost pixel of this clock cycle, from 0. It counts on through blanking.
    pub x: Signal<Out, Bits<16>>,
    /// The scan line of this clock cycle's pixels, from 0 at the top. It counts on through
    /// blanking.
    pub y: Signal<Out, Bits<16>>,
    /// Bit `i` is high if pixel `x + i` is on the screen.
    pub visible: Signal<Out, Bits<4>>,
    /// The frame's number, from 0 at power-up. It changes in vertical blanking.
    pub frame: Signal<Out, Bits<16>>,
    /// High for one cycle after each frame's last pixel.
    pub frame_end: Signal<Out, Bit>,
    /// The red levels of one clock cycle's pixels: byte `i` is for pixel `x + i`. A 6-bit panel
    /// shows the top six bits.
    pub red: Signal<In, Bits<32>>,
    /// The green levels of one clock cycle's pixels: byte `i` is for pixel `x + i`.
    pub green: Signal<In, Bits<32>>,
    /// The blue levels of one clock cycle's pixels: byte `i` is for pixel `x + i`.
    pub blue: Signal<In, Bits<32>>,
    /// High powers the panel up and low powers it down, each in the datasheet's order. This input
    /// may be asynchronous.
    pub power_on: Signal<In, Bit>,
    /// The backlight's brightness in per cent. 0 is dark, and any other value is held to the
    /// panel's limits.
    pub brightness: Signal<In, Bits<7>>,
    /// High while the display's clocks are good. This output is not on `clock_word`, so synchronise
    /// it.
    pub locked: Signal<Out, Bit>,
    /// High while the panel gets video. This output is not on `clock_word`, so synchronise it.
    pub video_on: Signal<Out, Bit>,
    /// The logic that drives the panel. It is absent from `Display::default()`, which is only a
    /// placeholder.
    core: Optional<ExportedCore>,
    /// The wires between the display's `pins` field and the pin ports of the `ExportedCore` inside
    /// it.
    _wires: Wires,
}

impl Display {
    /// Returns the display for `plan`. `latency` is the number of registers in your logic between
    /// the coordinates and the colours, which is at most 64.
    pub fn new(plan: &Plan, latency: usize) -> Result<Self> {
        if latency > MAX_LATENCY {
            return Err(Error::design(format!("the display cannot have a latency of {latency}"))
                .hint(format!("give it 0 to {MAX_LATENCY} cycles")));
        }
        let (core, mut display) = (core(plan, latency)?, Self::default());
        for (pin, bit) in pin_bits(&core) {
            let (inner, outer) =
                (SignalBit::new(&pin.signal, 0).of_child("core$0"), bit.of_child("pins"));
            match pin.direction {
                Direction::Input => display._wires.join(inner, outer),
                _ => display._wires.join(outer, inner),
            }
        }
        display.clock_word.add_constraint(mark(format!("{DISPLAY_MARK}{}", fingerprint(plan))));
        display.pins.outputs.connect();
        Ok(Self { core: Some(core).into(), ..display })
    }

    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.core.len() {
            self.clock_word.next = self.core[i].clock_word.val();
            self.x.next = self.core[i].x.val();
            self.y.next = self.core[i].y.val();
            self.visible.next = self.core[i].visible.val();
            self.frame.next = self.core[i].frame.val();
            self.frame_end.next = self.core[i].frame_end.val();
            self.core[i].red.next = self.red.val();
            self.core[i].green.next = self.green.val();
            self.core[i].blue.next = self.blue.val();
            self.core[i].power_on.next = self.power_on.val();
            self.core[i].brightness[0].next = self.brightness.val();
            self.locked.next = self.core[i].locked[0].val();
            self.video_on.next = self.core[i].video_on[0].val();
        }
    }
}

logic_with_wires!(Display, _wires);

/// Returns the logic inside the library's [`Display`]: the exported core with its control ports.
pub(super) fn core(plan: &Plan, latency: usize) -> Result<ExportedCore> {
    ExportedCore::new(DesignBuilder::new(plan), CoreOptions { latency, has_control_ports: true })
}

/// Returns a hash, in hex, that tells `plan` from any other plan in the same run of the program.
pub(super) fn fingerprint(plan: &Plan) -> String {
    let mut hasher = DefaultHasher::new();
    format!("{plan:?}").hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
