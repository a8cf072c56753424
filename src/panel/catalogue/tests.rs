//! Tests of the catalogue. The expected sizes and links are read from the table's bytes here, by
//! code that the catalogue does not share.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::table::rows;
use super::{misspelt, panel, search};
use crate::base::pasted::pattern;
use crate::panel::{Panel, Weight};
use crate::signal::LinkKind::{self, Edp, Lvds};

/// A row of the table, as the tests read it.
struct Row {
    label: &'static str,
    pixels: String,
    /// The row's EDID has version 1.4, and declares DisplayPort.
    declares_edp: bool,
}

fn table() -> Vec<Row> {
    let row = |line: &'static str| {
        let (label, hex) = (line.split('\t').next().unwrap(), line.rsplit('\t').next().unwrap());
        let byte = |at: usize| u32::from_str_radix(&hex[2 * at..2 * at + 2], 16).unwrap();
        let [width, height] = [56, 59].map(|at| byte(at) + (byte(at + 2) >> 4 << 8));
        let declares_edp = byte(19) == 4 && byte(20) & 0x8f == 0x85;
        Row { label, pixels: format!("{width}x{height}"), declares_edp }
    };
    rows().map(row).collect()
}

const LVDS_SUFFIX: &str = r"^(?:LP)?\d{3}\w{3}-[ST]L|^N\d{3}\w+-L";
const EDP_SUFFIX: &str = r"^LP\d{3}\w{3}-[ST]P|^N\d{3}\w+[-_]E|^N1\d\d\w+[-_]G";

fn found(text: &str) -> Panel {
    panel(text).unwrap_or_else(|| panic!("{text} is not found")).unwrap()
}

fn is_guess(panel: &Panel) -> bool {
    panel.remarks.iter().any(|it| it.contains("is not in the catalogue"))
}

/// Spells a label as a sticker, a shop or a forum might.
fn respelt(label: &str, random: &mut TestRng) -> String {
    let mut pick = |choices: &[&'static str]| choices[random.random_range(0..choices.len())];
    let restored = match label.as_bytes() {
        [b'0'..=b'9', _, _, b'W', ..] => format!("LP{label}"),
        [b'0'..=b'9', _, _, _, b'T', ..] => format!("LTN{label}"),
        _ => label.replace("XW004.", "XW04 V"),
    };
    let sticker = pattern(r"^(LP\w{6})-(\w\w)(\w\w)$").replace(&restored, "$1 ($2)($3)");
    let sticker = pattern(r"^(LTN\d{3}[A-Z]{2}\d\d)(\w{3})$").replace(&sticker, "$1-$2");
    let sticker = sticker.replace(" V", pick(&[" V.", " V", "V", " V "]));
    let text = [
        pick(&["", "", "AUO ", "LG Display ", "Samsung", "New 15.6\" LED screen "]),
        &sticker.replace('-', pick(&["-", "", " ", " - ", "–"])),
        pick(&["", "", " Rev.C1", " V8.0", " H/W:0A F/W:1", " HW:1.1", " glossy 40 pin"]),
    ];
    let text = text.concat();
    // A label without a suffix could take any code for one, so it gets a hardware code at most.
    let text = if label.contains(['-', '.', ' ']) { text } else { format!("{sticker} HW:0A") };
    if pick(&["upper", "lower"]) == "lower" { text.to_lowercase() } else { text }
}

#[test]
fn every_row_is_found_by_its_label_and_by_a_respelling_with_its_size_and_link() {
    let (lvds, edp) = (pattern(LVDS_SUFFIX), pattern(EDP_SUFFIX));
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[27; 32]);
    let table = table();
    assert_eq!(table.len(), 3206);
    for Row { label, pixels, declares_edp } in table {
        let link = match (label, lvds.is_match(label), declares_edp) {
            ("B101EW05 V3", ..) => Some(Lvds),
            ("B160HW02 V0", ..) => Some(Edp),
            (_, true, true) => None,
            (_, true, false) => Some(Lvds),
            (_, false, _) => (declares_edp || edp.is_match(label)).then_some(Edp),
        };
        for text in [label.to_owned(), respelt(label, &mut random)] {
            let panel = found(&text);
            assert_eq!((panel.pixels(), panel.link.kind), (pixels.clone(), link), "{text}");
            assert!(!is_guess(&panel), "{text}");
        }
    }
}

