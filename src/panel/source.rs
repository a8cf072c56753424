//! Where a description comes from: a built-in name, a file or standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::built_in::built_in_names;
use super::description::Panel;
use super::display::Display;
use super::{built_in, import, text, toml_file};
use crate::base::{Error, Result, misspelt};

const SIZE_LIMIT_MIB: u64 = 32;

impl Panel {
    /// Reads what `--panel` takes: a built-in name such as `b156hw01`, the path of a file, or `-`
    /// for standard input.
    pub fn load(argument: &str) -> Result<Self> {
        load_display(argument, None)
    }

    /// Reads an EDID (binary, or a dump in text), a devicetree node, a modeline or a TOML panel
    /// file. Fails if `contents` describes several displays.
    pub fn parse(contents: impl AsRef<[u8]>) -> Result<Self> {
        import::read(contents.as_ref(), None)
    }

    /// Its name, which may come from a user's file and hold any character.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// As a commented TOML panel file, which [`Panel::parse`] reads back.
    pub fn to_toml(&self) -> String {
        toml_file::to_toml(self)
    }
}

/// Like [`Panel::load`], with a choice, from 0, among the displays of a file that holds several.
pub fn load_display(argument: &str, display: Option<usize>) -> Result<Panel> {
    if let Some(panel) = built_in(argument) {
        return import::choose(vec![Display::only(Ok(panel))], display);
    }
    let (origin, bytes) = match argument {
        "-" => ("standard input", read_limited(io::stdin().lock())),
        path => (path, File::open(path).and_then(read_limited)),
    };
    let bytes = bytes.map_err(|cause| unreadable(origin, &cause))?;
    import::read(&bytes, display).map_err(|error| error.detail(format!("in {origin}")))
}

/// Whether a file is a panel in relight's TOML, even one with a mistake in it.
pub fn is_panel_file(path: &Path) -> bool {
    let bytes = File::open(path).and_then(read_limited);
    bytes.is_ok_and(|bytes| toml_file::is_recognised(&text::decode(&bytes)))
}

fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let limit = SIZE_LIMIT_MIB << 20;
    let mut bytes = Vec::new();
    if source.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

fn unreadable(origin: &str, cause: &io::Error) -> Error {
    let names = built_in_names();
    match cause.kind() {
        io::ErrorKind::NotFound => {
            let meant = misspelt(&text::excerpt(origin), names.iter().copied());
            Error::input(format!("no built-in panel and no file is named `{origin}`"))
                .detail(format!("built in: {}", names.join(", ")))
                .hint(if let Some(nearest) = meant {
                    format!("if you meant {nearest}, say so; for another panel, give its EDID")
                } else {
                    format!("give the path of {}", import::KINDS)
                })
        }
        io::ErrorKind::FileTooLarge => Error::input(format!("{origin} is too large"))
            .detail(format!("the size limit of a panel description is {SIZE_LIMIT_MIB} MiB"))
            .hint("cut it down to the part that describes the panel"),
        _ => Error::io("read", Path::new(origin), cause),
    }
}
