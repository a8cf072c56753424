//! The messages of the serial protocol in docs/protocol.md: each [`Request`], and the replies
//! [`Description`] and [`Status`].

use super::flash::{FlashCommand, StoreDescription};
use super::hdlc;
use super::link_status::LinkStatus;
use super::numbers::{VERSION, command, picture, result};
use super::slides::{NO_FLASH_CURE, SlideStatus};
use crate::base::{Error, Result};
use crate::signal::{LinkRate, Pattern};

/// The most character cells of the text console that the host sends to the board in one serial
/// request.
pub const MAX_CELLS_PER_REQUEST: usize = 120;
const MAGIC: &[u8; 2] = b"RL";
const MAX_NAME_BYTES: usize = 64;

/// One character cell of the console: the glyph's code, then a byte with the foreground colour in
/// its low four bits and the background colour in its high four.
pub type Cell = [u8; 2];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Describe,
    Status,
    Picture(PictureSource),
    Colour([u8; 3]),
    Brightness(u8),
    Power(bool),
    Edid(u16),
    Cells {
        address: u16,
        cells: Vec<Cell>,
    },
    /// Shows the stored slide with this number, counted from 0.
    Slide(u8),
    /// Replaces rows of the console's font. Pair number `8 * code + n` holds rows `2 * n` and
    /// `2 * n + 1` of the glyph `code`, and `address` is the number of the first pair.
    Glyphs {
        address: u16,
        rows: Vec<[u8; 2]>,
    },
    Flash(FlashCommand),
}

impl Request {
    /// Returns whether the command with this number can change what the panel shows.
    pub fn changes_pixels(number: u8) -> bool {
        use command::{CELLS, COLOUR, GLYPHS, PICTURE, SLIDE};
        matches!(number, PICTURE | COLOUR | CELLS | SLIDE | GLYPHS)
    }

    /// Returns the request as the bytes to send on the serial line: an HDLC frame that starts with
    /// `tag`, the byte by which the reply is matched to it.
    pub fn framed(&self, tag: u8) -> Vec<u8> {
        hdlc::encode(&[vec![tag], self.encode()].concat())
    }

    /// Returns the request's command byte followed by its arguments, without framing.
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Self::Describe => vec![command::DESCRIBE],
            Self::Status => vec![command::STATUS],
            Self::Picture(source) => vec![command::PICTURE, source.number()],
            Self::Colour([red, green, blue]) => vec![command::COLOUR, *red, *green, *blue],
            Self::Brightness(percent) => vec![command::BRIGHTNESS, *percent],
            Self::Slide(number) => vec![command::SLIDE, *number],
            Self::Power(on) => vec![command::POWER, u8::from(*on)],
            Self::Edid(address) => [&[command::EDID][..], &address.to_le_bytes()].concat(),
            Self::Cells { address, cells } => {
                [&[command::CELLS][..], &address.to_le_bytes(), cells.as_flattened()].concat()
            }
            Self::Glyphs { address, rows } => {
                [&[command::GLYPHS][..], &address.to_le_bytes(), rows.as_flattened()].concat()
            }
            Self::Flash(command) => command.encode(),
        }
    }
}