#[test]
fn the_table_bears_out_each_suffix_convention_and_no_other() {
    let table = table();
    let share_of_edp = |labels: &str| {
        let labels = pattern(labels);
        let rows: Vec<&Row> = table.iter().filter(|it| labels.is_match(it.label)).collect();
        (rows.len(), rows.iter().filter(|it| it.declares_edp).count())
    };
    assert_eq!(share_of_edp(LVDS_SUFFIX), (521, 2));
    assert_eq!(share_of_edp(EDP_SUFFIX), (446, 438));
    for (mixed, absent) in [(r"^LP\w*-TJ", "LP156WH4-TJZ9"), (r"^HB\w*-[1-4]00", "HB156WX1-300")] {
        let (all, edp) = share_of_edp(mixed);
        assert!(0 < edp && edp < all, "{mixed}");
        assert_eq!(found(absent).link.kind, None);
    }
}

#[test]
fn stickers_that_differ_from_their_edids_are_found() {
    for (sticker, name) in [
        ("LP156WH4 (TL)(N1)", "LP156WH4-TLN1"),
        ("lglp156wh4tln1", "LP156WH4-TLN1"),
        ("LP 156WH4 TL N1", "LP156WH4-TLN1"),
        ("LP154W01 (TL)(AC)", "LP154W01-TLAC"),
        ("B156XW02 V.6 H/W:0A F/W:1", "B156XW02 V6"),
        ("B160HW02 V00A", "B160HW02"),
        ("B140XW01 V.C", "B140XW01 VC"),
        ("B156XTN04 4", "B156XTN04.4"),
        ("P/N:LP156WH4-TLN1/TLN2", "LP156WH4-TLN1"),
        ("HP/Compaq N156BGE-L21 LED 40 pin LVDS, 2 pieces", "N156BGE-L21"),
        ("B156XTN04.5 H/W:0A F/W:2", "B156XTN04.5"),
        ("B156XW02.6", "B156XW02 V6"),
        ("B156XW04 V.7", "B156XW004.7"),
        ("B140XTN02.C", "B140XTN02.C"),
        ("B156XTN04 V.2", "B156XTN04.2"),
        ("N156BGE-L31RevC1", "N156BGE-L31"),
        ("N17306-L02", "N173O6-L02"),
        ("N15412 -L02", "N154I2-L02"),
        ("LTN156AT05-301", "LTN156AT05-301"),
        ("156AT02-P01", "LTN156AT02P01"),
        ("LTN156AT24-801", "LTN156AT248"),
        ("HSD101PWW1-A00", "HSD101PWW1A"),
        ("CLAA154WA05AN", "CLAA154WA05A"),
        ("LM156LF5L01", "LM156LF-5L01"),
        ("auo,b101ew05", "B101EW05"),
        ("AUO B156HW01 V.2 H/W:0A", "B156HW01"),
    ] {
        let panel = found(sticker);
        assert_eq!((panel.name.as_str(), is_guess(&panel)), (name, false), "{sticker}");
    }
}

