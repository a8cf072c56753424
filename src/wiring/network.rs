//! The values of the resistor network that turns two 3.3 V outputs into an LVDS pair, and the
//! levels that it gives. `network.cir` simulates it.

// The resistors are 1 % parts from the E24 and E96 series.
/// The series resistor, in ohms, between each FPGA pin and its leg of an LVDS pair.
pub const SERIES: u32 = 360;
/// The shunt resistor, in ohms, from each leg to the midpoint of the resistor network that makes an
/// LVDS pair from two FPGA pins. With the series resistors, the shunts roughly match the cable's
/// impedance.
pub const SHUNT: u32 = 62;
/// The resistor, in ohms, from the midpoint of an LVDS pair's resistor network to ground. It sets
/// the common-mode voltage.
pub const TO_GROUND: u32 = 590;

/// The capacitor, in nF, from the midpoint of an LVDS pair's resistor network to ground. The panel
/// does not terminate the common mode, so without this the drivers' unequal edges would make it
/// ring out of range.
pub const NANOFARADS: u32 = 1;

/// The lowest and highest differential swing, in mV, that an LVDS pair's resistor network gives
/// over all simulated corners, rounded outwards. The ngspice test checks these figures.
pub const SWING_MV: [f64; 2] = [100.0, 530.0];
/// The lowest and highest common-mode voltage that an LVDS pair's resistor network gives over all
/// simulated corners.
pub const COMMON_MODE_V: [f64; 2] = [1.125, 1.375];

/// The range of the FPGA's supply, in volts, within which the common mode of an LVDS pair's
/// resistor network stays inside [`COMMON_MODE_V`] at every instant. Over the full ±5 % only its
/// mean does, because the supply's error alone uses half of that range.
pub const SUPPLY_V: [f64; 2] = [3.2, 3.4];
/// The extremes, in volts, that the common mode of an LVDS pair's resistor network reaches during
/// edges if the FPGA's supply is 5 % off. They are outside the panels' limits.
pub const WORST_COMMON_MODE_V: [f64; 2] = [1.10, 1.41];

/// The number of parts in the network that makes one LVDS pair from two FPGA pins: two series
/// resistors, two shunts, and a resistor and a capacitor to ground.
pub const PARTS: usize = 6;
