//! The status that a board with stored pictures reports: the current slide and the state of its
//! flash.

pub(super) const NO_FLASH_CURE: &str =
    "check the flash's pins in the board file, and any jumper that connects it";

/// The result of the board's last attempt to read pictures from its flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashState {
    /// The board has not looked for stored pictures in its flash, because the panel has had no
    /// video since the board started or since the flash was written.
    Unread = 0,
    Valid = 1,
    /// A flash answers, but holds no pictures for this bitstream.
    Empty = 2,
    Absent = 3,
}

impl FlashState {
    pub fn name(self) -> &'static str {
        ["unread", "sound", "empty", "absent"][self as usize]
    }

    /// Returns why no stored picture can be shown and what to do about it, or `None` if the flash
    /// is valid. `takes_pictures` says that the board can write its flash.
    pub fn fault(self, takes_pictures: bool) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Valid => None,
            Self::Unread => Some((
                "the flash is read only while the panel has video, and not while it is being written",
                "run `relight ctl power on`",
            )),
            Self::Empty if takes_pictures => Some((
                "the flash is erased there, or holds pictures for another build",
                "run `relight send FILE`, or `relight flash` for the build's own pictures",
            )),
            Self::Empty => Some((
                "the flash is erased there, or holds pictures for another build",
                "run `relight flash`, which loads flash.bin; the bitstream alone has no pictures",
            )),
            Self::Absent => Some(("no flash answers", NO_FLASH_CURE)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlideStatus {
    /// The number of the slide on show, counted from 0.
    pub slide: u8,
    pub slides: u8,
    pub flash: FlashState,
}

impl SlideStatus {
    pub(super) fn decode(&[slide, slides, state]: &[u8; 3]) -> Self {
        use FlashState::{Absent, Empty, Unread, Valid};
        Self { slide, slides, flash: [Unread, Valid, Empty, Absent][usize::from(state & 3)] }
    }
}
