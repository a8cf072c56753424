//! Decides which entries of a folder of pictures are left out, and tells the user why.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use image::ImageFormat;

use super::file::{self, FORMATS, Signature, Target};
use super::order;
use crate::base::{Error, ErrorKind, Note, Result, shell};

/// The most files that one note names, unless it is asked for all of them.
const MOST_NAMED: usize = 3;

/// Why an entry of a folder is left out. The variants are in the order in which they are reported.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// The file is a picture in the format of this name, which relight cannot read.
    Unsupported(String),
    Damaged,
    /// The file's format is a supported one, but its size or its variant is not.
    Undecodable,
    Unreadable,
    NotAPicture,
    Subfolder,
    Hidden,
}

impl Reason {
    /// Returns the reason to skip an entry that its name or its first bytes show.
    pub fn at_a_glance(path: &Path) -> Option<Self> {
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            return Some(Self::Hidden);
        }
        match path.metadata() {
            Ok(entry) if entry.is_dir() => return Some(Self::Subfolder),
            // Opening a pipe would wait for a writer.
            Ok(entry) if !entry.is_file() => return Some(Self::NotAPicture),
            _ => {}
        }
        let mut start = Vec::new();
        let read = |file: File| file.take(Signature::BYTES as u64).read_to_end(&mut start);
        if File::open(path).and_then(read).is_err() {
            return Some(Self::Unreadable);
        }
        let is_named_as_one = ImageFormat::from_path(path).is_ok_and(|it| it.reading_enabled());
        match Signature::of(&start) {
            Signature::Supported(_) => None,
            Signature::Unsupported(format) => Some(Self::Unsupported(format)),
            Signature::Unknown if is_named_as_one => Some(Self::Damaged),
            Signature::Unknown => Some(Self::NotAPicture),
        }
    }

    /// Decodes a picture, and returns the reason to skip it if that fails.
    pub fn on_decoding(path: &Path) -> Result<Option<Self>> {
        let (fit, background) = Default::default();
        let target = Target { size: [1, 1], fit, background, room: 0 };
        let read = file::read(path, target, |_| crate::base::interrupt::check());
        read.err().map(Self::of_error).transpose()
    }

    /// Returns the reason to skip a picture whose decoding ended in `error`. An interruption is no
    /// such reason, and is passed on.
    pub fn of_error(error: Error) -> Result<Self> {
        Ok(match error.kind() {
            ErrorKind::Interrupted => return Err(error),
            ErrorKind::Io => Self::Unreadable,
            ErrorKind::Refused => Self::Undecodable,
            _ => Self::Damaged,
        })
    }

    /// Returns whether the user probably meant such a file to be shown.
    fn is_a_loss(&self) -> bool {
        !matches!(self, Self::NotAPicture | Self::Subfolder | Self::Hidden)
    }

    /// Describes `count` entries that were skipped for this reason.
    fn describe(&self, count: usize) -> String {
        let (s, are) = if count == 1 { ("", "is") } else { ("s", "are") };
        match self {
            Self::Unsupported(format) => {
                format!("{format} file{s}, which relight cannot read (export as JPEG or PNG)")
            }
            Self::Damaged => format!("damaged picture{s}"),
            Self::Undecodable => {
                format!("picture{s} that {are} too large, or of a kind that relight cannot decode")
            }
            Self::Unreadable => format!("file{s} that could not be read"),
            Self::NotAPicture if count == 1 => "file that is not a picture".into(),
            Self::NotAPicture => "files that are not pictures".into(),
            Self::Subfolder => format!("subfolder{s}"),
            Self::Hidden => format!("hidden file{s}"),
        }
    }
}

/// The entries of the folders that are not shown, grouped by the reason.
#[derive(Clone, Default)]
pub struct Skipped(BTreeMap<Reason, Vec<PathBuf>>);

impl Skipped {
    pub(super) fn add(&mut self, reason: Reason, path: PathBuf) {
        self.0.entry(reason).or_default().push(path);
    }

    /// Puts each reason's entries in the order in which their folder lists them.
    pub(super) fn sort(&mut self) {
        self.0.values_mut().for_each(|paths| order::sort(paths));
    }

    pub(super) fn extend(&mut self, other: Self) {
        for (reason, paths) in other.0 {
            self.0.entry(reason).or_default().extend(paths);
        }
    }

    /// Returns each entry's path, with a few words on why it was left out.
    pub fn entries(&self) -> impl Iterator<Item = (&Path, String)> {
        let each =
            |(reason, paths): (&Reason, &'_ Vec<PathBuf>)| vec![reason.describe(1); paths.len()];
        self.0.values().flatten().map(PathBuf::as_path).zip(self.0.iter().flat_map(each))
    }

    /// Returns one note for each reason, which is a warning if a picture is lost. It names the
    /// first few files, or all of them if `names_all`.
    pub fn notes(&self, names_all: bool) -> Vec<Note> {
        let note = |(reason, paths): (&Reason, &Vec<PathBuf>)| {
            let count = paths.len();
            let named = if names_all { count } else { count.min(MOST_NAMED) };
            let names: Vec<_> = paths[..named].iter().map(|it| it.display().to_string()).collect();
            let more = match count - named {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            let (what, names) = (reason.describe(count), names.join(", "));
            let note = Note::source(format!("skipped {count} {what}: {names}{more}"));
            if reason.is_a_loss() { note.warning() } else { note }
        };
        self.0.iter().map(note).collect()
    }

    /// Returns the next step for a user whose folder has nothing but these entries.
    pub(super) fn cure(&self) -> String {
        let step = |(reason, paths): (&Reason, &Vec<PathBuf>)| match reason {
            Reason::Unsupported(_) => Some("export the pictures as JPEG or PNG".to_owned()),
            Reason::Damaged | Reason::Undecodable | Reason::Unreadable => Some(format!(
                "name one of the files to learn what is wrong with it: --picture {}",
                shell::path(&paths[0])
            )),
            Reason::Subfolder => Some(format!(
                "relight does not look into subfolders, so name them, such as --picture {}",
                shell::path(&paths[0])
            )),
            Reason::NotAPicture | Reason::Hidden => None,
        };
        let usual =
            || format!("put pictures in it, or name another folder; relight reads {FORMATS}");
        self.0.iter().find_map(step).unwrap_or_else(usual)
    }
}
