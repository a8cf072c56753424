//! Tests of the typeface's coverage and of its shapes.

use std::collections::HashSet;

use super::*;

fn glyph(typeface: &mut Typeface, text: impl ToString) -> Glyph {
    match typeface.draw(&text.to_string(), false) {
        Some(Shape::Narrow(glyph)) => glyph,
        other => panic!("{:?} is drawn as {other:?}", text.to_string()),
    }
}

#[test]
fn each_letter_of_an_alphabet_has_a_glyph_of_its_own() {
    let mut typeface = Typeface::default();
    for alphabet in [
        String::from_iter(('Ѐ'..='џ').chain(['Ґ', 'ґ'])),
        String::from_iter(('Ά'..='ώ').filter(|c| c.is_alphabetic())),
        String::from_iter(('Ā'..='ſ').chain('Ș'..='ț')),
        String::from_iter('⠀'..='⣿'),
        String::from_iter('─'..='▟'),
    ] {
        let mut seen = HashMap::new();
        let twin = |letter| Some((letter, seen.insert(glyph(&mut typeface, letter), letter)?));
        assert_eq!(Vec::from_iter(alphabet.chars().filter_map(twin)), []);
    }
}

#[test]
fn cyrillic_letters_are_not_drawn_as_the_latin_ones_of_their_handwritten_forms() {
    let mut typeface = Typeface::default();
    let latin = HashSet::<Glyph>::from_iter(('a'..='z').map(|c| glyph(&mut typeface, c)));
    assert!("итпдг".chars().all(|letter| !latin.contains(&glyph(&mut typeface, letter))));
}

#[test]
fn capitals_of_every_script_share_a_baseline_and_leave_a_gap() {
    let mut typeface = Typeface::default();
    for letter in "HЁЙЖШЮЇΆΩΞŴ".chars() {
        let glyph = glyph(&mut typeface, letter);
        assert_eq!(glyph.iter().rposition(|&row| row != 0), Some(11), "{letter}");
        assert!(glyph.iter().all(|row| row & 1 == 0), "{letter}");
    }
}

#[test]
fn braille_dots_are_where_unicode_numbers_them() {
    let mut typeface = Typeface::default();
    // Dots 1, 2, 3 and 7 run down the left, and 4, 5, 6 and 8 down the right.
    for (patterns, dots) in [("⠁⠂⠄⡀", 0x60), ("⠈⠐⠠⢀", 0x06), ("⠉⠒⠤⣀", 0x66)]
    {
        for (row, pattern) in patterns.chars().enumerate() {
            let mut expected = BLANK;
            expected[4 * row + 1..][..2].fill(dots);
            assert_eq!(glyph(&mut typeface, pattern), expected, "{pattern}");
        }
    }
}

#[test]
fn lines_and_quadrants_join_their_neighbours() {
    let mut typeface = Typeface::default();
    let mut draw = |character| glyph(&mut typeface, character);
    for (upper, lower) in [('╭', '│'), ('│', '╯'), ('╔', '║'), ('┃', '┗'), ('╤', '│'), ('╷', '┼')]
    {
        assert_eq!(draw(upper)[15], draw(lower)[0], "{upper} above {lower}");
    }
    for (left, right) in [('╭', '─'), ('─', '╯'), ('╔', '═'), ('━', '┓'), ('╟', '─')]
    {
        assert_eq!(draw(left).map(|row| row & 1), draw(right).map(|row| row >> 7), "{left}{right}");
    }
    assert_eq!(draw('▚'), [[0xf0; 8], [0x0f; 8]].concat()[..]);
}

#[test]
fn a_combining_mark_stands_clear_of_its_letter_and_an_invisible_one_is_left_out() {
    let mut typeface = Typeface::default();
    let mut draw = |text| glyph(&mut typeface, text);
    let (plain, acute, dotted) = (draw("e"), draw("e\u{301}"), draw("e\u{323}"));
    assert!(acute[4..] == plain[4..] && acute[3] != 0);
    assert!(dotted[..13] == plain[..13] && dotted[13] != 0);
    assert_eq!(draw("i\u{301}")[..4], acute[..4]);
    assert_eq!(draw("E\u{301}")[..2], acute[2..4]);
    assert_ne!(draw("И\u{306}"), draw("и\u{306}"));
    assert_eq!(draw("e\u{200d}\u{fe0e}"), plain);
}

#[test]
fn a_wide_character_has_two_halves_and_only_a_symbol_is_squeezed_into_one() {
    let mut typeface = Typeface::default();
    // The character for "one" is a single level stroke.
    let Some(Shape::Wide([left, right])) = typeface.draw("一", true) else { panic!() };
    assert_eq!((left[7], right[7] | 1), (0xff, 0xff));
    assert_ne!(glyph(&mut typeface, '✔'), BLANK);
    assert_eq!(typeface.draw("क", false), None);
    assert_eq!(typeface.draw("\u{10fffd}", false), None);
}
