//! Reads an eDP panel's link capabilities and state ([`PanelLink`]) from its DisplayPort
//! Configuration Data (DPCD) registers.

use super::connection::Connection;
use crate::base::Result;
use crate::protocol::{Request, malformed};
use crate::signal::{Level, LinkRate};

/// The address offset that makes the `edid` request of the board's serial protocol read an eDP
/// panel's DPCD register instead of its EDID EEPROM.
const DPCD: u16 = 0x8000;

// The addresses of DPCD registers, under their names in the DisplayPort and eDP standards.
const MAX_LINK_RATE: u16 = 0x001;
const MAX_LANE_COUNT: u16 = 0x002;
const SUPPORTED_LINK_RATES: u16 = 0x010;
const LANE_COUNT_SET: u16 = 0x101;
const TRAINING_LANE0_SET: u16 = 0x103;
const SINK_STATUS: u16 = 0x205;
const EDP_GENERAL_CAPABILITY_1: u16 = 0x701;
const EDP_DISPLAY_CONTROL: u16 = 0x720;

/// The unit of the `MAX_LINK_RATE` register, in Mb/s.
const LINK_RATE_UNIT_MBPS: u32 = 270;
/// The bit of `EDP_GENERAL_CAPABILITY_1` which says that the backlight can be enabled over AUX.
const BACKLIGHT_AUX_ENABLE_CAPABLE: u8 = 1 << 2;

/// The capabilities and state of an eDP panel's main link, as its DPCD gives them.
pub struct PanelLink {
    /// The lane rates that the panel offers, in Mb/s and in rising order. Only the highest is
    /// known, unless the panel has a table of rates.
    pub rates: Vec<u32>,
    /// True if the panel lists its rates in the table of eDP 1.4, and so may support no others.
    has_table: bool,
    /// The most lanes that the panel supports.
    pub lanes: u8,
    /// The swing and pre-emphasis of each lane in use, as the board last wrote them to the panel.
    pub levels: Vec<Level>,
    /// True if the panel reports that it is in sync with the video stream.
    pub is_receiving: bool,
    /// Whether the backlight is enabled, on a panel that takes its backlight's enable over AUX;
    /// `None` on any other.
    pub aux_backlight: Option<bool>,
}

impl PanelLink {
    /// Reads an eDP panel's link capabilities and state from its DPCD registers through the board,
    /// one byte for each request.
    pub(super) fn read(connection: &mut Connection) -> Result<Self> {
        let mut read = |address: u16, length: u16| -> Result<Vec<u8>> {
            let requests: Vec<_> =
                (0..length).map(|at| Request::Edid(DPCD + address + at)).collect();
            let replies = connection.ask_all(&requests)?;
            replies.iter().map(|data| data.first().copied().ok_or_else(malformed)).collect()
        };
        let (highest, lanes) = (read(MAX_LINK_RATE, 1)?[0], read(MAX_LANE_COUNT, 1)?[0] & 31);
        let mut rates = vec![LINK_RATE_UNIT_MBPS * u32::from(highest)];
        if highest == 0 {
            // Eight entries of 16 bits, each in units of 0.2 Mb/s.
            let table = read(SUPPORTED_LINK_RATES, 16)?;
            rates = table
                .chunks(2)
                .map(|it| u32::from(u16::from_le_bytes([it[0], it[1]])) / 5)
                .collect();
        }
        rates.retain(|&rate| rate != 0);
        rates.sort_unstable();
        let used = read(LANE_COUNT_SET, 1)?[0] & 7;
        let level = |set: u8| Level { swing: set & 3, pre_emphasis: set >> 3 & 3 };
        let levels = read(TRAINING_LANE0_SET, used.min(4).into())?.into_iter().map(level).collect();
        let is_receiving = read(SINK_STATUS, 1)?[0] & 1 == 1;
        // A panel from before eDP 1.2 may refuse these addresses.
        let aux_backlight = match read(EDP_GENERAL_CAPABILITY_1, 1) {
            Ok(offers) if offers[0] & BACKLIGHT_AUX_ENABLE_CAPABLE != 0 => {
                Some(read(EDP_DISPLAY_CONTROL, 1)?[0] & 1 == 1)
            }
            _ => None,
        };
        Ok(Self { rates, has_table: highest == 0, lanes, levels, is_receiving, aux_backlight })
    }

    /// Returns the fastest rate and the largest lane count that both relight and the panel support,
    /// or `None` if they have no link in common.
    pub fn nearest(&self) -> Option<(LinkRate, u8)> {
        let is_offered = |rate: &LinkRate| match self.has_table {
            true => self.rates.is_empty() || self.rates.contains(&rate.megabits()),
            false => self.rates[0] >= rate.megabits(),
        };
        let lanes = [4, 2, 1].into_iter().find(|&lanes| lanes <= self.lanes);
        LinkRate::ALL.into_iter().rfind(is_offered).zip(lanes)
    }
}
