//! `flash.bin`: the bitstream and the pictures, as the board's flash is to hold them.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::checksum;
use crate::base::{Error, Result};
use crate::gateware::video::Stored;
use crate::plan::{PicturesRecord, Plan};

pub const FLASH_IMAGE: &str = "flash.bin";

/// The gateware reaches no further.
const LARGEST: u64 = 1 << 24;

/// The key `pictures` of a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReportedPictures {
    #[serde(flatten)]
    pub format: PicturesRecord,
    /// Each frame of an animation counts.
    pub stored: u32,
    pub flash_crc: String,
}

impl ReportedPictures {
    pub(super) fn new(plan: &Plan, stored: &Stored, image: &[u8]) -> Self {
        Self {
            format: plan.pictures_record(&stored.format),
            stored: stored.pictures,
            flash_crc: checksum(image),
        }
    }

    /// The folder's [`FLASH_IMAGE`], and why it is not the one that was built, if it is not.
    pub fn read_image(&self, folder: &Path) -> Result<(Vec<u8>, Option<String>)> {
        let (path, mut bytes) = (folder.join(FLASH_IMAGE), Vec::new());
        if !path.is_file() {
            return Err(Error::input(format!("{} is missing", path.display()))
                .detail("this build shows pictures from the flash")
                .hint("run `relight build` again"));
        }
        std::fs::File::open(&path)
            .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read", &path, cause))?;
        let damage = (checksum(&bytes) != self.flash_crc).then(|| {
            format!(
                "{FLASH_IMAGE} is damaged, or from another build: its checksum is not report.json's"
            )
        });
        Ok((bytes, damage))
    }
}

/// With an offset of 0, the FPGA keeps its bitstream elsewhere.
pub(super) fn flash_image(bitstream: &[u8], stored: &Stored) -> Result<Vec<u8>> {
    let offset = stored.format.offset as usize;
    let mut image = if offset == 0 { Vec::new() } else { bitstream.to_vec() };
    if image.len() > offset {
        return Err(Error::tool("the bitstream would overlap the pictures")
            .detail(format!("it has {} bytes, and they start at {offset}", image.len()))
            .hint("take the FPGA tools off PATH, so that relight uses the versions that it is tested with"));
    }
    image.resize(offset, 0xff);
    image.extend(&*stored.bytes);
    Ok(image)
}
