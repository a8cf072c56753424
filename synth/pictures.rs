//! Makes and reads `flash.bin`, the image of the board's flash that holds the bitstream and the
//! stored pictures.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::checksum;
use crate::base::{Error, Result};
use crate::gateware::source::Stored;
use crate::plan::{PicturesRecord, Plan};
use crate::signal::PictureFormat;

pub const FLASH_IMAGE: &str = "flash.bin";

/// The size in bytes of the largest flash image: all that the gateware's 24-bit addresses reach.
const MAX_IMAGE_BYTES: u64 = 1 << 24;

/// The description of a build's stored pictures, under the key `pictures` in `report.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReportedPictures {
    #[serde(flatten)]
    pub format: PicturesRecord,
    /// The number of pictures in the flash. Each frame of an animation counts as one.
    pub stored: u32,
    /// The CRC-64/XZ of the build's flash image, `flash.bin`, in hexadecimal.
    pub flash_crc: String,
    /// The address at which the pictures' area ends, if the running design can write that area.
    #[serde(default)]
    pub writable_end: Option<u32>,
}

impl ReportedPictures {
    pub(super) fn new(plan: &Plan, stored: &Stored, image: &[u8], has_host: bool) -> Self {
        Self {
            writable_end: has_host.then(|| stored.format.area().end),
            format: plan.pictures_record(&stored.format),
            stored: stored.pictures,
            flash_crc: checksum(image),
        }
    }

    /// Returns the format of the pictures that can be sent to the running design, if any can.
    pub fn writable_format(&self) -> Option<PictureFormat> {
        let PicturesRecord { width, height, row_bytes, offset, .. } = self.format;
        let format = PictureFormat { width, height, row_bytes, offset, end: self.writable_end? };
        format.is_possible().then_some(format)
    }

    /// Reads the flash image, [`FLASH_IMAGE`], from a build's `folder`. Returns its bytes, and a
    /// sentence that describes the damage if its checksum is not the one in the build's report.
    pub fn read_image(&self, folder: &Path) -> Result<(Vec<u8>, Option<String>)> {
        let (path, mut bytes) = (folder.join(FLASH_IMAGE), Vec::new());
        if !path.is_file() {
            return Err(Error::input(format!("{} is missing", path.display()))
                .detail("this build shows pictures from the flash")
                .hint("run `relight build` again"));
        }
        std::fs::File::open(&path)
            .and_then(|file| file.take(MAX_IMAGE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read", &path, cause))?;
        let damage = (checksum(&bytes) != self.flash_crc).then(|| {
            format!(
                "{FLASH_IMAGE} is damaged, or from another build: its checksum is not report.json's"
            )
        });
        Ok((bytes, damage))
    }
}

/// Returns the flash's contents: the bitstream, erased bytes up to the pictures' offset, and the
/// pictures. An offset of 0 means that the FPGA keeps its bitstream in another flash, so it is left
/// out.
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
