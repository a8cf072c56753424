//! A wire, and the resistors that several kinds of wire share.

use serde::Serialize;

/// Holds an enable low against the weak pull-ups of an FPGA that is not configured.
pub(super) const PULL_DOWN: &str = "2.2 kΩ";

/// Between a pull-down and a switch. Should a failed switch put 18 V on its enable, the two divide
/// that to 3.3 V at the FPGA.
pub(super) const ENABLE_SERIES: &str = "10 kΩ";

/// Between a pull-down and the panel, whose PWM and enable pins lie close to the backlight's supply.
/// Small, because any pull-down inside the panel forms a divider with it.
pub(super) const CONTROL_SERIES: &str = "1 kΩ";

pub(super) const PULL_UP: &str = "4.7 kΩ";

/// The wires that pass through one group of parts.
pub struct Connection {
    pub via: Via,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// The resistor network of an LVDS pair.
    Network,
    /// An LVDS pair from a true driver, with no parts.
    Pair,
    /// A load switch. The first wire is its enable, the others its output.
    Switch,
    /// A capacitor in each leg of an eDP lane.
    Coupling,
    /// Turns three pins of the FPGA into the AUX pair.
    Transceiver,
    Direct,
    PullDown,
    /// A pull-down at the FPGA, then a series resistor.
    Protected,
    PullUp,
    Ground,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Wire {
    pub role: String,
    pub header: Option<String>,
    pub ball: Option<String>,
    pub panel_pin: Option<usize>,
    /// Only with a stock cable: the pin of its header, if the wire has one there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cable_pin: Option<Option<usize>>,
    /// `panel_pin` is on the backlight's own connector.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub on_backlight_connector: bool,
    /// The panel's signal, as panel files name it. `None` if the wire does not reach the panel.
    pub panel_signal: Option<String>,
    /// Where the wire starts, if not at the board.
    pub source: Option<String>,
    pub parts: String,
}

impl Wire {
    /// The pin that the user wires to.
    pub fn far_pin(&self) -> Option<usize> {
        self.cable_pin.unwrap_or(self.panel_pin)
    }

    /// That pin in words. On a stock cable the backlight's wires go by their function.
    pub fn pin_label(&self) -> Option<String> {
        if self.cable_pin.is_some() && self.panel_signal.as_deref().is_some_and(is_for_backlight) {
            return Some("LED plug".into());
        }
        let connector = if self.on_backlight_connector { "LED " } else { "" };
        self.far_pin().map(|pin| format!("{connector}{pin}"))
    }
}

/// Whether a signal is on a stock cable's second plug, whose numbering differs from maker to maker.
pub(super) fn is_for_backlight(signal: &str) -> bool {
    signal.starts_with("vled") || signal.starts_with("backlight_")
}
