//! The two kinds of video link, LVDS and eDP. [`LinkKind`] names the kind, and [`Link`] adds its
//! format.

use serde::{Deserialize, Serialize};

use super::edp::EdpFormat;
use super::lvds::LvdsFormat;
use crate::base::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkKind {
    Lvds,
    Edp,
}

impl LinkKind {
    /// Returns the name as it is written in prose: `LVDS` or `eDP`.
    pub fn title(self) -> &'static str {
        if self == Self::Lvds { "LVDS" } else { "eDP" }
    }

    /// Returns the name as it is written in files: `lvds` or `edp`.
    pub fn name(self) -> &'static str {
        if self == Self::Lvds { "lvds" } else { "edp" }
    }
}

/// A video link together with its format, which is either LVDS or eDP.
#[derive(Clone, Debug, PartialEq)]
pub enum Link {
    Lvds(LvdsFormat),
    Edp(EdpFormat),
}

impl Link {
    pub fn kind(&self) -> LinkKind {
        match self {
            Self::Lvds(_) => LinkKind::Lvds,
            Self::Edp(_) => LinkKind::Edp,
        }
    }

    pub fn bits_per_colour(&self) -> u8 {
        match self {
            Self::Lvds(lvds) => lvds.mapping.bits_per_colour(),
            Self::Edp(edp) => edp.bits_per_colour,
        }
    }

    /// Returns the pin roles of the link's differential pairs, each p leg before its n leg.
    pub fn legs(&self) -> Vec<Role> {
        match self {
            Self::Lvds(lvds) => lvds.legs(),
            Self::Edp(edp) => (0..edp.lanes).flat_map(Role::edp_legs).collect(),
        }
    }
}
