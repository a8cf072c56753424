//! Tests of which link is planned from a user's panel description, and of what the plan and the
//! wiring say about that choice.

mod kernel;
mod meter;
mod recognition;
mod relatives;

use std::sync::LazyLock;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json as value};

use crate::small::{Small, json};

/// The EDID of a 1280x800 panel that is not built in, and that names no link.
static UNKNOWN: LazyLock<Vec<u8>> =
    LazyLock::new(|| altered(include_bytes!("../panels/edid/b101ew05.bin"), 113, b"B101XY99"));

/// Returns a devicetree with a 1024x768 panel node that has `properties`. The node is inside the
/// node `outer`, and `rest` follows.
fn tree(outer: &str, properties: &str, rest: &str) -> String {
    format!(
        "{outer} {{ panel {{ {properties} panel-timing {{ clock-frequency = <65000000>;
           hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
           vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>; }};
           port {{ in: endpoint {{ remote-endpoint = <&out>; }}; }}; }}; }}; {rest}"
    )
}

fn driven_by(device: &str, properties: &str) -> String {
    tree(
        "/",
        "",
        &format!("{device} {{ {properties} ports {{ port@1 {{ out: endpoint {{ }}; }}; }}; }};"),
    )
}

/// Returns an EDID with some bytes of its first block replaced, and its checksum corrected.
fn altered(edid: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut edid = edid.to_vec();
    edid[at..at + bytes.len()].copy_from_slice(bytes);
    edid[127] = edid[..127].iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
    edid
}

fn with(file: impl AsRef<[u8]>) -> Small {
    let folder = Small::new();
    folder.write("file", file);
    folder
}

fn plan(file: impl AsRef<[u8]>) -> Value {
    json(with(file).run("plan --json --panel file").success())
}

/// Returns what a command prints on standard output.
fn printed(run: assert_cmd::assert::Assert) -> String {
    String::from_utf8_lossy(&run.get_output().stdout).into_owned()
}

#[track_caller]
fn assert_noted(plan: &Value, words: &str) {
    assert!(plan["notes"].to_string().contains(words), "no `{words}` in {:#}", plan["notes"]);
}

#[test]
fn each_sign_of_edp_is_followed_and_named() {
    let hex: String = UNKNOWN.iter().map(|byte| format!("{byte:02x}")).collect();
    let modeline = "  m (0x45) 71.0MHz\n h: width 1280 start 1328 end 1360 total 1440\n v: height 800 start 803 end 809 total 823";
    for (file, reason) in [
        (altered(&UNKNOWN, 19, &[3, 0x95]), "byte 20 of its EDID is 95"),
        (
            format!("eDP1 connected\n\tClones: VGA1\n\tEDID:\n{hex}").into(),
            "its output is named eDP1",
        ),
        (format!("eDP connected\n{modeline}").into(), "its output is named eDP"),
        (driven_by("&edp", "").into(), "it is driven by `&edp`"),
        (driven_by("bridge@2d", "compatible = \"ti,sn65dsi86\";").into(), "sn65dsi86"),
        (tree("/", "", "").replace("&out", "&edp_out").into(), "its endpoint leads to `&edp_out`"),
    ] {
        let plan = plan(file);
        assert_eq!(plan["link"]["kind"], "edp", "{reason}");
        assert_noted(&plan, reason);
    }
    let folder = Small::new();
    std::fs::create_dir(folder.path("card1-eDP-1")).unwrap();
    folder.write("card1-eDP-1/edid", &*UNKNOWN);
    folder.run("show card1-eDP-1/edid --out saved.toml").success();
    for panel in ["card1-eDP-1/edid", "saved.toml"] {
        assert_noted(
            &json(folder.run(&format!("plan --json --panel {panel}"))),
            "The link is eDP, because its path",
        );
    }
}

#[test]
fn a_model_number_or_a_speed_that_suggests_edp_is_said() {
    let named = tree("/", "compatible = \"boe,nv140fhm-n49\";", "");
    assert_noted(
        &plan(named),
        "Warning: this may be an eDP panel, not LVDS: model numbers like NV140FHM-N49",
    );
    let notes = plan(&*UNKNOWN)["notes"].to_string();
    assert_eq!(notes.matches("Warning").count(), notes.matches("Warning: Guessed LVDS").count());
    Small::new().run("plan --panel 2560x1440").code(1).stderr(contains("--board ecp5-5g-evn"));
}

