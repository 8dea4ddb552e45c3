//! Colours, dashes and markers, each of which tells series apart without the other two.

use std::f64::consts::TAU;

use super::{PathData, Spot};

/// For the built-in protocols in their order: Okabe and Ito's palette for colour-blind readers,
/// with grey for its yellow, which fades on white.
const PROTOCOL_COLOURS: [&str; 8] =
    ["#0072b2", "#56b4e9", "#009e73", "#e69f00", "#cc79a7", "#d55e00", "#000000", "#808080"];

/// For users' protocols.
const FURTHER_COLOURS: [&str; 4] = ["#7b3294", "#8c510a", "#4d9221", "#c51b7d"];

/// For all else: Paul Tol's muted palette, without its palest.
const OTHER_COLOURS: [&str; Style::COUNT] =
    ["#332288", "#cc6677", "#117733", "#999933", "#882255", "#44aa99", "#aa4499", "#6699cc"];

const DASHES: [&str; Style::COUNT] =
    ["none", "7 3", "2 2", "none", "4 4", "9 3 2 3", "12 3", "2 4"];

/// Regular polygons: their corners, their turn in full circles, and their radius.
const MARKERS: [(u32, f64, f64); Style::COUNT] = [
    (0, 0.0, 3.6),
    (4, 0.125, 4.5),
    (3, 0.0, 4.8),
    (4, 0.0, 4.9),
    (3, 0.5, 4.0),
    (3, 0.25, 4.8),
    (3, 0.75, 4.8),
    (5, 0.0, 4.2),
];

/// The look of a series.
#[derive(Clone, Copy)]
pub(in crate::report) struct Style {
    pub colour: &'static str,
    /// The index into [`DASHES`] and [`MARKERS`]. `None` is a dotted line without markers.
    pub(super) shape: Option<usize>,
}

impl Style {
    /// How many series can be told apart by their shapes.
    pub const COUNT: usize = 8;

    /// The style with this number, in a colour that no protocol has.
    pub const fn numbered(number: usize) -> Self {
        Self { colour: OTHER_COLOURS[number % Self::COUNT], shape: Some(number % Self::COUNT) }
    }

    /// The protocol with this number in the registry. Its variants differ only in shape.
    pub fn of_protocol(number: usize, variant: usize) -> Self {
        let colour = match number.checked_sub(PROTOCOL_COLOURS.len()) {
            None => PROTOCOL_COLOURS[number],
            Some(further) => FURTHER_COLOURS[further % FURTHER_COLOURS.len()],
        };
        Self { colour, shape: Some((number + 5 * variant) % Self::COUNT) }
    }

    pub const fn in_colour(self, colour: &'static str) -> Self {
        Self { colour, ..self }
    }

    /// A line of the same colour to compare the data with.
    pub fn as_reference(self) -> Self {
        Self { shape: None, ..self }
    }

    pub(super) fn dashes(self) -> &'static str {
        self.shape.map_or("1.5 3", |shape| DASHES[shape])
    }

    pub(super) fn add_marker(self, path: &mut PathData, [x, y]: Spot) {
        let Some(shape) = self.shape else { return };
        match MARKERS[shape] {
            (0, _, radius) => path.circle([x, y], radius),
            (corners, turn, radius) => path.polygon((0..corners).map(|corner| {
                let (sin, cos) = (TAU * (turn + f64::from(corner) / f64::from(corners))).sin_cos();
                [x + radius * sin, y - radius * cos]
            })),
        }
    }
}
