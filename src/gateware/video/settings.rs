//! The video mode as signals.
//!
//! A fixed build ties these to constants, and synthesis folds whatever the blocks derive from them.

use rust_hdl::prelude::*;

use crate::base::{Lane, Pair};
use crate::signal::{LvdsFormat, Mapping, Mode, Polarity};

/// The video mode as signals for the video pipeline: its timing, its pixel format and its LVDS
/// layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Settings {
    pub timing: TimingSettings,
    pub pixels: PixelSettings,
    /// How pixels and syncs are laid out on the pairs of an LVDS link. An eDP link ignores it.
    pub lvds: LvdsSettings,
}

/// The timing of a video mode, in pixels and lines, counted from the first visible one as in a
/// modeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct TimingSettings {
    pub h_active: Bits<16>,
    pub h_sync_start: Bits<16>,
    pub h_sync_end: Bits<16>,
    pub h_total: Bits<16>,
    pub v_active: Bits<16>,
    pub v_sync_start: Bits<16>,
    pub v_sync_end: Bits<16>,
    pub v_total: Bits<16>,
}

impl TimingSettings {
    pub fn new(mode: &Mode) -> Self {
        let (h, v) = (mode.h, mode.v);
        Self {
            h_active: h.active.to_bits(),
            h_sync_start: (h.active + h.front).to_bits(),
            h_sync_end: (h.total() - h.back).to_bits(),
            h_total: h.total().to_bits(),
            v_active: v.active.to_bits(),
            v_sync_start: (v.active + v.front).to_bits(),
            v_sync_end: (v.total() - v.back).to_bits(),
            v_total: v.total().to_bits(),
        }
    }
}

/// What a picture source needs to know besides the video timing: the pixels per clock cycle, the
/// colour depth, and the reciprocals of the picture's size, which logic cannot work out cheaply.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct PixelSettings {
    /// The number of pixels in a video word (the pixels of one clock cycle), less one: 0, 1 or 3.
    pub last_offset: Bits<2>,
    /// High if the link carries only the top six bits of each colour.
    pub is_six_bit: Bit,
    /// The step, for every four pixels, of a 20-bit gradient level that rises across the picture's
    /// width.
    pub width_step: Bits<20>,
    /// The step, for every four pixels, of a 20-bit gradient level that rises across the picture's
    /// width less a margin of an eighth on each side.
    pub inner_width_step: Bits<20>,
    /// The step, for each line, of a 20-bit gradient level that rises down the picture's height.
    pub height_step: Bits<20>,
}

impl PixelSettings {
    pub fn new(mode: &Mode, pixels_per_word: usize, bits_per_colour: u8) -> Self {
        let step = |places: u32| (0xf_ffff / (places.max(2) - 1)).to_bits();
        let (width, margin) = (mode.h.active, (mode.h.active / 8) & !3);
        Self {
            last_offset: (pixels_per_word - 1).to_bits(),
            is_six_bit: bits_per_colour == 6,
            width_step: step(width.div_ceil(4)),
            inner_width_step: step((width - 2 * margin).div_ceil(4)),
            height_step: step(mode.v.active),
        }
    }
}

/// How pixels and syncs are laid out on the pairs of an LVDS link, with any cure for a crossed
/// cable.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LvdsSettings {
    /// High if odd and even pixels go on separate channels.
    pub is_dual_channel: Bit,
    /// High if the two LVDS channels are swapped, so that channel 1 carries the leftmost pixel.
    pub swaps_channels: Bit,
    /// High for the VESA mapping, in which lane 3 carries each colour's top two bits, and not its
    /// lowest.
    pub is_vesa: Bit,
    /// High if each lane's seven bits are sent in reverse order.
    pub is_mirrored: Bit,
    /// For each of an LVDS channel's five pairs, three bits that give the position in [`Lane::ALL`]
    /// of the lane which it carries.
    pub lane_order: Bits<15>,
    /// A bit for each pair of [`Pair::all`], which is high if the pair is inverted.
    pub inverted_pairs: Bits<10>,
    pub de_is_low: Bit,
    pub hs_is_low: Bit,
    pub vs_is_low: Bit,
}

impl LvdsSettings {
    pub fn new(mode: &Mode, link: &LvdsFormat) -> Self {
        let carried = |lane: Lane| {
            let place = link.mapping.lanes().iter().position(|&known| known == lane);
            place.and_then(|place| link.cable.lane_order.get(place).copied()).unwrap_or(lane)
        };
        let order = Lane::ALL.map(|lane| (carried(lane) as u32) << (3 * lane as u32));
        let inverted = Pair::all().zip(0..).filter(|(pair, _)| link.cable.inverted.contains(pair));
        Self {
            is_dual_channel: link.channels == 2,
            swaps_channels: link.cable.swap_channels,
            is_vesa: link.mapping == Mapping::Vesa24,
            is_mirrored: link.mirror,
            lane_order: order.into_iter().sum::<u32>().to_bits(),
            inverted_pairs: inverted.map(|(_, bit)| 1u32 << bit).sum::<u32>().to_bits(),
            de_is_low: mode.de_polarity == Polarity::Low,
            hs_is_low: mode.h.polarity == Polarity::Low,
            vs_is_low: mode.v.polarity == Polarity::Low,
        }
    }
}
