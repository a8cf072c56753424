//! Makes docs/troubleshooting.md from runs of `relight sim`, and checks that it is current.

use std::path::Path;

use serde_json::Value;

use crate::relight;

const COMMAND: &str = "RELIGHT_WRITE_DOCS=1 cargo test --test cli troubleshooting -- --ignored";

const INTRODUCTION: &str = "\
# Troubleshooting a wrong picture

Show the test card, which is the default pattern, and find your picture below. Each one is what the
[virtual panel](verify.md) draws through a cable with that mistake; none is from a real panel. Where
the mistake destroys the timing, a real panel may instead stay black, or cycle through its own test
colours.

To see a mistake on your own panel and pattern:

```sh
relight sim --panel b156hw01 --miswire invert:lvds1_d0 --png mistake.png
```

If the backlight stays dark, or the picture sparkles, no mistake here is the cause. Check the
supplies and enables against `relight wiring`. For sparkles, shorten the cable and build the slowest
mode that `relight plan` names.

## A sound cable

![The test card](troubleshooting/sound.png)
";

struct Mistake {
    title: &'static str,
    miswire: &'static str,
    look: &'static str,
    by_hand: &'static str,
    /// The options of `relight sim` that cure a mistake in the troubleshooting guide. The test
    /// simulates the mistake with them. The text is empty if there are none.
    options: &'static str,
}

const MISTAKES: [Mistake; 8] = [
    Mistake {
        title: "Channels swapped",
        miswire: "swap-channels",
        look: "The colours are right, but the diagonals at the bottom are ragged, the upright \
               lines beside them are doubled, and the side borders stand one pixel in.",
        by_hand: "Exchange the odd and even channels' wires",
        options: "--swap-channels",
    },
    Mistake {
        title: "A colour pair's legs crossed",
        miswire: "invert:lvds1_d0",
        look: "The shapes are right, but every second column has the wrong colour. d0 spoils red, \
               and d1 green.",
        by_hand: "Uncross the pair",
        options: "--invert lvds1_d0",
    },
    Mistake {
        title: "The timing pair's legs crossed",
        miswire: "invert:lvds0_d2",
        look: "No picture: d2 carries DE, so the panel takes blanking for pixels.",
        by_hand: "Uncross the pair",
        options: "--invert lvds0_d2",
    },
    Mistake {
        title: "The clock pair's legs crossed",
        miswire: "invert:clk",
        look: "No picture, or scraps: the panel cuts its words three slots off, and takes a colour \
               bit for DE.",
        by_hand: "Uncross the pairs",
        options: "--invert clk",
    },
    Mistake {
        title: "Two lanes exchanged",
        miswire: "exchange:d0:d1",
        look: "The shapes are right, red and green trade places, and ramps break into bands. An \
               exchange with d2 or the clock gives no picture.",
        by_hand: "Exchange the two pairs",
        options: "--lane-order d1,d0,d2,clk",
    },
    Mistake {
        title: "A lane open",
        miswire: "open:lvds0_d1",
        look: "One colour is missing from every second column: green for d1, red for d0. A real \
               receiver may read an open pair as high or as noise, and add the colour instead.",
        by_hand: "Mend the wire or its solder joint",
        options: "",
    },
    Mistake {
        title: "The clock a slot early",
        miswire: "clock-early",
        look: "Scraps that follow the picture's blue: the panel takes the lowest blue bit of d2 for DE.",
        by_hand: "Make all pairs the same length; a slot at 500 Mb/s is about 40 cm of cable",
        options: "",
    },
    Mistake {
        title: "The clock a slot late",
        miswire: "clock-late",
        look: "No picture: the panel takes VS for DE.",
        by_hand: "Make all pairs the same length",
        options: "",
    },
];

/// Runs `relight sim` with `options`, and returns the first cause of failure that it reports, if
/// any, and the simulated panel's picture as a PNG.
fn sim(docs: &Path, options: &str) -> (Option<String>, Vec<u8>) {
    let png = tempfile::NamedTempFile::new().unwrap();
    let mut command = relight();
    command.args(["sim", "--minimal", "--json", "--png"]).arg(png.path());
    command.arg("--panel").arg(docs.join("troubleshooting/panel.toml"));
    let output = command.args(options.split_whitespace()).output().unwrap();
    let verdict: Value = serde_json::from_slice(&output.stdout).expect("sim gives a verdict");
    (verdict["causes"][0].as_str().map(str::to_owned), std::fs::read(png.path()).unwrap())
}

#[test]
#[ignore = "takes a run for each mistake and each cure"]
fn the_page_shows_what_each_mistake_does_and_each_cure_works() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let keep = |name: &str, bytes: &[u8]| {
        if std::env::var_os("RELIGHT_WRITE_DOCS").is_some() {
            std::fs::write(docs.join(name), bytes).unwrap();
        }
        let is_current = std::fs::read(docs.join(name)).is_ok_and(|old| old == bytes);
        assert!(is_current, "docs/{name} is out of date: run {COMMAND}");
    };
    let sound = sim(&docs, "");
    assert_eq!(sound.0, None);
    keep("troubleshooting/sound.png", &sound.1);

    let mut page = INTRODUCTION.to_owned();
    for Mistake { title, miswire, look, by_hand, options } in MISTAKES {
        let (cause, picture) = sim(&docs, &format!("--miswire {miswire}"));
        let cause = cause.expect("a mistake fails");
        let file = format!("troubleshooting/{}.png", miswire.replace([':', '_'], "-"));
        keep(&file, &picture);
        let mut cure = by_hand.to_owned();
        if !options.is_empty() {
            assert!(sim(&docs, &format!("--miswire {miswire} {options}")) == sound, "{options}");
            cure += &format!(", or build with `{options}`");
        }
        page += &format!(
            "\n## {title}\n\n![{title}]({file})\n\n{look}\n\n\
             - Cause, as `--miswire {miswire}` reports it: {cause}.\n- Cure: {cure}.\n"
        );
    }
    page += &format!(
        "\n## Making this page\n\nThe text is in `tests/cli/verify/troubleshooting.rs`, and the panel \
         is [a small one](troubleshooting/panel.toml).\n\n```sh\n{COMMAND}\n```\n"
    );
    keep("troubleshooting.md", page.as_bytes());
}
