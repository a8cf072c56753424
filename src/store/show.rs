//! A [`SlideShow`], and the edits that `send`, `pictures add` and `pictures remove` make to one.

use std::sync::Arc;

use crc::{CRC_64_XZ, Crc};

/// The most slides of a show, since the serial protocol numbers them in one byte.
pub const MOST_SLIDES: usize = 255;

const DIGEST: Crc<u64> = Crc::<u64>::new(&CRC_64_XZ);

/// One encoded picture, which is either in the flash or still to be written there.
#[derive(Clone, Debug, PartialEq)]
pub enum Picture {
    /// The digest is unknown for a picture in a directory without a catalogue.
    Stored {
        address: u32,
        digest: Option<u64>,
    },
    New {
        bytes: Arc<[u8]>,
        digest: u64,
    },
}

impl Picture {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self::New { digest: DIGEST.checksum(&bytes), bytes: bytes.into() }
    }

    /// Returns the CRC-64/XZ of the picture's bytes, by which equal pictures are recognised.
    pub(super) fn digest(&self) -> Option<u64> {
        match self {
            Self::Stored { digest, .. } => *digest,
            Self::New { digest, .. } => Some(*digest),
        }
    }

    pub(super) fn address(&self) -> Option<u32> {
        match self {
            Self::Stored { address, .. } => Some(*address),
            Self::New { .. } => None,
        }
    }
}

/// A picture, and the number of the panel's frames for which it is shown.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub picture: Picture,
    pub frames: u32,
}

/// What one file becomes: a still picture, or the frames of an animation.
#[derive(Clone, Debug, PartialEq)]
pub struct Slide {
    /// The file's name, without its folder. It is empty if it is not known.
    pub name: String,
    /// There is always at least one step.
    pub steps: Vec<Step>,
    /// The number of the panel's frames after which the show moves on. With `None`, it stays.
    pub interval: Option<u32>,
    /// True if `send` stored the slide, so that the next `send` replaces it.
    pub is_sent: bool,
    /// False if the show passes over this slide, as it does over those that the last `send` did not
    /// name. The button and `ctl picture` still reach it.
    pub is_playing: bool,
}

impl Slide {
    /// The most bytes of a name that are stored.
    const NAME_BYTES: usize = 64;

    pub fn new(name: &str, steps: Vec<Step>, interval: Option<u32>) -> Self {
        let start = (0..=Self::NAME_BYTES).rev().find_map(|length| name.get(..length));
        let name = start.unwrap_or_default().to_owned();
        Self { name, steps, interval, is_sent: false, is_playing: true }
    }

    fn looks_like(&self, other: &Self) -> bool {
        let is_same = |(ours, theirs): (&Step, &Step)| {
            ours.picture.digest().is_some_and(|it| Some(it) == theirs.picture.digest())
                && ours.frames == theirs.frames
        };
        self.steps.len() == other.steps.len() && self.steps.iter().zip(&other.steps).all(is_same)
    }
}

/// The slides in a board's flash, in their order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SlideShow {
    pub slides: Vec<Slide>,
    /// The index of the slide that the board shows after a change, and from power-up.
    pub first: usize,
}

/// Where a file that was sent or added has ended up in a show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Added {
    pub index: usize,
    /// True if the show already had a slide that looks the same.
    pub was_there: bool,
}

impl SlideShow {
    /// Replaces the slides of the last `send` with `new`, and plays only those, from the first. A
    /// single new slide is not listed twice if it looks like one that was added before.
    pub fn send(&mut self, new: Vec<Slide>) -> Vec<Added> {
        let (before, is_single) = (self.slides.clone(), new.len() == 1);
        self.slides.retain(|slide| !slide.is_sent);
        self.slides.iter_mut().for_each(|slide| slide.is_playing = false);
        let mut place = |slide: Slide| {
            if let Some(index) =
                self.slides.iter().position(|it| is_single && it.looks_like(&slide))
            {
                (self.slides[index].is_playing, self.slides[index].steps) = (true, slide.steps);
                return Added { index, was_there: true };
            }
            // A script may draw the same picture under a new name, and that is no reason to write.
            let twin = before.iter().rfind(|old| old.looks_like(&slide));
            let name = twin.map_or(slide.name, |twin| twin.name.clone());
            self.slides.push(Slide { name, is_sent: true, ..slide });
            Added { index: self.slides.len() - 1, was_there: twin.is_some() }
        };
        let added: Vec<Added> = new.into_iter().map(&mut place).collect();
        self.first = added.first().map_or(0, |it| it.index);
        added
    }

