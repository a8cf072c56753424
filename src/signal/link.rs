//! The two kinds of link.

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
    /// As people write it.
    pub fn title(self) -> &'static str {
        if self == Self::Lvds { "LVDS" } else { "eDP" }
    }

    /// As files write it.
    pub fn name(self) -> &'static str {
        if self == Self::Lvds { "lvds" } else { "edp" }
    }
}

/// The format of either kind.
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

    /// The pins of its pairs or lanes, each p leg before its n leg.
    pub fn legs(&self) -> Vec<Role> {
        match self {
            Self::Lvds(lvds) => lvds.legs(),
            Self::Edp(edp) => (0..edp.lanes).flat_map(Role::edp_legs).collect(),
        }
    }
}
