//! [`Selection`], the picture files that the user's mixture of files and folders stands for.

use std::fs;
use std::path::{Path, PathBuf};

use super::album;
use super::skipped::{Reason, Skipped};
use crate::base::{Error, Result, interrupt};
use crate::signal::PictureFormat;

/// The files of a slide show in their order, and what was left out of the folders.
pub struct Selection {
    pub files: Vec<PathBuf>,
    pub skipped: Skipped,
}

impl Selection {
    /// Replaces each folder among `paths` with its pictures, in natural name order. A file that is
    /// named itself is never skipped, so reading it later fails if it is not a sound picture.
    ///
    /// Fails if a folder has no picture, or if the folders have more than fit the flash.
    pub fn new(paths: &[PathBuf], format: &PictureFormat) -> Result<Self> {
        let most = album::most_slides(format) as usize;
        let named = paths.iter().filter(|path| !path.is_dir()).count();
        let mut selection = Self { files: Vec::new(), skipped: Skipped::default() };
        let mut found = 0;
        for path in paths {
            if !path.is_dir() {
                selection.files.push(path.clone());
                continue;
            }
            let (pictures, skipped) = pictures_in(path, most.saturating_sub(named + found))?;
            if pictures.is_empty() {
                return Err(no_picture(path, &skipped));
            }
            found += pictures.len();
            selection.files.extend(pictures);
            selection.skipped.extend(skipped);
        }
        let count = selection.files.len();
        if found > 0 && count > most {
            let folders = paths.iter().filter(|path| path.is_dir());
            let folders: Vec<String> = folders.map(|path| path.display().to_string()).collect();
            let hint = format!(
                "leave out at least {}: move them out of {}, or give --picture only the files that \
                 you want",
                count - most,
                folders.join(" or ")
            );
            return Err(album::too_many_pictures(count, format).hint(hint));
        }
        Ok(selection)
    }
}

/// Returns every file that a selection of `paths` may read, so that no output overwrites one.
pub fn inputs(paths: &[PathBuf]) -> Vec<PathBuf> {
    let inside = paths.iter().flat_map(|path| entries(path).unwrap_or_default());
    paths.iter().cloned().chain(inside).collect()
}

/// Returns the pictures in a folder, and its other entries. Only decoding shows whether a picture
/// is damaged. That is slow, so it stops as soon as there are more sound pictures than `room`.
fn pictures_in(folder: &Path, room: usize) -> Result<(Vec<PathBuf>, Skipped)> {
    let (mut pictures, mut skipped) = (Vec::new(), Skipped::default());
    let entries = entries(folder).map_err(|cause| Error::io("read the folder", folder, cause))?;
    for path in entries {
        interrupt::check()?;
        let reason = match Reason::at_a_glance(&path) {
            None if pictures.len() <= room => Reason::on_decoding(&path)?,
            reason => reason,
        };
        match reason {
            Some(reason) => skipped.add(reason, path),
            None => pictures.push(path),
        }
    }
    Ok((pictures, skipped))
}

/// Returns all that is in a folder, in natural name order.
fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>()?;
    // The whole path settles ties, so that the order never depends on the file system.
    paths.sort_by_cached_key(|path| (natural_key(path), path.clone()));
    Ok(paths)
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

fn no_picture(folder: &Path, skipped: &Skipped) -> Error {
    let error =
        Error::input(format!("{} holds no picture that relight can read", folder.display()));
    let error = skipped.notes(false).iter().fold(error, |error, note| {
        // A line break in a file's name must not begin another line of detail.
        error.detail(crate::base::printable(note.text()))
    });
    error.hint(skipped.cure())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::tests::with_capacity;

    #[test]
    fn a_folder_that_fits_exactly_without_its_damaged_picture_is_accepted() {
        let format = crate::plan::testing::for_built_in("b101ew05").picture_format().unwrap();
        let folder = tempfile::tempdir().unwrap();
        let whole = fs::read(crate::pictures::tests::sample("plain.png")).unwrap();
        for (name, lost) in [("a.png", 0), ("b.png", 0), ("c.png", 30)] {
            fs::write(folder.path().join(name), &whole[..whole.len() - lost]).unwrap();
        }
        let select = |capacity| {
            Selection::new(&[folder.path().to_owned()], &with_capacity(format, capacity))
        };
        assert_eq!(select(2).unwrap().files, ["a.png", "b.png"].map(|it| folder.path().join(it)));
        assert!(select(1).is_err());
    }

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
