//! [`FlashImage`] keeps a simulated board's flash in a file, for `sim --serve --flash-image`.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::base::{Error, Result};
use crate::sim::flash::{ERASED, FlashChip};

/// The ways in which a flash begins if its first part is set aside for a bitstream: erased, with
/// the comment that opens an iCE40's or an ECP5's bitstream, or with an iCE40's preamble.
const BITSTREAM_STARTS: [&[u8]; 3] = [b"\xff\xff", b"\xff\x00", b"\x7e\xaa\x99\x7e"];

/// The marks of common types of file, each as its place in the file, its bytes and the type's name.
const OTHER_FILES: [(usize, &[u8], &str); 19] = [
    (0, b"\x89PNG", "a picture"),
    (0, b"\xff\xd8\xff", "a picture"),
    (0, b"GIF8", "a picture"),
    (0, b"II*\0", "a picture"),
    (0, b"MM\0*", "a picture"),
    (0, b"RIFF", "a picture or a recording"),
    (4, b"ftyp", "a picture or a recording"),
    (0, b"PK\x03\x04", "an archive"),
    (0, b"\x1f\x8b\x08", "an archive"),
    (0, b"\xfd7zXZ", "an archive"),
    (0, b"\x28\xb5\x2f\xfd", "an archive"),
    (0, b"7z\xbc\xaf", "an archive"),
    (0, b"Rar!", "an archive"),
    (4, b"1AY&SY", "an archive"),
    (257, b"ustar", "an archive"),
    (0, b"%PDF", "a document"),
    (0, b"SQLite", "a database"),
    (0, b"\x7fELF", "a program"),
    (0, b"\0\xff\xff\xff\xff\xff\xff\0", "an EDID"),
];

/// An open file that holds the bytes of a simulated flash, from address 0. It is locked until this
/// value is dropped.
pub struct FlashImage {
    file: File,
    path: PathBuf,
    /// The number of erased bytes that the file needs at its end to be as long as the flash.
    missing: usize,
}

impl FlashImage {
    /// Opens the image at `path` of a flash of `size` bytes, and returns it with all of those
    /// bytes.
    ///
    /// An absent or empty file is made, and is erased except for `initial` at `offset`, where the
    /// pictures start. A shorter file, such as a build's `flash.bin`, is the start of a flash whose
    /// rest is erased. Fails without changing the file if it is not a flash image, or is in use.
    pub fn open(path: &Path, size: u32, initial: &[u8], offset: u32) -> Result<(Self, Vec<u8>)> {
        let (size, offset) = (size as usize, offset as usize);
        let mut image = Self { file: open_locked(path)?, path: path.to_owned(), missing: 0 };
        let mut bytes = Vec::new();
        let read = (&image.file).take(size as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|cause| Error::io("read", path, cause))?;
        if bytes.is_empty() {
            bytes = vec![ERASED; size];
            let Some(place) = bytes.get_mut(offset..offset + initial.len()) else {
                return Err(Error::refused("the pictures do not fit in the simulated flash")
                    .detail(format!(
                        "they end at byte {}, and it has {size}",
                        offset + initial.len()
                    ))
                    .hint("give fewer pictures"));
            };
            place.copy_from_slice(initial);
            image.write_at(0, &bytes).inspect_err(|_| {
                // Half an image would pass for a whole one next time, but an empty one is made
                // anew.
                let _ = image.file.set_len(0);
            })?;
        } else if let Some(reason) = why_not_an_image(&bytes, size, offset) {
            return Err(refusal(path, &reason));
        }
        image.missing = size - bytes.len();
        bytes.resize(size, ERASED);
        Ok((image, bytes))
    }

    /// Writes each erase and program that `chip` has completed since the last call. They are
    /// written one by one and in their order, so if the process is killed, the file holds what the
    /// chip might hold after a power cut.
    pub fn save(&mut self, chip: &mut FlashChip) -> Result<()> {
        for change in chip.take_changes() {
            if self.missing > 0 {
                let end = self.file.seek(SeekFrom::End(0)).map_err(|cause| self.failure(cause))?;
                self.write_at(end, &vec![ERASED; self.missing])?;
                self.missing = 0;
            }
            self.write_at(change.start.into(), &change.bytes)?;
        }
        Ok(())
    }

