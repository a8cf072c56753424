//! An EDID for the simulated EEPROM, made from a panel's description.

use crate::panel::{Panel, Timing};
use crate::signal::{LinkKind, Polarity};

/// Returns an EDID 1.4 base block with the panel's name and up to three timings, the preferred one
/// first. Returns `None` if the preferred timing does not fit a detailed timing descriptor.
pub fn describe(panel: &Panel) -> Option<Vec<u8>> {
    let mut edid = vec![0; 128];
    edid[1..7].fill(0xff);
    // The maker "RLT", at five bits a letter.
    edid[8..10].copy_from_slice(&(18u16 << 10 | 12 << 5 | 20).to_be_bytes());
    edid[18..20].copy_from_slice(&[1, 4]);
    let depth = panel.bits_per_colour.map_or(0, |bits| bits.saturating_sub(4) / 2);
    edid[20] = 0x80 | depth << 4 | if panel.link.kind == Some(LinkKind::Edp) { 5 } else { 0 };
    let size_mm = panel.size_mm.unwrap_or_default().map(|mm| mm.round().min(4095.0) as u16);
    edid[21..23].copy_from_slice(&size_mm.map(|mm| (mm / 10).min(255) as u8));
    // Gamma 2.2; the first timing is the native one; no standard timings.
    edid[23..25].copy_from_slice(&[120, 2]);
    edid[38..54].fill(1);
    edid[54..72].copy_from_slice(&detailed_timing(panel.timings.get(panel.preferred)?, size_mm)?);
    let others = panel.timings.iter().enumerate().filter(|(index, _)| *index != panel.preferred);
    let mut others = others.filter_map(|(_, timing)| detailed_timing(timing, size_mm));
    for descriptor in edid[72..108].chunks_mut(18) {
        match others.next() {
            Some(timing) => descriptor.copy_from_slice(&timing),
            // A dummy descriptor.
            None => descriptor[3] = 0x10,
        }
    }
    edid[111] = 0xfc;
    let name = panel.name.bytes().filter(|byte| (b' '..=b'~').contains(byte));
    for (place, byte) in edid[113..126].iter_mut().zip(name.chain(*b"\n             ")) {
        *place = byte;
    }
    edid[127] = edid.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
    Some(edid)
}

fn detailed_timing(timing: &Timing, [width_mm, height_mm]: [u16; 2]) -> Option<[u8; 18]> {
    let field = |value: i64, bits: u32| (0..1 << bits).contains(&value).then_some(value as u16);
    let (h, v) = (timing.h, timing.v);
    let clock = field((timing.pixel_clock_hz as i64 + 5_000) / 10_000, 16)?;
    let (h_active, v_active) = (field(h.active.into(), 12)?, field(v.active.into(), 12)?);
    let h_blank = field(h.total() - i64::from(h.active), 12)?;
    let v_blank = field(v.total() - i64::from(v.active), 12)?;
    let (h_front, h_sync) = (field(h.front.into(), 10)?, field(h.sync.into(), 10)?);
    let (v_front, v_sync) = (field(v.front.into(), 6)?, field(v.sync.into(), 6)?);
    let positive = |polarity| u16::from(polarity == Some(Polarity::High));
    let tops = |first: u16, second: u16| (first >> 8) << 4 | second >> 8;
    #[rustfmt::skip]
    let fields = [
        clock, clock >> 8,
        h_active, h_blank, tops(h_active, h_blank),
        v_active, v_blank, tops(v_active, v_blank),
        h_front, h_sync, (v_front & 15) << 4 | v_sync & 15,
        (h_front >> 8) << 6 | (h_sync >> 8) << 4 | (v_front >> 4) << 2 | v_sync >> 4,
        width_mm, height_mm, tops(width_mm, height_mm),
        0, 0, 0x18 | positive(v.polarity) << 2 | positive(h.polarity) << 1,
    ];
    Some(fields.map(|field| field as u8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timing_bytes_are_those_of_the_datasheets_edid() {
        let edid = describe(&crate::panel::built_in("b156hw01").unwrap()).unwrap();
        let datasheet = [0xa0, 0x37, 0x80, 0xb4, 0x70, 0x38, 0x32, 0x40, 0x6c, 0x30, 0xaa, 0x00];
        assert_eq!(edid[54..66], datasheet);
        assert_eq!(edid.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256, 0);
    }
}
