//! [`Redrawer`] turns each screen of text into the requests that bring the board's console up to
//! date.

mod cache;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use self::cache::GlyphCache;
use super::terminal::Character;
use super::typeface::{Shape, Typeface};
use crate::protocol::font::{self, CodePage};
use crate::protocol::{Cell, MAX_CELLS_PER_REQUEST, Request};

/// The longest gap of unchanged character cells, between two changed ones, that an update of the
/// board's text console sends again because that is cheaper than starting another request.
const BRIDGED_GAP: usize = 4;

enum Font {
    /// The font of a board that cannot replace its glyphs.
    Standard(CodePage),
    Uploaded(Typeface, GlyphCache),
}

/// Remembers the cells and the glyphs that the board has, and sends only what has changed.
pub struct Redrawer {
    font: Font,
    /// The cells that the board's console holds, row by row. It is empty until the first redraw.
    sent: Vec<Cell>,
}

impl Redrawer {
    /// Returns a redrawer for a board whose glyphs can be replaced if `can_upload` is true.
    pub fn new(can_upload: bool) -> Self {
        let font = match can_upload {
            true => Font::Uploaded(Typeface::default(), GlyphCache::default()),
            false => Font::Standard(CodePage::default()),
        };
        Self { font, sent: Vec::new() }
    }

    /// Returns the batches of requests that make the board show `screen`. The board may carry out a
    /// batch in any order, but must finish it before the next. No cell then ever shows a glyph that
    /// was meant for another character. The first call writes every cell.
    pub fn redraw(&mut self, screen: &[Character]) -> Vec<Vec<Request>> {
        let mut batches = Vec::new();
        let cells = match &mut self.font {
            Font::Standard(page) => {
                let code = |it: &Character| page.code(it.text.chars().next().unwrap_or(' '));
                screen.iter().map(|it| [code(it), it.colours]).collect()
            }
            Font::Uploaded(typeface, cache) => {
                batches.push(cache.write_fixed());
                let (cells, replaced) = place(screen, typeface, cache);
                // While a glyph is being replaced, no cell may show its slot.
                let is_safe = |[code, _]: &&Cell| replaced.binary_search(code).is_err();
                let meanwhile = cells.iter().enumerate().map(|(index, cell)| {
                    let safe = Some(cell).filter(is_safe).or(self.sent.get(index).filter(is_safe));
                    safe.copied().unwrap_or([b' ', cell[1]])
                });
                let meanwhile = meanwhile.collect();
                batches.push(update(&mut self.sent, meanwhile));
                batches.push(cache.uploads(&replaced));
                cells
            }
        };
        batches.push(update(&mut self.sent, cells));
        batches.retain(|batch| !batch.is_empty());
        batches
    }

    /// Returns the requests that leave the board's font as near to the standard one as the last
    /// screen allows, for clients that cannot upload glyphs.
    pub fn restore_font(&mut self) -> Vec<Request> {
        match &mut self.font {
            Font::Standard(_) => Vec::new(),
            Font::Uploaded(_, cache) => cache.restore(),
        }
    }
}

/// Gives the glyphs of `screen` their slots. Returns its cells, and in rising order the codes whose
/// glyphs must be uploaded.
fn place(
    screen: &[Character],
    typeface: &mut Typeface,
    cache: &mut GlyphCache,
) -> (Vec<Cell>, Vec<u8>) {
    let mut cells = Vec::with_capacity(screen.len());
    // Each distinct character beyond ASCII, with the indices of its cells, in reading order.
    let mut others: Vec<(&Character, Vec<usize>)> = Vec::new();
    let mut numbers = HashMap::new();
    for (index, character) in screen.iter().enumerate() {
        if let &[code @ b' '..=b'~'] = character.text.as_bytes() {
            cells.push([code, character.colours]);
            continue;
        }
        cells.push([font::UNKNOWN, character.colours]);
        let number = *numbers.entry((character.text, character.is_wide)).or_insert(others.len());
        if number == others.len() {
            others.push((character, Vec::new()));
        }
        others[number].1.push(index);
    }
    let shapes: Vec<(Shape, Vec<usize>)> = others
        .into_iter()
        .filter_map(|(it, indices)| Some((typeface.draw(it.text, it.is_wide)?, indices)))
        .collect();
    let placement = cache.place(shapes.iter().map(|(shape, at)| (*shape, at.len())).collect());
    for (shape, indices) in shapes {
        let codes = shape.glyphs().iter().map(|glyph| placement.codes.get(glyph));
        let Some(codes) = codes.collect::<Option<Vec<_>>>() else { continue };
        for index in indices {
            cells[index..].iter_mut().zip(&codes).for_each(|(cell, code)| cell[0] = **code);
        }
    }
    (cells, placement.replaced)
}

/// Returns the requests that change the board's cells from `sent` to `cells`, and records that.
fn update(sent: &mut Vec<Cell>, cells: Vec<Cell>) -> Vec<Request> {
    let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
    for index in (0..cells.len()).filter(|&index| sent.get(index) != Some(&cells[index])) {
        match runs.last_mut() {
            Some(run)
                if index - run.end <= BRIDGED_GAP && index - run.start < MAX_CELLS_PER_REQUEST =>
            {
                run.end = index + 1;
            }
            _ => runs.push(index..index + 1),
        }
    }
    *sent = cells;
    runs.into_iter()
        .map(|run| Request::Cells { address: run.start as u16, cells: sent[run].to_vec() })
        .collect()
}