    fn write_at(&self, address: u64, bytes: &[u8]) -> Result<()> {
        let mut file = &self.file;
        let written = file.seek(SeekFrom::Start(address)).and_then(|_| file.write_all(bytes));
        written.map_err(|cause| self.failure(cause))
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::io("write", &self.path, cause)
    }
}

/// Opens or makes the plain file at `path` for reading and writing, and locks it.
fn open_locked(path: &Path) -> Result<File> {
    match path.metadata() {
        Ok(it) if it.is_dir() => return Err(refusal(path, "it is a folder")),
        Ok(it) if !it.is_file() => return Err(refusal(path, "it is not a plain file")),
        Ok(it) if it.permissions().readonly() => return Err(refusal(path, "it is read-only")),
        _ => {}
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.map_err(|cause| Error::io("write", path, cause))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(refusal(path, "another simulated board has it open")
            .hint("stop that board, or give this one a file of its own")),
        Err(TryLockError::Error(cause)) => Err(Error::io("lock", path, cause)),
    }
}

/// Returns the reason why `bytes` cannot be the start of a flash of `size` bytes whose pictures
/// start at `offset`, or `None` if they can.
fn why_not_an_image(bytes: &[u8], size: usize, offset: usize) -> Option<String> {
    if let Some(name) = other_type(bytes) {
        return Some(format!("it holds {name}, which would be overwritten"));
    }
    if bytes.len() > size {
        return Some(format!("it is longer than the flash, which has {size} bytes"));
    }
    // Without a bitstream, the flash starts with the pictures' directory. That can begin with any
    // bytes, but erased ones pad its first entry or some later part.
    let is_plausible = match offset {
        0 => {
            bytes.get(11..16) == Some(&[ERASED; 5])
                || bytes.chunks_exact(16).any(|chunk| chunk == [ERASED; 16])
        }
        _ => BITSTREAM_STARTS.iter().any(|start| bytes.starts_with(start)),
    };
    (!is_plausible).then(|| "it holds something other than an image of this board's flash".into())
}

/// Returns the name of the type of file that `bytes` plainly are, if they are not a flash image.
fn other_type(bytes: &[u8]) -> Option<&'static str> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|it| it.starts_with(mark));
    let marked = OTHER_FILES.iter().find(|(at, mark, _)| has(*at, mark)).map(|it| it.2);
    // A BMP's mark is too short to trust alone, but the file's length follows it.
    let is_bmp = has(0, b"BM") && has(2, &(bytes.len() as u32).to_le_bytes());
    let is_text = || str::from_utf8(bytes).is_ok_and(|text| !text.contains('\0'));
    marked.or(is_bmp.then_some("a picture")).or_else(|| is_text().then_some("text"))
}

