//! Adapts Unifont's glyphs to stand beside Spleen's. Unifont's upright strokes are one dot wide
//! where Spleen's are two, and its letters stand two rows lower.

use std::ops::Range;

use crate::protocol::font::Glyph;

/// The lowest row of a letter without a descender, in Spleen.
const BASELINE: usize = 11;
/// The number of rows by which Unifont's baseline is lower than Spleen's.
const DROP: usize = 2;
/// The top row of a small letter such as x, in Spleen.
const X_HEIGHT: usize = 5;

/// Returns the rows from the first that has a dot to the last. A blank glyph has an empty range at
/// the baseline.
fn ink(glyph: &Glyph) -> Range<usize> {
    let has_dot = |row: &u8| *row != 0;
    match (glyph.iter().position(has_dot), glyph.iter().rposition(has_dot)) {
        (Some(first), Some(last)) => first..last + 1,
        _ => BASELINE..BASELINE,
    }
}

/// Returns a letter with `rows` blank rows above it, or as many as it can spare. It takes rows out
/// of the longest straight strokes above `baseline`, so that nothing else changes shape.
fn with_headroom(mut glyph: Glyph, rows: usize, baseline: usize) -> Glyph {
    while ink(&glyph).start < rows {
        let repeats = |row| glyph[..row].iter().rev().take_while(|&&it| it == glyph[row]).count();
        let spare = (ink(&glyph).start..=baseline).map(|row| (repeats(row), row)).max();
        let Some((1.., row)) = spare else { break };
        glyph = without_row(glyph, row);
    }
    glyph
}

/// Takes out one row, and moves the rows above it down.
fn without_row(mut glyph: Glyph, row: usize) -> Glyph {
    glyph.copy_within(..row, 1);
    glyph[0] = 0;
    glyph
}

/// Moves a glyph up to Spleen's baseline, as far as it has room.
pub fn raised(mut glyph: Glyph) -> Glyph {
    let rows = ink(&glyph).start.min(DROP);
    glyph.rotate_left(rows);
    glyph
}

/// Gives a letter Spleen's baseline and weight. A stroke is widened only where a gap remains beside
/// it, and one column stays blank between letters.
pub fn letter(mut glyph: Glyph) -> Glyph {
    // Without this, an accented capital would have to shrink to the height of a small letter.
    let gap_under_accent = (1..X_HEIGHT).find(|&row| glyph[0] != 0 && glyph[row] == 0);
    if let Some(row) = gap_under_accent {
        glyph = without_row(glyph, row);
    }
    let glyph = raised(with_headroom(glyph, DROP, BASELINE + DROP));
    let columns = glyph.iter().fold(0, |columns, row| columns | row);
    let (reaches_left, reaches_right) = (columns & 0x80 != 0, columns & 1 != 0);
    let shift = u8::from(reaches_right && !reaches_left);
    glyph.map(|row| row << shift).map(|row| row | (row << 1 & !(row >> 1)))
}

/// Doubles the middle column of a box-drawing character, so that it joins Spleen's lines.
pub fn with_wide_stem(glyph: Glyph) -> Glyph {
    glyph.map(|row| row & 0xcf | (row & 0x18) << 1)
}

/// Fits a wide symbol into one cell. It is cropped if it is narrow enough, and otherwise each two
/// columns become one.
pub fn squeezed([left, right]: [Glyph; 2]) -> Glyph {
    let rows: [u16; 16] = std::array::from_fn(|row| u16::from_be_bytes([left[row], right[row]]));
    let columns = rows.iter().fold(0, |columns, row| columns | row);
    let margin = columns.leading_zeros();
    if margin + columns.trailing_zeros() >= 8 {
        return rows.map(|row| (row.unbounded_shl(margin) >> 8) as u8);
    }
    rows.map(|row| (0..8).map(|bit| u8::from(row >> (2 * bit) & 3 != 0) << bit).sum())
}

/// Returns whether one of Unifont's combining marks belongs above its letter.
pub fn is_above(mark: &Glyph) -> bool {
    ink(mark).end <= X_HEIGHT + DROP
}

/// Takes the dot off an i or a j, to make way for a mark.
pub fn without_dot(mut glyph: Glyph) -> Glyph {
    glyph[..X_HEIGHT - 1].fill(0);
    glyph
}

/// Adds one of Unifont's combining marks to a letter that stands on Spleen's baseline.
pub fn with_mark(mut glyph: Glyph, mark: Glyph) -> Glyph {
    let rows = ink(&mark);
    let top = if is_above(&mark) {
        glyph = with_headroom(glyph, rows.len(), BASELINE);
        ink(&glyph).start.saturating_sub(rows.len() + 1)
    } else if rows.start > BASELINE {
        // A mark that Unifont joins to its letter, such as a cedilla, stays joined.
        let gap = usize::from(rows.start > BASELINE + DROP);
        (ink(&glyph).end + gap).min(glyph.len() - rows.len())
    } else {
        rows.start.saturating_sub(DROP)
    };
    for (row, dots) in glyph[top..].iter_mut().zip(&mark[rows]) {
        *row |= dots;
    }
    glyph
}
