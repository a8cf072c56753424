//! [`Terminal`] emulates a VT100-style terminal, and turns its screen into the requests that update
//! the board's console.

use std::num::NonZeroU16;

use vt100::Color;

use crate::protocol::font::CodePage;
use crate::protocol::{Cell, ConsoleSize, MAX_CELLS_PER_REQUEST, Request};

/// The longest gap of unchanged character cells, between two changed ones, that an update of the
/// board's text console sends again because that is cheaper than starting another request.
const BRIDGED_GAP: usize = 4;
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

/// A terminal emulator of the console's size, which remembers the cells that the board already has.
pub struct Terminal {
    parser: vt100::Parser<QueryReplies>,
    code_page: CodePage,
    /// The cells that the board's console holds, row by row. It is empty until the first update.
    sent: Vec<Cell>,
}

impl Terminal {
    pub fn new(size: ConsoleSize) -> Self {
        let count = |n: u8| NonZeroU16::new(n.into()).unwrap_or(NonZeroU16::MIN);
        let (rows, columns) = (count(size.rows), count(size.columns));
        let parser = vt100::Parser::new_with_callbacks(rows, columns, 0, QueryReplies::default());
        Self { parser, code_page: CodePage::default(), sent: Vec::new() }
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

    /// Returns the requests that update the board's text console with the character cells that have
    /// changed since the last call. The first call writes every cell.
    pub fn changes(&mut self) -> Vec<Request> {
        let cells = self.cells();
        let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
        for index in (0..cells.len()).filter(|&index| self.sent.get(index) != Some(&cells[index])) {
            match runs.last_mut() {
                Some(run)
                    if index - run.end <= BRIDGED_GAP
                        && index - run.start < MAX_CELLS_PER_REQUEST =>
                {
                    run.end = index + 1;
                }
                _ => runs.push(index..index + 1),
            }
        }
        self.sent = cells;
        runs.into_iter()
            .map(|run| Request::Cells { address: run.start as u16, cells: self.sent[run].to_vec() })
            .collect()
    }

    /// Returns the emulated terminal's whole screen as character cells for the board's text
    /// console, row by row, with the cursor in inverse video.
    fn cells(&self) -> Vec<Cell> {
        let screen = self.parser.screen();
        let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
        let (row, column) = screen.cursor_position();
        let cursor = (!screen.hide_cursor()).then_some((row, column.min(columns - 1)));
        let places = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
        places
            .map(|place| match screen.cell(place.0, place.1) {
                Some(cell) => self.cell(cell, cursor == Some(place)),
                None => [b' ', GREY],
            })
            .collect()
    }

    /// Converts one of the emulator's cells to a glyph and two palette colours.
    fn cell(&self, cell: &vt100::Cell, under_cursor: bool) -> Cell {
        let mut fore = palette_index(cell.fgcolor()).unwrap_or(GREY);
        let mut back = palette_index(cell.bgcolor()).unwrap_or(0);
        if cell.bold() {
            fore |= BRIGHT;
        } else if cell.dim() {
            fore = if fore == GREY { BRIGHT } else { fore & !BRIGHT };
        }
        if fore == back && cell.fgcolor() != cell.bgcolor() {
            // Two different colours map to one of the sixteen, so change one to keep the text
            // legible.
            fore ^= BRIGHT;
        }
        if cell.inverse() != under_cursor {
            std::mem::swap(&mut fore, &mut back);
        }
        match cell.contents().chars().next().unwrap_or(' ') {
            ' ' => [b' ', back << 4 | GREY],
            character => [self.code_page.code(character), back << 4 | fore],
        }
    }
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
    use proptest::prelude::*;

    use super::*;
    use crate::protocol::BAUD;

    fn blank(columns: u8, rows: u8) -> Terminal {
        let mut screen = Terminal::new(ConsoleSize { columns, rows });
        screen.print(b"\x1b[?25l");
        screen.changes();
        screen
    }

    fn seconds_on_the_wire(requests: &[Request]) -> f64 {
        let bytes: usize = requests.iter().map(|request| request.framed(0x7e).len()).sum();
        10.0 * bytes as f64 / f64::from(BAUD)
    }

    #[test]
    fn only_changed_cells_are_sent() {
        let mut screen = blank(120, 33);
        assert_eq!(screen.changes(), []);
        screen.print(b"\x1b[2;3H\x1b[31;44mA\x1b[33;120H\x1b[0;1;7mB");
        let expected = [
            Request::Cells { address: 122, cells: vec![[b'A', 0x41]] },
            Request::Cells { address: 3959, cells: vec![[b'B', 0xf0]] },
        ];
        assert_eq!(screen.changes(), expected);
    }

    #[test]
    fn a_full_redraw_takes_under_200_ms_even_if_every_byte_is_escaped() {
        let mut screen = Terminal::new(ConsoleSize { columns: 120, rows: 33 });
        let usual = seconds_on_the_wire(&screen.changes());
        assert!((0.079..0.083).contains(&usual), "{usual}");
        screen.print(format!("\x1b[96;47m{}", "~".repeat(3960)).as_bytes());
        let worst = seconds_on_the_wire(&screen.changes());
        assert!((0.158..0.163).contains(&worst), "{worst}");
        println!("a full redraw takes {usual} s, and at most {worst} s");
    }

    #[test]
    fn scattered_changes_take_under_200_ms_too() {
        for gap in 1..12 {
            let mut screen = blank(120, 33);
            let unit = format!("\x1b[96;47m~\x1b[m{}", " ".repeat(gap));
            screen.print(unit.repeat(3960 / (gap + 1)).as_bytes());
            assert!(seconds_on_the_wire(&screen.changes()) < 0.2);
        }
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
        assert_eq!(blank(80, 25).print(b"\r\nabc\x1b[6n\x1b[c"), b"\x1b[2;4R\x1b[?6c");
    }

    proptest! {
        #[test]
        fn any_output_stays_on_the_screen(
            text in r"(\x1b\[[0-9;?]{0,5}[@-~]|\x1b[7-8Mc]|[\x08-\x0d]|漢|\PC){0,60}",
        ) {
            let mut screen = blank(4, 2);
            screen.print(text.as_bytes());
            for request in screen.changes() {
                let Request::Cells { address, cells } = request else { unreachable!() };
                prop_assert!(usize::from(address) + cells.len() <= 8);
            }
        }
    }
}
