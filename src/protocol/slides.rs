//! What a board with stored pictures says of them.

/// What the board last found in its flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashState {
    /// The panel has had no video yet.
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

    /// Why it has no picture, and what to do.
    pub fn fault(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Valid => None,
            Self::Unread => Some((
                "the flash is read only while the panel has video",
                "run `relight ctl power on`",
            )),
            Self::Empty => Some((
                "the flash is erased there, or holds pictures for another build",
                "run `relight flash`, which loads flash.bin; the bitstream alone has no pictures",
            )),
            Self::Absent => Some((
                "no flash answers",
                "check the flash's pins in the board file, and any jumper that connects it",
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlideStatus {
    /// From 0.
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
