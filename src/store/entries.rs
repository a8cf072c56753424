//! The first part of a directory: the entries that the gateware follows from picture to picture.

use super::show::{Picture, Slide, SlideShow, Step};
use crate::signal::PictureFormat;

pub(super) const ENTRY_BYTES: usize = PictureFormat::ENTRY_BYTES as usize;
/// The interval for the only slide of a show that has no catalogue, in frames. Its entries do not
/// say how long it should stay once it has company, so this is the default of about ten seconds.
const USUAL_INTERVAL: u32 = 600;

/// How many entries an animation that is shorter than its interval may take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    /// It is repeated, as far as the largest directory allows.
    Full,
    /// It plays once, and its last frame stays. Removing a slide never makes such a directory
    /// larger.
    Least,
}

/// The 11 bytes of an entry that the gateware reads. The journal's records have the same shape.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub signature: u16,
    pub slide: u8,
    pub slides: u8,
    pub next: u16,
    pub page: u16,
    pub frames: u32,
}

impl Entry {
    pub const BYTES: usize = 11;
    /// The place of the three bytes of `frames`.
    pub const FRAMES_AT: usize = 8;
    pub const MOST_FRAMES: u32 = (1 << 24) - 1;

    pub fn encode(self) -> Vec<u8> {
        let [signature, next, page] = [self.signature, self.next, self.page].map(u16::to_be_bytes);
        [&signature, &[self.slide, self.slides], &next, &page, &self.frames.to_be_bytes()[1..]]
            .concat()
    }

    /// Reads the entry at the start of `bytes`, which must have at least [`Self::BYTES`].
    pub fn decode(bytes: &[u8]) -> Self {
        let [signature, next, page] =
            [0, 4, 6].map(|at| u16::from_be_bytes([bytes[at], bytes[at + 1]]));
        let frames = u32::from_be_bytes([0, bytes[8], bytes[9], bytes[10]]);
        Self { signature, slide: bytes[2], slides: bytes[3], next, page, frames }
    }
}

/// Returns the entries of `show`, which has one for each step. The first step of slide N is entry
/// N, so that the gateware can jump straight to a slide. A picture without an address gets page 0.
pub(super) fn encode(show: &SlideShow, format: &PictureFormat, size: Size) -> Vec<u8> {
    let count = show.slides.len();
    let spare = PictureFormat::MAX_ENTRIES.saturating_sub(show.pictures()) as usize / count.max(1);
    let spare = if size == Size::Full { spare } else { 0 };
    let mut entries = vec![Vec::new(); count];
    for (index, slide) in show.slides.iter().enumerate() {
        let (after, mut steps) = (show.after(index), slide.steps.clone());
        if let Some(interval) = show.time_of(index) {
            lengthen(&mut steps, interval, spare);
        }
        let later = entries.len()..entries.len() + steps.len() - 1;
        entries.resize(later.end, Vec::new());
        let numbers: Vec<usize> = [index].into_iter().chain(later).chain([after]).collect();
        for (step, pair) in steps.iter().zip(numbers.windows(2)) {
            let entry = Entry {
                signature: format.signature(),
                slide: index as u8,
                slides: count as u8,
                next: pair[1] as u16,
                page: (step.picture.address().unwrap_or(0) / PictureFormat::PAGE) as u16,
                frames: step.frames.min(Entry::MOST_FRAMES),
            };
            entries[pair[0]] = entry.encode();
            entries[pair[0]].resize(ENTRY_BYTES, 0xff);
        }
    }
    entries.concat()
}

/// Stretches a slide to last `interval` frames of the panel. An animation is repeated whole, adding
/// at most `spare` steps, and its last step is held for the remaining time. An animation that is
/// longer than the interval plays once.
fn lengthen(steps: &mut Vec<Step>, interval: u32, spare: usize) {
    let once: u64 = steps.iter().map(|step| u64::from(step.frames)).sum::<u64>().max(1);
    let most = if steps.len() == 1 { 1 } else { 1 + spare / steps.len() };
    let times = (u64::from(interval) / once).clamp(1, most as u64);
    *steps = steps.iter().cycle().take(times as usize * steps.len()).cloned().collect();
    let last = steps.len() - 1;
    steps[last].frames += u64::from(interval).saturating_sub(times * once) as u32;
}

/// Works a show out from its entries alone, for a directory without a sound catalogue. `entry`
/// reads the entry with a given number, and gives `None` if it cannot be one of this directory's.
///
/// Returns the slides and the number of entries, or `None` if the entries make no sense.
pub(super) fn decode<E>(
    mut entry: impl FnMut(usize) -> Result<Option<Entry>, E>,
) -> Result<Option<(Vec<Slide>, usize)>, E> {
    let Some(Entry { slides: count @ 1.., .. }) = entry(0)? else { return Ok(None) };
    let (mut slides, mut entries, mut visits) = (Vec::new(), 0, 0);
    for index in 0..usize::from(count) {
        let (mut steps, mut total, mut number) = (Vec::<Step>::new(), 0, index);
        while steps.is_empty() || number >= count.into() {
            visits += 1;
            let is_ours = |it: &Entry| usize::from(it.slide) == index && it.slides == count;
            let found = entry(number)?.filter(|_| visits <= PictureFormat::MAX_ENTRIES);
            let Some(Entry { next, page, frames, .. }) = found.filter(is_ours) else {
                return Ok(None);
            };
            let address = u32::from(page) * PictureFormat::PAGE;
            let picture = Picture::Stored { address, digest: None };
            // An animation may be repeated to fill its interval, and once is enough here.
            if !steps.iter().any(|step| step.picture == picture) {
                steps.push(Step { picture, frames });
            }
            total = Entry::MOST_FRAMES.min(total + frames);
            (entries, number) = (entries.max(number + 1), next.into());
        }
        let interval = if count == 1 { Some(USUAL_INTERVAL) } else { Some(total) };
        slides.push(Slide::new("", steps, interval.filter(|_| count == 1 || number != index)));
    }
    Ok(Some((slides, entries)))
}
