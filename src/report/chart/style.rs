//! Colours, dashes and markers, each of which tells series apart without the other two.

use std::f64::consts::TAU;

use super::{PathData, Spot};

/// Okabe and Ito's palette for colour-blind readers, with grey for its yellow, which fades on white.
const COLOURS: [&str; Style::COUNT] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9", "#808080"];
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

/// The look of the series with this number.
#[derive(Clone, Copy)]
pub(in crate::report) struct Style(pub usize);

impl Style {
    pub const COUNT: usize = 8;

    pub fn colour(self) -> &'static str {
        COLOURS[self.0 % Self::COUNT]
    }

    pub(super) fn dashes(self) -> &'static str {
        DASHES[self.0 % Self::COUNT]
    }

    pub(super) fn add_marker(self, path: &mut PathData, [x, y]: Spot) {
        match MARKERS[self.0 % Self::COUNT] {
            (0, _, radius) => path.circle([x, y], radius),
            (corners, turn, radius) => path.polygon((0..corners).map(|corner| {
                let (sin, cos) = (TAU * (turn + f64::from(corner) / f64::from(corners))).sin_cos();
                [x + radius * sin, y - radius * cos]
            })),
        }
    }
}
