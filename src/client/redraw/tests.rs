//! Tests of redrawing, against a model of the board's cells and font.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::client::terminal::Terminal;
use crate::protocol::font::{BLANK, Glyph};
use crate::protocol::{BAUD, ConsoleSize};

/// The number of slots that are neither the blank, printable ASCII nor ♦.
const ROOM: usize = 256 - 1 - 95 - 1;

/// A board's memories, as docs/protocol.md describes them.
#[derive(Clone)]
struct Board {
    font: Vec<Glyph>,
    cells: Vec<Cell>,
}

impl Board {
    fn new(size: ConsoleSize) -> Self {
        let cells = vec![[0; 2]; usize::from(size.columns) * usize::from(size.rows)];
        Self { font: font::standard(), cells }
    }

    fn carry_out(&mut self, request: &Request) {
        let (memory, address, pairs) = match request {
            Request::Cells { address, cells } => (&mut self.cells[..], address, cells),
            Request::Glyphs { address, rows } => {
                (self.font.as_flattened_mut().as_chunks_mut().0, address, rows)
            }
            _ => panic!("{request:?} is not for the console"),
        };
        assert!(pairs.len() <= MAX_CELLS_PER_REQUEST);
        memory[usize::from(*address)..][..pairs.len()].copy_from_slice(pairs);
    }

    fn shown(&self) -> Vec<Glyph> {
        self.cells.iter().map(|cell| self.font[usize::from(cell[0])]).collect()
    }

    /// Returns the characters of the standard font whose slots hold something else.
    fn replaced(&self) -> String {
        let slots = font::characters().zip(font::standard()).zip(&self.font);
        slots.filter(|((_, standard), held)| standard != *held).map(|((it, _), _)| it).collect()
    }
}

/// One run of `relight console` on a [`Board`].
struct Console {
    terminal: Terminal,
    redrawer: Redrawer,
    board: Board,
}

impl Console {
    fn new(columns: u8, rows: u8) -> Self {
        let size = ConsoleSize { columns, rows };
        let mut console = Self::on(Board::new(size), size, true);
        console.print("");
        console
    }

    fn on(board: Board, size: ConsoleSize, can_upload: bool) -> Self {
        let mut terminal = Terminal::new(size);
        terminal.print(b"\x1b[?25l");
        Self { terminal, redrawer: Redrawer::new(can_upload), board }
    }

    /// Prints `text`, redraws, and returns the requests. It checks that no cell shows anything but
    /// its old glyph, its new one or a blank in the meantime, even if a batch runs backwards.
    fn print(&mut self, text: &str) -> Vec<Request> {
        self.terminal.print(text.as_bytes());
        let batches = self.redrawer.redraw(&self.terminal.screen());
        let (before, mut backwards) = (self.board.clone(), self.board.clone());
        let mut forwards = before.clone();
        batches.iter().flatten().for_each(|request| self.board.carry_out(request));
        let (before, after) = (before.shown(), self.board.shown());
        for batch in &batches {
            for (first, last) in batch.iter().zip(batch.iter().rev()) {
                forwards.carry_out(first);
                backwards.carry_out(last);
                for shown in [forwards.shown(), backwards.shown()] {
                    for (i, glyph) in shown.iter().enumerate() {
                        assert!([&before[i], &after[i], &BLANK].contains(&glyph), "cell {i}");
                    }
                }
            }
        }
        batches.concat()
    }

    fn replace_screen(&mut self, text: &str) -> Vec<Request> {
        self.print(&format!("\x1b[H\x1b[J{text}"))
    }

    fn leave(mut self) -> Board {
        self.redrawer.restore_font().iter().for_each(|request| self.board.carry_out(request));
        self.board
    }

    /// Returns the characters that the board shows as ♦, and checks that it shows all the others
    /// as the typeface draws them.
    fn diamonds(&self) -> String {
        let (mut typeface, shown) = (Typeface::default(), self.board.shown());
        let (screen, diamond) = (self.terminal.screen(), font::standard()[0x7f]);
        let (mut diamonds, mut index) = (String::new(), 0);
        while let Some(character) = screen.get(index) {
            let cells = &shown[index..][..1 + usize::from(character.is_wide)];
            let padded = |glyphs: &[Glyph]| [glyphs, &[BLANK]].concat()[..cells.len()].to_vec();
            let shape = typeface.draw(character.text, character.is_wide);
            if shape.is_none_or(|shape| cells != padded(shape.glyphs())) {
                assert_eq!(cells, padded(&[diamond]), "{character:?}");
                diamonds += character.text;
            }
            index += cells.len();
        }
        diamonds
    }
}