    /// Appends those of the `new` slides that the show lacks, and plays the whole show from the
    /// first of `new`. One that was only sent before is kept from now on.
    pub fn add(&mut self, new: Vec<Slide>) -> Vec<Added> {
        self.slides.iter_mut().for_each(|slide| slide.is_playing = true);
        let mut place = |slide: Slide| match self.slides.iter().position(|it| it.looks_like(&slide))
        {
            Some(index) => {
                let old = &mut self.slides[index];
                (old.is_sent, old.interval, old.steps) = (false, slide.interval, slide.steps);
                Added { index, was_there: true }
            }
            None => {
                self.slides.push(slide);
                Added { index: self.slides.len() - 1, was_there: false }
            }
        };
        let added: Vec<Added> = new.into_iter().map(&mut place).collect();
        self.first = added.first().map_or(0, |it| it.index);
        added
    }

    /// Removes the slides with these indices. The show goes on with the first slide from
    /// `shown` on that plays. If none plays any more, they all do.
    pub fn remove(&mut self, indices: &[usize], shown: usize) {
        let mut index = 0..;
        self.slides.retain(|_| index.next().is_some_and(|it| !indices.contains(&it)));
        if !self.slides.iter().any(|slide| slide.is_playing) {
            self.slides.iter_mut().for_each(|slide| slide.is_playing = true);
        }
        let from = (0..shown).filter(|it| !indices.contains(it)).count();
        self.first = self.playing_from(from);
    }

    /// Returns the number of frames for which the slide at `index` is shown, or `None` if it stays.
    /// A slide with an interval also stays if no other one plays.
    pub fn time_of(&self, index: usize) -> Option<u32> {
        self.slides[index].interval.filter(|_| self.after(index) != index)
    }

    /// Returns the index of the slide that follows the one at `index` when its time is over.
    pub(super) fn after(&self, index: usize) -> usize {
        match self.slides[index].interval {
            Some(_) => self.playing_from(index + 1),
            None => index,
        }
    }

    /// Returns the index of the first slide that plays, from `start` on and round the end.
    fn playing_from(&self, start: usize) -> usize {
        let count = self.slides.len();
        let mut indices = (start..start + count).map(|it| it % count);
        indices.find(|&it| self.slides[it].is_playing).unwrap_or(0)
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.slides.iter().flat_map(|slide| &slide.steps)
    }

    pub(super) fn pictures_mut(&mut self) -> impl Iterator<Item = &mut Picture> {
        self.slides.iter_mut().flat_map(|slide| &mut slide.steps).map(|step| &mut step.picture)
    }

    /// Returns the number of pictures, counting each frame of an animation.
    pub fn pictures(&self) -> u32 {
        self.steps().count() as u32
    }

    /// Returns the number of different pictures that must be written to a flash that holds
    /// `existing`.
    pub fn new_pictures(&self, existing: &Self) -> usize {
        self.clone().place(existing, || Some(0)).map_or(0, |writes| writes.len())
    }

    /// Returns the address and the bytes of each new picture that `existing` is said to hold
    /// already.
    pub fn shared_with(&self, existing: &Self) -> Vec<(u32, Arc<[u8]>)> {
        let shared = |step: &Step| {
            let Picture::New { bytes, digest } = &step.picture else { return None };
            let twin = existing.steps().find(|old| old.picture.digest() == Some(*digest))?;
            Some((twin.picture.address()?, Arc::clone(bytes)))
        };
        self.steps().filter_map(shared).collect()
    }

    /// Forgets the digest of the picture at `spoilt`, so that no new picture is taken for it.
    pub fn distrust(&mut self, spoilt: u32) {
        for picture in self.pictures_mut().filter(|it| it.address() == Some(spoilt)) {
            *picture = Picture::Stored { address: spoilt, digest: None };
        }
    }

    /// Returns the number of pictures that the next `send` replaces.
    pub fn sent_pictures(&self) -> u32 {
        self.slides.iter().filter(|slide| slide.is_sent).map(|it| it.steps.len() as u32).sum()
    }

    /// Gives each new picture an address. One with the digest of a picture that is in `existing`,
    /// or that came earlier, shares its address. Any other gets one from `allocate`.
    ///
    /// Returns the address and the bytes of each picture to write, or `None` if `allocate` does.
    pub(super) fn place(
        &mut self,
        existing: &Self,
        mut allocate: impl FnMut() -> Option<u32>,
    ) -> Option<Vec<(u32, Arc<[u8]>)>> {
        let stored = |step: &Step| step.picture.digest().zip(step.picture.address());
        let mut known: Vec<(u64, u32)> = existing.steps().filter_map(stored).collect();
        let mut writes = Vec::new();
        for picture in self.pictures_mut() {
            let Picture::New { bytes, digest } = picture.clone() else { continue };
            let address = match known.iter().find(|it| it.0 == digest) {
                Some(&(_, address)) => address,
                None => {
                    let address = allocate()?;
                    known.push((digest, address));
                    writes.push((address, bytes));
                    address
                }
            };
            *picture = Picture::Stored { address, digest: Some(digest) };
        }
        Some(writes)
    }
}
