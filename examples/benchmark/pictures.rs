//! Measures how near stored photographs come to their originals, at a bitstream's pins.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use image::RgbImage;
use image::imageops::FilterType;

use crate::measure::relight;
use crate::{read_json, table};

const PANELS: [&str; 2] = ["b156hw01", "b101ew05"];

pub fn measure(photographs: &[PathBuf], scratch: &Path) -> Result<()> {
    let name = |file: &PathBuf| file.file_stem().unwrap_or_default().display().to_string();
    let mut rows: Vec<String> =
        photographs.iter().map(name).chain(["**average**".into()]).collect();
    let mut builds = Vec::new();
    for panel in PANELS {
        let (folder, seen, mut sum) = (scratch.join(panel), scratch.join("seen.png"), 0.0);
        for (photograph, row) in photographs.iter().zip(&mut rows) {
            eprintln!("showing {} on {panel}", photograph.display());
            let options = ["--panel", panel, "--fit", "cover", "--picture"];
            let encoding = relight(|command| command.arg("plan").args(options).arg(photograph))?;
            relight(|command| {
                command.arg("build").args(options).arg(photograph).arg("--out").arg(&folder)
            })?;
            relight(|command| command.arg("verify").arg(&folder).arg("--png").arg(&seen))?;
            let decibels = quality(photograph, &image::open(&seen)?.into_rgb8())?;
            *row += &format!(" | {decibels:.1} dB | {:.1} s", encoding.wall_seconds);
            sum += decibels;
        }
        rows[photographs.len()] += &format!(" | **{:.1} dB** | ", sum / photographs.len() as f64);
        builds.push(format!("{panel} | {}", summary(&folder)?));
    }
    table(
        "Stored pictures",
        "photograph | B156HW01: quality | encoding | B101EW05: quality | encoding",
        rows,
    );
    table(
        "Builds with pictures",
        "panel | stored size | bits per pixel | pictures that fit | logic cells | serial clock",
        builds,
    );
    Ok(())
}

/// Returns the PSNR in decibels of `seen`, the picture that the panel showed, against `photograph`.
/// Pictures are stored at half size, so each pixel is compared with the one that it enlarges in a
/// half-size copy of the photograph.
fn quality(photograph: &Path, seen: &RgbImage) -> Result<f64> {
    let original =
        image::open(photograph).with_context(|| format!("cannot read {}", photograph.display()))?;
    let original = original
        .resize_to_fill(seen.width() / 2, seen.height() / 2, FilterType::Lanczos3)
        .into_rgb8();
    let misses = seen
        .enumerate_pixels()
        .flat_map(|(x, y, pixel)| pixel.0.into_iter().zip(original[(x / 2, y / 2)].0));
    let error: f64 = misses.map(|(a, b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    Ok(10.0 * (255.0 * 255.0 * seen.len() as f64 / error).log10())
}

fn summary(folder: &Path) -> Result<String> {
    let report = read_json(&folder.join("report.json"))?;
    let [width, height, bits, capacity] =
        ["width", "height", "bits_per_pixel", "capacity"].map(|key| &report["pictures"][key]);
    let serial = report["clocks"][0]["achieved_mhz"].as_f64().context("no serial clock")?;
    Ok(format!(
        "{width}x{height} | {bits} | {capacity} | {} | {serial:.0} MHz",
        report["cells"]["logic"]
    ))
}
