//! The natural order of file names, in which `img2.jpg` comes before `IMG10.jpg`.

use std::path::{Path, PathBuf};

pub fn sort(paths: &mut [PathBuf]) {
    // The whole path settles ties, so that the order never depends on the file system.
    paths.sort_by_cached_key(|path| (natural_key(path), path.clone()));
}

/// A piece of a file's name. Numbers sort before words, and by their value.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    /// The count of a number's digits and those digits, without leading zeros. No number is too
    /// long to compare in this way.
    Number(usize, String),
    Word(String),
}

/// Returns a sort key that ignores letter case and puts `img2` before `img10`. It leaves out the
/// extension, so that `img.jpg` comes before `img (2).jpg`.
fn natural_key(path: &Path) -> Vec<Piece> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let stem: Vec<char> = stem.chars().collect();
    let piece = |run: &[char]| {
        let text = String::from_iter(run);
        let digits = text.trim_start_matches('0');
        match run[0].is_ascii_digit() {
            true => Piece::Number(digits.len(), digits.to_owned()),
            false => Piece::Word(text),
        }
    };
    stem.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_by_the_value_of_their_numbers_in_any_letter_case() {
        let expected = [
            "9.png",
            "10.png",
            "2024-9-30.jpg",
            "2024-10-01.jpg",
            "img.jpg",
            "IMG1.png",
            "img2.jpg",
            "Img003.jpg",
            "img10.jpg",
            "IMG10a.jpg",
            "img99999999999999999999999.jpg",
            "img100000000000000000000000.jpg",
            "img (2).jpg",
            "img (10).jpg",
            "Zoo.jpg",
        ];
        let mut names = expected;
        names.reverse();
        names.sort_by_key(|name| natural_key(name.as_ref()));
        assert_eq!(names, expected);
    }
}
