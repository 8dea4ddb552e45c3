//! An SVG picture that is filled from top to bottom: heading, legend, chart, notes.

use svg::{
    Document, Node,
    node::element::{Group, Path, Rectangle, Text, Title},
};
use textwrap::core::display_width;

use super::{Series, Style};

/// A chart is as wide as a column of a paper, and its text can still be read on a phone.
pub(in crate::report) const WIDTH: f64 = 480.0;
pub(super) const MARGIN: f64 = 10.0;
pub(super) const FONT: f64 = 12.5;
pub(super) const SMALL_FONT: f64 = 11.0;
pub(super) const INK: &str = "#222";
pub(super) const FAINT_INK: &str = "#555";
pub(super) const GRID: &str = "#e2e2e2";

/// The mean width of a letter, with some to spare, as a part of the font's size.
const LETTER: f64 = 0.53;

pub(in crate::report) type Spot = [f64; 2];

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    display_width(text) as f64 * size * LETTER
}

pub(super) fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    // No-break spaces keep a setting such as `k = 1` on one line.
    let text = text.replace(" = ", "\u{a0}=\u{a0}");
    let lines = textwrap::wrap(&text, (width / (size * LETTER)).round() as usize);
    lines.iter().map(|line| line.replace('\u{a0}', " ")).collect()
}

/// A line of text whose height is centred on `y`. The anchor is `start`, `middle` or `end`.
pub(super) fn text(content: &str, [x, y]: Spot, size: f64, anchor: &str) -> Text {
    let text = Text::new(content).set("x", tenths(x)).set("y", tenths(y + 0.35 * size));
    text.set("font-size", size).set("text-anchor", anchor)
}

