//! [`Svg`], a small writer of the few SVG shapes that the drawings need.

use std::fmt::Write as _;

use crate::base::printable;

pub(super) type Point = (i32, i32);

pub(super) const BLACK: &str = "#111";
pub(super) const GREY: &str = "#777";
pub(super) const BLUE: &str = "#0b57a4";
pub(super) const RED: &str = "#b3261e";

#[derive(Clone, Copy)]
pub(super) enum Style {
    Left,
    Centre,
    Right,
    Bold,
    Faint,
    Warning,
    Title,
}

#[derive(Default)]
pub(super) struct Svg(String);

impl Svg {
    fn element(&mut self, text: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{text}");
    }

    /// Writes one line of text. `y` is the height of the middle of the letters, not of their
    /// baseline.
    pub fn text(&mut self, (x, y): Point, style: Style, text: &str) {
        let style = match style {
            Style::Left => "",
            Style::Centre => r#" text-anchor="middle""#,
            Style::Right => r#" text-anchor="end""#,
            Style::Bold => r#" font-weight="bold""#,
            Style::Faint => r##" fill="#777""##,
            Style::Warning => r##" fill="#b3261e""##,
            Style::Title => r#" font-weight="bold" font-size="22""#,
        };
        self.element(format_args!(r#"<text x="{x}" y="{}"{style}>{}</text>"#, y + 4, escape(text)));
    }

    pub fn line(&mut self, points: &[Point], colour: &str) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x},{y}")).collect();
        self.element(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.3"/>"#,
            points.join(" ")
        ));
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, fill: &str, edge: &str) {
        self.element(format_args!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}" stroke="{edge}"/>"#
        ));
    }

    pub fn dot(&mut self, (x, y): Point, colour: &str) {
        self.element(format_args!(r#"<circle cx="{x}" cy="{y}" r="2.6" fill="{colour}"/>"#));
    }

    /// Returns the finished SVG document, scaled to the width of an A4 page.
    pub fn finish(self, title: &str, (width, height): Point) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"210mm\" height=\"{}mm\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"12\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}</svg>\n",
            210 * height / width,
            escape(title),
            self.0
        )
    }
}

fn escape(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML cannot represent these two characters, even as escapes.
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