#[test]
fn an_absent_label_borrows_a_size_but_never_a_link() {
    let cases: [(&str, &str, Option<LinkKind>); 20] = [
        // The base model is sold with both links.
        ("LP156WH4", "1366x768", None),
        ("N156BGE", "1366x768", None),
        ("B156XTN04.9", "1366x768", None),
        // Every relative is eDP, or every relative is LVDS.
        ("NV156FHM-N99", "1920x1080", None),
        ("LP154WX4", "1280x800", None),
        ("B101EW05 V.1", "1280x800", None),
        // These words and codes only start like a suffix.
        ("N156BGE LED", "1366x768", None),
        ("n156bge-lcd", "1366x768", None),
        ("LP156WH4 SLIM", "1366x768", None),
        ("lp156wh4-spec", "1366x768", None),
        ("B156HAN02 H/W:0A", "1920x1080", None),
        ("B156XTN04 40P", "1366x768", None),
        ("B156XTN04-40P", "1366x768", None),
        ("B156XTN04 1 piece", "1366x768", None),
        ("B140XTN02 A+", "1366x768", None),
        // The label's own suffix decides, even against every relative.
        ("LP154WX4 (TP)(Z1)", "1280x800", Some(Edp)),
        ("LP156WF6-SLZ1", "1920x1080", Some(Lvds)),
        ("N156BGE-L99 Rev.C1", "1366x768", Some(Lvds)),
        // Only other models of the series are known.
        ("LTN156AT17-D01", "1366x768", None),
        ("LP156WH8-TLA1", "1366x768", Some(Lvds)),
    ];
    for (label, pixels, link) in cases {
        let panel = found(label);
        assert_eq!((panel.pixels().as_str(), panel.link.kind), (pixels, link), "{label}");
        assert!(is_guess(&panel) && panel.connector.is_none(), "{label}");
        assert_eq!((panel.link.channels, panel.link.lanes), (None, None), "{label}");
    }
}

#[test]
fn part_of_a_suffix_tells_the_link_only_where_the_catalogue_bears_it_out() {
    for (label, link) in [
        ("LP156WH4 TL", Some(Lvds)),
        ("LG LP156WH4 (TL)(N)", Some(Lvds)),
        ("lp156wh4-tp", Some(Edp)),
        ("N156BGE-L2", Some(Lvds)),
        // LG's TJ is sold with both links, and an EDID of the LP140WH8-TLD1 declares DisplayPort.
        ("LP156WH4 TJ", None),
        ("LP140WH8 TL", None),
        // No label of these models has such a suffix.
        ("LP156WH4 SP", None),
        ("LP156WH8 TL", None),
        // These may be other words.
        ("N156BGE L", None),
        ("LP156WH4 TP digitizer", None),
    ] {
        assert_eq!(found(label).link.kind, link, "{label}");
    }
}

#[test]
fn half_of_a_suffix_never_gives_another_link_than_the_whole() {
    let mut decided = 0;
    let whole = table();
    for row in whole.iter().filter(|it| it.label.starts_with("LP")) {
        let Some(half) = row.label.find('-').and_then(|dash| row.label.get(..dash + 3)) else {
            continue;
        };
        if let Some(Ok(Some(link))) = panel(half).map(|it| it.map(|it| it.link.kind)) {
            assert_eq!(found(row.label).link.kind, Some(link), "{}", row.label);
            decided += 1;
        }
    }
    assert!(decided > 400, "{decided}");
}

#[test]
fn a_guess_prefers_a_relative_at_60_hz() {
    let refresh = |label| found(label).timings[0].refresh_hz().round();
    assert_eq!([refresh("NV156FHM-N4K"), refresh("NV156FHM-N4Y")], [144.0, 60.0]);
}

#[test]
fn relatives_that_differ_in_size_give_no_guess() {
    let refusal = panel("LP154W03-TLA1").unwrap().unwrap_err().to_string();
    assert!(refusal.contains("differ in size: 1280x800, 1680x1050"), "{refusal}");
}

#[test]
fn signs_of_displayport_that_decide_nothing_are_kept_as_a_hint() {
    // The first has an LVDS suffix, and the second is also reported with DisplayPort's bits.
    for label in ["LP140WH8-TLD1", "B156XTN02.2"] {
        let panel = found(label);
        assert_eq!((panel.link.kind, panel.evidence().unwrap().weight), (None, Weight::Hint));
        assert!(panel.edp_hint().unwrap().contains("DisplayPort"), "{label}");
    }
}

#[test]
fn a_label_with_several_timings_says_so() {
    let says_so = |label| found(label).remarks.iter().any(|it| it.contains("3 different timings"));
    assert!(says_so("B116XW02 V0") && !says_so("LP156WH4-TPA1"));
}

