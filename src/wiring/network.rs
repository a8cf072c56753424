//! The parts that turn two 3.3 V outputs into an LVDS pair. `network.cir` simulates them.

// In ohms, from the E24 and E96 series, 1 %.
/// From each pin to its leg.
pub const SERIES: u32 = 360;
/// From each leg to the midpoint. With the series resistors they about match the cable.
pub const SHUNT: u32 = 62;
/// From the midpoint. It sets the common mode.
pub const TO_GROUND: u32 = 590;

/// From the midpoint to ground. The panel does not terminate the common mode, so without this the
/// drivers' unequal edges ring it out of range.
pub const NANOFARADS: u32 = 1;

/// What the network gives over all corners, rounded outwards. The ngspice test holds it to these.
pub const SWING_MV: [f64; 2] = [100.0, 530.0];
pub const COMMON_MODE_V: [f64; 2] = [1.125, 1.375];

/// The FPGA's supply for which [`COMMON_MODE_V`] holds at every instant. Over the whole of ±5 % only
/// its mean does: the supply alone then takes half the range.
pub const SUPPLY_V: [f64; 2] = [3.2, 3.4];
/// Where edges take it over the whole of ±5 %, which is outside the panels' limits.
pub const WORST_COMMON_MODE_V: [f64; 2] = [1.10, 1.41];

/// Of one pair: two series resistors, two shunts, and the two parts to ground.
pub const PARTS: usize = 6;
