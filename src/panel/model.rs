//! What a model number tells: which built-in panel it is, and what kind of panel it may be.

use std::sync::LazyLock;

use regex::Regex;

use super::built_in::{built_in, built_in_revisions};
use super::description::Panel;
use crate::base::pasted::pattern;

/// The built-in panel of a label such as `B156HW01 V.2` or `auo,b101ew05`.
pub fn labelled(label: &str) -> Option<Panel> {
    static LABEL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"\A(?:auo|au\s*optronics)?[\s,_-]*(b\d{3}[a-z]{2,3}\d{2})",
            r"(?:(?:[\s._-]*v[\s.]*|[.\s])([0-9a-z]))?",
            r"(?:[\s,(]+[hf]/?w\b[\s\w/:,()]*)?\z"
        ))
    });
    let found = LABEL.captures(label.trim())?;
    let model = found[1].to_ascii_lowercase();
    let (name, ours) = built_in_revisions().find(|(name, _)| name.starts_with(&model))?;
    let mut panel = built_in(name)?;
    if let Some(theirs) = found.get(2).map(|it| it.as_str().to_uppercase()).filter(|it| it != ours)
    {
        panel.remarks.push(format!(
            "Your {} is revision {theirs}, but relight's figures are from the datasheet of \
             revision {ours}. Pins and supplies may differ: check them in yours.",
            model.to_uppercase()
        ));
    }
    Some(panel)
}

/// Whether a word is more like a panel's model number than a file's name.
pub fn is_model_number(word: &str) -> bool {
    static MODEL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"\A(?:[a-z]+[, ] ?)?[a-z]{1,4}\d{2,4}[a-z][a-z0-9]+(?:[ (.-]+[a-z0-9]{1,4}\)?){0,3}\z",
        )
    });
    static FILE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\.(?:[a-z]{2,4}|[ch])\z"));
    MODEL.is_match(word) && !FILE.is_match(word)
}

/// The model number in a name, if its maker gives such numbers mostly to eDP panels.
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

/// Whether a name has a model number from one of the large makers' laptop ranges.
pub fn is_laptop_model(name: &str) -> bool {
    static LAPTOP: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?:\b|_)(?:B|N|LP|LTN|HB|CLAA)1[0-8]\d[A-Z]"));
    LAPTOP.is_match(name)
}
