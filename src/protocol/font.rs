//! The standard font of 256 glyphs with which the text console starts, and the [`CodePage`] that
//! maps characters to their codes.
//!
//! The glyphs come from Spleen 8x16 (Frederic Cambus, BSD 2-Clause licence).

use std::collections::HashMap;

/// The characters of console codes 0x00 to 0x1f. Like ASCII and Latin-1, which keep their usual
/// codes, they are fixed by the serial protocol.
const BELOW_ASCII: &str = " ─│┌┐└┘├┤┬┴┼█▀▄▌▐░▒▓▁▂▃▅▆▇▏▎▍▋▊▉";
/// The characters of the text console's glyph codes 0x7f to 0x9f, between ASCII and Latin-1.
const ABOVE_ASCII: &str = "♦↑↓→←↕↔■•○◆…‘’“”€√≈≤≥π∞≡ŒœŠšŽžŁłΩ";
/// The code of the text console's glyph that is shown for a character that the font lacks.
pub const UNKNOWN: u8 = 0x7f;
/// Characters that the standard font lacks, each with its substitute.
const SUBSTITUTES: [(char, char); 9] = [
    ('△', '↑'),
    ('▽', '↓'),
    ('►', '→'),
    ('◄', '←'),
    ('—', '─'),
    ('✓', '√'),
    // Unicode has two numbers for each of these: the mu and the micro sign, the ohm sign and the
    // omega, and the D with a stroke and the capital eth.
    ('\u{3bc}', '\u{b5}'),
    ('\u{2126}', '\u{3a9}'),
    ('\u{110}', '\u{d0}'),
];

/// The bitmap of one 8x16 character: sixteen rows from the top, each with its leftmost dot in the
/// highest bit.
pub type Glyph = [u8; 16];

pub const BLANK: Glyph = [0; 16];

/// Returns the characters of the standard font, in the order of their codes.
pub fn characters() -> impl Iterator<Item = char> {
    BELOW_ASCII.chars().chain(' '..='~').chain(ABOVE_ASCII.chars()).chain('\u{a0}'..='ÿ')
}

/// Returns each of Spleen's bitmaps with the characters that it stands for. It was drawn for the
/// first of them, and the others only resemble it.
///
/// The font file is in PSF version 1, which the font crate's reader gets wrong, so it is parsed
/// here: a 4-byte header, 512 glyphs, then for each glyph a list of UTF-16 units that ends in
/// 0xffff.
pub fn spleen() -> impl Iterator<Item = (Vec<char>, Glyph)> {
    let (bitmaps, table) = spleen_font::FONT_8X16[4..].split_at(512 * 16);
    let lists = table.as_chunks().0.split(|&unit| unit == [0xff; 2]).map(|units| {
        units.iter().filter_map(|&unit| char::from_u32(u16::from_le_bytes(unit).into())).collect()
    });
    // Add the blocks of one to seven eighths, which bar graphs are made of.
    let eighths = (1..).zip(('▁'..='▇').zip(('▉'..='▏').rev())).flat_map(|(n, (lower, left))| {
        let from_below = std::array::from_fn(|row| u8::from(row >= 16 - 2 * n) * 0xff);
        [(vec![lower], from_below), (vec![left], [0xff << (8 - n); 16])]
    });
    lists.zip(bitmaps.as_chunks().0.iter().copied()).chain(eighths)
}

/// Returns the bitmap of every character that Spleen has or resembles.
fn glyphs() -> HashMap<char, Glyph> {
    spleen()
        .flat_map(|(characters, glyph)| characters.into_iter().map(move |c| (c, glyph)))
        .collect()
}

/// Returns the glyphs of the standard font, in the order of their codes.
pub fn standard() -> Vec<Glyph> {
    let glyphs = glyphs();
    characters().map(|character| glyphs.get(&character).copied().unwrap_or(BLANK)).collect()
}

/// Returns the first contents of the gateware's font RAM. Word `8 * code + n` has row `2 * n` of a
/// glyph in its low byte, and the next row in its high byte.
pub fn words() -> Vec<u16> {
    standard().as_flattened().as_chunks().0.iter().map(|&rows| u16::from_le_bytes(rows)).collect()
}

/// A map from Unicode characters to the 8-bit codes of the standard font.
pub struct CodePage(HashMap<char, u8>);

impl Default for CodePage {
    fn default() -> Self {
        let by_shape: HashMap<Glyph, u8> = standard().into_iter().zip(0..=u8::MAX).collect();
        // Spleen draws many characters alike, such as heavy, double and light lines. That will do
        // for a symbol, but a letter that looks like another, as и does like u, would be misread.
        let symbols = glyphs().into_iter().filter(|(character, _)| !character.is_alphanumeric());
        let mut codes: HashMap<char, u8> =
            symbols.filter_map(|(c, glyph)| Some((c, *by_shape.get(&glyph)?))).collect();
        codes.extend(characters().zip(0..=u8::MAX));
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
        let font = standard();
        assert_eq!(font.len(), 256);
        let blank: Vec<usize> = (0..256).filter(|&code| font[code] == BLANK).collect();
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
    fn a_missing_letter_is_a_diamond_and_not_a_latin_letter_that_resembles_it() {
        let page = CodePage::default();
        assert!("ПриветАВЕёΑΒΟ①Ⓐ".chars().all(|letter| page.code(letter) == 0x7f));
        assert_eq!(['\u{3bc}', '\u{2126}', 'π'].map(|c| page.code(c)), [0xb5, 0x9f, 0x94]);
    }

    #[test]
    fn eighths_fill_from_the_bottom_and_from_the_left() {
        let glyphs = glyphs();
        assert_eq!(glyphs[&'▁'][13..], [0, 0xff, 0xff]);
        assert_eq!((glyphs[&'▏'], glyphs[&'▉']), ([0x80; 16], [0xfe; 16]));
    }
}
