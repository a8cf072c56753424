//! What an eDP panel says of itself, in its DPCD registers.

use super::connection::Connection;
use crate::base::Result;
use crate::protocol::{Request, malformed};
use crate::signal::{Level, LinkRate};

/// Added to an address, it makes `edid` read the DPCD.
const DPCD: u16 = 0x8000;

pub struct PanelLink {
    /// In Mb/s, rising: the highest, or every one if the panel has a table of them.
    pub rates: Vec<u32>,
    has_table: bool,
    pub lanes: u8,
    /// Each lane's in use, as the board last told the panel.
    pub levels: Vec<Level>,
    pub is_receiving: bool,
    /// Whether its backlight is on, if it takes that over AUX.
    pub aux_backlight: Option<bool>,
}

impl PanelLink {
    pub(super) fn read(connection: &mut Connection) -> Result<Self> {
        let mut read = |address: u16, length: u16| -> Result<Vec<u8>> {
            let requests: Vec<_> =
                (0..length).map(|at| Request::Edid(DPCD + address + at)).collect();
            let replies = connection.ask_all(&requests)?;
            replies.iter().map(|data| data.first().copied().ok_or_else(malformed)).collect()
        };
        let (highest, lanes) = (read(0x001, 1)?[0], read(0x002, 1)?[0] & 31);
        let mut rates = vec![270 * u32::from(highest)];
        if highest == 0 {
            let table = read(0x010, 16)?;
            rates = table
                .chunks(2)
                .map(|it| u32::from(u16::from_le_bytes([it[0], it[1]])) / 5)
                .collect();
        }
        rates.retain(|&rate| rate != 0);
        rates.sort_unstable();
        let used = read(0x101, 1)?[0] & 7;
        let level = |set: u8| Level { swing: set & 3, pre_emphasis: set >> 3 & 3 };
        let levels = read(0x103, used.min(4).into())?.into_iter().map(level).collect();
        let is_receiving = read(0x205, 1)?[0] & 1 == 1;
        // A panel from before eDP 1.2 may refuse these addresses.
        let aux_backlight = match read(0x701, 1) {
            Ok(offers) if offers[0] & 4 != 0 => Some(read(0x720, 1)?[0] & 1 == 1),
            _ => None,
        };
        Ok(Self { rates, has_table: highest == 0, lanes, levels, is_receiving, aux_backlight })
    }

    /// The nearest to its own link that relight can make. `None` if there is none.
    pub fn nearest(&self) -> Option<(LinkRate, u8)> {
        let is_offered = |rate: &LinkRate| match self.has_table {
            true => self.rates.is_empty() || self.rates.contains(&rate.megabits()),
            false => self.rates[0] >= rate.megabits(),
        };
        let lanes = [4, 2, 1].into_iter().find(|&lanes| lanes <= self.lanes);
        LinkRate::ALL.into_iter().rfind(is_offered).zip(lanes)
    }
}
