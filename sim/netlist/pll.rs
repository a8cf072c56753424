//! Checks the frequencies that a PLL's dividers give against the ranges in its data sheet.

use crate::base::Hertz;
use crate::sim::panel::Row;

/// One stage of a PLL, such as the VCO: its name, its frequency, and its lowest and highest rated
/// frequency. All three are in MHz.
pub type Stage = (&'static str, f64, f64, f64);

/// Returns the PLL's output frequency, and a verdict row that fails if a stage is outside its
/// range. The last of `stages` is the output. `dividers` lists the dividers and their values, for
/// the failure's message.
pub fn judge(family: &str, dividers: &str, stages: [Stage; 3]) -> (Hertz, Row) {
    let outside = stages.iter().find(|(_, mhz, min, max)| *mhz < min - 1e-6 || *mhz > max + 1e-6);
    let cause = outside.map(|(part, mhz, min, max)| {
        format!("the PLL's dividers are wrong: {dividers} put its {part} at {mhz:.1} MHz, outside {min} to {max} MHz")
    });
    let output = Hertz::from_mhz(stages[2].1);
    let mut row =
        Row::check("PLL output", &output.to_string(), &format!("the {family}'s ranges"), cause);
    row.value = Some(output.0);
    // Dividers that could never lock must not make the run endless.
    (Hertz(output.0.clamp(1e6, 2e9)), row)
}