/// Returns `count` different braille patterns, none of them blank, after skipping `first`.
fn braille(first: usize, count: usize) -> String {
    ('\u{2801}'..='\u{28ff}').skip(first).take(count).collect()
}

fn uploads(requests: &[Request]) -> usize {
    let glyphs = |request: &Request| match request {
        Request::Glyphs { rows, .. } => rows.len() / 8,
        _ => 0,
    };
    requests.iter().map(glyphs).sum()
}

fn seconds_on_the_wire(requests: &[Request]) -> f64 {
    let bytes: usize = requests.iter().map(|request| request.framed(0x7e).len()).sum();
    10.0 * bytes as f64 / f64::from(BAUD)
}

/// Returns the seconds on the wire that it takes to draw `text` on a blank 120x33 console.
fn seconds_to_draw(text: &str) -> f64 {
    let mut terminal = Terminal::new(ConsoleSize { columns: 120, rows: 33 });
    let mut redrawer = Redrawer::new(true);
    redrawer.redraw(&terminal.screen());
    terminal.print(text.as_bytes());
    seconds_on_the_wire(&redrawer.redraw(&terminal.screen()).concat())
}

#[test]
fn only_changed_cells_are_sent() {
    let mut console = Console::new(120, 33);
    assert_eq!(console.print(""), []);
    let expected = [
        Request::Cells { address: 122, cells: vec![[b'A', 0x41]] },
        Request::Cells { address: 3959, cells: vec![[b'B', 0xf0]] },
    ];
    assert_eq!(console.print("\x1b[2;3H\x1b[31;44mA\x1b[33;120H\x1b[0;1;7mB"), expected);
}

#[test]
fn a_full_redraw_takes_under_200_ms_even_if_every_byte_is_escaped() {
    let usual = seconds_to_draw(&"x".repeat(3960));
    assert!((0.079..0.083).contains(&usual), "{usual}");
    let worst = seconds_to_draw(&format!("\x1b[96;47m{}", "~".repeat(3960)));
    assert!((0.158..0.163).contains(&worst), "{worst}");
    let with_glyphs = seconds_to_draw(&braille(0, ROOM).repeat(25));
    assert!(with_glyphs < 0.12, "{with_glyphs}");
    println!("a full redraw takes {usual} s, at most {worst} s, and {with_glyphs} s with glyphs");
}

#[test]
fn scattered_changes_take_under_200_ms_too() {
    for gap in 1..12 {
        let unit = format!("\x1b[96;47m~\x1b[m{}", " ".repeat(gap));
        assert!(seconds_to_draw(&unit.repeat(3960 / (gap + 1))) < 0.2);
    }
}

#[test]
fn a_board_that_cannot_take_glyphs_is_sent_none_and_shows_diamonds() {
    let size = ConsoleSize { columns: 24, rows: 1 };
    let mut console = Console::on(Board::new(size), size, false);
    assert_eq!(uploads(&console.print("Привет ⣿⣶ αβγ łąż 漢e\u{301}")), 0);
    assert_eq!(console.redrawer.restore_font(), []);
    let standard: Vec<char> = font::characters().collect();
    let text = console.board.cells.iter().map(|cell| standard[usize::from(cell[0])]);
    assert_eq!(String::from_iter(text).trim_end(), "♦♦♦♦♦♦ ♦♦ ♦♦♦ ł♦♦ ♦ e");
}

#[test]
fn a_glyph_is_uploaded_once_and_the_standard_ones_keep_their_codes() {
    let mut console = Console::new(24, 1);
    assert_eq!(uploads(&console.print("é─ЖЖ⣿漢")), 6);
    assert_eq!((console.board.cells[0][0], console.board.cells[1][0]), (0xe9, 0x01));
    console.replace_screen("other");
    assert_eq!(uploads(&console.replace_screen("漢⣿Ж─é")), 0);
    assert_eq!(console.diamonds(), "");
}

