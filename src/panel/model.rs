//! Interprets panel model numbers: which built-in panel one names, and what kind of panel it
//! suggests.

use std::sync::LazyLock;

use regex::Regex;

use super::built_in::{BUILT_IN, BuiltIn};
use super::description::{Evidence, Interface, LinkFacts, Panel, Weight};
use super::remarks::WARNING;
use super::validate;
use crate::base::pasted::pattern;
use crate::base::{Error, Result};

/// Returns the panel of a label such as `B156HW01 V.2` or `auo,b101ew05`, or `None` if its model is
/// not built in.
pub fn labelled(label: &str) -> Option<Result<Panel>> {
    static LABEL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"\A(?:auo|au\s*optronics)?[\s,_-]*(b\d{3}[a-z]{2,3}\d{2})",
            r"(?:(?:[\s._-]*v[\s.]*|[.\s])([0-9a-z]))?",
            r"(?:[\s,(]+[hf]/?w\b[\s\w/:,()]*)?\z"
        ))
    });
    let found = LABEL.captures(label.trim())?;
    let known = BUILT_IN.iter().find(|it| it.model().eq_ignore_ascii_case(&found[1]))?;
    let model = known.model().to_uppercase();
    Some(match found.get(2).map(|it| it.as_str().to_uppercase()).as_deref() {
        None if known.incompatible_revisions.is_empty() => Ok(known.panel()),
        None => Ok(other_revision(known, &format!("you named no revision of the {model}"))),
        Some(revision) if revision == known.revision => Ok(known.panel()),
        Some(revision) if known.incompatible_revisions.contains(&revision) => Err(Error::input(
            format!("revision {revision} of the {model} is not built in"),
        )
        .detail(format!(
            "it needs another timing and link than revision {}, whose pins could destroy it",
            known.revision
        ))
        .hint(unknown_model_hint(&model))),
        Some(revision) => {
            Ok(other_revision(known, &format!("your {model} is revision {revision}")))
        }
    })
}

/// Returns a guessed description for another revision of a built-in panel. It borrows the timing,
/// the link and the power sequence, but no pins, voltages or logic levels, since a wrong one can do
/// damage. `which` is a clause about the user's revision, and opens the warning about this guess.
fn other_revision(known: &BuiltIn, which: &str) -> Panel {
    let BuiltIn { name, revision, .. } = known;
    let datasheet = known.panel();
    let evidence = datasheet.link.kind.map(|kind| Evidence {
        against: Some("revisions of one model can have different links".into()),
        ..Evidence::new(
            Interface::from(kind),
            Weight::Sign,
            format!("revision {revision} of this model has that link"),
        )
    });
    let remark = format!(
        "{WARNING}{which}, and relight has only the datasheet of revision {revision}. Its timing and \
         link are used as a guess. Its pins and supplies are left out, since yours may differ; if \
         your datasheet has the same, give --panel {name}."
    );
    Panel {
        link: LinkFacts { evidence, lanes: None, ..datasheet.link },
        logic: Default::default(),
        supplies: Vec::new(),
        connector: None,
        backlight_connector: None,
        remarks: vec![remark],
        ..datasheet
    }
}

/// Returns the name of the built-in panel that `word` is probably a typo of. Real models can differ
/// in a single character, so a well-formed model number is not treated as a typo.
pub fn mistyped(word: &str) -> Option<&'static str> {
    static WELL_FORMED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\A[a-z]{1,4}\d{3}[a-z]{2,3}\d{2}\z"));
    let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let sorted = |text: &str| {
        let mut characters: Vec<char> = text.chars().collect();
        characters.sort_unstable();
        characters
    };
    let word = plain(word);
    let is_typo = |known: &&BuiltIn| {
        let (name, model) = (plain(known.name), known.model());
        // Whatever follows a whole model number is a revision.
        if word.starts_with(model) {
            return word == name;
        }
        [name.as_str(), model].into_iter().any(|meant| {
            strsim::damerau_levenshtein(&word, meant) == 1
                && (sorted(&word) == sorted(meant) || !WELL_FORMED.is_match(&word))
                && !is_other_model(&word, model)
        })
    };
    BUILT_IN.iter().find(is_typo).map(|known| known.name)
}

/// Returns whether `word` is a panel's model number with the same pattern of letters and digits as
/// `model`, followed by a revision.
fn is_other_model(word: &str, model: &str) -> bool {
    let same_form = |(ours, theirs): (char, char)| ours.is_numeric() == theirs.is_numeric();
    word.len() > model.len() && model.chars().zip(word.chars()).all(same_form)
}

/// Returns the hint for a model that is not built in, which lists the ways to obtain its timing.
pub fn unknown_model_hint(model: &str) -> String {
    let is_edp = edp_model(model).is_some();
    let caution = if is_edp { ". Panels with such numbers are mostly eDP, not LVDS" } else { "" };
    format!(
        "give its EDID, from the laptop's /sys/class/drm, from github.com/linuxhw/EDID or from \
         `relight probe`; or give Linux's panel-simple.c with --display MODEL; or, from its \
         datasheet, {}; or try its size alone, such as --panel 1366x768{caution}",
        validate::TEMPLATE_HINT
    )
}

/// Returns whether a word looks more like a panel's model number than a file's name.
pub fn is_model_number(word: &str) -> bool {
    static MODEL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"\A(?:[a-z]+[, ] ?)?[a-z]{1,4}\d{2,4}[a-z][a-z0-9]+(?:[ (.-]+[a-z0-9]{1,4}\)?){0,3}\z",
        )
    });
    static FILE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\.(?:[a-z]{2,4}|[ch])\z"));
    MODEL.is_match(word) && !FILE.is_match(word)
}

/// Returns the model number in `name`, if its maker gives such numbers mostly to eDP panels.
pub fn edp_model(name: &str) -> Option<String> {
    static EDP: LazyLock<Regex> = LazyLock::new(|| {
        let by_maker = [
            r"B\d{3}(?:[HQZY]A[BKNT]|[HQ]TN0[3-9]|XTN0[3-9]|XTK)", // AUO
            r"N[EVT]\d{3}[A-Z][A-Z0-9]M|HB\d{3}[A-Z]{2}\d-[356]0", // BOE
            r"N\d{3}[A-Z]{3}-[EG]",                                // Innolux
            r"L[PD]\d{3}[A-Z]{2}[A-Z0-9]-?[ST]P",                  // LG
            r"LQ\d{3}[DMPRTZ]1J",                                  // Sharp
            r"LTN\d{3}[FHY]L|ATNA\d\d",                            // Samsung
            r"M\d{3}NWF|LM\d{3}LF",                                // IVO, Panda
        ];
        pattern(&format!(r"(?:\b|_)((?:{})[A-Z0-9.-]*)", by_maker.join("|")))
    });
    Some(EDP.captures(name)?[1].to_uppercase())
}

/// Returns whether `name` contains a model number from one of the large makers' laptop ranges.
pub fn is_laptop_model(name: &str) -> bool {
    static LAPTOP: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?:\b|_)(?:B|N|LP|LTN|HB|CLAA)1[0-8]\d[A-Z]"));
    LAPTOP.is_match(name)
}
