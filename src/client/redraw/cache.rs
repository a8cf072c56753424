//! [`GlyphCache`] decides which glyph each of the 256 slots of the board's font holds. A slot's
//! number is the code by which a cell shows it.

use std::collections::{HashMap, HashSet};

use crate::client::typeface::Shape;
use crate::protocol::font::{self, Glyph};
use crate::protocol::{MAX_CELLS_PER_REQUEST, Request};

/// The characters of the standard font, beyond ASCII and lines and blocks, that text most often
/// has.
const COMMON: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßÀÄÅÇÉÖØÜ\u{a0}°±µ£€«»‘’“”…•·↑↓→←■";
/// The number of pairs of rows in a glyph. The serial protocol addresses the font by such pairs.
const PAIRS: usize = size_of::<Glyph>() / 2;

/// How much a slot's standard glyph would be missed by a client that cannot upload glyphs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Rare,
    Common,
    /// A line or a block, of which full-screen programs draw their frames and graphs.
    Graphic,
    /// The blank, printable ASCII or ♦. No other glyph ever takes its place.
    Fixed,
}

struct Slot {
    standard: Glyph,
    worth: Worth,
    /// The glyph that the board has here. It is `None` until it is written, because an earlier run
    /// may have left anything.
    held: Option<Glyph>,
    /// The number of the last screen that used this slot, counted from 1.
    last_used: u64,
}

pub struct GlyphCache {
    slots: Vec<Slot>,
    /// The glyphs that need no slot of their own, each with its code.
    fixed: HashMap<Glyph, u8>,
    /// The number of screens that have been loaded.
    screens: u64,
}

/// Where the glyphs of one screen are.
pub struct Placement {
    /// The code of each glyph that has a slot.
    pub codes: HashMap<Glyph, u8>,
    /// The codes, in rising order, whose glyphs must be uploaded first.
    pub replaced: Vec<u8>,
}

impl Default for GlyphCache {
    fn default() -> Self {
        let slot = |(code, (character, standard)): (usize, (char, Glyph))| {
            let worth = match code {
                0 | 0x20..=0x7f => Worth::Fixed,
                1..0x20 => Worth::Graphic,
                _ if COMMON.contains(character) => Worth::Common,
                _ => Worth::Rare,
            };
            Slot { standard, worth, held: None, last_used: 0 }
        };
        let slots: Vec<Slot> =
            font::characters().zip(font::standard()).enumerate().map(slot).collect();
        let fixed = slots.iter().zip(0..=u8::MAX).filter(|(slot, _)| slot.worth == Worth::Fixed);
        let fixed = fixed.map(|(slot, code)| (slot.standard, code)).collect();
        Self { slots, fixed, screens: 0 }
    }
}

impl GlyphCache {
    /// Finds slots for the next screen, which has each of `shapes` in the given number of places.
    /// A shape that does not fit has a glyph without a code.
    pub fn place(&mut self, shapes: Vec<(Shape, usize)>) -> Placement {
        let held: HashMap<Glyph, u8> =
            self.replaceable().filter_map(|code| Some((self.slot(code).held?, code))).collect();
        let mut codes = self.fixed.clone();
        let mut missing = Vec::new();
        for glyph in self.that_fit(shapes, &held) {
            match held.get(&glyph) {
                Some(&code) => _ = codes.insert(glyph, code),
                None => missing.push(glyph),
            }
        }
        let taken: HashSet<u8> = codes.values().copied().collect();
        let mut free: Vec<u8> = self.replaceable().filter(|code| !taken.contains(code)).collect();
        // A slot that the panel still shows comes last, since its cells must be blanked first.
        free.sort_by_key(|&code| {
            (self.is_shown(code), self.slot(code).worth, self.slot(code).last_used)
        });
        // A standard glyph goes to its own slot if that is free, which is right for every client.
        let mut moves = Vec::new();
        missing.retain(|&glyph| {
            let home = free.iter().position(|&code| self.slot(code).standard == glyph);
            moves.extend(home.map(|index| (free.remove(index), glyph)));
            home.is_none()
        });
        moves.extend(free.into_iter().zip(missing));
        moves.sort();

        self.screens += 1;
        for &(code, glyph) in &moves {
            self.slots[usize::from(code)].held = Some(glyph);
            codes.insert(glyph, code);
        }
        for &code in codes.values() {
            self.slots[usize::from(code)].last_used = self.screens;
        }
        Placement { codes, replaced: moves.into_iter().map(|(code, _)| code).collect() }
    }

    /// Returns the glyphs of as many `shapes` as fit, apart from the fixed ones. Shapes that are
    /// already `held` come first, so that a crowded screen does not flicker, and then the most
    /// frequent.
    fn that_fit(&self, mut shapes: Vec<(Shape, usize)>, held: &HashMap<Glyph, u8>) -> Vec<Glyph> {
        shapes.sort_by_cached_key(|(shape, places)| {
            let is_missing = shape
                .glyphs()
                .iter()
                .any(|glyph| !self.fixed.contains_key(glyph) && !held.contains_key(glyph));
            (is_missing, std::cmp::Reverse(*places))
        });
        let room = self.replaceable().count();
        let mut glyphs = Vec::new();
        for (shape, _) in shapes {
            let before = glyphs.len();
            for glyph in shape.glyphs() {
                if !self.fixed.contains_key(glyph) && !glyphs.contains(glyph) {
                    glyphs.push(*glyph);
                }
            }
            if glyphs.len() > room {
                glyphs.truncate(before);
            }
        }
        glyphs
    }

    /// Returns the requests that write the fixed glyphs, unless they have been written already.
    pub fn write_fixed(&mut self) -> Vec<Request> {
        self.write_standard(|cache, code| cache.slot(code).worth == Worth::Fixed)
    }

    /// Returns the requests that give every slot its standard glyph again, apart from the slots
    /// that the last screen uses. That also mends whatever an earlier run left behind.
    pub fn restore(&mut self) -> Vec<Request> {
        self.write_standard(|cache, code| !cache.is_shown(code))
    }

    fn write_standard(&mut self, is_chosen: fn(&Self, u8) -> bool) -> Vec<Request> {
        let is_standard = |code| self.slot(code).held == Some(self.slot(code).standard);
        let codes: Vec<u8> =
            (0..=u8::MAX).filter(|&code| is_chosen(self, code) && !is_standard(code)).collect();
        for &code in &codes {
            let slot = &mut self.slots[usize::from(code)];
            slot.held = Some(slot.standard);
        }
        self.uploads(&codes)
    }

    /// Returns the requests that send the board the glyphs of `codes`, which are in rising order.
    pub fn uploads(&self, codes: &[u8]) -> Vec<Request> {
        let runs = codes.chunk_by(|code, next| code + 1 == *next);
        runs.flat_map(|run| run.chunks(MAX_CELLS_PER_REQUEST / PAIRS))
            .map(|run| {
                let glyphs: Vec<Glyph> =
                    run.iter().flat_map(|&code| self.slot(code).held).collect();
                let rows = glyphs.as_flattened().as_chunks().0.to_vec();
                Request::Glyphs { address: PAIRS as u16 * u16::from(run[0]), rows }
            })
            .collect()
    }

    fn slot(&self, code: u8) -> &Slot {
        &self.slots[usize::from(code)]
    }

    fn replaceable(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&code| self.slot(code).worth != Worth::Fixed)
    }

    /// Returns whether the last screen may use the slot. Before the first, the board still has the
    /// cells of an earlier run, which may use any.
    fn is_shown(&self, code: u8) -> bool {
        self.slot(code).last_used == self.screens
    }
}