fn tenths(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

/// Any number of shapes that are painted alike. One path for all keeps the file small.
#[derive(Clone, Default)]
pub(in crate::report) struct PathData(String);

impl PathData {
    pub fn line(&mut self, spots: impl IntoIterator<Item = Spot>) {
        for (at, [x, y]) in spots.into_iter().enumerate() {
            self.0 += &format!("{}{} {}", if at == 0 { 'M' } else { 'L' }, tenths(x), tenths(y));
        }
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Spot>) {
        self.line(corners);
        self.0.push('z');
    }

    pub fn circle(&mut self, [x, y]: Spot, radius: f64) {
        let r = tenths(radius);
        self.line([[x - r, y]]);
        self.0 += &format!("a{r} {r} 0 1 0 {0} 0a{r} {r} 0 1 0 -{0} 0z", 2.0 * r);
    }

    /// A point, which a stroke with round ends turns into a dot.
    pub fn dot(&mut self, spot: Spot) {
        self.line([spot]);
        self.0 += "h0";
    }

    pub(super) fn rectangle([left, top]: Spot, [right, bottom]: Spot) -> Self {
        let mut path = Self::default();
        path.polygon([[left, top], [right, top], [right, bottom], [left, bottom]]);
        path
    }

    pub fn filled(self, colour: &str) -> Path {
        Path::new().set("d", self.0).set("fill", colour)
    }

    pub fn stroked(self, colour: &str, width: f64) -> Path {
        self.filled("none").set("stroke", colour).set("stroke-width", width)
    }
}

/// A finished chart as two SVG files.
#[derive(Clone)]
pub(in crate::report) struct Picture {
    pub svg: String,
    /// Without title and notes, for a paper that has its own caption.
    pub bare: String,
    /// The ends of each of its axes.
    pub scales: Vec<[f64; 2]>,
}

pub(in crate::report) struct Canvas {
    title: String,
    /// The title and the notes.
    words: Group,
    chart: Group,
    /// Where the chart begins.
    chart_top: f64,
    /// The y coordinate down to which the canvas is filled, and at which the next part begins.
    pub top: f64,
    pub(super) scales: Vec<[f64; 2]>,
}

impl Canvas {
    pub fn new(title: &str, subtitle: &str) -> Self {
        let (words, chart, scales) = Default::default();
        let mut canvas =
            Self { title: title.into(), words, chart, chart_top: 0.0, top: MARGIN, scales };
        canvas.paragraph(title, 14.0, ("font-weight", "bold"));
        canvas.paragraph(subtitle, FONT, ("fill", FAINT_INK));
        canvas.chart_top = canvas.top.floor();
        canvas.top += 4.0;
        canvas
    }

    pub fn add(&mut self, node: impl Node) {
        self.chart.append(node);
    }

    fn paragraph(&mut self, content: &str, size: f64, (attribute, value): (&str, &str)) {
        for line in wrap(content, size, WIDTH - MARGIN).iter().filter(|line| !line.is_empty()) {
            let spot = [MARGIN, self.top + 0.65 * size];
            self.words.append(text(line, spot, size, "start").set(attribute, value));
            self.top += 1.3 * size;
        }
    }

    /// Markers in the style, filled or hollow.
    pub(super) fn markers(&mut self, style: Style, spots: &[Spot], is_hollow: bool) {
        let mut path = PathData::default();
        spots.iter().for_each(|&spot| style.add_marker(&mut path, spot));
        if is_hollow && !spots.is_empty() {
            self.add(path.stroked(style.colour, 1.3).set("fill", "white"));
        } else if !spots.is_empty() {
            self.add(path.filled(style.colour));
        }
    }

    pub(super) fn curve(&mut self, style: Style, path: PathData) {
        let path = path.stroked(style.colour, 1.7).set("stroke-linejoin", "round");
        self.add(path.set("stroke-dasharray", style.dashes()));
    }

    pub(super) fn series_legend(&mut self, series: &[Series], with_lines: bool) {
        let entries = series.iter().map(|series| (series.label.as_str(), series.style));
        self.legend(entries, if with_lines { 30.0 } else { 10.0 }, |canvas, style, [x, y]| {
            if with_lines {
                let mut line = PathData::default();
                line.line([[x - 15.0, y], [x + 15.0, y]]);
                canvas.curve(style, line);
            }
            canvas.markers(style, &[[x, y]], false);
        });
    }

    pub fn colour_legend<'a>(&mut self, entries: impl IntoIterator<Item = (&'a str, Style)>) {
        self.legend(entries, 11.0, |canvas, style, [x, y]| {
            let swatch = PathData::rectangle([x - 5.5, y - 5.5], [x + 5.5, y + 5.5]);
            canvas.add(swatch.filled(style.colour));
        });
    }

    /// Lets the entries flow like words. `symbol` draws one of the given width around a spot.
    fn legend<'a>(
        &mut self,
        entries: impl IntoIterator<Item = (&'a str, Style)>,
        symbol_width: f64,
        symbol: impl Fn(&mut Self, Style, Spot),
    ) {
        const LINE: f64 = 17.0;
        let (indent, mut left) = (symbol_width + 5.0, WIDTH);
        for (label, style) in entries.into_iter().filter(|(label, _)| !label.is_empty()) {
            let width = indent + text_width(label, FONT);
            if left + width > WIDTH {
                (left, self.top) = (MARGIN, self.top + LINE);
            }
            symbol(self, style, [left + symbol_width / 2.0, self.top - LINE / 2.0]);
            for (at, line) in wrap(label, FONT, WIDTH - MARGIN - indent).iter().enumerate() {
                self.top += if at > 0 { LINE } else { 0.0 };
                self.add(text(line, [left + indent, self.top - LINE / 2.0], FONT, "start"));
            }
            left += width + 9.0;
        }
        self.top += 8.0;
    }

    /// The whole picture, with the notes at its foot.
    pub fn finish<'a>(mut self, notes: impl IntoIterator<Item = &'a str>) -> Picture {
        let bare = self.document([self.chart_top, self.top.ceil()]).to_string() + "\n";
        self.paragraph(&Vec::from_iter(notes).join(" "), SMALL_FONT, ("fill", FAINT_INK));
        let whole = self.document([0.0, (self.top + MARGIN).ceil()]).add(self.words);
        Picture { svg: whole.to_string() + "\n", bare, scales: self.scales }
    }

    fn document(&self, [top, bottom]: [f64; 2]) -> Document {
        Document::new()
            .set("viewBox", (0.0, top, WIDTH, bottom - top))
            .set("width", WIDTH)
            .set("height", bottom - top)
            .set("role", "img")
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("fill", INK)
            .add(Title::new(&self.title))
            .add(Rectangle::new().set("width", WIDTH).set("height", bottom).set("fill", "white"))
            .add(self.chart.clone())
    }
}
