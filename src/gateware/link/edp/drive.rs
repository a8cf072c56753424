//! Chooses each lane's voltage swing and pre-emphasis, from what the panel requests in link
//! training.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter, several};
use crate::signal::{Drive, Level};

// Flags of TRAINING_LANEx_SET, which has the swing in bits 0 and 1 and the pre-emphasis in bits 3
// and 4.
const MAX_SWING_REACHED: u8 = 0x04;
const MAX_PRE_EMPHASIS_REACHED: u8 = 0x20;
/// A flag kept beside a lane's TRAINING_LANEx_SET value, and not sent to the panel. It means that
/// the panel requested more swing or pre-emphasis than the transmitter can give.
const FALLS_SHORT: u8 = 0x40;

/// Holds the drive level (swing and pre-emphasis) that the panel requested for each eDP lane, and
/// gives the nearest that the transmitter can make. The block runs on the control clock, and its
/// outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct LaneDrive {
    pub clock: Signal<In, Clock>,
    /// While high, returns every eDP lane to the lowest swing and pre-emphasis, where link training
    /// starts.
    pub restart: Signal<In, Bit>,
    /// While high, each eDP lane takes up the swing and pre-emphasis that the panel asks for in
    /// `requests`.
    pub follow: Signal<In, Bit>,
    /// The swing and pre-emphasis that the panel requests: a [`Level`]'s nibble for each lane, lane
    /// 0 lowest.
    pub requests: Signal<In, Bits<16>>,
    /// The swing and pre-emphasis for the eDP PHY to drive: a [`Level`]'s nibble for each lane,
    /// lane 0 lowest.
    pub levels: Signal<Out, Bits<16>>,
    /// The drive levels as reported to the panel: a TRAINING_LANEx_SET byte for each lane.
    pub settings: Signal<Out, Bits<32>>,
    /// High if some eDP lane is driven with less swing or pre-emphasis than the panel requested.
    pub falls_short: Signal<Out, Bit>,
    requested: Vec<DFF<Bits<4>>>,
    /// A table from each of the 16 combinations of swing and pre-emphasis that a panel can request
    /// to the TRAINING_LANEx_SET value that answers it. The `FALLS_SHORT` bit is added where the
    /// transmitter gives less than was requested.
    grants: Vec<Parameter<Bits<7>>>,
    granted: Signal<Local, Bits<7>>,
}

impl LaneDrive {
    pub fn new(lanes: u8, drive: Drive) -> Self {
        let grant = |nibble: u8| {
            let wanted = Level::from_nibble(nibble);
            let given @ Level { swing, pre_emphasis } = drive.grant(wanted);
            let flags = [
                (MAX_SWING_REACHED, drive.grant(Level::flat(3)).swing == swing),
                (MAX_PRE_EMPHASIS_REACHED, drive.grant(Level { swing, pre_emphasis: 3 }) == given),
                (FALLS_SHORT, wanted.swing > swing || wanted.pre_emphasis > pre_emphasis),
            ];
            let flags: u8 = flags.into_iter().map(|(flag, is_set)| flag * u8::from(is_set)).sum();
            parameter(swing | pre_emphasis << 3 | flags)
        };
        Self {
            requested: several(lanes.into()),
            grants: (0..16).map(grant).collect(),
            ..Self::default()
        }
    }
}

impl Logic for LaneDrive {
    #[hdl_gen]
    fn update(&mut self) {
        self.levels.next = 0.into();
        self.settings.next = 0.into();
        self.falls_short.next = false;
        for lane in 0..self.requested.len() {
            self.requested[lane].clock.next = self.clock.val();
            self.requested[lane].d.next = self.requested[lane].q.val();
            if self.restart.val() {
                self.requested[lane].d.next = 0.into();
            } else if self.follow.val() {
                self.requested[lane].d.next = self.requests.val().get_bits::<4>(4 * lane);
            }
            self.granted.next = 0.into();
            for request in 0..self.grants.len() {
                if self.requested[lane].q.val().index() == request {
                    self.granted.next = self.grants[request].val();
                }
            }
            self.levels.next = self.levels.val()
                | (((self.granted.val().index() & 3) | ((self.granted.val().index() >> 1) & 12))
                    << (4 * lane))
                    .to_bits::<16>();
            self.settings.next = self.settings.val()
                | ((self.granted.val().index() & 63) << (8 * lane)).to_bits::<32>();
            self.falls_short.next = self.falls_short.val() || self.granted.val().get_bit(6);
        }
    }
}
