//! Recognises a built-in panel by its EDID, so that it gets its datasheet's figures.
//!
//! A product code alone identifies nothing, since makers reuse one for panels with different links.
//! The code, the model in the EDID's text, the declared link and every timing must all agree.

use super::built_in::{BUILT_IN, BuiltIn};
use super::description::{Evidence, Interface, LinkFacts, Panel, Timing, Weight};

/// Adds the datasheet's figures to a panel that was read from the EDID of a built-in one, and
/// returns any other panel unchanged. `code` is the EDID's maker and product code, if it was read.
pub fn with_datasheet(read: Panel, code: Option<&str>) -> Panel {
    let name = format!(" {} ", read.name.to_uppercase());
    let is_named = |known: &&BuiltIn| {
        code.is_none_or(|code| code == known.edid_code)
            && known.edid_models.iter().any(|model| name.contains(&format!(" {model} ")))
    };
    BUILT_IN.iter().find(is_named).and_then(|known| merged(&read, known)).unwrap_or(read)
}

/// Combines a panel that was `read` from an EDID with the datasheet of the `known` built-in panel,
/// or returns `None` if they contradict each other. The name and the order of the timings stay the
/// EDID's, so that `--display` and `--mode` work as for any other EDID.
fn merged(read: &Panel, known: &BuiltIn) -> Option<Panel> {
    let datasheet = known.panel();
    let kind = datasheet.link.kind?;
    if read.link.kind.is_some_and(|declared| declared != kind)
        || read.bits_per_colour.is_some_and(|bits| Some(bits) != datasheet.bits_per_colour)
    {
        return None;
    }
    let with_limits = |stated: &Timing| {
        let numbers = |it: &Timing| (it.pixel_clock_hz, it.h, it.v, it.interlaced);
        datasheet.timings.iter().find(|it| numbers(it) == numbers(stated)).cloned()
    };
    let timings = read.timings.iter().map(with_limits).collect::<Option<_>>()?;
    let reason = format!(
        "its EDID is that of the built-in {}, whose datasheet also gives the limits, supplies and pins",
        known.name
    );
    let evidence = Some(Evidence::new(Interface::from(kind), Weight::Statement, reason));
    Some(Panel {
        name: read.name.clone(),
        timings,
        preferred: read.preferred,
        size_mm: read.size_mm.or(datasheet.size_mm),
        link: LinkFacts { evidence, year: read.link.year, ..datasheet.link },
        remarks: [read.remarks.clone(), datasheet.remarks].concat(),
        ..datasheet
    })
}
