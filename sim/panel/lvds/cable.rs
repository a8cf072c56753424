//! The virtual cable's [`Wiring`]: which of the board's pairs reaches which of the panel's, and
//! with what faults.

use super::miswire::Miswire;
use super::word::byte_of;
use crate::base::{Lane, Pair};
use crate::signal::{Cable, LvdsFormat};
use crate::sim::panel::common::LvdsPins;
use crate::sim::panel::setup::Setup;

/// The bit position at which the flags that say which LVDS pairs are driven begin, in the result of
/// [`Wiring::carry`]. A pair's flag is [`byte_of`] bits above it, and is set while the pair's two
/// legs differ.
pub const DRIVEN: u32 = 96;

pub struct Wiring {
    /// Lookup tables for the virtual LVDS cable. For each of the board's two channels and each
    /// state of its ten pins, they hold that channel's part of what reaches the panel, in the form
    /// that [`Self::carry`] returns.
    tables: Box<[[u128; 1024]; 2]>,
    /// The number of bit times by which the LVDS clock lanes lag the data: -1, 0 or 1.
    pub clock_lag: i8,
}

impl Wiring {
    /// Returns a virtual LVDS cable with the faults that `setup.cable` states. It also has either
    /// the wiring mistakes that the user named, or else the faults that the design compensates for.
    /// A fault that is named twice is there once.
    pub fn new(setup: &Setup<LvdsFormat>) -> Self {
        let (miswires, stated, assumed) = (&setup.miswires, &setup.cable, setup.assumed_cable());
        let cable = Cable {
            swap_channels: stated.swap_channels || assumed.swap_channels,
            inverted: [&stated.inverted[..], &assumed.inverted].concat(),
            // At most one of the two has an order.
            lane_order: [&stated.lane_order[..], &assumed.lane_order].concat(),
        };
        let mut tables = Box::new([[0; 1024]; 2]);
        for pair in Pair::all() {
            let has = |fault: fn(_) -> Miswire| {
                let mut named = miswires.iter().flat_map(|it| it.pairs().into_iter().zip([it]));
                named.any(|(pairs, &miswire)| pairs.holds(pair) && miswire == fault(pairs))
            };
            if has(Miswire::Open) {
                continue;
            }
            let is_crossed = cable.inverted.contains(&pair) || has(Miswire::Invert);
            let byte = byte_of(destination(setup, &cable, pair));
            for (legs, delivered) in tables[usize::from(pair.channel)].iter_mut().enumerate() {
                let [p, n] = [0, 1].map(|leg| legs >> (2 * pair.lane as usize + leg) & 1 != 0);
                if p != n {
                    *delivered |= u128::from(p != is_crossed) << (8 * byte);
                    *delivered |= 1 << (DRIVEN as usize + byte);
                }
            }
        }
        let has = |miswire| i8::from(miswires.contains(&miswire));
        Self { tables, clock_lag: has(Miswire::ClockLate) - has(Miswire::ClockEarly) }
    }

    /// Returns what reaches the panel through the virtual LVDS cable from the board's `pins`. Each
    /// pair has a byte with its level in the low bit, and the bits from [`DRIVEN`] up say which
    /// pairs are driven.
    #[inline(always)]
    pub fn carry(&self, pins: LvdsPins) -> u128 {
        let legs = pins.0 as usize;
        self.tables[0][legs & 1023] | self.tables[1][legs >> 10 & 1023]
    }
}

/// Returns the panel's pair to which the board's `pair` is wired.
fn destination(setup: &Setup<LvdsFormat>, cable: &Cable, pair: Pair) -> Pair {
    let Setup { claim, miswires, .. } = setup;
    let declared = |lane: Lane| {
        let position = claim.link.mapping.lanes().iter().position(|&it| it == lane);
        position.and_then(|at| cable.lane_order.get(at).copied()).unwrap_or(lane)
    };
    let mut source = pair.lane;
    for &miswire in miswires {
        let Miswire::Exchange(pairs, other) = miswire else { continue };
        let is_cured = declared(pairs.lane) == other && declared(other) == pairs.lane;
        if !is_cured && pairs.holds(Pair { lane: pairs.lane, ..pair }) {
            if source == other {
                source = pairs.lane;
            } else if source == pairs.lane {
                source = other;
            }
        }
    }
    let is_swapped = cable.swap_channels || miswires.contains(&Miswire::SwapChannels);
    Pair { channel: pair.channel ^ u8::from(is_swapped), lane: declared(source) }
}

/// Names each fault of `cable` in a few words.
pub fn faults_of(cable: &Cable) -> Vec<String> {
    let swapped = cable.swap_channels.then(|| "swapped channels".to_owned());
    let inverted = cable.inverted.iter().map(|pair| format!("{} inverted", pair.name()));
    let lanes: Vec<&str> = cable.lane_order.iter().map(|lane| lane.name()).collect();
    let order = (!lanes.is_empty()).then(|| format!("lanes in the order {}", lanes.join(" ")));
    swapped.into_iter().chain(inverted).chain(order).collect()
}
