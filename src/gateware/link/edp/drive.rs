//! Each lane's swing and pre-emphasis, from what the panel asks for.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter, several};
use crate::signal::{Drive, Level};

// In TRAINING_LANEx_SET, beside the swing in bits 0 and 1 and the pre-emphasis in bits 3 and 4.
const MAX_SWING_REACHED: u8 = 0x04;
const MAX_PRE_EMPHASIS_REACHED: u8 = 0x20;
/// A bit of our own: the panel asked for more.
const FALLS_SHORT: u8 = 0x40;

/// Control clock. Outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct LaneDrive {
    pub clock: Signal<In, Clock>,
    /// Training starts from the lowest level.
    pub restart: Signal<In, Bit>,
    /// Takes `requests`: a [`Level`]'s nibble for each lane, from lane 0.
    pub follow: Signal<In, Bit>,
    pub requests: Signal<In, Bits<16>>,
    /// For the PHY, in the same form.
    pub levels: Signal<Out, Bits<16>>,
    /// For the panel: TRAINING_LANEx_SET, a byte for each lane.
    pub settings: Signal<Out, Bits<32>>,
    /// Some lane has less than was asked for.
    pub falls_short: Signal<Out, Bit>,
    asked: Vec<DFF<Bits<4>>>,
    /// For each request.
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
            asked: several(lanes.into()),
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
        for lane in 0..self.asked.len() {
            self.asked[lane].clock.next = self.clock.val();
            self.asked[lane].d.next = self.asked[lane].q.val();
            if self.restart.val() {
                self.asked[lane].d.next = 0.into();
            } else if self.follow.val() {
                self.asked[lane].d.next = self.requests.val().get_bits::<4>(4 * lane);
            }
            self.granted.next = 0.into();
            for request in 0..self.grants.len() {
                if self.asked[lane].q.val().index() == request {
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
