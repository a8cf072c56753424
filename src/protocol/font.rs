//! The text console's font of 256 glyphs, and the [`CodePage`] that maps characters to their codes.
//! The glyphs come from Spleen 8x16 (Frederic Cambus, BSD 2-Clause licence).

use std::collections::HashMap;

/// The characters of console codes 0x00 to 0x1f. Like ASCII and Latin-1, which keep their usual
/// codes, they are fixed by the serial protocol.
const BELOW_ASCII: &str = " ─│┌┐└┘├┤┬┴┼█▀▄▌▐░▒▓▁▂▃▅▆▇▏▎▍▋▊▉";
/// The characters of the text console's glyph codes 0x7f to 0x9f, between ASCII and Latin-1.
const ABOVE_ASCII: &str = "♦↑↓→←↕↔■•○◆…‘’“”€√≈≤≥π∞≡ŒœŠšŽžŁłΩ";
/// The code of the text console's glyph that is shown for a character that the font lacks.
const UNKNOWN: u8 = 0x7f;
/// Characters that terminal programs use but the Spleen font lacks, each with its substitute.
const SUBSTITUTES: [(char, char); 6] =
    [('△', '↑'), ('▽', '↓'), ('►', '→'), ('◄', '←'), ('—', '─'), ('✓', '√')];

/// The bitmap of one 8x16 character: sixteen rows from the top, each with its leftmost dot in the
/// highest bit.
type Glyph = [u8; 16];

fn characters() -> impl Iterator<Item = char> {
    BELOW_ASCII.chars().chain(' '..='~').chain(ABOVE_ASCII.chars()).chain('\u{a0}'..='ÿ')
}

/// Returns the bitmap of every character that can be drawn. The font file is in PSF version 1,
/// which the font crate's reader gets wrong, so it is parsed here: a 4-byte header, 512 glyphs,
/// then for each glyph a list of UTF-16 units that ends in 0xffff.
fn glyphs() -> HashMap<char, Glyph> {
    let (bitmaps, table) = spleen_font::FONT_8X16[4..].split_at(512 * 16);
    let units: Vec<u16> =
        table.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)).collect();
    let mut glyphs = HashMap::new();
    for (glyph, units) in bitmaps.as_chunks().0.iter().zip(units.split(|&unit| unit == 0xffff)) {
        let drawn = units.iter().filter_map(|&unit| char::from_u32(unit.into()));
        glyphs.extend(drawn.map(|character| (character, *glyph)));
    }
    // Add the blocks of one to seven eighths, which bar graphs are made of.
    for (eighths, (lower, left)) in (1..).zip(('▁'..='▇').zip(('▉'..='▏').rev())) {
        glyphs.insert(lower, std::array::from_fn(|row| u8::from(row >= 16 - 2 * eighths) * 0xff));
        glyphs.insert(left, [0xff << (8 - eighths); 16]);
    }
    glyphs
}

/// Returns the contents of the gateware's font ROM, in which byte `16 * code + row` is one row of a
/// glyph.
pub fn rom() -> Vec<u8> {
    let glyphs = glyphs();
    characters().flat_map(|character| glyphs.get(&character).copied().unwrap_or_default()).collect()
}

/// A map from Unicode characters to the console's 8-bit glyph codes.
pub struct CodePage(HashMap<char, u8>);

impl Default for CodePage {
    fn default() -> Self {
        let glyphs = glyphs();
        let exact: Vec<(char, u8)> = characters().zip(0..=u8::MAX).collect();
        let by_shape: HashMap<Glyph, u8> =
            exact.iter().filter_map(|(c, code)| Some((*glyphs.get(c)?, *code))).collect();
        // Spleen draws many characters alike, such as heavy, double and light lines.
        let mut codes: HashMap<char, u8> =
            glyphs.iter().filter_map(|(c, glyph)| Some((*c, *by_shape.get(glyph)?))).collect();
        codes.extend(exact);
        for (character, substitute) in SUBSTITUTES {
            codes.insert(character, codes[&substitute]);
        }
        Self(codes)
    }
}

impl CodePage {
    pub fn code(&self, character: char) -> u8 {
        self.0.get(&character).copied().unwrap_or(UNKNOWN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_256_codes_have_a_glyph_and_only_spaces_are_blank() {
        let rom = rom();
        assert_eq!(rom.len(), 256 * 16);
        let blank: Vec<usize> = (0..256).filter(|code| rom[16 * code..][..16] == [0; 16]).collect();
        assert_eq!(blank, [0x00, 0x20, 0xa0]);
    }

    #[test]
    fn codes_are_those_of_the_protocol() {
        let page = CodePage::default();
        let codes =
            [' ', 'A', '~', 'é', '─', '═', '╔', '▉', '↑', '△', 'Ω', '漢'].map(|c| page.code(c));
        assert_eq!(codes, [0x20, 0x41, 0x7e, 0xe9, 0x01, 0x01, 0x03, 0x1f, 0x80, 0x80, 0x9f, 0x7f]);
    }

    #[test]
    fn eighths_fill_from_the_bottom_and_from_the_left() {
        let glyphs = glyphs();
        assert_eq!(glyphs[&'▁'][13..], [0, 0xff, 0xff]);
        assert_eq!((glyphs[&'▏'], glyphs[&'▉']), ([0x80; 16], [0xfe; 16]));
    }
}
