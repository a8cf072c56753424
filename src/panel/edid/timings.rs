//! Decodes the detailed timings in an EDID's base block and in its CTA-861 and DisplayID extension
//! blocks.

use super::layout::{BLOCK, Block, Descriptor, descriptors};
use crate::panel::description::{Axis, Timing};
use crate::signal::Polarity;

const CTA_BLOCK: u8 = 0x02;
const DISPLAY_ID_BLOCK: u8 = 0x70;

/// Returns every detailed timing in the EDID's blocks, in order and without validating them.
pub fn all(blocks: &[Block]) -> Vec<Timing> {
    let mut timings: Vec<_> = descriptors(&blocks[0]).iter().filter_map(detailed).collect();
    for block in &blocks[1..] {
        match block[0] {
            CTA_BLOCK => timings.extend(cta(block)),
            DISPLAY_ID_BLOCK => timings.extend(display_id(block)),
            _ => {}
        }
    }
    timings
}

pub fn size_mm(bytes: &Descriptor) -> Option<[u32; 2]> {
    let size = [joined(bytes[14] >> 4, bytes[12]), joined(bytes[14] & 15, bytes[13])];
    detailed(bytes).map(|_| size)
}

fn joined(high: u8, low: u8) -> u32 {
    u16::from_be_bytes([high, low]).into()
}

fn axis([active, blanking, front, sync]: [u32; 4], polarity: Option<Polarity>) -> Axis {
    let [blanking, front, sync] = [blanking, front, sync].map(|length| length as i32);
    Axis { active, front, sync, back: blanking - front - sync, polarity }
}

/// Decodes an EDID's 18-byte detailed timing descriptor, or returns `None` for another kind of
/// descriptor. Borders count as part of the blanking, as they do in Linux.
fn detailed(bytes: &Descriptor) -> Option<Timing> {
    let clock_10_khz = joined(bytes[1], bytes[0]);
    let h = [
        joined(bytes[4] >> 4, bytes[2]),
        joined(bytes[4] & 15, bytes[3]),
        joined(bytes[11] >> 6, bytes[8]),
        joined(bytes[11] >> 4 & 3, bytes[9]),
    ];
    let v = [
        joined(bytes[7] >> 4, bytes[5]),
        joined(bytes[7] & 15, bytes[6]),
        u32::from((bytes[11] >> 2 & 3) << 4 | bytes[10] >> 4),
        u32::from((bytes[11] & 3) << 4 | bytes[10] & 15),
    ];
    let flags = bytes[17];
    let stated = |bit: u8| Some(Polarity::from_level(flags & bit != 0));
    let (h_polarity, v_polarity) = match flags >> 3 & 3 {
        0b11 => (stated(2), stated(4)),
        // Composite sync has one polarity, and analogue sync pulses always go down.
        0b10 => (stated(2), None),
        _ => (Some(Polarity::Low), Some(Polarity::Low)),
    };
    (clock_10_khz != 0).then(|| Timing {
        pixel_clock_hz: u64::from(clock_10_khz) * 10_000,
        h: axis(h, h_polarity),
        v: axis(v, v_polarity),
        interlaced: flags & 0x80 != 0,
        ..Timing::default()
    })
}

fn cta(block: &Block) -> impl Iterator<Item = Timing> {
    let start = usize::from(block[2]);
    let area = block.get(start..BLOCK - 1).filter(|_| start >= 4).unwrap_or_default();
    area.as_chunks().0.iter().map_while(detailed)
}

fn display_id(block: &Block) -> Vec<Timing> {
    const TYPE_I: u8 = 0x03;
    const TYPE_VII: u8 = 0x22;
    let mut rest = &block[5..(5 + usize::from(block[2])).min(BLOCK - 2)];
    let mut timings = Vec::new();
    while let [tag, revision, length, after @ ..] = rest
        && let Some((payload, next)) = after.split_at_checked(usize::from(*length))
    {
        rest = next;
        let (clock_step_hz, extra_bytes) = match *tag {
            TYPE_I => (10_000, 0),
            TYPE_VII => (1000, usize::from(revision >> 4 & 7)),
            _ => continue,
        };
        let entries = payload.chunks_exact(20 + extra_bytes);
        timings.extend(entries.map(|entry| display_id_timing(entry, clock_step_hz)));
    }
    timings
}

/// Decodes one DisplayID timing of type I or VII. DisplayID stores each number minus one, and each
/// sync polarity in the top bit of the front porch.
fn display_id_timing(bytes: &[u8], clock_step_hz: u64) -> Timing {
    let axis_at = |start: usize| {
        let [active, blanking, front, sync] =
            [0, 2, 4, 6].map(|offset| joined(bytes[start + offset + 1], bytes[start + offset]));
        let lengths = [active, blanking, front & 0x7fff, sync].map(|length| length + 1);
        axis(lengths, Some(Polarity::from_level(front & 0x8000 != 0)))
    };
    let steps = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]) + 1;
    Timing {
        pixel_clock_hz: u64::from(steps) * clock_step_hz,
        h: axis_at(4),
        v: axis_at(12),
        interlaced: bytes[3] & 0x10 != 0,
        ..Timing::default()
    }
}
