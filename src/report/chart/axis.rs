//! Draws a scale as an axis with its grid.

use super::{
    Canvas, PathData, Scale, Spot, WIDTH,
    canvas::{FONT, GRID, INK, MARGIN, text, text_width},
};

impl Scale {
    /// The room that the axis needs to the left of a chart.
    pub(super) fn width(&self) -> f64 {
        let widest = self.ticks.iter().map(|(_, name)| text_width(name, FONT)).fold(0.0, f64::max);
        MARGIN + FONT + 12.0 + widest
    }

    /// Draws the grid, and the axis below the area. The canvas is then filled down to its label.
    pub(super) fn draw_below(&self, canvas: &mut Canvas, area: Area) {
        canvas.scales.push(self.ends);
        let (mut grid, mut axis, mut free) = (PathData::default(), PathData::default(), 0.0);
        axis.line([[area.left, area.bottom], [area.right, area.bottom]]);
        // A short name such as 0 takes the room of a usual one, so crowded ticks thin out evenly.
        let middle = self.ticks.get(self.ticks.len() / 2);
        let usual = middle.map_or(0.0, |(_, name)| text_width(name, FONT));
        for (value, name) in &self.ticks {
            let x = self.place(*value, area.across());
            let half = text_width(name, FONT).max(usual) / 2.0;
            if x - half >= free {
                grid.line([[x, area.top], [x, area.bottom]]);
                axis.line([[x, area.bottom], [x, area.bottom + 4.0]]);
                canvas.add(text(name, [x.min(WIDTH - half), area.bottom + 13.0], FONT, "middle"));
                free = x + half + 5.0;
            }
        }
        canvas.add(grid.stroked(GRID, 0.7));
        canvas.add(axis.stroked(INK, 1.0));
        let centre =
            ((area.left + area.right) / 2.0).min(WIDTH - text_width(&self.label, FONT) / 2.0);
        canvas.add(text(&self.label, [centre, area.bottom + 31.0], FONT, "middle"));
        canvas.top = area.bottom + 45.0;
    }

    pub(super) fn draw_left(&self, canvas: &mut Canvas, area: Area) {
        canvas.scales.push(self.ends);
        let (mut grid, mut axis) = (PathData::default(), PathData::default());
        axis.line([[area.left, area.top], [area.left, area.bottom]]);
        for (value, name) in self.ticks.iter().step_by(self.ticks.len() / 12 + 1) {
            let y = self.place(*value, area.upward());
            grid.line([[area.left, y], [area.right, y]]);
            axis.line([[area.left - 4.0, y], [area.left, y]]);
            canvas.add(text(name, [area.left - 7.0, y], FONT, "end"));
        }
        canvas.add(grid.stroked(GRID, 0.7));
        canvas.add(axis.stroked(INK, 1.0));
        let spot: Spot = [-(area.top + area.bottom) / 2.0, MARGIN + FONT / 2.0];
        canvas.add(text(&self.label, spot, FONT, "middle").set("transform", "rotate(-90)"));
    }
}

/// The part of a canvas that holds the data.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    pub fn across(self) -> [f64; 2] {
        [self.left, self.right]
    }

    pub fn upward(self) -> [f64; 2] {
        [self.bottom, self.top]
    }
}
