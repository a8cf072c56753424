//! Chooses the eDP voltage swing levels that the panel's receivers can take.

use crate::base::{Error, Result};
use crate::panel::Panel;
use crate::signal::{Drive, Level};

/// The highest differential voltage, in mV peak to peak, assumed for an eDP panel that states none.
/// It is the B156HAN04.4's limit, the lower of the two built-in eDP panels' limits.
const USUAL_LIMIT_MV: f64 = 1320.0;

/// Returns how the eDP lanes are driven: at the fixed level `swing` (from `--swing`), or else as
/// link training asks, within the panel's voltage limits.
pub fn drive(panel: &Panel, swing: Option<u8>) -> Result<Drive> {
    let limit = panel.link.differential_mv;
    let highest_mv = (limit.max.unwrap_or(USUAL_LIMIT_MV) / Level::TOLERANCE) as u32;
    let is_taken = |&swing: &u8| {
        Level::flat(swing).peak_mv().is_some_and(|mv| mv <= highest_mv && limit.allows(mv.into()))
    };
    let (drive, what) = match swing {
        Some(swing) => {
            (is_taken(&swing).then_some(Drive::Fixed(swing)), format!("swing level {swing}"))
        }
        None => (
            (0..4).find(is_taken).map(|lowest_swing| Drive::Trained { lowest_swing, highest_mv }),
            "any level of swing".to_owned(),
        ),
    };
    drive.ok_or_else(|| {
        let levels = (0..4).filter_map(|swing| Some(Level::flat(swing).peak_mv()?.to_string()));
        Error::refused(format!("{} does not take {what}", panel.name))
            .detail(format!(
                "levels 0 to 3 are {} mV, and may be a quarter more, which `differential_mv` must allow",
                levels.collect::<Vec<_>>().join(", ")
            ))
            .hint(if swing.is_some() {
                "give another --swing, or none"
            } else {
                "check `differential_mv` in the panel file: for eDP it is peak to peak"
            })
    })
}
