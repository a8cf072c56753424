//! A supply switch built from three FETs, for users who cannot get the load switch chips. Each
//! [`Variant`] is a set of part values for one range of voltages.
//!
//! Q1 passes the supply, Q2 pulls Q1's gate down, Q3 discharges the output, and C1 sets the rise
//! time. D1 and R3 disconnect C1 from the gate at turn-off, which C1 would otherwise delay by tens
//! of milliseconds.

use std::ops::RangeInclusive;

use super::switch::{Requirements, Switch};
use super::topic::{PlacedNote, Topic};

const DESIGNATORS: [&str; 9] = ["Q1", "Q2", "Q3", "R1", "R2", "R3", "R4", "C1", "D1"];

const CAVEAT: &str = "C1 must not be polarised. The circuit has no current limit, and was \
                      simulated only with simple FET models, up to 600 mA.";

/// The part values of the three-FET switch for a panel's supply, for one range of supply voltages,
/// with its ratings.
struct Variant {
    /// The part number or value of each component of the three-FET supply switch, in the order of
    /// [`DESIGNATORS`].
    values: [&'static str; 9],
    volts: RangeInclusive<f64>,
    /// The highest load current of the three-FET supply switch, in amps. It is below the pass FET
    /// Q1's rated 4 A, which needs more gate drive than this circuit gives.
    amps: f64,
    // The fastest and slowest rise, and the slowest fall, over the simulated corners.
    rise_ms: [f64; 2],
    fall_ms: f64,
}

static VARIANTS: [Variant; 2] = [
    Variant {
        values: [
            "AO3401A", "BSS138", "BSS138", "100 kΩ", "4.7 kΩ", "47 kΩ", "47 Ω", "330 nF", "1N4148",
        ],
        volts: 3.0..=5.5,
        amps: 2.0,
        rise_ms: [1.4, 2.9],
        fall_ms: 5.0,
    },
    Variant {
        values: [
            "AO3401A", "BSS138", "BSS138", "10 kΩ", "10 kΩ", "47 kΩ", "1 kΩ", "220 nF", "1N4148",
        ],
        // The upper limit is set by Q3's gate, which sees the whole supply.
        volts: 7.0..=18.0,
        amps: 3.0,
        rise_ms: [1.9, 3.6],
        fall_ms: 67.0,
    },
];

impl Variant {
    fn rating(&self) -> String {
        format!("{} to {} V, {} A", self.volts.start(), self.volts.end(), self.amps)
    }

    fn meets(&self, demand: &Requirements) -> bool {
        demand.is_within(&self.volts, self.amps)
            && self.rise_ms.iter().all(|ms| demand.rise_ms.contains(ms))
            && demand.fall_ms.is_none_or(|most| self.fall_ms <= most)
    }
}

/// Returns each set of part values for the three-FET supply switch that suits at least one of the
/// panel's supplies, with the names of those supplies.
fn in_use(switches: &[Switch]) -> Vec<(&'static Variant, String)> {
    let with_rails = |variant: &'static Variant| {
        let suited = switches.iter().filter(|switch| variant.meets(&switch.demand));
        let names: Vec<&str> = suited.map(|switch| switch.rail.name()).collect();
        (!names.is_empty()).then(|| (variant, names.join(", ")))
    };
    VARIANTS.iter().filter_map(with_rails).collect()
}

/// Returns notes that list the part values of the three-FET switch for a panel's supply. There are
/// none if it suits no supply.
pub(super) fn notes(switches: &[Switch]) -> Vec<PlacedNote> {
    let values = |(variant, rails): (&Variant, String)| {
        let parts = DESIGNATORS.iter().zip(variant.values);
        let parts: Vec<String> = parts.map(|(name, value)| format!("{name} {value}")).collect();
        format!("Or a discrete switch for {rails}, {}: {}.", variant.rating(), parts.join(", "))
    };
    let mut notes: Vec<PlacedNote> = in_use(switches)
        .into_iter()
        .map(values)
        .map(|text| Topic::Buying.background(text))
        .collect();
    if !notes.is_empty() {
        let drawn = format!("`relight wiring --svg FILE` draws the discrete switch. {CAVEAT}");
        notes.push(Topic::Buying.background(drawn));
    }
    notes
}
