//! [`Rail`], one switched supply of a panel, with its voltage and the current that it draws.

use super::ends::typical_volts;
use crate::base::Role;
use crate::panel::{Limit, Supply};

/// The supplies that most laptop panels have, each with its usual voltage.
pub(super) const USUAL_VOLTS: [(&str, f64); 2] = [("vdd", 3.3), ("vled", 12.0)];

/// One of a panel's supplies, which the wiring passes through a load switch.
#[derive(Clone)]
pub(super) struct Rail {
    pub supply: Supply,
    pub is_backlight: bool,
    pub rise_ms: Limit,
    pub fall_ms: Limit,
    /// The name of the board's 3.3 V header pin, if that feeds this supply rail of the panel. It is
    /// `None` if a separate supply is needed.
    pub header: Option<String>,
}

impl Rail {
    pub fn name(&self) -> &str {
        &self.supply.name
    }

    pub fn volts(&self) -> Option<f64> {
        typical_volts(&self.supply)
    }

    /// Returns the voltage for which the parts on one of the panel's supply rails are chosen: the
    /// one that the panel states, or else the usual one if the panel's limits allow it.
    pub fn design_volts(&self) -> Option<f64> {
        let usual = USUAL_VOLTS.iter().find(|(name, _)| *name == self.name());
        let usual = usual.map(|&(_, volts)| volts).filter(|&volts| self.supply.volts.allows(volts));
        self.volts().or(usual)
    }

    pub fn is_3v3_logic(&self) -> bool {
        !self.is_backlight && self.volts() == Some(3.3)
    }

    /// Returns the role of the FPGA pin that switches this supply on.
    pub fn enable(&self) -> Role {
        if self.is_backlight { Role::BacklightSupplyEn } else { Role::PanelVddEn }
    }

    fn milliamps_at(&self, volts: Option<f64>) -> Option<f64> {
        let watts = self.supply.max_watts.zip(volts.filter(|&volts| volts > 0.0));
        let from_watts = watts.map(|(watts, volts)| watts * 1e3 / volts);
        [self.supply.max_milliamps, from_watts]
            .into_iter()
            .flatten()
            .reduce(f64::max)
            .map(f64::ceil)
    }

    fn lowest_volts(&self) -> Option<f64> {
        self.supply.volts.min.filter(|&volts| volts > 0.0).or(self.design_volts())
    }

    /// Returns the highest current that the panel draws from this supply, in mA. That is at the
    /// lowest voltage, because a panel's converters draw the same power at any voltage.
    pub fn most_milliamps(&self) -> Option<f64> {
        self.milliamps_at(self.lowest_volts())
    }

    pub fn watts(&self) -> Option<f64> {
        let from_current = self.supply.max_milliamps.zip(self.volts()).map(|(ma, v)| ma * v / 1e3);
        [self.supply.max_watts, from_current].into_iter().flatten().reduce(f64::max)
    }

    pub fn source(&self) -> String {
        match self.volts() {
            Some(volts) => format!("{volts} V supply"),
            None => format!("{} supply", self.name()),
        }
    }

    pub fn supply_to_buy(&self) -> String {
        let name = self.name();
        let volts = self.volts().map_or(String::new(), |volts| format!("{volts} V "));
        // Allow a tenth to spare, and round up to whole amperes.
        let amps = self.most_milliamps().map(|milliamps| (milliamps * 1.1e-3).ceil().max(1.0));
        let amps = amps.map_or(String::new(), |amps| format!(", {amps} A or more"));
        format!("{volts}supply for {name}{amps}, with a current limit if you can")
    }

    pub fn describe(&self) -> String {
        let Supply { name, volts, max_watts, inrush_milliamps, .. } = &self.supply;
        let mut facts = vec![match (self.volts(), volts.min.zip(volts.max)) {
            (Some(typical), Some((min, max))) => format!("{typical} V ({min} to {max} V)"),
            (Some(typical), None) => format!("{typical} V"),
            (None, _) if self.is_backlight => {
                "unknown; laptop panels with an LED driver mostly take 12 V at under 1 A".into()
            }
            (None, _) => {
                "unknown; laptop panels mostly take 3.3 V at under 1 A, others 5 or 12 V".into()
            }
        }];
        facts.extend(self.describe_current());
        facts.extend(max_watts.map(|watts| format!("{watts} W")));
        facts.extend(inrush_milliamps.map(|milliamps| format!("inrush {milliamps} mA")));
        format!("{name}: {}", facts.join(", "))
    }

    /// Describes the supply's highest current in words. A current that depends on the voltage is
    /// given with its voltage.
    fn describe_current(&self) -> Option<String> {
        let most = self.most_milliamps()?;
        let stated = self.supply.max_milliamps.map(f64::ceil);
        let Some(lowest) = self.lowest_volts().filter(|_| stated != Some(most)) else {
            return Some(format!("up to {most} mA"));
        };
        let typical = stated.or(self.milliamps_at(self.volts())).zip(self.volts());
        Some(match typical.filter(|&(_, volts)| volts > lowest) {
            Some((ma, volts)) => format!("up to {ma} mA at {volts} V and {most} mA at {lowest} V"),
            None => format!("up to {most} mA at {lowest} V"),
        })
    }
}
