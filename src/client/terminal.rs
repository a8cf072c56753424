//! [`Terminal`] emulates a VT100-style terminal, and gives its screen as the characters and colours
//! that the board's console should show.

use std::num::NonZeroU16;

use vt100::Color;

use crate::protocol::ConsoleSize;

/// The palette index of light grey, the default text colour.
const GREY: u8 = 7;
/// The bit of a palette index that selects the bright form of a colour. Alone, it is dark grey.
const BRIGHT: u8 = 8;

/// The bytes that the terminal must send back to the program, in reply to its queries for the
/// cursor's position and the terminal's type.
#[derive(Default)]
struct QueryReplies(Vec<u8>);

impl vt100::Callbacks for QueryReplies {
    fn unhandled_csi(
        &mut self,
        screen: &mut vt100::Screen,
        intermediate: Option<u8>,
        _: Option<u8>,
        parameters: &[&[u16]],
        command: char,
    ) {
        match (intermediate, parameters, command) {
            (None, [[6]], 'n') => {
                let (row, column) = screen.cursor_position();
                let column = (column + 1).min(screen.size().1.get());
                self.0.extend(format!("\x1b[{};{column}R", row + 1).bytes());
            }
            (None, [] | [[0]], 'c') => self.0.extend(b"\x1b[?6c"),
            _ => {}
        }
    }
}

/// What one cell of the console should show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character<'a> {
    /// A character, followed by its combining marks.
    pub text: &'a str,
    /// True if the character also covers the next cell, which then holds a space in its colours.
    pub is_wide: bool,
    /// The palette index of the foreground in the low four bits, and of the background above them.
    pub colours: u8,
}

/// A terminal emulator of the console's size.
pub struct Terminal {
    parser: vt100::Parser<QueryReplies>,
}

impl Terminal {
    pub fn new(size: ConsoleSize) -> Self {
        let count = |n: u8| NonZeroU16::new(n.into()).unwrap_or(NonZeroU16::MIN);
        let (rows, columns) = (count(size.rows), count(size.columns));
        let parser = vt100::Parser::new_with_callbacks(rows, columns, 0, QueryReplies::default());
        Self { parser }
    }

    /// Processes a program's output, and returns the terminal's replies to any queries in it.
    pub fn print(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.parser.process(bytes);
        std::mem::take(&mut self.parser.callbacks_mut().0)
    }

    /// Returns whether the program in the emulated terminal has asked for the cursor keys in their
    /// VT100 application form, such as `ESC O A`.
    pub fn application_cursor(&self) -> bool {
        self.parser.screen().application_cursor()
    }

    /// Returns the whole screen, row by row, with the cursor in inverse video.
    pub fn screen(&self) -> Vec<Character<'_>> {
        let screen = self.parser.screen();
        let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
        let (row, column) = screen.cursor_position();
        let cursor = (!screen.hide_cursor()).then_some((row, column.min(columns - 1)));
        let character = |row: u16, column: u16| {
            let space = |colours| Character { text: " ", is_wide: false, colours };
            let left = column.checked_sub(1).and_then(|left| screen.cell(row, left));
            let is_at = |column| cursor == Some((row, column));
            if let Some(wide) = left.filter(|left| left.is_wide()) {
                return space(colours(wide, is_at(column - 1) || is_at(column)));
            }
            let Some(cell) = screen.cell(row, column) else { return space(GREY) };
            let is_wide = cell.is_wide();
            let colours = colours(cell, is_at(column) || (is_wide && is_at(column + 1)));
            match cell.contents() {
                // A space's foreground cannot be seen, so a change to it need not be sent.
                "" | " " if !is_wide => space(colours & 0xf0 | GREY),
                text => Character { text, is_wide, colours },
            }
        };
        (0..rows).flat_map(|row| (0..columns).map(move |column| character(row, column))).collect()
    }
}

/// Returns the two palette colours of one of the emulator's cells, as [`Character`] holds them.
fn colours(cell: &vt100::Cell, under_cursor: bool) -> u8 {
    let mut fore = palette_index(cell.fgcolor()).unwrap_or(GREY);
    let mut back = palette_index(cell.bgcolor()).unwrap_or(0);
    if cell.bold() {
        fore |= BRIGHT;
    } else if cell.dim() {
        fore = if fore == GREY { BRIGHT } else { fore & !BRIGHT };
    }
    if fore == back && cell.fgcolor() != cell.bgcolor() {
        // Two different colours map to one of the sixteen, so change one to keep the text legible.
        fore ^= BRIGHT;
    }
    if cell.inverse() != under_cursor {
        std::mem::swap(&mut fore, &mut back);
    }
    back << 4 | fore
}

/// Maps a terminal colour to the console's 16-colour palette: the same hue, in the nearer of its
/// two intensities. Returns `None` for the terminal's default colour.
fn palette_index(colour: Color) -> Option<u8> {
    let rgb = match colour {
        Color::Default => return None,
        Color::Idx(index @ 0..16) => return Some(index),
        Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        Color::Idx(index) => [36, 6, 1]
            .map(|weight| (index - 16) / weight % 6)
            .map(|level| if level == 0 { 0 } else { 55 + 40 * level }),
        Color::Rgb(red, green, blue) => [red, green, blue],
    };
    let (least, most) = (rgb.into_iter().min()?, rgb.into_iter().max()?);
    if most - least < 48 {
        return Some(
            [0, BRIGHT, GREY, GREY | BRIGHT][(usize::from(least.midpoint(most)) + 42) / 85],
        );
    }
    let hue: u8 = (0..3).map(|bit| u8::from(rgb[bit] > least.midpoint(most)) << bit).sum();
    Some(if most > 0xd4 { hue | BRIGHT } else { hue })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_halves_of_a_wide_character_have_its_colours_and_its_cursor() {
        let mut terminal = Terminal::new(ConsoleSize { columns: 5, rows: 1 });
        terminal.print("\x1b[31;44m漢字\x1b[4G".as_bytes());
        let screen = terminal.screen();
        let cells = screen.iter().map(|it| (it.text, it.is_wide, it.colours));
        let expected =
            [("漢", true, 0x41), (" ", false, 0x41), ("字", true, 0x14), (" ", false, 0x14)];
        assert_eq!(Vec::from_iter(cells.take(4)), expected);
    }

    #[test]
    fn other_colours_keep_their_hue() {
        let colours =
            [196, 28, 21, 226, 16, 231, 240, 250].map(|index| palette_index(Color::Idx(index)));
        assert_eq!(colours, [9, 2, 12, 11, 0, 15, 8, 7].map(Some));
        assert_eq!(palette_index(Color::Rgb(0, 150, 160)), Some(6));
    }

    #[test]
    fn a_program_that_asks_where_the_cursor_is_gets_an_answer() {
        let mut terminal = Terminal::new(ConsoleSize { columns: 80, rows: 25 });
        assert_eq!(terminal.print(b"\r\nabc\x1b[6n\x1b[c"), b"\x1b[2;4R\x1b[?6c");
    }
}
