//! Writes output files without destroying a user's work. Every file that relight writes is claimed
//! through [`Files`] and written through an [`Output`].
//!
//! A file appears whole or not at all. It never replaces an input of the same run. It replaces only
//! an empty file, or an earlier output of its own [`Kind`] that nobody has edited. A device or a
//! pipe, such as `/dev/stdout`, is written to directly.
//!
//! Earlier releases put no [seal] (a checksum comment) in their text files, so an edit
//! to one cannot be detected. Such a file is kept as a backup, unless it equals its replacement.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::interrupt::{self, SignalGuard};
use super::note::Note;
use super::seal::{self, Comment, Seal};

/// A type of output file, with the means to recognise an earlier file of that type.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// The name of this type of file in error messages, such as `a VCD from relight`.
    pub name: &'static str,
    /// Returns whether an existing file without a checksum comment is an earlier relight output of
    /// this file type. The arguments are the file's path and its first 16 KiB.
    pub recognises: fn(&Path, &[u8]) -> bool,
    /// The comment syntax in which a text file's checksum (its seal) is written. `None` for a kind
    /// that has no seal.
    pub seal: Option<Comment>,
}

/// The paths that one run reads and writes, tracked so that no output overwrites an input or
/// another output.
#[derive(Default)]
pub struct Files {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

impl Files {
    /// Starts tracking the files of a command that reads these `inputs`, so that no output
    /// overwrites them. The path `-` means standard input, which is protected too if it is
    /// redirected from a file.
    pub fn reading(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let resolve = |path: &Path| {
            if path == Path::new("-") { Path::new("/dev/stdin") } else { path }.canonicalize().ok()
        };
        let inputs = inputs.into_iter().filter_map(|path| resolve(path.as_ref())).collect();
        Self { inputs, outputs: Vec::new() }
    }

    /// Reserves the files called `names` in a `folder` that need not exist yet. It is for a build's
    /// folder, which keeps its own record of the files that relight may replace. Fails if one of
    /// them is an input.
    pub fn claim_in(&mut self, folder: &Path, names: &[&str]) -> Result<()> {
        for path in names.iter().map(|name| folder.join(name)) {
            self.check_not_an_input(&path)
                .map_err(|error| error.hint("give --out a folder that holds none of the inputs"))?;
            self.outputs.extend(resolve(&path));
        }
        Ok(())
    }

    fn check_not_an_input(&self, path: &Path) -> Result<()> {
        match path.canonicalize().is_ok_and(|file| self.inputs.contains(&file)) {
            true => Err(refusal(path, "it is an input of this run")),
            false => Ok(()),
        }
    }

    /// Checks that `path` may be written with a file of this `kind`, and reserves it. Call it
    /// before doing the work, so that a bad path wastes no time.
    pub fn claim(&mut self, path: &Path, kind: Kind) -> Result<Output> {
        let failed = |cause| Error::io("write", path, cause);
        if path.metadata().is_ok_and(|file| is_stream(file.file_type())) {
            return Ok(Output { path: path.to_owned(), file: None, backup: None, kind });
        }
        let file = resolve(path).map_err(failed)?;
        let backup = kind.seal.and_then(|_| backup_name(&file));
        let output = Output { path: path.to_owned(), file: Some(file.clone()), backup, kind };
        self.check_not_an_input(path)?;
        if self.outputs.contains(&file) {
            return Err(output.refusal("this run writes another output there"));
        }
        output.check_replaceable(&file)?;
        output.draft()?;
        self.outputs.push(file);
        Ok(output)
    }
}

/// An output path that has been checked and reserved for writing.
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    /// The file's canonical path, with every symbolic link resolved. `None` for a device or a pipe.
    file: Option<PathBuf>,
    /// The path to which an earlier output file without a checksum comment is moved, instead of
    /// being overwritten. No file had this path when the output's own path was reserved.
    backup: Option<PathBuf>,
    kind: Kind,
}

