use super::{assert_refused, numbers, read, sample_text};
use crate::panel::description::Limit;
use crate::panel::import;
use crate::signal::{LinkKind, Mapping, Polarity};

const XGA: &str = "clock-frequency = <65000000>;
    hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
    vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;";

fn node(name: &str, properties: &str) -> String {
    format!("{name} {{ {properties} panel-timing {{ {XGA} }}; }};\n")
}

#[test]
fn a_panel_node_gives_timing_limits_mapping_and_link() {
    let panel = read(sample_text("devicetree/dual-link.dts"));
    let (timing, link) = (&panel.timings[0], &panel.link);
    assert_eq!((panel.name.as_str(), panel.size_mm), ("acme,fhd-15", Some([344.0, 194.0])));
    assert_eq!(numbers(timing), (138_500_000, [1920, 48, 32, 80], [1080, 3, 5, 23]));
    assert_eq!(timing.limits.h.front, Limit { min: Some(0.0), typ: Some(48.0), max: Some(100.0) });
    assert_eq!(timing.limits.pixel_clock_hz.max, Some(150e6));
    let polarities = [timing.h.polarity, timing.v.polarity, timing.de_polarity];
    assert_eq!(polarities, [Polarity::High, Polarity::Low, Polarity::High].map(Some));
    assert_eq!((link.kind, link.mapping), (Some(LinkKind::Lvds), Some(Mapping::Vesa24)));
    assert_eq!((link.channels, link.mirror, link.cable.swap_channels), (Some(2), true, true));
}

#[test]
fn display_timings_keep_their_order_and_native_mode_is_preferred() {
    let panel = read(sample_text("devicetree/display-timings.dts"));
    assert_eq!(panel.timings.iter().map(|it| it.h.active).collect::<Vec<_>>(), [800, 1024]);
    assert_eq!((panel.preferred, panel.link.mapping), (1, Some(Mapping::Jeida18)));
}

#[test]
fn a_tree_decompiled_by_dtc_reads_like_its_source() {
    for name in ["dual-link", "display-timings"] {
        let [source, decompiled] = ["", "-decompiled"]
            .map(|end| read(sample_text(&format!("devicetree/{name}{end}.dts"))));
        assert_eq!(source, decompiled);
    }
}

#[test]
fn fragments_and_prose_around_them_are_read() {
    for text in [
        XGA.into(),
        format!("My 10\" panel's node:\n=====\npanel-timing {{ {XGA}"),
        format!("{XGA} }}; }};"),
    ] {
        assert_eq!(
            numbers(&read(text).timings[0]),
            (65_000_000, [1024, 24, 136, 160], [768, 3, 6, 29])
        );
    }
}

#[test]
fn reopened_nodes_are_merged_and_deletions_applied() {
    let first = node(
        "lcd: panel",
        "data-mapping = \"jeida-18\"; data-mirror; gpios = <&gpio 1 GPIO_ACTIVE_HIGH>;",
    );
    let panel = read(format!(
        "#include <gpio.h>\n#define WIDTH (1000 + 280)\n/ {{ {first} {} }};
        &lcd {{ data-mapping = \"jeida-24\"; /delete-property/ data-mirror; }};
        &{{/panel/panel-timing}} {{ hactive = <WIDTH>; }};
        /delete-node/ &spare;",
        node("spare: other", "")
    ));
    assert_eq!((panel.link.mapping, panel.link.mirror), (Some(Mapping::Jeida24), false));
    assert_eq!(panel.timings[0].h.active, 1280);
}

#[test]
fn two_panel_nodes_are_two_displays() {
    let text =
        node("left", "label = \"A\";") + &node("right", "label = \"B\"; status = \"disabled\";");
    assert_refused(&text, "0: A on node left, 1024x768\n  1: B on node right (disabled)");
    assert_eq!(import::read(text.as_bytes(), Some("1")).unwrap().name, "B");
}

#[test]
fn faults_name_their_line_and_property() {
    let with = |old, new| node("panel", "").replace(old, new);
    assert_refused(with("vsync-len = <6>;", ""), "`panel-timing` has no `vsync-len`");
    assert_refused(with("<24>", "<1 24>"), "line 2: `hfront-porch` has 2 cells");
    assert_refused(with("<24>", "<30 24 40>"), "min 30 is above typ 24");
    assert_refused(with("<24>", "<PORCH>"), "`PORCH` is not a number");
    assert_refused(with("<24>", "<(1 / 0)>"), "1 / 0 has no value");
    assert_refused(with("<24>", "<(-24)>"), "-24 does not fit");
    assert_refused(with("<1024>", "<0>"), "impossible timing");
    assert_refused(with("<29>;", "<29>; interlaced;"), "interlaced");
    assert_refused(with("<29>;", "<29>; doubleclk;"), "`doubleclk` repeats");
    assert_refused(
        with("<29>;", "<29>;\n#ifdef WIDE\nhactive = <1280>;\n#endif\n"),
        "preprocessor",
    );
    assert_refused(
        node("panel", "data-mapping = \"vesa-30\";"),
        "`vesa-30`, a mapping that relight lacks",
    );
    assert_refused("panel { compatible = \"panel-lvds\"; };", "holds no panel timing");
    assert_refused(b"\xd0\x0d\xfe\xed\0\0\0\x48", "dtc -I dtb");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    assert_eq!(read("a { ".repeat(64) + XGA).timings.len(), 1);
    assert_refused("a { ".repeat(65) + XGA, "the nesting limit is 64");
    assert_refused(XGA.replace("<24>", &format!("<{}>", "(".repeat(100_000))), "the limit is 64");
}