/// Returns the `data` of a board's serial reply if its result byte, `reply`, reports success, and
/// otherwise an error that explains the result.
pub fn outcome(reply: u8, data: Vec<u8>) -> Result<Vec<u8>> {
    const WIRING: &str = "check ddc_scl, ddc_sda, their pull-ups and the EEPROM's supply \
                          against `relight wiring`";
    const REBUILD: &str = "build and flash the gateware again with this version of relight";
    let (summary, detail, hint) = match reply ^ result::REPLY {
        result::DONE => return Ok(data),
        result::NOT_OFFERED => {
            ("the board refused the command", "its build does not have it", REBUILD)
        }
        result::WRONG_LENGTH => {
            ("the board refused the command", "it expects other arguments", REBUILD)
        }
        result::OUT_OF_RANGE => {
            ("the board refused the command", "the value is out of its range", REBUILD)
        }
        result::UNPOWERED => (
            "cannot read the EDID",
            "the panel's power went off",
            "run the command again, and leave the board's button alone",
        ),
        result::NO_EEPROM => {
            ("cannot read the EDID", "no EEPROM answers at I2C address 0x50", WIRING)
        }
        result::SCL_STUCK => {
            ("cannot read the EDID", "the I2C clock line (SCL) is stuck low", WIRING)
        }
        result::SDA_STUCK => {
            ("cannot read the EDID", "the I2C data line (SDA) is stuck low", WIRING)
        }
        result::NO_FLASH => ("cannot reach the board's flash", "no flash answers", NO_FLASH_CURE),
        result::FLASH_PROTECTED => (
            "the board's flash is write-protected",
            "it ignored an erase or a write, and the design never changes its protection bits",
            "store the pictures with `relight build --picture FILE` and `relight flash --unprotect`, \
             or clear those bits with a flash programmer",
        ),
        result::FLASH_TIMEOUT => (
            "the board's flash did not finish in 4 s",
            "either the flash stays busy, or the video clock that drives it has stopped",
            "see whether `relight ctl status` says locked, then unplug the board and plug it in again",
        ),
        _ => ("the board refused the command", "its reason is not one of this version's", REBUILD),
    };
    Err(Error::device(summary).detail(detail).hint(hint))
}

/// The source of the picture that a board sends to its panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureSource {
    Pattern(Pattern),
    Colour,
    Console,
    OwnPixels,
    Stored,
    /// A picture source whose number this version of relight does not know.
    Other(u8),
}

impl PictureSource {
    pub fn number(self) -> u8 {
        match self {
            Self::Pattern(pattern) => pattern as u8,
            Self::Colour => picture::COLOUR,
            Self::Console => picture::CONSOLE,
            Self::OwnPixels => picture::OWN_PIXELS,
            Self::Stored => picture::STORED,
            Self::Other(number) => number,
        }
    }

    fn from_number(number: u8) -> Self {
        let patterns = Pattern::all().iter().map(|&pattern| Self::Pattern(pattern));
        let mut known =
            patterns.chain([Self::Colour, Self::Console, Self::OwnPixels, Self::Stored]);
        known.find(|source| source.number() == number).unwrap_or(Self::Other(number))
    }