impl Output {
    /// Returns the output file's path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_stream(&self) -> bool {
        self.file.is_none()
    }

    pub fn would_replace(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.exists())
    }

    /// Returns the checksum of the existing file at this output's path, if that file is an earlier
    /// relight output of the same type but has no checksum comment of its own.
    pub fn unsealed_checksum(&self) -> Result<Option<u64>> {
        self.file.as_ref().map_or(Ok(None), |file| self.check_replaceable(file))
    }

    /// Returns a note that says where the earlier file was moved, if writing this output made a
    /// backup.
    pub fn backup_note(&self) -> Option<Note> {
        let backup = self.backup.as_ref().filter(|backup| backup.exists())?;
        Some(Note::source(format!(
            "The earlier {} had no checksum to show whether you had edited it, so it is kept as {}.",
            self.path.display(),
            backup.display()
        )))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        write_together(&[(self, bytes)])
    }

    /// Opens a temporary file in which to write a long output piece by piece; pass it to
    /// [`Self::finish`] at the end. It has no name, so nothing is left behind however the run ends.
    /// An output that is a device or a pipe is opened directly.
    pub fn draft(&self) -> Result<File> {
        match &self.file {
            Some(file) => tempfile::tempfile_in(folder_of(file)),
            None => File::options().write(true).open(&self.path),
        }
        .map_err(|cause| self.failure(cause))
    }

    /// Puts the contents of a temporary file from [`Self::draft`] at the output file's final path.
    pub fn finish(&self, mut draft: File) -> Result<()> {
        if self.is_stream() {
            return Ok(());
        }
        draft.rewind().map_err(|cause| self.failure(cause))?;
        let staged = self.stage(draft)?;
        staged.map_or(Ok(()), StagedFile::replace).map_err(|cause| self.failure(cause))
    }

    pub fn failure(&self, cause: io::Error) -> Error {
        Error::io("write", &self.path, cause)
    }

    pub fn refusal(&self, reason: impl AsRef<str>) -> Error {
        refusal(&self.path, reason.as_ref())
    }

    /// Writes `contents` to a temporary file that is ready to replace the output file. A device or
    /// a pipe is written at once instead, and the result is `None`.
    fn stage(&self, mut contents: impl Read + Seek) -> Result<Option<StagedFile>> {
        let failed = |cause| self.failure(cause);
        let Some(file) = &self.file else {
            return io::copy(&mut contents, &mut self.draft()?).map(|_| None).map_err(failed);
        };
        // Check again: a run can be long, and the file may have appeared since it was claimed.
        let unsealed = self.check_replaceable(file)?;
        let Some(comment) = self.kind.seal else {
            return StagedFile::new(file, &mut contents).map(Some).map_err(failed);
        };
        let (checksum, mut sealed) = seal::sealed(contents, comment).map_err(failed)?;
        let mut staged = StagedFile::new(file, &mut sealed).map_err(failed)?;
        if unsealed.is_some_and(|earlier| earlier != checksum) {
            let free = self.backup.clone().filter(|name| name.symlink_metadata().is_err());
            let taken = || self.refusal("it already exists, and no name is free for a copy of it");
            staged.backup = Some(free.ok_or_else(taken)?);
        }
        Ok(Some(staged))
    }

    /// Checks that an output may overwrite `file`. Returns the existing file's checksum if it is a
    /// text file without a checksum comment.
    fn check_replaceable(&self, file: &Path) -> Result<Option<u64>> {
        let Ok(metadata) = file.symlink_metadata() else { return Ok(None) };
        let reason = if metadata.is_dir() {
            "it is a folder"
        } else if metadata.is_symlink() {
            "it is a link that leads nowhere"
        } else if !metadata.is_file() {
            "it is not a plain file"
        } else {
            let unsealed = if metadata.len() > 0 { self.check_contents(file)? } else { None };
            if !metadata.permissions().readonly() {
                return Ok(unsealed);
            }
            "it is read-only"
        };
        Err(self.refusal(reason))
    }

    fn check_contents(&self, file: &Path) -> Result<Option<u64>> {
        let unreadable = |cause| Error::io("read", &self.path, cause);
        let (mut contents, mut start) = (File::open(file).map_err(unreadable)?, Vec::new());
        (&mut contents).take(16 << 10).read_to_end(&mut start).map_err(unreadable)?;
        let seal = self.kind.seal.map(|comment| seal::inspect(start.chain(contents), comment));
        let unsealed = match seal.transpose().map_err(unreadable)? {
            Some(Seal::Intact) => return Ok(None),
            Some(Seal::Absent(checksum)) => Some(checksum),
            Some(Seal::Broken) => {
                let name = self.kind.name;
                return Err(self
                    .refusal(format!("it has changed since relight wrote it, or is not {name}")));
            }
            None => None,
        };
        if (self.kind.recognises)(file, &start) {
            return Ok(unsealed);
        }
        let name = self.kind.name;
        Err(self.refusal(format!("it already exists, and holds something other than {name}")))
    }
}

