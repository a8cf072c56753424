//! Finds the entries that are related to a label which is not in the catalogue.

use super::family;
use super::spelling::Candidate;
use super::suffix::{self, Convention};
use super::table::{Entry, Key, Source, all_keys};
use crate::signal::LinkKind;

/// The entries that are most closely related to a label that is not in the catalogue.
pub struct Relatives {
    /// The user's label.
    pub label: String,
    /// The entries, each with the number of characters with which it starts like the user's label.
    pub entries: Vec<(&'static Entry, usize)>,
    /// The entries have the user's base model. Otherwise they are only of the same series.
    pub share_base: bool,
    /// The number of characters in the base model of the user's label.
    pub base_length: usize,
    /// The convention by which the user's own suffix tells the link.
    pub convention: Option<&'static Convention>,
}

/// Returns the entries with the candidate's base model or, if there are none, those of its series.
pub fn relatives(candidate: &Candidate) -> Option<Relatives> {
    let starting_with = |part: fn(&Key) -> &str| {
        let related = all_keys().filter(|(_, key)| candidate.text.starts_with(part(key)));
        let mut related: Vec<(&Entry, &Key)> = related.collect();
        let longest = related.iter().map(|(_, key)| part(key).len()).max()?;
        related.retain(|(_, key)| part(key).len() == longest);
        related.dedup_by_key(|(entry, _)| entry.label);
        Some(related)
    };
    let (related, base_length, share_base) = match starting_with(Key::base) {
        Some(related) => {
            let length = related[0].1.base().len();
            (related, length, true)
        }
        None => {
            let (family, length) = family::of(&candidate.flat)?;
            let mut related = starting_with(Key::series)?;
            related.retain(|(entry, _)| entry.family.maker == family.maker);
            // One model alone is too little to tell the size of its series.
            let first = related.first()?.1.base();
            related.iter().find(|(_, key)| key.base() != first)?;
            (related, length, false)
        }
    };
    let in_common = |key: &Key| {
        key.text.bytes().zip(candidate.text.bytes()).take_while(|(a, b)| a == b).count()
    };
    let entries: Vec<_> = related.iter().map(|&(entry, key)| (entry, in_common(key))).collect();
    let convention =
        convention(candidate, base_length).or_else(|| of_part_suffix(candidate, &related));
    (!entries.is_empty()).then(|| Relatives {
        label: label(candidate),
        entries,
        share_base,
        base_length,
        convention,
    })
}

/// Returns the convention that the candidate's suffix follows. A word such as `LED` or `SLIM` after
/// a base model starts like a suffix, so a suffix must have a digit or occur in the catalogue.
fn convention(candidate: &Candidate, base_length: usize) -> Option<&'static Convention> {
    let (base, rest) = candidate.flat.split_at_checked(base_length)?;
    let convention = suffix::convention(base, rest)?;
    let suffix = rest.get(..convention.length)?;
    let is_known = || all_keys().any(|(_, key)| key.suffix() == suffix);
    let is_suffix = suffix.contains(|it: char| it.is_ascii_digit()) || is_known();
    (is_suffix && candidate.can_end_at(base_length + suffix.len())).then_some(convention)
}

/// Returns the convention of a suffix that the text cuts short, as in `LP156WH4 TL`. So few letters
/// could be another word. They count only if there are at least two, they end the text, and they
/// start the suffixes of `related` entries of the same base model whose links are all certain.
fn of_part_suffix(
    candidate: &Candidate,
    related: &[(&Entry, &Key)],
) -> Option<&'static Convention> {
    let completions = || related.iter().filter(|(_, key)| key.text.starts_with(&candidate.text));
    let (base, part) = candidate.flat.split_at_checked(completions().next()?.1.base().len())?;
    let convention = suffix::convention(base, part)?;
    let agrees = |entry: &Entry| match &entry.source {
        Source::Reported(reports) => convention.link == LinkKind::Edp || reports.displayport == 0,
        Source::Datasheet(known) => known.panel().link.kind == Some(convention.link),
    };
    let is_part = (2..convention.length).contains(&part.len());
    (is_part && completions().all(|(entry, _)| agrees(entry))).then_some(convention)
}

/// Returns the user's label, without the words of a shop's title that may follow it.
fn label(candidate: &Candidate) -> String {
    const LONGEST_LABEL: usize = 18;
    let mut words = candidate.typed.split_whitespace();
    let mut label = words.next().unwrap_or_default().to_owned();
    for word in words.take_while(|word| !word.starts_with("HW") && !word.contains('"')) {
        if label.len() + word.len() >= LONGEST_LABEL {
            break;
        }
        label += &format!(" {word}");
    }
    label
}
