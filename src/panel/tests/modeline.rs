use super::{assert_refused, numbers, read, samples};
use crate::panel::import;
use crate::signal::Polarity;

const XGA: &str = "Modeline \"xga\" 65.0 1024 1048 1184 1344 768 771 777 806";
const SVGA: &str = "Modeline \"svga\" 40.0 800 840 968 1056 600 601 605 628";

#[test]
fn every_form_gives_cvts_reduced_1080p() {
    for (name, text) in samples("modelines") {
        let panel = read(text);
        let [timing] = &panel.timings[..] else { panic!("{name}: {:?}", panel.timings) };
        assert_eq!(numbers(timing), (138_500_000, [1920, 48, 32, 80], [1080, 3, 5, 23]), "{name}");
        let polarities = [timing.h.polarity, timing.v.polarity];
        assert_eq!(polarities, [Polarity::High, Polarity::Low].map(Some), "{name}");
        assert_eq!(panel.name, "1920x1080R", "{name}");
    }
}

#[test]
fn modes_keep_their_order_and_the_preferred_one_is_marked() {
    let panel = read(format!("{SVGA} (37.9 kHz d)\n{XGA} HSkew 2 Composite (48.4 kHz eP)"));
    assert_eq!(panel.timings.iter().map(|it| it.h.active).collect::<Vec<_>>(), [800, 1024]);
    assert_eq!((panel.preferred, panel.timings[1].h.polarity), (1, None));
}

#[test]
fn an_unquoted_name_may_be_a_number() {
    let timing = &read(XGA.replace("Modeline \"xga\"", "xrandr --newmode 768")).timings[0];
    assert_eq!(numbers(timing), (65_000_000, [1024, 24, 136, 160], [768, 3, 6, 29]));
}

#[test]
fn each_output_of_a_log_is_a_display() {
    let log = format!("probed modes for output LVDS1\n{XGA}\nprobed modes for output VGA1\n{SVGA}");
    assert_refused(&log, "0: xga on LVDS1, 1024x768\n  1: svga on VGA1, 800x600");
    assert_eq!(import::read(log.as_bytes(), Some("1")).unwrap().name, "svga");
}

#[test]
fn doublescan_modes_are_left_out_with_a_remark() {
    let panel = read(format!("{SVGA} DoubleScan\n{XGA}"));
    assert_eq!((panel.timings.len(), panel.name.as_str()), (1, "xga"));
    assert!(panel.remarks[0].contains("doublescan"));
    assert_refused(format!("{XGA} VScan 2"), "doublescan");
}

#[test]
fn faults_name_their_line_and_value() {
    let with = |old, new| format!("# mine\n{}", XGA.replace(old, new));
    assert_refused(with(" 806", ""), "line 2: cannot read this modeline\n  the vertical timing");
    assert_refused(with("65.0", "fast"), "line 2: cannot read");
    assert_refused(with("1048", "-1048"), "line 2: cannot read");
    assert_refused(with("806", "806 -hsnyc"), "`-hsnyc` is not a flag");
    assert_refused(with("806", "806 -hsync +hsync"), "contradicts");
    assert_refused(with("806", "806 Interlace"), "interlaced");
    assert_refused(
        with("1344", "1000"),
        "line 2 is an impossible timing\n  the horizontal total of 1000",
    );
    assert_refused(with("1048", "1000"), "front porch is -24");
    assert_refused(with("65.0", "0"), "the pixel clock is 0 Hz");
    assert_refused(with("65.0", "65000"), "the pixel clock is 65000000000 Hz");
}
