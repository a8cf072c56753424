//! The table of symbols that a DisplayPort lane sends in blanking: the blanking start, the VB-ID,
//! Mvid and Maud bytes, and once per frame the main stream attributes (MSA).

use super::symbols::{BF, BS, SE, SR, SS, Symbols, control};
use crate::signal::{AxisTiming, EdpFormat, Mode, Polarity};

/// The last step of the symbol sequence that an eDP lane sends in blanking, which a ROM holds. The
/// low five bits of a ROM address count link clocks since the blanking start, from 0 to this value;
/// the bits above them are flags that choose the sequence.
pub const LAST_STEP: u16 = 31;
/// The address bit, in the ROM of eDP blanking symbols, that selects a blanking start that resets
/// the scrambler: SR in place of BS.
pub const RESETS_SCRAMBLER: u16 = 32;
/// The address bit, in the ROM of eDP blanking symbols, that selects enhanced framing, in which a
/// blanking start is four symbols long.
pub const ENHANCED: u16 = 64;
/// The address bit, in the ROM of eDP blanking symbols, that sets the vertical blanking bit of
/// VB-ID. It is used after the last active line and after each blank line.
pub const VERTICAL_BLANKING: u16 = 128;
/// The address bit, in the ROM of eDP blanking symbols, that adds the main stream attributes, in
/// vertical blanking.
pub const WITH_MSA: u16 = 256;
/// The address bit, in the ROM of eDP blanking symbols, that selects the idle pattern. It is the
/// same bit as `WITH_MSA`, which adds the main stream attributes and has a meaning only in vertical
/// blanking.
pub const IDLE: u16 = WITH_MSA;

const VB_ID_BLANKING: u8 = 0x01;
const VB_ID_NO_VIDEO: u8 = 0x08;
/// The audio mute bit of VB-ID. It is always set, because some panels blank when they see audio
/// unmuted.
const VB_ID_AUDIO_MUTE: u8 = 0x10;

/// Returns the two symbols at `address` in the ROM of sequences that the eDP `lane` sends in
/// blanking. The address's low five bits count link clocks, and the others choose the sequence. The
/// last entry of each sequence is always dummy zeros.
pub fn entry(mode: &Mode, link: &EdpFormat, lane: usize, address: u16) -> Symbols {
    let lanes = usize::from(link.lanes);
    let has = |flag: u16| address & flag != 0;
    let start = control(if has(RESETS_SCRAMBLER) { SR } else { BS });
    let mut line = vec![start];
    if has(ENHANCED) {
        line.extend([control(BF), control(BF), start]);
    }

    let m_low = link.m_vid(mode).to_le_bytes()[0];
    let mut header = match (has(VERTICAL_BLANKING), has(IDLE)) {
        (true, _) => [VB_ID_BLANKING, m_low, 0],
        (false, true) => [VB_ID_BLANKING | VB_ID_NO_VIDEO, 0, 0],
        (false, false) => [0, m_low, 0],
    };
    header[0] |= VB_ID_AUDIO_MUTE;
    line.extend(header.repeat(4 / lanes).into_iter().map(u16::from));

    if has(VERTICAL_BLANKING) && has(WITH_MSA) {
        line.extend([control(SS); 2]);
        let groups = msa(mode, link).into_iter().skip(lane).step_by(lanes);
        line.extend(groups.flatten().map(u16::from));
        line.push(control(SE));
    }
    let at = |index: usize| line.get(index).copied().unwrap_or(0);
    let step = usize::from(address & LAST_STEP);
    super::symbols::symbols(at(2 * step), at(2 * step + 1))
}

/// Returns the bytes of the main stream attributes (MSA) as four groups, which the lanes take in
/// turn.
fn msa(mode: &Mode, link: &EdpFormat) -> [Vec<u8>; 4] {
    let three = |value: u32| value.to_be_bytes()[1..].to_vec();
    let words = |values: [u32; 3]| values.map(|value| (value as u16).to_be_bytes()).concat();
    let sync =
        |axis: &AxisTiming| axis.sync | if axis.polarity == Polarity::Low { 0x8000 } else { 0 };
    let (h, v) = (&mode.h, &mode.v);
    let depth = if link.bits_per_colour == 8 { 0x20 } else { 0x00 };
    [
        words([h.total(), v.total(), sync(h)]),
        words([h.sync + h.back, v.sync + v.back, sync(v)]),
        words([h.active, v.active, 0]),
        [three(link.n_vid), vec![depth | u8::from(link.synchronous), 0, 0]].concat(),
    ]
    .map(|fields| [three(link.m_vid(mode)), fields].concat())
}