#[test]
fn a_path_is_not_a_label() {
    for path in ["LP156WH4-TLN1.bin", "dumps/LP156WH4-TLN1", r"C:\LP156WH4-TLN1", "N156BGE-L31.c"] {
        assert!(panel(path).is_none(), "{path}");
    }
}

#[test]
fn a_text_that_may_mean_either_link_is_refused() {
    for (text, cause) in [
        ("LP156WH4-TLN1 replaces N156BGE-E11", "another is N156BGE-E11"),
        ("LP156WH4 (TL)(N1) / (TP)(A1)", "LP156WH4-TPA1 is eDP"),
        ("LP173WD1 TLA1 TPZ9", "is eDP"),
        ("N156BGE-L41 or E42", "N156BGE-E42 is eDP"),
        ("B156XTN04.5/.2", "B156XTN04.2 may not be"),
        ("LP156WH4-TLN1 eDP 30 pin", "the text says eDP"),
        ("LVDS 40 pin LP156WH4-TPA1", "the text says LVDS"),
    ] {
        let refusal = panel(text).unwrap().unwrap_err().to_string();
        assert!(refusal.contains("more than one panel") && refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn only_a_plausible_misspelling_gets_a_suggestion_with_its_size_and_link() {
    for (slip, meant) in [
        ("LP165WH4-TLN1", "LP156WH4-TLN1 (1366x768, LVDS)"),
        ("PL156WH4-TPA1", "LP156WH4-TPA1 (1366x768, eDP)"),
        ("b156hn04.4", "b156han04.4 (1920x1080, eDP)"),
        ("N156GBE", "N156BGE (1366x768, a link that depends on the suffix)"),
    ] {
        assert!(panel(slip).is_none(), "{slip}");
        assert_eq!(misspelt(slip), [meant]);
    }
    for other_model in [
        "G156HW01",
        "B101UAN02.1",
        "LP079QX1-SPV1",
        "B121XG01",
        "LP157WH4-TLN1",
        "M156BGE-L31",
        "panel",
    ] {
        assert_eq!(misspelt(other_model), [""; 0], "{other_model}");
    }
}

#[test]
fn a_search_takes_parts_sizes_makers_and_links() {
    let labels = |query: &str| search(query).iter().map(|it| it.label).collect::<Vec<_>>();
    let in_table = |fits: &dyn Fn(&Row) -> bool| {
        table().iter().filter(|it| fits(it)).map(|it| it.label).collect::<Vec<_>>()
    };
    assert_eq!(labels("156wh4"), in_table(&|it| it.label.starts_with("LP156WH4")));
    assert_eq!(labels("1680 x 1050"), in_table(&|it| it.pixels == "1680x1050"));
    assert_eq!(labels("LP156WH4 edp"), ["LP156WH4-TPA1", "LP156WH4-TPP1", "LP156WH4-TPP2"]);
    assert_eq!(labels("lg 16.4\""), ["LP164WD2-TLA1"]);
    assert_eq!(labels("B156XW02 V.6 H/W:0A"), ["B156XW02 V6"]);
    assert_eq!(labels("LG Display 1600 900 16.4"), ["LP164WD2-TLA1"]);
    assert_eq!(labels("chi mei 16.4"), ["N164HGE-L11", "N164HGE-L12"]);
    assert_eq!(labels("LP145WH1-TLZ9"), ["LP145WH1-TLA1", "LP145WH1-TLB1"]);
    assert_eq!(labels("LP145WH1 edp"), [""; 0]);
    assert_eq!(labels("?"), [""; 0]);
}

proptest::proptest! {
    #[test]
    fn no_text_around_a_model_makes_a_lookup_panic(
        text in r"\PC{0,4}(LP156WH4|B156XW0|N15|LTN156AT|AUO|HSD101PWW1)?[A-Z0-9 ./(é–-]{0,9}\PC{0,3}"
    ) {
        // Whatever is found must be a panel that can be planned for.
        if let Some(Ok(panel)) = panel(&text) {
            proptest::prop_assert!(!panel.name.is_empty() && panel.preferred < panel.timings.len());
        }
    }
}
