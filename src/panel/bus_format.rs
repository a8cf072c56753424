//! Linux's media bus formats, by which devicetrees and drivers state a mapping.

use super::description::{Evidence, Interface, Panel, Weight};
use super::text::excerpt;
use crate::signal::Mapping;

/// From `media-bus-format.h`, without `MEDIA_BUS_FMT_`.
const NUMBERS: [(i64, &str); 8] = [
    (0x1009, "RGB666_1X18"),
    (0x100a, "RGB888_1X24"),
    (0x1010, "RGB666_1X7X3_SPWG"),
    (0x1011, "RGB888_1X7X4_SPWG"),
    (0x1012, "RGB888_1X7X4_JEIDA"),
    (0x1015, "RGB666_1X24_CPADHI"),
    (0x1026, "RGB101010_1X7X5_SPWG"),
    (0x1027, "RGB101010_1X7X5_JEIDA"),
];

pub const MAPPINGS: &str = "relight sends jeida-18, jeida-24 or vesa-24";

/// Takes what the format says of mapping, depth and interface. `number` is its value, if `written`
/// has one. An error is the name of an LVDS format that relight lacks.
pub fn apply(panel: &mut Panel, written: &str, number: Option<i64>) -> Result<(), String> {
    let known = NUMBERS.iter().find(|(value, _)| Some(*value) == number);
    let name = known.map_or(written.trim(), |(_, name)| name).to_ascii_uppercase();
    let name = name.trim_start_matches("MEDIA_BUS_FMT_");
    let mapping = match name {
        // Rockchip's second name sends the same slots.
        "RGB666_1X7X3_SPWG" | "RGB666_1X7X3_JEIDA" => Mapping::Jeida18,
        "RGB888_1X7X4_SPWG" => Mapping::Vesa24,
        "RGB888_1X7X4_JEIDA" => Mapping::Jeida24,
        _ if name.contains("_1X7X") => return Err(excerpt(name)),
        _ => {
            let depths = [("RGB666_", 6), ("RGB888_", 8)];
            if let Some(&(_, bits)) = depths.iter().find(|(start, _)| name.starts_with(start)) {
                panel.bits_per_colour.get_or_insert(bits);
                // Only a hint: the panels behind eDP and behind LVDS bridges state these too.
                let reason = format!("its bus format is {}", excerpt(name));
                panel.link.weigh([Evidence::new(Interface::Rgb, Weight::Hint, reason)]);
            }
            return Ok(());
        }
    };
    panel.state_mapping(mapping, &format!("its bus format is {name}"));
    Ok(())
}

impl Panel {
    /// A mapping also says that the panel is LVDS. The first that is stated counts.
    pub(super) fn state_mapping(&mut self, mapping: Mapping, reason: &str) {
        let mapping = *self.link.mapping.get_or_insert(mapping);
        self.bits_per_colour.get_or_insert(mapping.bits_per_colour());
        self.link.weigh([Evidence::new(Interface::Lvds, Weight::Statement, reason)]);
    }
}
