//! Charts as SVG. They know nothing of rumors, and need no font to be installed.

mod axis;
mod canvas;
mod categories;
mod lines;
mod scale;
mod style;

pub(super) use canvas::{Canvas, PathData, Picture, Spot, WIDTH};
pub(super) use categories::{Bar, dots, stacked_bars};
pub(super) use lines::{Lines, Region};
pub(super) use scale::Scale;
pub(super) use style::Style;

/// A line, or a set of dots.
pub(super) struct Series {
    /// An empty label has no place in the legend.
    pub label: String,
    pub style: Style,
    /// `None` is a gap.
    pub data: Vec<Option<Datum>>,
}

#[derive(Clone, Default)]
pub(super) struct Datum {
    pub x: f64,
    pub y: f64,
    /// An interval or a band around `y`.
    pub range: Option<[f64; 2]>,
    pub is_hollow: bool,
    /// In place of the series' colour, in a chart of dots.
    pub colour: Option<&'static str>,
    /// Written beside the marker.
    pub tag: Option<String>,
}

pub(super) fn data(series: &[Series]) -> impl Iterator<Item = &Datum> + Clone {
    series.iter().flat_map(|series| series.data.iter().flatten())
}