#[test]
fn rare_glyphs_give_way_first_then_common_ones_and_last_the_lines() {
    let replaced = |count| {
        let mut console = Console::new(80, 2);
        console.print(&braille(0, count));
        console.board.replaced()
    };
    assert!(!replaced(66).contains(['é', 'ü', 'ß', '°', '…', '─', '█']), "{}", replaced(66));
    assert!(replaced(128).contains('é') && !replaced(128).contains(['─', '█', '▉']));
    assert!(replaced(ROOM).contains('─') && !replaced(ROOM).contains(|c: char| c.is_ascii()));
}

#[test]
fn diamonds_appear_only_when_a_screen_has_more_glyphs_than_fit_and_go_to_the_rarest() {
    let mut console = Console::new(80, 5);
    let ascii = String::from_iter(' '..='~');
    console.print(&format!("{ascii}{}", braille(0, ROOM)));
    assert_eq!(console.diamonds(), "");
    // What is on the panel keeps its slot.
    console.print("ЖЖЖ");
    assert_eq!(console.diamonds(), "ЖЖЖ");
    console.replace_screen(&format!("{}Я漢ЖЖ", braille(0, ROOM - 1)));
    assert_eq!(console.diamonds(), "Я漢");
    // One free slot is not enough for two halves, so it goes to the next character.
    console.replace_screen(&format!("{}漢漢Я", braille(0, ROOM - 1)));
    assert_eq!(console.diamonds(), "漢漢");
}

#[test]
fn a_screen_whose_glyphs_all_change_shows_no_wrong_one_in_between() {
    let mut console = Console::new(80, 2);
    for first in [0, 96, 20, 90] {
        console.replace_screen(&braille(first, ROOM));
        assert_eq!(console.diamonds(), "");
    }
}

#[test]
fn slots_that_are_on_the_panel_are_spared_while_others_are_free() {
    let mut console = Console::new(80, 1);
    let codes = |console: &Console| BTreeSet::from_iter(console.board.cells.iter().map(|it| it[0]));
    console.replace_screen(&braille(0, 60));
    let before = codes(&console);
    console.replace_screen(&braille(60, 60));
    assert_eq!(Vec::from_iter(before.intersection(&codes(&console))), [&b' ']);
}

#[test]
fn leaving_restores_every_slot_that_the_last_screen_does_not_use() {
    let mut console = Console::new(80, 2);
    console.print(&braille(0, ROOM));
    console.replace_screen("plain");
    console.replace_screen("Жук é─");
    let shown = console.board.shown();
    let board = console.leave();
    assert_eq!((board.replaced().chars().count(), board.shown()), (3, shown));
}

#[test]
fn the_next_console_mends_what_a_killed_one_left() {
    let size = ConsoleSize { columns: 80, rows: 2 };
    let mut killed = Console::new(80, 2);
    killed.print(&braille(0, ROOM));
    // Another program may even have replaced ASCII.
    killed.board.font[usize::from(b'a')] = [0x55; 16];
    let mut next = Console::on(killed.board, size, true);
    next.print("a é ─ ⠁ Ж");
    assert_eq!(next.diamonds(), "");
    let board = next.leave();
    assert_eq!(board.replaced().chars().count(), 2);
    let mut last = Console::on(board, size, true);
    last.print("");
    assert_eq!(last.leave().replaced(), "");
}

#[test]
fn a_console_that_has_drawn_nothing_leaves_the_font_alone() {
    assert_eq!(Redrawer::new(true).restore_font(), []);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]
    #[test]
    fn any_output_stays_on_the_screen_and_is_drawn_rightly(
        texts in prop::collection::vec(
            r"(\x1b\[[0-9;?]{0,5}[@-~]|\x1b[7-8Mc]|[\x08-\x0d]|漢|[\u{300}-\u{36f}\u{fe0f}]|\PC){0,40}",
            6,
        ),
    ) {
        let mut console = Console::new(4, 2);
        for text in texts {
            console.print(&text);
            console.diamonds();
        }
    }
}
