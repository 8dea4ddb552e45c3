//! Axes: their range, their ticks, and where a value falls.

use super::Datum;
use crate::report::number;

/// Values whose largest is this many times their smallest get a logarithmic axis.
const LOG_RATIO: f64 = 30.0;

/// No axis goes further from 0, so that the distance between its ends is finite.
const LARGEST: f64 = 1e307;

/// No axis tells smaller numbers apart.
const SMALLEST: f64 = 1e-307;

/// A logarithmic axis over more powers of ten has ticks at only some of them.
const MAX_POWERS: f64 = 40.0;

pub(in crate::report) struct Scale {
    pub(super) label: String,
    is_log: bool,
    pub(super) ends: [f64; 2],
    pub(super) ticks: Vec<(f64, String)>,
}

fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().filter(|value| value.is_finite()).fold([f64::MAX, 0.0], widen)
}

/// 1, 2 and 5 times the powers of ten, from the power below `value` on.
fn round_numbers(value: f64) -> impl Iterator<Item = f64> {
    let powers = value.max(SMALLEST).log10().floor() as i32..=f64::MAX_10_EXP;
    powers.flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powf(power.into())))
}

/// The ends, moved to where they are apart and no less than `least`.
fn within_bounds([low, high]: [f64; 2], least: f64) -> [f64; 2] {
    let low = low.clamp(least, LARGEST / 2.0);
    [low, high.min(LARGEST).max(low + (low.abs() * 1e-12).max(SMALLEST))]
}

/// `(high / low)` to the `power`, computed without the ratio itself, which may overflow.
fn ratio_to_the(power: f64, [low, high]: [f64; 2]) -> f64 {
    high.powf(power) / low.powf(power)
}

impl Scale {
    fn linear(label: &str, ends: [f64; 2]) -> Self {
        let [low, high] = within_bounds(ends, -LARGEST);
        let least = (high - low) / 7.0;
        let step = round_numbers(least).find(|&step| step >= least).unwrap_or(least);
        let ticks = (0..=8).map(|steps| ((low / step).ceil() + f64::from(steps)) * step);
        let ticks = ticks.filter(|&tick| tick <= high + step * 1e-9);
        let ticks = ticks.map(|tick| (tick, number::tick(tick, step))).collect();
        Self { label: label.into(), is_log: false, ends: [low, high], ticks }
    }

    pub fn is_log(&self) -> bool {
        self.is_log
    }

    /// A linear axis that starts at 0.
    pub fn up_to(label: &str, high: f64) -> Self {
        Self::linear(label, [0.0, if high > 0.0 { high } else { 1.0 }])
    }

    /// A linear axis that has just the data and their ranges.
    pub fn close_up<'a>(label: &str, data: impl Iterator<Item = &'a Datum>) -> Self {
        let [low, high] = extent(data.flat_map(|datum| datum.range.unwrap_or([datum.y; 2])));
        Self::linear(label, [low - 0.06 * (high - low), high + 0.06 * (high - low)])
    }

    /// From 0 to a little above 100, so that a line at 100 is clear of the frame.
    pub fn percent(label: &str) -> Self {
        Self::up_to(label, 103.0)
    }

    pub fn log(label: &str, ends: [f64; 2]) -> Self {
        let [low, high] = within_bounds(ends, SMALLEST);
        let powers_per_tick = ((high.log10() - low.log10()) / MAX_POWERS).ceil() as usize;
        let every = if high / low > 300.0 { 3 * powers_per_tick } else { 1 };
        let ticks = round_numbers(low).step_by(every).take_while(|&tick| tick <= high);
        let has_powers = low < 1e-4 || high >= 1e9;
        let name =
            |tick| if has_powers { number::with_power(tick) } else { number::tick(tick, tick) };
        let ticks = ticks.filter(|&tick| tick >= low).map(|tick| (tick, name(tick)));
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
        if values.clone().any(|value| value < 0.0) {
            let [low, high] = extent(data.flat_map(|datum| datum.range.unwrap_or([datum.y; 2])));
            return Self::linear(label, [low * 1.06, high * 1.06]);
        }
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
        self.ends[0] = (low / ratio_to_the(0.15, [low, high])).max(SMALLEST / 1e9);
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
            let room = ratio_to_the(0.05, [low, high]);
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
        from + (to - from) * ((value - low) / (high - low))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::chart::{Canvas, Lines, Series, Style};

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

    fn finite() -> impl Strategy<Value = f64> {
        use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
        let edges = vec![f64::MIN, 0.0, 5e-324, 1e-300, 1.0, 1f64.next_up(), 1e12, f64::MAX];
        prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, prop::sample::select(edges)]
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(512))]

        #[test]
        fn any_finite_values_give_a_plot_of_bounded_size(
            mut values in prop::collection::vec(finite(), 1..14), keep_signs: bool,
        ) {
            values.iter_mut().filter(|_| !keep_signs).for_each(|value| *value = value.abs());
            values.sort_by(f64::total_cmp);
            let ends = [values[0], values[values.len() - 1]];
            let datum = |&x: &f64| Datum { x, y: x, range: Some([ends[0], x]), ..Datum::default() };
            let data = Vec::from_iter(values.iter().map(datum));
            let named = values.iter().map(|&value| (value, number::figure(value))).collect();
            for x in [
                Scale::through("", named),
                Scale::of_ratios("", values.clone()),
                Scale::up_to("", ends[1]),
                Scale::log("", ends),
            ] {
                let y = Scale::of_data("", data.iter());
                let data = data.iter().cloned().map(Some).collect();
                let mut canvas = Canvas::new("", "");
                Lines::new(x, y, vec![Series { label: String::new(), style: Style::numbered(0), data }]).draw(&mut canvas);
                let svg = canvas.finish([]).svg;
                prop_assert!(svg.len() < 12_000 && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
            }
        }
    }
}
