//! [`Typeface`] draws any character for a board whose glyphs can be replaced.
//!
//! Latin letters and the symbols of the standard font come from Spleen, and braille is computed.
//! Everything else comes from GNU Unifont (SIL Open Font License 1.1), and is adapted to stand
//! beside Spleen. Nothing is shaped or reordered: each cell is drawn by itself.

mod adapt;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use unifont_bitmap::Unifont;

use crate::protocol::font::{self, BLANK, Glyph};

/// The bitmap of a character, which fills one cell of the console or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Narrow(Glyph),
    /// The left half and the right half.
    Wide([Glyph; 2]),
}

impl Shape {
    /// Returns the glyph of each cell, from the left.
    pub fn glyphs(&self) -> &[Glyph] {
        match self {
            Self::Narrow(glyph) => std::slice::from_ref(glyph),
            Self::Wide(halves) => halves,
        }
    }
}

pub struct Typeface {
    spleen: HashMap<char, Glyph>,
    unifont: Box<Unifont>,
}

impl Default for Typeface {
    fn default() -> Self {
        // Spleen has almost no Greek, and its Cyrillic has the forms of handwriting, in which
        // "Привет" reads as "Пpuвem".
        let is_wanted = |character: &char| !('\u{370}'..='\u{52f}').contains(character);
        let spleen = font::spleen()
            .filter_map(|(characters, glyph)| Some((*characters.first()?, glyph)))
            .filter(|(character, _)| is_wanted(character))
            .collect();
        Self { spleen, unifont: Box::new(Unifont::open()) }
    }
}

impl Typeface {
    /// Draws the `text` of one of a terminal's cells, which is a character and then its combining
    /// marks. `is_wide` says whether the terminal gives it two columns. Returns `None` if no font
    /// has the character. A mark that cannot be drawn is left out.
    pub fn draw(&mut self, text: &str, is_wide: bool) -> Option<Shape> {
        let mut characters = text.chars();
        let base = characters.next().unwrap_or(' ');
        if is_wide && let Some(wide @ Shape::Wide(_)) = self.unifont(base) {
            return Some(wide);
        }
        let marks: Vec<Glyph> = characters
            .filter_map(|mark| match self.unifont(mark)? {
                Shape::Narrow(glyph) => Some(glyph),
                // Unifont draws an invisible character, such as a joiner, as its name in a box.
                Shape::Wide(_) => None,
            })
            .collect();
        let mut glyph = self.narrow(base)?;
        if matches!(base, 'i' | 'j' | 'і' | 'ј') && marks.iter().any(adapt::is_above) {
            glyph = adapt::without_dot(glyph);
        }
        Some(Shape::Narrow(marks.into_iter().fold(glyph, adapt::with_mark)))
    }

    /// Draws a character in one cell.
    fn narrow(&mut self, character: char) -> Option<Glyph> {
        if let Some(glyph) = self.spleen.get(&character) {
            return Some(*glyph);
        }
        if character.is_whitespace() {
            return Some(BLANK);
        }
        if let '\u{2800}'..='\u{28ff}' = character {
            return Some(braille(character as u8));
        }
        let glyph = match self.unifont(character)? {
            Shape::Narrow(glyph) => glyph,
            // A symbol survives at half its width, but a letter does not.
            Shape::Wide(halves) if is_symbol(character) => adapt::squeezed(halves),
            Shape::Wide(_) => return None,
        };
        Some(match character {
            '┄' | '┅' | '┈' | '┉' | '╌' | '╍' | '╱' | '╲' | '╳' => glyph,
            '─'..='╿' => adapt::with_wide_stem(glyph),
            // Scan lines, blocks and mosaics are placed by the cell's edges, not by the baseline.
            '⎺'..='⎽' | '▀'..='▟' | '\u{1fb00}'..='\u{1fbff}' => glyph,
            _ if character.is_alphabetic() && !is_symbol(character) => adapt::letter(glyph),
            _ => adapt::raised(glyph),
        })
    }

    /// Returns Unifont's own bitmap of a character, if it has one.
    fn unifont(&mut self, character: char) -> Option<Shape> {
        let mut load = |character: char| {
            let bitmap = self.unifont.load_bitmap(character.into());
            let bytes = bitmap.get_bytes();
            match bitmap.is_wide() {
                false => Shape::Narrow(std::array::from_fn(|row| bytes[row])),
                true => Shape::Wide([0, 1].map(|x| std::array::from_fn(|row| bytes[2 * row + x]))),
            }
        };
        // The crate gives the replacement character for one that the font lacks.
        Some(load(character)).filter(|shape| *shape != load(char::REPLACEMENT_CHARACTER))
    }
}

/// Returns whether a character is in Unicode's blocks of arrows, signs, shapes and pictographs.
fn is_symbol(character: char) -> bool {
    matches!(character, '\u{2100}'..='\u{2bff}' | '\u{1f000}'..='\u{1faff}')
}

/// Draws the braille pattern U+2800 + `dots`. Its dots are evenly spaced from one cell to the next,
/// because programs draw graphs with them.
fn braille(dots: u8) -> Glyph {
    /// The bits of the left dot and the right dot, for each of the four rows of dots.
    const BITS: [[u8; 2]; 4] = [[0, 3], [1, 4], [2, 5], [6, 7]];
    std::array::from_fn(|row| match row % 4 {
        1 | 2 => {
            let [left, right] = BITS[row / 4].map(|bit| dots >> bit & 1);
            left * 0x60 + right * 0x06
        }
        _ => 0,
    })
}
