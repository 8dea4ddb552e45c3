//! Axes: their range, their ticks, and where a value falls.

use super::{
    Canvas, Datum, PathData, Spot, WIDTH,
    canvas::{FONT, GRID, INK, MARGIN, text, text_width},
};
use crate::report::number;

/// Values whose largest is this many times their smallest get a logarithmic axis.
const LOG_RATIO: f64 = 30.0;

pub(in crate::report) struct Scale {
    label: String,
    is_log: bool,
    ends: [f64; 2],
    ticks: Vec<(f64, String)>,
}

fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().filter(|value| value.is_finite()).fold([f64::MAX, 0.0], widen)
}

/// 1, 2 and 5 times the powers of ten, from the power below `value` on.
fn round_numbers(value: f64) -> impl Iterator<Item = f64> {
    let powers = value.log10().floor() as i32..=f64::MAX_10_EXP;
    powers.flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powf(power.into())))
}

impl Scale {
    fn linear(label: &str, [low, high]: [f64; 2]) -> Self {
        let least = (high - low) / 7.0;
        let step = round_numbers(least).find(|&step| step >= least).unwrap_or(least);
        let ticks = (0..=8).map(|steps| ((low / step).ceil() + f64::from(steps)) * step);
        let ticks = ticks.filter(|&tick| tick <= high + step * 1e-9);
        let ticks = ticks.map(|tick| (tick, number::tick(tick, step))).collect();
        Self { label: label.into(), is_log: false, ends: [low, high], ticks }
    }

    /// A linear axis that starts at 0.
    pub fn up_to(label: &str, high: f64) -> Self {
        Self::linear(label, [0.0, if high > 0.0 { high } else { 1.0 }])
    }

    /// From 0 to a little above 100, so that a line at 100 is clear of the frame.
    pub fn percent(label: &str) -> Self {
        Self::up_to(label, 103.0)
    }

    pub fn log(label: &str, [low, high]: [f64; 2]) -> Self {
        let every = if high / low > 300.0 { 3 } else { 1 };
        let ticks = round_numbers(low).step_by(every).take_while(|&tick| tick <= high);
        let ticks = ticks.filter(|&tick| tick >= low).map(|tick| (tick, number::tick(tick, tick)));
        let label = format!("{label}, log scale");
        Self { label, is_log: true, ends: [low, high], ticks: ticks.collect() }
    }

    /// An axis for values that are compared by their ratio: logarithmic unless they are close.
    pub fn of_ratios(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let [low, high] = extent(values);
        if low > 0.0 && high / low >= 8.0 {
            Self::log(label, [low / 1.3, high * 1.3])
        } else {
            Self::up_to(label, high * 1.06)
        }
    }

    /// An axis for the data's `y` and ranges: logarithmic if they are far apart, and else from 0.
    pub fn of_data<'a>(label: &str, data: impl Iterator<Item = &'a Datum> + Clone) -> Self {
        let values = data.clone().map(|datum| datum.y);
        let [low, high] = extent(values.clone().filter(|&value| value > 0.0));
        let ends = data.flat_map(|datum| datum.range.unwrap_or([datum.y; 2]));
        // An interval can reach below 0, where no logarithmic axis can follow.
        let [bottom, top] = extent(ends.filter(|&end| end > low / 10.0));
        if high / low < LOG_RATIO {
            Self::up_to(label, top * 1.06)
        } else {
            let scale = Self::log(label, [bottom / 1.3, top * 1.3]);
            if values.into_iter().any(|value| value == 0.0) { scale.with_zero() } else { scale }
        }
    }

    /// Makes room for 0 below the lowest value of a logarithmic axis.
    fn with_zero(mut self) -> Self {
        let [low, high] = self.ends;
        self.ends[0] = low / (high / low).powf(0.15);
        self.ticks.insert(0, (0.0, "0".into()));
        self.label += " but for 0";
        self
    }

    /// An axis for values that were chosen, in rising order, which are its ticks if they are few.
    pub fn through(label: &str, values: Vec<(f64, String)>) -> Self {
        let [low, high] = extent(values.iter().map(|(value, _)| *value));
        let middle = values[values.len() / 2].0;
        // Values that were chosen by doubling lie mostly in the lower part of their range.
        let is_geometric = middle < (low + high) / 2.5 && high / low >= 8.0;
        let mut scale = if low > 0.0 && is_geometric {
            let room = (high / low).powf(0.05);
            Self::log(label, [low / room, high * room])
        } else {
            let room = if high > low { (high - low) * 0.05 } else { high.max(1.0) };
            Self::linear(label, [low - room, high + room])
        };
        if values.len() <= 10 {
            scale.ticks = values;
        }
        scale
    }

    /// Names at 0, 1, 2 and so on.
    pub fn ordinal(label: &str, names: Vec<String>) -> Self {
        let ends = [-0.4, names.len() as f64 - 0.6];
        let ticks = (0u32..).map(f64::from).zip(names).collect();
        Self { label: label.into(), is_log: false, ends, ticks }
    }

    /// Where `value` falls between two coordinates. What lies beyond an end falls on it.
    pub(super) fn place(&self, value: f64, [from, to]: [f64; 2]) -> f64 {
        let [low, high] = self.ends;
        let [low, value, high] = [low, value.max(low).min(high), high]
            .map(|value| if self.is_log { value.ln() } else { value });
        from + (to - from) * (value - low) / (high - low)
    }

    /// The room that the axis needs to the left of a chart.
    pub(super) fn width(&self) -> f64 {
        let [_, widest] = extent(self.ticks.iter().map(|(_, name)| text_width(name, FONT)));
        MARGIN + FONT + 12.0 + widest
    }

    /// Draws the grid, and the axis below the area. The canvas is then filled down to its label.
    pub(super) fn draw_below(&self, canvas: &mut Canvas, area: Area) {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(scale: &Scale) -> Vec<&str> {
        scale.ticks.iter().map(|(_, name)| name.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_numbers_and_a_wide_range_is_logarithmic() {
        assert_eq!(
            ticks(&Scale::up_to("", 0.3)),
            ["0", "0.05", "0.10", "0.15", "0.20", "0.25", "0.30"]
        );
        let wide = Scale::of_ratios("", [1.0, 10_000.0]);
        assert_eq!(ticks(&wide), ["1", "10", "100", "1,000", "10,000"]);
        assert!((Scale::log("", [1.0, 100.0]).place(10.0, [0.0, 8.0]) - 4.0).abs() < 1e-9);
    }

    #[test]
    fn zero_has_its_own_tick_below_a_logarithmic_axis() {
        let data = [0.0, 1.0, 1000.0].map(|y| Datum { y, ..Datum::default() });
        let scale = Scale::of_data("", data.iter());
        assert_eq!(ticks(&scale), ["0", "1", "10", "100", "1,000"]);
        assert!(scale.place(0.0, [0.0, 1.0]) == 0.0 && scale.place(1.0, [0.0, 1.0]) > 0.1);
    }

    #[test]
    fn zeros_and_extreme_values_still_have_a_place() {
        for values in [vec![], vec![0.0], vec![0.0, 5.0], vec![1e-12, 1e200], vec![7.0, 7.0]] {
            let scale = Scale::of_ratios("", values.clone());
            for value in values.into_iter().chain([-1.0]) {
                assert!((0.0..=1.0).contains(&scale.place(value, [0.0, 1.0])), "{value}");
            }
        }
    }
}