fn refusal(path: &Path, reason: &str) -> Error {
    Error::refused(format!("will not write {}", path.display()))
        .detail(reason)
        .hint("choose another file name, or move that file away")
}

/// Writes several files that belong together. No old file is replaced until all the new ones are on
/// the disk.
pub fn write_together(files: &[(&Output, &[u8])]) -> Result<()> {
    let _signal_guard = interrupt::defer();
    let all_staged = files.iter().map(|&(output, bytes)| output.stage(io::Cursor::new(bytes)));
    for (staged, (output, _)) in all_staged.collect::<Result<Vec<_>>>()?.into_iter().zip(files) {
        staged.map_or(Ok(()), StagedFile::replace).map_err(|cause| output.failure(cause))?;
    }
    Ok(())
}

/// A complete file under a temporary name, in the same folder as the target that it will be renamed
/// to.
pub struct StagedFile {
    file: tempfile::NamedTempFile,
    target: PathBuf,
    /// The path to which an existing file is moved before the new file takes its place, if the old
    /// one is to be kept.
    backup: Option<PathBuf>,
    _signal_guard: SignalGuard,
}

impl StagedFile {
    pub fn new(target: &Path, contents: &mut impl Read) -> io::Result<Self> {
        let _signal_guard = interrupt::defer();
        // Unlike `tempfile`'s default, this gives the file the user's usual permissions.
        let mut file = tempfile::Builder::new()
            .prefix(".relight-part")
            .make_in(folder_of(target), |path| File::create_new(path))?;
        io::copy(contents, file.as_file_mut())?;
        // Some file systems report a full disk only now.
        file.as_file().sync_data()?;
        Ok(Self { file, target: target.to_owned(), backup: None, _signal_guard })
    }

    fn replace(self) -> io::Result<()> {
        if let Ok(old) = self.target.metadata() {
            self.file.as_file().set_permissions(old.permissions())?;
        }
        if let Some(backup) = &self.backup {
            fs::rename(&self.target, backup)?;
        }
        self.file.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }

    /// Renames the file to its target path, and fails if a file already exists there.
    pub fn add(self) -> io::Result<()> {
        self.file.persist_noclobber(&self.target).map(drop).map_err(|failure| failure.error)
    }
}

/// Returns the first of `FILE.bak`, `FILE.bak2` and so on that does not exist yet.
fn backup_name(file: &Path) -> Option<PathBuf> {
    let name = |number: u32| {
        let mut name = file.as_os_str().to_owned();
        name.push(if number == 1 { ".bak".to_owned() } else { format!(".bak{number}") });
        PathBuf::from(name)
    };
    (1..100).map(name).find(|name| name.symlink_metadata().is_err())
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Returns the canonical path of a file. The file need not exist yet, but its folder must.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|cause| {
        let absolute = std::path::absolute(path)?;
        let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        match (absolute.parent(), absolute.file_name()) {
            (Some(folder), Some(name)) if !names_a_folder => Ok(folder.canonicalize()?.join(name)),
            _ => Err(cause),
        }
    })
}

#[cfg(unix)]
fn is_stream(kind: fs::FileType) -> bool {
    use std::os::unix::fs::FileTypeExt;
    kind.is_char_device() || kind.is_fifo() || kind.is_socket()
}

#[cfg(not(unix))]
fn is_stream(kind: fs::FileType) -> bool {
    !kind.is_file() && !kind.is_dir()
}
