//! The pins that a user's block has for itself, such as a button or LEDs.
//!
//! A port is a pin if it carries RustHDL's location constraints. [`input_pins`] and [`output_pins`]
//! make such ports, and each of their bits becomes an [`OwnPin`].

use std::ops::Not;

use rust_hdl::prelude::*;

use super::outline::{OutlinePort, as_written};
use super::port::Direction;
use super::wires::SignalBit;
use crate::base::{Error, Result, Role, printable};

/// Returns an input port whose bits come from the FPGA's `balls`, lowest bit first.
///
/// Use it for a field of a [`PixelSource`](crate::PixelSource), or of the design that
/// [`Build`](crate::Build) takes. Each pin is pulled up, and reads high in every simulation. A pin
/// is asynchronous, so pass it through two flip-flops before any logic that holds state.
///
/// The balls are checked when the design is built. [`Board::ball`](crate::Board::ball) gives the
/// ball of a board's button or LED.
pub fn input_pins<T: Synth + Not<Output = T>>(balls: &[&str]) -> Signal<In, T> {
    let mut port: Signal<In, T> = located(balls);
    port.next = !T::default();
    port.update_all();
    port.connect();
    port
}

/// Returns an output port whose bits go to the FPGA's `balls`, lowest bit first.
///
/// Use it for a field of a [`PixelSource`](crate::PixelSource), or of the design that
/// [`Build`](crate::Build) takes. Each pin drives its I/O bank's voltage, and is not inverted for
/// an LED that is active low. The balls are checked when the design is built.
pub fn output_pins<T: Synth>(balls: &[&str]) -> Signal<Out, T> {
    located(balls)
}

/// Returns a RustHDL port with a location constraint for each of the FPGA's `balls`, lowest bit
/// first. It avoids RustHDL's `add_location`, which would panic on more balls than the port has
/// bits.
fn located<D: rust_hdl::core::direction::Direction, T: Synth>(balls: &[&str]) -> Signal<D, T> {
    let mut port = Signal::default();
    for (index, &ball) in balls.iter().enumerate() {
        port.add_constraint(PinConstraint { index, constraint: Constraint::Location(ball.into()) });
    }
    port
}

/// An FPGA pin that a user's RustHDL block has for itself, such as for a button or an LED: one bit
/// of a port of that block, and its ball.
#[derive(Clone, Debug)]
pub struct OwnPin {
    /// The direction and number of a pin that the user's block declares. They give the pin's name
    /// in the Verilog and in the build's report.
    pub role: Role,
    /// The port of the user's RustHDL block, and the bit of that port, that this FPGA pin carries.
    pub port: SignalBit,
    /// The name that messages use for this pin's bit of the user's port, such as `leds[3]`.
    pub label: String,
    /// The name of the FPGA ball that the pin is on, such as `J11`. It holds only capitals and
    /// digits.
    pub ball: String,
    /// The supply in volts that the pin's I/O bank must have, if the port states an I/O standard.
    pub volts: Option<f64>,
}

impl OwnPin {
    /// Returns an FPGA pin for each bit of the `ports` of a user's block, with the inputs and the
    /// outputs each numbered from 0. Fails unless each port is an input or an output with exactly
    /// one ball for each bit.
    pub fn all_of<'a>(ports: impl IntoIterator<Item = &'a OutlinePort>) -> Result<Vec<Self>> {
        let mut pins: Vec<Self> = Vec::new();
        for port in ports {
            let name = printable(&as_written(&port.name));
            let role = match port.direction {
                Direction::Input => Role::OwnInput,
                Direction::Output => Role::OwnOutput,
                _ => {
                    return Err(Error::design(format!("the port `{name}` is bidirectional"))
                        .hint("a pin of your own must be an input or an output"));
                }
            };
            let earlier = pins.iter().filter(|pin| pin.direction() == port.direction).count();
            for (bit, ball) in balls(port, &name)?.into_iter().enumerate() {
                let label = if port.width == 1 { name.clone() } else { format!("{name}[{bit}]") };
                if ball.is_empty() || !ball.chars().all(|c| c.is_ascii_alphanumeric()) {
                    return Err(Error::design(format!(
                        "`{label}` is on {ball:?}, which is not a ball"
                    ))
                    .hint("give the FPGA's name for the pin, in letters and digits, such as J11"));
                }
                pins.push(Self {
                    role: role(earlier + bit),
                    port: SignalBit::new(&port.name, bit),
                    volts: stated_volts(port, bit, &label)?,
                    label,
                    ball: ball.to_ascii_uppercase(),
                });
            }
        }
        Ok(pins)
    }

    pub fn direction(&self) -> Direction {
        if matches!(self.role, Role::OwnInput(_)) { Direction::Input } else { Direction::Output }
    }

    /// Returns the roles, which name FPGA pins in the Verilog, of those of the user's `pins` that
    /// have this direction, in the order of their numbers.
    pub fn roles(pins: &[Self], direction: Direction) -> Vec<Role> {
        pins.iter().filter(|pin| pin.direction() == direction).map(|pin| pin.role).collect()
    }
}

/// Returns the ball of each bit of `port`, lowest first. `name` is the port's name in messages.
fn balls<'a>(port: &'a OutlinePort, name: &str) -> Result<Vec<&'a str>> {
    let mut locations: Vec<_> = port.locations().collect();
    locations.sort_unstable();
    if locations.iter().map(|(bit, _)| *bit).eq(0..port.width) {
        return Ok(locations.into_iter().map(|(_, ball)| ball).collect());
    }
    let summary = match locations.len() {
        0 => format!("the port `{name}` has no ball"),
        _ => format!("the port `{name}` does not have one ball for each bit"),
    };
    Err(Error::design(summary)
        .detail(format!("its width is {}, and it names {}", port.width, locations.len()))
        .hint("make it with `gateware::input_pins` or `output_pins`, or make it a `Local` signal"))
}

/// Returns the voltage of the I/O standard that `port` states for `bit`, if it states one. Fails
/// for a standard other than LVCMOS.
fn stated_volts(port: &OutlinePort, bit: usize, label: &str) -> Result<Option<f64>> {
    let standard = port.constraints.iter().find_map(|it| match &it.constraint {
        Constraint::Kind(standard) if it.index == bit => Some(standard),
        _ => None,
    });
    match standard {
        None => Ok(None),
        Some(SignalType::LowVoltageCMOS_3v3) => Ok(Some(3.3)),
        Some(SignalType::LowVoltageCMOS_1v8) => Ok(Some(1.8)),
        Some(SignalType::LowVoltageCMOS_1v5) => Ok(Some(1.5)),
        Some(other) => Err(Error::design(format!("`{label}` asks for the I/O standard {other:?}"))
            .hint("a pin of your own is LVCMOS, at the voltage of its bank")),
    }
}