#[test]
fn dsi_and_parallel_rgb_are_refused_unless_the_user_insists() {
    for (file, kind) in [
        (tree("&dsi0", "", ""), "MIPI DSI"),
        (tree("/", "dsi,lanes = <4>;", ""), "MIPI DSI"),
        (tree("/", "screen-type = <7>; lvds-format = <0>;", ""), "MIPI DSI"),
        (tree("/", "compatible = \"panel-dpi\";", ""), "parallel RGB"),
    ] {
        let folder = with(file);
        folder.run("show file --out saved.toml").success();
        for panel in ["file", "saved.toml"] {
            let refusal = contains(format!("is a {kind} panel")).and(contains("because it"));
            folder.run(&format!("wiring --panel {panel}")).code(1).stderr(refusal);
        }
        folder
            .run("plan --panel file --lvds")
            .success()
            .stderr(contains(format!("may be a {kind} panel")));
    }
    let bridged = tree(
        "/",
        "compatible = \"panel-dpi\";",
        "&dsi { bridge { compatible = \"ti,sn65dsi83\"; port { out: endpoint { }; }; }; };",
    );
    assert_noted(&plan(bridged), "The link is LVDS, because it is driven by `ti,sn65dsi83`");
}

#[test]
fn the_vendors_properties_give_mapping_and_channels() {
    let own = |properties: &str| tree("/", properties, "");
    for (file, channels, mapping) in [
        (own("bus-format = <MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA>;"), 1, "jeida-24"),
        (own("bus-format = <0x1010>;"), 1, "jeida-18"),
        (
            own(
                "rockchip,data-mapping = \"jeida\"; rockchip,data-width = <24>; rockchip,output = \"duallvds\";",
            ),
            2,
            "jeida-24",
        ),
        (own("screen-type = <SCREEN_DUAL_LVDS>; lvds-format = <LVDS_6BIT>;"), 2, "jeida-18"),
        (
            driven_by(
                "&ldb",
                "fsl,dual-channel; fsl,data-mapping = \"spwg\"; fsl,data-width = <18>;",
            ),
            2,
            "jeida-18",
        ),
        (driven_by("&lvds", "dual-channel; bus-format = <0x1011>;"), 2, "vesa-24"),
    ] {
        let plan = plan(&file);
        assert_eq!(
            (&plan["link"]["channels"], &plan["link"]["mapping"]),
            (&value!(channels), &value!(mapping)),
            "{file}"
        );
        assert!(!plan["notes"].to_string().contains("Guessed the mapping"), "{file}");
    }
    with(own("bus-format = <0x1026>;"))
        .run("show file")
        .code(1)
        .stderr(contains("a mapping that relight lacks"));
}

#[test]
fn an_unstated_mapping_is_guessed_by_the_kind_of_description() {
    assert_noted(&plan(&*UNKNOWN), "Guessed the mapping jeida-18");
    assert_noted(
        &plan(tree("/", "", "")),
        "Guessed the mapping vesa-24: most industrial panels use it",
    );
    assert_noted(
        &plan(tree("/", "compatible = \"auo,b150xg01\";", "")),
        "Guessed the mapping jeida-18",
    );
    assert_noted(&plan(&*UNKNOWN), "Counting the connector's pairs");
}

#[test]
fn de_low_and_one_channels_figures_get_warnings() {
    let plain = tree("/", "", "");
    assert_noted(&plan(plain.replace("hactive", "de-active = <0>; hactive")), "--de high");
    let half = plan(plain.replace("<1024>", "<800>").replace("<768>", "<900>"));
    assert_noted(&half, "Warning: 800x900 looks like one channel of a 1600x900 panel");
    assert_noted(
        &half,
        "130.000 MHz, a width of 1600, a front porch of 48, a sync of 272 and a back porch of 320",
    );
}

