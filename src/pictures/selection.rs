//! [`Selection`], the picture files that the user's mixture of files and folders stands for.

use std::fs;
use std::path::{Path, PathBuf};

use super::skipped::{Reason, Skipped};
use super::{order, room};
use crate::base::{Error, Result, interrupt};
use crate::signal::PictureFormat;

/// A file that is to become a slide.
#[derive(Clone)]
pub(super) struct Candidate {
    pub path: PathBuf,
    /// The index of the folder that it was found in, or `None` if the user named the file itself.
    pub folder: Option<usize>,
}

/// One of the user's folders.
struct Folder {
    path: PathBuf,
    /// The number of its files that may still turn out to be sound pictures.
    pictures: usize,
    skipped: Skipped,
}

/// The files of a slide show in their order, and what was left out of the folders.
#[derive(Default)]
pub(super) struct Selection {
    pub files: Vec<Candidate>,
    folders: Vec<Folder>,
}

impl Selection {
    /// Replaces each folder among `paths` with the files in it that look like pictures, in natural
    /// name order. Whoever then finds that one of those cannot be decoded must call [`Self::skip`].
    ///
    /// Fails if a folder has no picture, or if the folders have more than fit the flash.
    pub fn new(paths: &[PathBuf], format: &PictureFormat) -> Result<Self> {
        let mut selection = Self::default();
        for path in paths {
            match path.is_dir() {
                true => selection.add_folder(path)?,
                false => selection.files.push(Candidate { path: path.clone(), folder: None }),
            }
        }
        let most = room::most_slides(format) as usize;
        if selection.files.len() > most {
            selection.skip_damaged(most)?;
        }
        let count = selection.files.len();
        if !selection.folders.is_empty() && count > most {
            let folders = selection.folders.iter().map(|it| it.path.display().to_string());
            let hint = format!(
                "leave out at least {}: move them out of {}, or give --picture only the files that \
                 you want",
                count - most,
                folders.collect::<Vec<_>>().join(" or ")
            );
            return Err(room::too_many_pictures(count, format).hint(hint));
        }
        Ok(selection)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let paths = entries(folder).map_err(|cause| Error::io("read the folder", folder, cause))?;
        let (before, mut skipped) = (self.files.len(), Skipped::default());
        for path in paths {
            interrupt::check()?;
            match Reason::at_a_glance(&path) {
                Some(reason) => skipped.add(reason, path),
                None => self.files.push(Candidate { path, folder: Some(self.folders.len()) }),
            }
        }
        let pictures = self.files.len() - before;
        if pictures == 0 {
            return Err(no_picture(folder, &skipped));
        }
        self.folders.push(Folder { path: folder.to_owned(), pictures, skipped });
        Ok(())
    }

    /// Drops the folders' damaged pictures, in case the others then fit. Only decoding finds those.
    /// That is slow, so it stops as soon as more than `most` files are certain to stay.
    fn skip_damaged(&mut self, most: usize) -> Result<()> {
        let mut certain = self.files.iter().filter(|file| file.folder.is_none()).count();
        for file in std::mem::take(&mut self.files) {
            if let (Some(folder), true) = (file.folder, certain <= most) {
                if let Some(reason) = Reason::on_decoding(&file.path)? {
                    self.skip(folder, reason, &file.path)?;
                    continue;
                }
                certain += 1;
            }
            self.files.push(file);
        }
        Ok(())
    }

    /// Records that the picture at `path` is left out of the folder with this index. Fails if that
    /// leaves the folder with none.
    pub fn skip(&mut self, folder: usize, reason: Reason, path: &Path) -> Result<()> {
        let folder = &mut self.folders[folder];
        folder.skipped.add(reason, path.to_owned());
        folder.pictures -= 1;
        folder.skipped.sort();
        if folder.pictures == 0 { Err(no_picture(&folder.path, &folder.skipped)) } else { Ok(()) }
    }

    pub fn into_skipped(self) -> Skipped {
        let mut all = Skipped::default();
        self.folders.into_iter().for_each(|folder| all.extend(folder.skipped));
        all
    }
}

/// Returns every file that a selection of `paths` may read, so that no output overwrites one.
pub fn inputs(paths: &[PathBuf]) -> Vec<PathBuf> {
    let inside = paths.iter().flat_map(|path| entries(path).unwrap_or_default());
    paths.iter().cloned().chain(inside).collect()
}

/// Returns all that is in a folder, in natural name order.
fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>()?;
    order::sort(&mut paths);
    Ok(paths)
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
        let paths: Vec<PathBuf> = select(2).unwrap().files.into_iter().map(|it| it.path).collect();
        assert_eq!(paths, ["a.png", "b.png"].map(|it| folder.path().join(it)));
        assert!(select(1).is_err());
    }
}