    pub fn name(self) -> String {
        match self {
            Self::Pattern(pattern) => pattern.name(),
            Self::Colour => "colour".into(),
            Self::Console => "console".into(),
            Self::OwnPixels => "own".into(),
            Self::Stored => "pictures".into(),
            Self::Other(number) => format!("number {number}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VideoMode {
    pub width: u16,
    pub height: u16,
    pub h_total: u16,
    pub v_total: u16,
    pub pixel_clock_hz: u32,
}

impl VideoMode {
    pub fn refresh_hz(&self) -> f64 {
        f64::from(self.pixel_clock_hz) / (f64::from(self.h_total) * f64::from(self.v_total))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConsoleSize {
    pub columns: u8,
    pub rows: u8,
}

/// A board's reply to [`Request::Describe`]: the properties that are fixed when its gateware is
/// built.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    pub panel: String,
    /// The build's video mode, or `None` if it has no video.
    pub mode: Option<VideoMode>,
    pub console: Option<ConsoleSize>,
    /// The number of test patterns in the build. They are that many variants from the start of
    /// [`Pattern`].
    pub patterns: u8,
    pub min_brightness: u8,
    pub max_brightness: u8,
    pub own_pixels: bool,
    pub edid: bool,
    pub displayport: bool,
    pub stored_pictures: bool,
    /// Whether the serial protocol's `edid` command can also read the eDP panel's DPCD registers.
    pub dpcd: bool,
    /// The eDP link's rate and number of lanes. Only eDP builds with video report them.
    pub main_link: Option<(LinkRate, u8)>,
    /// Whether the host can replace the glyphs of the console's font.
    pub glyphs: bool,
    /// The format and place of the stored pictures, if the host can write them.
    pub store: Option<StoreDescription>,
    /// True if the reply ends before the byte that says so, as that of an earlier release does.
    pub predates_writer: bool,
}

impl Description {
    pub fn encode(&self) -> Vec<u8> {
        let features = u8::from(self.edid)
            | u8::from(self.own_pixels) << 1
            | u8::from(self.displayport) << 2
            | u8::from(self.stored_pictures) << 3
            | u8::from(self.dpcd) << 4
            | self.main_link.map_or(0, |(rate, lanes)| {
                u8::from(rate == LinkRate::Rbr) << 5 | (lanes.ilog2() as u8 + 1) << 6
            });
        let mut bytes = MAGIC.to_vec();
        bytes.extend([VERSION, features, self.patterns, self.min_brightness]);
        bytes.extend(self.console.map_or([0, 0], |size| [size.columns, size.rows]));
        let sizes = self.mode.map_or([0; 4], |m| [m.width, m.height, m.h_total, m.v_total]);
        bytes.extend(sizes.map(u16::to_le_bytes).as_flattened());
        bytes.extend(self.mode.map_or(0, |mode| mode.pixel_clock_hz).to_le_bytes());
        let whole = (0..=MAX_NAME_BYTES).rev().find_map(|length| self.panel.get(..length));
        let name = whole.unwrap_or_default();
        bytes.push(name.len() as u8);
        bytes.extend(name.as_bytes());
        let more_features = u8::from(self.glyphs) | u8::from(self.store.is_some()) << 1;
        bytes.extend([self.max_brightness, more_features]);
        bytes.extend(self.store.iter().flat_map(StoreDescription::encode));
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let version = bytes.strip_prefix(MAGIC).and_then(<[u8]>::first).ok_or_else(malformed)?;
        if *version != VERSION {
            return Err(Error::device("the board speaks another version of the protocol")
                .detail(format!("it has version {version}; this relight has version {VERSION}"))
                .hint("use the relight that built its gateware, or build and flash again"));
        }
        let (fixed, rest) = bytes.split_first_chunk::<21>().ok_or_else(malformed)?;
        let name = rest.get(..usize::from(fixed[20])).ok_or_else(malformed)?;
        let word = |at: usize| u16::from_le_bytes([fixed[at], fixed[at + 1]]);
        let mode = VideoMode {
            width: word(8),
            height: word(10),
            h_total: word(12),
            v_total: word(14),
            pixel_clock_hz: u32::from(word(16)) | u32::from(word(18)) << 16,
        };
        let console = ConsoleSize { columns: fixed[6], rows: fixed[7] };
        let after_name = &rest[name.len()..];
        let more_features = after_name.get(1).copied().unwrap_or(0);
        let store = (more_features & 2 != 0)
            .then(|| StoreDescription::decode(&after_name[2..]).ok_or_else(malformed));
        Ok(Self {
            store: store.transpose()?,
            predates_writer: after_name.len() < 2,
            panel: String::from_utf8_lossy(name).into_owned(),
            mode: (mode.h_total > 0 && mode.v_total > 0).then_some(mode),
            console: (console.columns > 0 && console.rows > 0).then_some(console),
            patterns: fixed[4],
            min_brightness: fixed[5],
            max_brightness: after_name.first().copied().unwrap_or(100),
            glyphs: more_features & 1 != 0,
            edid: fixed[3] & 1 != 0,
            own_pixels: fixed[3] & 2 != 0,
            displayport: fixed[3] & 4 != 0,
            stored_pictures: fixed[3] & 8 != 0,
            dpcd: fixed[3] & 16 != 0,
            main_link: (fixed[3] >> 6).checked_sub(1).map(|lanes| {
                (if fixed[3] & 32 != 0 { LinkRate::Rbr } else { LinkRate::Hbr }, 1 << lanes)
            }),
        })
    }
}

/// A board's reply to [`Request::Status`]: its present power state, picture and link state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    pub vdd: bool,
    /// Whether the board is sending video to the panel. In a build without video, this means that
    /// the panel's VDD has had time to settle.
    pub video: bool,
    /// Whether the panel's power-up sequence has finished.
    pub lit: bool,
    pub power_wanted: bool,
    pub locked: bool,
    pub source: PictureSource,
    pub brightness: u8,
    pub colour: [u8; 3],
    pub link: [u8; 2],
    /// The state of the slide show. Only a build with stored pictures reports it.
    pub slides: Option<SlideStatus>,
}

impl Status {
    pub fn link(&self) -> LinkStatus {
        LinkStatus { state: self.link[0], lanes: Some(self.link[1]) }
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let &[power, picture, brightness, red, green, blue, stage, reason] =
            bytes.first_chunk().ok_or_else(malformed)?;
        let flag = |bit: u8| power >> bit & 1 != 0;
        Ok(Self {
            vdd: flag(0),
            video: flag(1),
            lit: flag(4),
            power_wanted: flag(6),
            locked: flag(7),
            source: PictureSource::from_number(picture),
            brightness,
            colour: [red, green, blue],
            link: [stage, reason],
            slides: bytes[8..].first_chunk().map(SlideStatus::decode),
        })
    }

    pub fn power(&self) -> &'static str {
        match self.power_wanted {
            true if self.lit => "on",
            true => "turning on",
            false if self.vdd => "turning off",
            false => "off",
        }
    }
}

pub fn malformed() -> Error {
    Error::device("the board's reply makes no sense")
        .detail("it passed its check but does not follow relight's protocol")
        .hint("check --port, and that the board holds a relight build")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A board's reply to the serial protocol's `Describe` request, laid out by the table in
    /// docs/protocol.md.
    const DESCRIBED: &[u8] =
        b"RL\x01\x01\x0f\x05\x78\x21\x80\x07\x38\x04\x34\x08\x6a\x04\x00\xda\x7c\x08\x02AB\x5a\x01";

    #[test]
    fn a_description_has_the_documented_layout() {
        let description = Description::decode(DESCRIBED).unwrap();
        let mode = description.mode.unwrap();
        assert_eq!((mode.width, mode.height, mode.h_total, mode.v_total), (1920, 1080, 2100, 1130));
        assert_eq!(mode.pixel_clock_hz, 142_400_000);
        assert_eq!(description.console, Some(ConsoleSize { columns: 120, rows: 33 }));
        assert_eq!((description.panel.as_str(), description.min_brightness), ("AB", 5));
        assert_eq!((description.max_brightness, description.glyphs), (90, true));
        assert_eq!(description.encode(), DESCRIBED);
    }

    #[test]
    fn a_board_whose_description_ends_with_the_name_allows_full_brightness() {
        let description = Description::decode(&DESCRIBED[..DESCRIBED.len() - 2]).unwrap();
        assert_eq!((description.max_brightness, description.glyphs), (100, false));
    }

    #[test]
    fn later_additions_are_ignored_and_short_replies_refused() {
        assert_eq!(
            Description::decode(&[DESCRIBED, b"more"].concat()),
            Description::decode(DESCRIBED)
        );
        for length in 0..DESCRIBED.len() - 2 {
            assert!(Description::decode(&DESCRIBED[..length]).is_err());
        }
        assert!(Status::decode(&[0; 7]).is_err());
        assert_eq!(Status::decode(&[0x70; 9]).unwrap().source, PictureSource::Other(0x70));
    }

    #[test]
    fn another_version_is_named() {
        let refusal = Description::decode(b"RL\x02").unwrap_err().to_string();
        assert!(refusal.contains("it has version 2"), "{refusal}");
    }

    #[test]
    fn a_long_name_is_cut_between_characters() {
        let description = Description { panel: "€".repeat(40), ..Default::default() };
        assert_eq!(Description::decode(&description.encode()).unwrap().panel, "€".repeat(21));
    }
}