#[test]
fn an_overlays_overrides_are_no_display() {
    let file = tree("/", "", "/ { __overrides__ { hactive = <&t>, \"hactive:0\"; }; };");
    assert_eq!(plan(file)["mode"]["h_active"], 1024);
}

#[test]
fn the_wiring_opens_with_its_guesses_and_the_meter_test() {
    let folder = with(&*UNKNOWN);
    let run = folder.run("wiring --panel file --svg sheet.svg").success();
    let text = String::from_utf8_lossy(&run.get_output().stdout).into_owned();
    let listed = json(folder.run("wiring --panel file --json"))["guesses"].to_string();
    let before_wires = |sheet: &str| sheet.split_once("board header").unwrap().0.to_owned();
    for opening in [before_wires(&text), before_wires(&folder.read("sheet.svg")), listed] {
        for words in ["Guessed LVDS", "Guessed one channel", "Guessed the mapping", "with a meter"]
        {
            assert!(opening.contains(words), "no `{words}` in {opening}");
        }
    }
    assert_eq!(json(folder.run("wiring --panel b101ew05 --json"))["guesses"], value!([]));
}

/// Checks the pin numbers on a ready-made LVDS cable's header against the manuals of two LCD
/// controller boards.
#[test]
fn a_stock_cable_gives_an_unknown_panel_pin_numbers() {
    let folder = with(&*UNKNOWN);
    let wiring = json(
        folder
            .run("wiring --panel file --channels 2 --mapping vesa-24 --cable stock --json")
            .success(),
    );
    let wires = wiring["wires"].as_array().unwrap();
    let pins = |role: &str| -> Vec<&Value> {
        wires.iter().filter(|wire| wire["role"] == role).map(|wire| &wire["cable_pin"]).collect()
    };
    for (channel, negative_pins) in
        [[7, 9, 11, 15, 17], [19, 21, 23, 27, 29]].into_iter().enumerate()
    {
        for (lane, pin) in ["d0", "d1", "d2", "clk", "d3"].into_iter().zip(negative_pins) {
            assert_eq!(pins(&format!("lvds{channel}_{lane}_n")), [pin]);
            assert_eq!(pins(&format!("lvds{channel}_{lane}_p")), [pin + 1]);
        }
    }
    assert_eq!(pins("vdd"), [1, 2, 3]);
    assert_eq!(pins("gnd"), [4, 5, 6, 13, 14, 25, 26]);
    for role in ["vled", "vled_gnd", "backlight_en", "backlight_pwm"] {
        assert_eq!(pins(role), [&Value::Null]);
    }
    assert!(pins("ddc_scl").is_empty() && wires.iter().all(|wire| wire["panel_pin"].is_null()));
    for words in ["it must have 10", "no key", "no DDC", "header's end with a meter", "panel's end"]
    {
        assert_noted(&wiring, words);
    }

    let known = json(folder.run("wiring --panel b156hw01 --cable stock --json").success());
    let clock = known["wires"]
        .as_array()
        .unwrap()
        .iter()
        .find(|wire| wire["role"] == "lvds1_clk_p")
        .unwrap();
    assert_eq!((&clock["cable_pin"], &clock["panel_pin"]), (&value!(28), &value!(30)));
    assert_eq!(known["open_pins"], value!([17, 18, 29, 30]));
    folder.run("wiring --panel b160hw02 --cable stock").code(1).stderr(contains("no stock cable"));
}

#[test]
fn a_board_file_is_read_as_it_was_pasted() {
    let folder = Small::new();
    let plan = |board: &str| {
        json(folder.run(&format!("wiring --json --panel panel.toml --board {board}")).success())
    };
    let pasted = format!(
        "My board:\n```toml\n{}\n```",
        folder
            .read("board.toml")
            .replace("format = 1", "format = \"1\"")
            .replace("\"ice40\"", "\"iCE40\"")
            .replace(" = ", "\u{a0}=\u{a0}")
            .replace("ball", "Ball")
    );
    folder.write(
        "pasted.toml",
        pasted.replace('\n', "\r").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(plan("pasted.toml"), plan("board.toml"));
}