fn refusal(path: &Path, reason: &str) -> Error {
    Error::refused(format!("will not keep the simulated flash in {}", path.display()))
        .detail(reason)
        .hint("give --flash-image the name of a new file, or of a copy of a build's flash.bin")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::sim::flash::tests::master::SpiMaster;

    const SIZE: u32 = 0x4000;

    fn master(bytes: Vec<u8>) -> SpiMaster {
        SpiMaster::ready(FlashChip::new(0, bytes, None).writable(0..SIZE))
    }

    fn refusal_of(path: &Path, offset: u32) -> String {
        FlashImage::open(path, SIZE, &[], offset).err().expect("a refusal").to_string()
    }

    #[test]
    fn a_new_image_holds_the_initial_bytes_and_keeps_its_writes_across_restarts() {
        for (is_absent, offset) in [(true, 0x1000), (false, 0)] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("flash");
            if !is_absent {
                fs::write(&path, "").unwrap();
            }
            let (mut image, bytes) = FlashImage::open(&path, SIZE, &[1, 2], offset).unwrap();
            let mut expected = vec![0xff; SIZE as usize];
            expected[offset as usize..][..2].copy_from_slice(&[1, 2]);
            assert!(bytes == expected && fs::read(&path).unwrap() == expected);
            let mut master = master(bytes);
            master.write(0x02, 0x2001, &[7]);
            image.save(&mut master.chip).unwrap();
            drop(image);
            expected[0x2001] = 7;
            assert!(FlashImage::open(&path, SIZE, &[9], offset).unwrap().1 == expected);
        }
    }

    #[test]
    fn a_short_image_is_extended_only_when_it_is_first_written() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut expected = b"\xff\x00\x00\xff\x7e\xaa\x99\x7e".to_vec();
        fs::write(&file, &expected).unwrap();
        let (mut image, bytes) = FlashImage::open(file.path(), SIZE, &[1], 0x1000).unwrap();
        let mut master = master(bytes.clone());
        image.save(&mut master.chip).unwrap();
        assert_eq!(file.path().metadata().unwrap().len(), 8);
        expected.resize(SIZE as usize, 0xff);
        assert!(bytes == expected);
        master.write(0x02, 0x1000, &[7]);
        master.write(0x02, 0x1001, &[8]);
        image.save(&mut master.chip).unwrap();
        drop(image);
        expected[0x1000..0x1002].copy_from_slice(&[7, 8]);
        assert!(fs::read(&file).unwrap() == expected);
    }

    #[test]
    fn an_earlier_change_does_not_carry_the_bytes_of_a_later_one() {
        let mut master = master(vec![0; 0x1000]);
        master.write(0x20, 0, &[]);
        master.write(0x02, 0, &[7]);
        let firsts: Vec<u8> = master.chip.take_changes().iter().map(|it| it.bytes[0]).collect();
        assert_eq!(firsts, [0xff, 7]);
    }

    #[test]
    fn a_file_of_the_users_is_refused_and_left_alone() {
        let padded = |start: &[u8]| [start, &[0xff; 64]].concat();
        for (bytes, words) in [
            (padded(b"\x89PNG\r\n\x1a\n"), "it holds a picture"),
            (padded(b"\xff\xd8\xff\xe0"), "it holds a picture"),
            (padded(b"BM\x46\0\0\0"), "it holds a picture"),
            (padded(b"PK\x03\x04"), "it holds an archive"),
            (padded(&[&[0; 257][..], b"ustar"].concat()), "it holds an archive"),
            ("Grüße\n".into(), "it holds text"),
            (b"\xff\xfeh\0i\0".into(), "something other than an image"),
            (vec![0; SIZE as usize], "something other than an image"),
            (vec![0xff; SIZE as usize + 1], "longer than the flash, which has 16384 bytes"),
        ] {
            let file = tempfile::NamedTempFile::new().unwrap();
            fs::write(&file, &bytes).unwrap();
            for offset in [0, 0x1000] {
                let message = refusal_of(file.path(), offset);
                assert!(message.contains(words), "{message}");
            }
            assert!(fs::read(&file).unwrap() == bytes);
        }
    }

    #[test]
    fn a_folder_a_pipe_and_an_image_in_use_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        assert!(refusal_of(folder.path(), 0).contains("it is a folder"));
        #[cfg(target_os = "linux")]
        {
            let pipe = folder.path().join("pipe");
            rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
            assert!(refusal_of(&pipe, 0).contains("it is not a plain file"));
        }
        let path = folder.path().join("flash");
        let _first = FlashImage::open(&path, SIZE, &[], 0).unwrap();
        assert!(refusal_of(&path, 0).contains("another simulated board has it open"));
    }

    #[test]
    fn initial_bytes_that_do_not_fit_are_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let error = FlashImage::open(file.path(), SIZE, &[0; 2], SIZE - 1).err().unwrap();
        assert!(error.to_string().contains("they end at byte 16385"), "{error}");
    }
}
