use super::{numbers, read, sample};
use crate::panel::built_in;
use crate::panel::built_in::built_in_names;
use crate::panel::toml_file::to_toml;

#[test]
fn every_built_in_panel_is_found_in_any_case_and_survives_being_saved() {
    for name in built_in_names() {
        let panel = built_in(&name.to_uppercase()).unwrap();
        assert_eq!(panel.name.to_lowercase(), name);
        assert_eq!(read(to_toml(&panel)), panel);
    }
}

#[test]
fn lvds_timings_are_those_of_each_datasheets_edid() {
    for name in ["b156hw01", "b156hw03", "b101ew05"] {
        let [ours, edid] = [built_in(name).unwrap(), read(sample(&format!("edid/{name}.bin")))]
            .map(|panel| panel.timings.into_iter().map(|it| (numbers(&it), it.h, it.v)));
        assert_eq!(ours.collect::<Vec<_>>(), edid.collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn two_channel_limits_count_the_whole_picture() {
    let limits = built_in("b156hw01").unwrap().timings[0].limits;
    assert_eq!(limits.pixel_clock_hz.max, Some(2.0 * 85e6));
    assert_eq!(limits.h.total.min, Some(2.0 * 990.0));
    assert_eq!(limits.v.total.min, Some(1088.0));
}

#[test]
fn connectors_have_their_pairs_where_the_datasheets_put_them() {
    for (name, pin_30) in
        [("b156hw01", "lvds1_clk_p"), ("b156hw03", "lvds1_clk_p"), ("b101ew05", "nc")]
    {
        let pins = built_in(name).unwrap().connector.unwrap().pins;
        let found = [8, 18, 30, 35, 40].map(|pin| pins[pin - 1].as_str());
        assert_eq!(found, ["lvds0_d0_n", "lvds0_clk_p", pin_30, "backlight_pwm", "vled"]);
    }
}

#[test]
fn a_panel_from_a_report_without_logic_levels_still_reads() {
    let mut saved = serde_json::to_value(built_in("b156hw03").unwrap()).unwrap();
    saved.as_object_mut().unwrap().remove("logic").unwrap();
    let panel: crate::panel::Panel = serde_json::from_value(saved).unwrap();
    assert_eq!(panel.logic, Default::default());
}
