//! The panels that are compiled in. To add one, put its file here and give it a row in `BUILT_IN`.

use super::description::Panel;
use super::toml_file;

/// A built-in panel, with the facts that tell it from its relatives.
pub struct BuiltIn {
    /// The name that `--panel` takes.
    pub name: &'static str,
    /// The revision that the datasheet describes.
    pub revision: &'static str,
    /// Revisions whose EDIDs show that they cannot run on this one's timing and link.
    pub unlike_revisions: &'static [&'static str],
    /// The maker and the product code in its EDID.
    pub edid_code: &'static str,
    /// The ways in which its EDID's text spells the model and the revision.
    pub edid_models: &'static [&'static str],
    file: &'static str,
}

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        name: "b156hw01",
        revision: "2",
        unlike_revisions: &[],
        edid_code: "AUO12ED",
        edid_models: &["B156HW01 V2"],
        file: include_str!("b156hw01.toml"),
    },
    BuiltIn {
        name: "b156hw03",
        revision: "0",
        unlike_revisions: &[],
        edid_code: "AUO30ED",
        // The datasheet's EDID is the one for Dell, which shortens the model.
        edid_models: &["B156HW3", "B156HW03 V0"],
        file: include_str!("b156hw03.toml"),
    },
    BuiltIn {
        name: "b101ew05",
        revision: "3",
        unlike_revisions: &[],
        edid_code: "AUO53D4",
        edid_models: &["B101EW05 V3"],
        file: include_str!("b101ew05.toml"),
    },
    BuiltIn {
        name: "b156han04.4",
        revision: "4",
        // These run at 290.8 MHz, which is more than the two lanes of revision 4 carry.
        unlike_revisions: &["2", "3", "5"],
        edid_code: "AUO44ED",
        edid_models: &["B156HAN04.4"],
        file: include_str!("b156han04.4.toml"),
    },
    BuiltIn {
        name: "b160hw02",
        revision: "0",
        unlike_revisions: &[],
        edid_code: "AUO0908",
        // The datasheet's EDID appends the hardware version, which shipped panels leave out.
        edid_models: &["B160HW02 V00A", "B160HW02 V0"],
        file: include_str!("b160hw02.toml"),
    },
];

impl BuiltIn {
    pub fn panel(&self) -> Panel {
        toml_file::read(self.file).expect("a test reads every built-in panel")
    }

    /// Returns the model number without its revision, in lower case.
    pub fn model(&self) -> &'static str {
        self.name.split_once('.').map_or(self.name, |(model, _)| model)
    }
}

pub fn built_in_names() -> Vec<&'static str> {
    BUILT_IN.iter().map(|it| it.name).collect()
}

/// The built-in panel of this name, in any letter case.
pub fn built_in(name: &str) -> Option<Panel> {
    BUILT_IN.iter().find(|it| it.name.eq_ignore_ascii_case(name)).map(BuiltIn::panel)
}
